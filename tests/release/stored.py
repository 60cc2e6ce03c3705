"""Where each release's data lie, and the digests that stand for what is too large to store."""

import gzip
import hashlib
import json
from pathlib import Path

FORMAT_1 = Path(__file__).with_name("data") / "6530393"
FORMAT_2 = Path(__file__).with_name("data") / "60d9a9f"
RELEASES = (FORMAT_1, FORMAT_2)
GRID_SIZES = {"blocking": {"jobs": 10}}  # the whole grid takes seconds to draw


def stored(path):
    data = path.read_bytes()
    return json.loads(gzip.decompress(data) if path.suffix == ".gz" else data)


def entries(name):
    """What the file of that name holds in each release that has it, by `release/key`."""
    files = [release / name for release in RELEASES if (release / name).exists()]
    return {f"{f.parent.name}/{key}": value for f in files for key, value in stored(f).items()}


def digest(document):
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:16]


def operations_digest(schedule):
    """Of each machine's rows in running order. Times count to six decimals."""
    rows = sorted(schedule.operations, key=lambda row: row.machine)
    names = ("machine", "kind", "product", "block", "part", "step", "first", "quantity")
    return digest(
        [[*(getattr(row, n) for n in names), f"{row.start:.6f}", f"{row.end:.6f}"] for row in rows]
    )
