"""Compiles every kernel into the disk cache: `python -m sched_core.warm_up`."""

import json

import sample_data
from sched_core.model.problem import Problem
from sched_core.solving import evaluate, solve


def _sample(name: str) -> Problem:
    return Problem.from_dict(json.loads(sample_data.path(name).read_text(encoding="utf-8")))


def _flow_line() -> Problem:
    times = {"A": (5, 1, 4), "B": (2, 6, 7), "C": (7, 3, 2), "D": (4, 8, 1), "E": (3, 2, 9)}
    return Problem.from_dict(
        {
            "machines": [{"machine": name, "stage": name} for name in "XYZ"],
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
        (_sample("press-shop"), "best"),
        (_sample("worked-example"), "SH/GA/Johnson"),
        (_sample("worked-example"), "SH/SA/Johnson"),
        (_sample("batch-example"), "BatchGA"),
        (_sample("blocking"), "HGA"),
        (_flow_line(), "best"),
    ):
        evaluate(problem, solve(problem, method, iterations=200).plan)


if __name__ == "__main__":
    warm_up()
