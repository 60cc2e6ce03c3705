"""Where the release's data lie, and the digests that stand for what is too large to store."""

import gzip
import hashlib
import json
from pathlib import Path

DATA = Path(__file__).with_name("data")
GRID_SIZES = {"blocking": {"jobs": 10}}  # the whole grid takes seconds to draw


def stored(name):
    data = (DATA / name).read_bytes()
    return json.loads(gzip.decompress(data) if name.endswith(".gz") else data)


def digest(document):
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:16]


def operations_digest(schedule):
    """Of each machine's rows in running order. Times count to six decimals."""
    rows = sorted(schedule.operations, key=lambda row: row.machine)
    names = ("machine", "kind", "product", "block", "part", "step", "first", "quantity")
    return digest(
        [[*(getattr(row, n) for n in names), f"{row.start:.6f}", f"{row.end:.6f}"] for row in rows]
    )
