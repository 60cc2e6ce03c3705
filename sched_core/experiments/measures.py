"""The papers' measures: for each run, and averaged for each method."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from sched_core.experiments.significance import half_width, samples
from sched_core.experiments.trials import Instance, TrialRecord
from sched_core.methods.nsq.rules import bottleneck_index
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.objective import meets
from sched_core.model.problem import Problem
from sched_core.model.shop import Objective

MEASURES = {
    "gap": "% above the best lower bound",
    "%D": "% above the largest of LB1, LB2 and LB3",
    "DEVLB": "share above the batch bound",
    "RPD": "% above the best value found",
    "Df*": "share above the optimum, where it is proven",
    "IMP": "% by which the first plan was longer than the last",
}
_ALWAYS = ("method", "seed", "makespan", "lower_bound", "optimal", "seconds", *MEASURES)
_PAPER_BOUNDS = ("LB1", "LB2", "LB3")
_RUN_COLUMNS = (*_ALWAYS, "tardiness", "tardiness_bound", "late_orders", *_PAPER_BOUNDS)
# A factor to group by, known only after a run: which of LB1 to LB3 is the largest.
LARGEST_BOUND = "largest_bound"

# Loads within this factor of each other count as balanced.
_BALANCED = 1.1


def bottleneck_class(problem: Problem) -> str:
    """Whether fabrication or assembly has more work for each machine, or neither."""
    index = bottleneck_index(problem.shop)
    if index > _BALANCED:
        return "assembly"
    return "fabrication" if index < 1 / _BALANCED else "balanced"


def run_table(instances: Sequence[Instance], runs: Sequence[TrialRecord]) -> pd.DataFrame:
    """A row for each run: its instance's factors, its result and `MEASURES` (NaN if undefined).

    All runs of an instance are measured against the best value and bound that any of them has.
    """
    by_instance = defaultdict(list)
    for run in runs:
        by_instance[run.instance].append(run)
    rows = []
    for instance in instances:
        if own := by_instance[instance.name]:
            best, bound = min(r.makespan for r in own), max(r.lower_bound for r in own)
            factors = {**instance.factors, "bottleneck": bottleneck_class(instance.problem)}
            measured = [_row(run, best, bound) for run in own]
            if instance.problem.shop.minimises_tardiness:
                _measure_tardiness(own, measured, bound)
            rows += [{"instance": instance.name, **factors, **row} for row in measured]
    table = pd.DataFrame(rows)
    last = [name for name in (*_RUN_COLUMNS, LARGEST_BOUND) if name in table]
    return table[[*(name for name in table if name not in last), *last]]


def compared_by(runs: Sequence[TrialRecord]) -> Objective:
    """What tells the runs of one instance apart. Among equal tardiness it is the makespan."""
    values = [run.tardiness for run in runs]
    return "makespan" if meets(max(values, default=0), min(values, default=0)) else "tardiness"


def _row(run: TrialRecord, best: float, bound: float) -> dict[str, Any]:
    published = dict(run.published_bounds)
    batch = published.pop("batch", math.nan)
    return {
        "method": run.method,
        "seed": run.seed,
        "makespan": run.makespan,
        "lower_bound": bound,
        "optimal": meets(run.makespan, bound),
        "seconds": run.seconds,
        "gap": 100 * _above(run.makespan, bound),
        "%D": 100 * _above(run.makespan, max(published.values(), default=math.nan)),
        "DEVLB": _above(run.makespan, batch),
        "RPD": 100 * _above(run.makespan, best),
        "Df*": _above(run.makespan, best) if meets(best, bound) else math.nan,
        "IMP": 100 * _above(run.history[0][1], run.makespan),
        **published,
        **({LARGEST_BOUND: max(published, key=published.__getitem__)} if published else {}),
    }


def _measure_tardiness(
    runs: Sequence[TrialRecord], rows: list[dict[str, Any]], bound: float
) -> None:
    """Adds the tardiness to the rows, and measures them by it if it differs between the runs."""
    known = [run.lateness for run in runs if run.lateness]
    best, worst = min(run.tardiness for run in runs), max(run.tardiness for run in runs)
    least = max(lateness.bound for lateness in known)
    bound = max(bound, *(lateness.makespan_bound_at_best for lateness in known))
    for run, lateness, row in zip(runs, known, rows, strict=True):
        row["optimal"] = meets(run.tardiness, least) and meets(run.makespan, bound)
        row["IMP"] = math.nan  # the first plan's tardiness is not kept
        row |= {"tardiness": run.tardiness, "tardiness_bound": least}
        row["late_orders"] = lateness.late_orders
    by_tardiness, is_proven = compared_by(runs) == "tardiness", any(r["optimal"] for r in rows)
    for run, row in zip(runs, rows, strict=True):
        if by_tardiness:
            row["RPD"] = 100 * (_above(run.tardiness, best) if best else run.tardiness / worst)
            row["Df*"] = _above(run.tardiness, best) if best and meets(best, least) else math.nan
        else:
            row["Df*"] = row["RPD"] / 100 if is_proven else math.nan


def _above(value: float, reference: float) -> float:
    """The share by which a value exceeds its reference; NaN for a reference that is 0 or NaN."""
    if meets(value, reference):
        return 0.0
    return value / reference - 1 if reference else math.nan


def factors_of(runs: pd.DataFrame) -> list[str]:
    """The columns that describe the instances, which results can be grouped by."""
    return [str(name) for name in runs if name not in _RUN_COLUMNS]


def check_factors(by: Sequence[str], known: Sequence[str]) -> None:
    for name in by:
        if name not in known:
            remedy = suggest(name, known, f"Use {', '.join(known)}")
            raise InputError(Fault(f"results cannot be grouped by {quote(name)}", remedy))


def summarize(runs: pd.DataFrame, by: str | Sequence[str] = ()) -> pd.DataFrame:
    """A row for each method, within each group of the factors `by`.

    It holds each measure's mean and, in "NAME ci95", half its 95% interval. A measure is blank
    unless every instance of the group has it: those that happen to are no fair sample.
    """
    factors = [by] if isinstance(by, str) else list(dict.fromkeys(by))
    check_factors(factors, factors_of(runs))
    keys = [*factors, "method"]
    groups = runs.fillna(dict.fromkeys(factors, "-")).groupby(keys, sort=False)
    rows = [dict(zip(keys, key, strict=True)) | _means(own) for key, own in groups]
    table = pd.DataFrame(rows)
    unused = [name for name in MEASURES if table[name].isna().all()]
    return table.drop(columns=[*unused, *(f"{name} ci95" for name in unused)])


def _means(runs: pd.DataFrame) -> dict[str, Any]:
    row = {
        "instances": runs["instance"].nunique(),
        "runs": len(runs),
        "optimal": int(runs["optimal"].sum()),
        "makespan": runs["makespan"].mean(),
        "seconds": runs["seconds"].mean(),
    }
    for name in MEASURES:
        values = samples(runs, name)
        row |= {name: values.mean(skipna=False), f"{name} ci95": half_width(values)}
    if "tardiness" in runs:
        row |= {name: runs[name].mean(skipna=False) for name in ("tardiness", "late_orders")}
    return row


def seed_spread(runs: pd.DataFrame, measure: Objective = "makespan") -> pd.DataFrame:
    """For the runs of one instance, a row for each method, the lowest mean of the measure first.

    `spread` is the standard deviation between seeds, and `gap` that of the mean makespan.
    """
    table = runs.groupby("method", sort=False).agg(
        seeds=("seed", "count"),
        best=(measure, "min"),
        mean=(measure, "mean"),
        worst=(measure, "max"),
        spread=(measure, "std"),
        gap=("gap", "mean"),
        seconds=("seconds", "mean"),
    )
    return table.sort_values("mean", kind="stable").reset_index()
