"""Compiles every kernel into the disk cache: `python -m sched_core.warm_up`."""

import hashlib
import platform
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numba

from sched_core.io import read
from sched_core.jit.kernel_cache import KernelCache
from sched_core.model.problem import Problem
from sched_core.solving import solve


def _jobs(machines: int, buffer: str = "unlimited", turns: int = 0) -> Problem:
    """Jobs whose best order stays above the lower bound, so that every search gets its turn."""
    times = {"A": (9, 2, 9), "B": (2, 9, 2), "C": (8, 8, 3), "D": (3, 9, 8), "E": (7, 1, 7)}
    return Problem.from_dict(
        {
            "machines": [
                {"machine": f"{s}{n}", "stage": s} for s in "XYZ" for n in range(machines)
            ],
            "stages": [{"stage": stage, "buffer": buffer} for stage in "XYZ"],
            "routes": [
                {"part": job, "stage": "XYZ"[(step + turns * number) % 3], "time": time}
                for number, (job, row) in enumerate(times.items())
                for step, time in enumerate(row)
            ],
            "products": [{"product": job, "demand": 1} for job in times],
        }
    )


def warm_up() -> None:
    """Runs each search briefly, the default first, on a shop whose lots flow evenly and one not."""
    even, uneven = read("press-shop"), read("pump-factory")
    overloaded: Any = [{"product": job, "quantity": 1, "release": 1, "due": 20} for job in "ABCDE"]
    for problem, method in (
        (even, "best"),
        (uneven, "best"),
        (read("worked-example"), "SH/GA/Johnson"),
        (read("plant"), "J1"),
        (read("worked-example"), "SH/SA/Johnson"),
        (uneven, "SH/SA/Johnson"),
        (_jobs(machines=1), "BatchGA"),
        (replace(uneven, objective="makespan"), "BatchGA"),
        (_jobs(machines=1), "best"),
        (_jobs(machines=2), "best"),
        (replace(_jobs(machines=1), orders=overloaded), "best"),
        (_jobs(machines=2, buffer="none"), "best"),
        (_jobs(machines=1, buffer="none", turns=1), "best"),
    ):
        solve(problem, method, iterations=1_000)


def _mark() -> Path:
    """The file that says that this source has been warmed up on this computer."""
    digest = hashlib.sha256(repr((platform.uname(), platform.python_version())).encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    name = f"warm-{numba.__version__}-{digest.hexdigest()[:16]}"
    return KernelCache(warm_up).cache_path.with_name(name)


def is_warm() -> bool:
    try:
        return _mark().exists()
    except OSError:
        return False


if __name__ == "__main__" and not is_warm():
    mark = _mark()
    warm_up()
    with suppress(OSError):
        mark.touch()
