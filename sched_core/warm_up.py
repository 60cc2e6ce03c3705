"""Compiles every kernel into the disk cache: `python -m sched_core.warm_up`."""

from sched_core.io import read
from sched_core.model.problem import Problem
from sched_core.solving import evaluate, solve


def _line(machines: int) -> Problem:
    """Jobs whose best order stays above the lower bound, so that every search gets its turn."""
    times = {"A": (9, 2, 9), "B": (2, 9, 2), "C": (8, 8, 3), "D": (3, 9, 8), "E": (7, 1, 7)}
    return Problem.from_dict(
        {
            "machines": [
                {"machine": f"{s}{n}", "stage": s} for s in "XYZ" for n in range(machines)
            ],
            "routes": [
                {"part": job, "stage": stage, "time": time}
                for job, row in times.items()
                for stage, time in zip("XYZ", row, strict=True)
            ],
            "products": [{"product": job, "demand": 1} for job in times],
        }
    )


def warm_up() -> None:
    """Runs each search briefly, the default first."""
    for problem, method in (
        (read("press-shop"), "best"),
        (read("worked-example"), "SH/GA/Johnson"),
        (read("worked-example"), "SH/SA/Johnson"),
        (read("batch-example"), "BatchGA"),
        (read("blocking"), "HGA"),
        (_line(machines=1), "best"),
        (_line(machines=2), "best"),
    ):
        evaluate(problem, solve(problem, method, iterations=200).plan)


if __name__ == "__main__":
    warm_up()
