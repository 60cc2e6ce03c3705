"""95% intervals, and whether two methods differ by more than noise."""

import math
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

LEVEL = 0.05
# Differences in RPD below this are rounding noise.
_TIE = 1e-9
_COLUMNS = ["better", "worse", "difference", "ci95", "p", "wins", "ties", "losses", "verdict"]

CLEAR = "clear difference"
NOISE = "within noise"
SAME = "same results"
TOO_FEW = "too few runs to tell"


def samples(runs: pd.DataFrame, measure: str) -> pd.Series:
    """One method's independent values: each instance's mean, or each seed's on a lone instance.

    Counting every run would make intervals too narrow, as the seeds of an instance go together.
    """
    unit = "instance" if runs["instance"].nunique() > 1 else "seed"
    return runs.groupby(unit, sort=False)[measure].mean()


def half_width(values: pd.Series) -> float:
    """Half of Student's 95% interval for the mean; NaN for fewer than two values."""
    if len(values) < 2:
        return math.nan
    return float(stats.t.ppf(1 - LEVEL / 2, len(values) - 1) * values.sem(skipna=False))


def differences(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each pair of methods: by how many points of RPD the better one leads.

    Over several instances this is a paired t-test of the instances' means. On one instance it is
    Welch's test of the seeds, since equal seeds do not pair the runs of different methods. `p`
    has Holm's correction for the number of pairs; "ci95" is half the pair's own 95% interval.
    `wins`, `ties` and `losses` count instances.
    """
    paired = runs["instance"].nunique() > 1
    means = runs.groupby("method", sort=False)["RPD"].mean().sort_values(kind="stable")
    own = {method: runs[runs["method"] == method] for method in means.index}
    rows = [
        {"better": better, "worse": worse, **_test(own[better], own[worse], paired)}
        for better, worse in combinations(own, 2)
    ]
    for row, p in zip(rows, holm([row["p"] for row in rows]), strict=True):
        row["p"] = p
        row["verdict"] = _verdict(row)
    return pd.DataFrame(rows, columns=_COLUMNS)


def _test(better: pd.DataFrame, worse: pd.DataFrame, paired: bool) -> dict[str, Any]:
    first, second = (runs.groupby("instance")["RPD"].mean() for runs in (better, worse))
    leads = (second - first).dropna()
    lead = float(leads.mean())
    error, freedom = _standard_error([leads] if paired else [better["RPD"], worse["RPD"]])
    if math.isnan(error):
        margin = p = math.nan
    elif error <= _TIE:
        margin, p = 0.0, float(abs(lead) <= _TIE)
    else:
        margin = float(stats.t.ppf(1 - LEVEL / 2, freedom)) * error
        p = 2 * float(stats.t.sf(abs(lead) / error, freedom))
    wins, losses = int((leads > _TIE).sum()), int((leads < -_TIE).sum())
    counts = {"wins": wins, "ties": len(leads) - wins - losses, "losses": losses}
    return {"difference": lead, "ci95": margin, "p": p, **counts}


def _standard_error(groups: list[pd.Series]) -> tuple[float, float]:
    """Of one mean or of the difference of two, with its degrees of freedom (Satterthwaite).

    SciPy's own tests give NaN when values do not vary, which is usual for a heuristic.
    """
    sizes = np.array([len(group) for group in groups])
    if sizes.min() < 2:
        return math.nan, math.nan
    variances = np.array([group.var() for group in groups]) / sizes
    if not (total := float(variances.sum())):
        return 0.0, math.nan
    return math.sqrt(total), total**2 / float((variances**2 / (sizes - 1)).sum())


def holm(p_values: list[float]) -> list[float]:
    """P-values raised so that one false alarm among them all stays as rare as `LEVEL`."""
    order = sorted((p, index) for index, p in enumerate(p_values) if not math.isnan(p))
    adjusted, highest = list(p_values), 0.0
    for rank, (p, index) in enumerate(order):
        highest = adjusted[index] = min(1.0, max(highest, p * (len(order) - rank)))
    return adjusted


def _verdict(row: dict[str, Any]) -> str:
    if math.isnan(row["p"]):
        return TOO_FEW
    if row["p"] < LEVEL:
        return CLEAR
    return SAME if row["ci95"] == 0 else NOISE
