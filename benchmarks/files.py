"""How long large problems take to write and read, and bad files to be refused.

Run as `python -m benchmarks.files`.
"""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from sched_core import Problem
from sched_core.io import export, read_files

JOBS, STAGES, REPEATS = 100, 8, 3


def large_problem() -> Problem:
    """100 jobs on 8 stages, with all 80,000 changeovers."""
    rng = random.Random(0)
    jobs = [f"Job {number}" for number in range(1, JOBS + 1)]
    stages = [f"Stage {number}" for number in range(1, STAGES + 1)]
    changeovers = [
        {"stage": stage, "from": before, "to": after, "setup": rng.randint(1, 999) / 10}
        for stage in stages
        for before in jobs
        for after in jobs
    ]
    routes = [{"part": j, "stage": s, "time": rng.randint(1, 99)} for j in jobs for s in stages]
    return Problem.from_dict(
        {
            "machines": [{"machine": f"{stage} M1", "stage": stage} for stage in stages],
            "routes": routes,
            "products": [{"product": job, "demand": 1} for job in jobs],
            "changeovers": changeovers,
        }
    )


def bad_files(problem: Problem) -> dict[str, bytes]:
    text = export(Problem.from_dict(problem.to_dict() | {"changeovers": []}), "json")
    return {
        "negative time.json": text.replace(b'"time": ', b'"time": -', 1),
        "huge demand.json": text.replace(b'"demand": 1', b'"demand": %d' % 10**15, 1),
        "newer format.json": text.replace(b'"format": 1', b'"format": 99'),
        "empty.json": b"",
        "truncated.xlsx": export(problem, "xlsx")[:100_000],
        "picture.xlsx": b"\x89PNG\r\n\x1a\n" + random.Random(0).randbytes(1_000_000),
    }


def seconds(work: Callable[[], object]) -> float:
    """The quickest of a few runs."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def command(status: int, *arguments: str) -> None:
    done = subprocess.run([sys.executable, "-m", "sched_core.cli", *arguments], capture_output=True)
    if done.returncode != status:
        raise SystemExit(f"{arguments} ended with {done.returncode}: {done.stderr.decode()}")


def main() -> None:
    problem = large_problem()
    for format in ("json", "zip", "xlsx"):
        files = {f"large.{format}": export(problem, format)}
        writing = seconds(partial(export, problem, format))
        reading = seconds(partial(read_files, files))
        print(f"{format:<5} write {writing:.2f} s, read {reading:.2f} s")
    print(f"--help: {seconds(partial(command, 0, '--help')):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        for name, data in bad_files(problem).items():
            path = Path(folder, name)
            path.write_bytes(data)
            print(f"{name} refused: {seconds(partial(command, 2, 'solve', str(path))):.2f} s")


if __name__ == "__main__":
    main()
