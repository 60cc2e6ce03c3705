"""`best` on shops with moulds and crews, out to deliver on time. Each FILE is a problem as JSON."""

import argparse
import json
from pathlib import Path

from sched_core import Problem, solve
from sched_core.model.tables import TABLES
from sched_core.warm_up import warm_up


def for_tardiness(path: Path) -> Problem:
    """Columns that the tables do not have, such as costs, are left out."""
    data = json.loads(path.read_text(encoding="utf-8")) | {"objective": "tardiness"}
    for name in TABLES.keys() & data.keys():
        known = {column.name for column in TABLES[name].columns}
        data[name] = [{key: row[key] for key in known & row.keys()} for row in data[name]]
    return Problem.from_dict(data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    warm_up()
    print("For each seed: late orders, and % of the makespan above our bound")
    for path in options.files:
        problem = for_tardiness(path)
        results = [solve(problem, time_limit=options.seconds, seed=s) for s in range(options.seeds)]
        cells = (f"{sum(o.late > 0 for o in r.orders):4}{100 * r.gap:7.2f}" for r in results)
        by_due_date = sum(o.late > 0 for o in solve(problem, "EDD/Fixed/Equal/Given").orders)
        print(f"{path.stem:<14}", *cells, f"  late by due date: {by_due_date}", flush=True)


if __name__ == "__main__":
    main()
