"""95% intervals, and whether methods or levels differ, do not, or have too few runs to tell."""

import math
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from sched_core.jit.records import Floats

LEVEL = 0.05
NEGLIGIBLE = 1.0  # points of RPD
TIE = 1e-9  # differences below this are rounding noise
_COLUMNS = ["better", "worse", "difference", "ci95", "p", "wins", "ties", "losses", "verdict"]

CLEAR = "clear difference"
NO_DIFFERENCE = f"no difference above {NEGLIGIBLE:g}%"
SAME = "same results"
TOO_FEW = "too few runs to tell"
VERDICTS = {
    CLEAR: f"chance is an unlikely cause: p is below {LEVEL:g}, corrected for the number of tests",
    NO_DIFFERENCE: f"none is clear, and the whole 95% interval lies within {NEGLIGIBLE:g}%",
    SAME: "the results do not differ at all",
    TOO_FEW: f"none is clear, yet it may be above {NEGLIGIBLE:g}%. More seeds would tell, or on "
    "several problems more problems",
}


def sample_unit(runs: pd.DataFrame) -> str:
    """The column whose values are independent of each other."""
    return "instance" if runs["instance"].nunique() > 1 else "seed"


def samples(runs: pd.DataFrame, measure: str) -> pd.Series:
    """One method's independent values: each instance's mean, or each seed's on a lone instance.

    Counting every run would make intervals too narrow, as the seeds of an instance go together.
    """
    return runs.groupby(sample_unit(runs), sort=False)[measure].mean()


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
    paired = sample_unit(runs) == "instance"
    means = runs.groupby("method", sort=False)["RPD"].mean().sort_values(kind="stable")
    own = {method: runs[runs["method"] == method] for method in means.index}
    rows = [
        {"better": better, "worse": worse, **_test(own[better], own[worse], paired)}
        for better, worse in combinations(own, 2)
    ]
    for row, p in zip(rows, holm([row["p"] for row in rows]), strict=True):
        row["p"] = p
        row["verdict"] = verdict(p, row["difference"], row["ci95"])
    return pd.DataFrame(rows, columns=_COLUMNS)


def _test(better: pd.DataFrame, worse: pd.DataFrame, paired: bool) -> dict[str, Any]:
    first, second = (runs.groupby("instance")["RPD"].mean() for runs in (better, worse))
    leads = (second - first).dropna()
    lead = float(leads.mean())
    error, freedom = _standard_error([leads] if paired else [better["RPD"], worse["RPD"]])
    if math.isnan(error):
        margin = p = math.nan
    elif error <= TIE:
        margin, p = 0.0, float(abs(lead) <= TIE)
    else:
        margin = float(stats.t.ppf(1 - LEVEL / 2, freedom)) * error
        p = 2 * float(stats.t.sf(abs(lead) / error, freedom))
    wins, losses = int((leads > TIE).sum()), int((leads < -TIE).sum())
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


def repeated_measures(values: Floats) -> tuple[float, float]:
    """Whether the columns' means differ, where each row is one problem or seed.

    Returns p of the analysis of variance, with Greenhouse and Geisser's correction for columns that
    vary unequally, and half the 95% interval of a column's mean (Loftus and Masson).
    """
    rows, columns = values.shape
    if rows < 2:
        return math.nan, math.nan
    effects = values.mean(axis=0) - values.mean()
    residuals = values - values.mean(axis=1, keepdims=True) - effects
    if np.abs(residuals).max() <= TIE:
        return float(np.ptp(effects) <= TIE), 0.0
    products = residuals.T @ residuals
    error = products.trace() / ((rows - 1) * (columns - 1))
    # The degrees of freedom: `columns - 1` after that correction.
    freedom = products.trace() ** 2 / (products**2).sum()
    p = stats.f.sf(rows * effects.var(ddof=1) / error, freedom, freedom * (rows - 1))
    margin = stats.t.ppf(1 - LEVEL / 2, freedom * (rows - 1)) * math.sqrt(error / rows)
    return float(p), float(margin)


def holm(p_values: list[float]) -> list[float]:
    """P-values raised so that one false alarm among them all stays as rare as `LEVEL`."""
    order = sorted((p, index) for index, p in enumerate(p_values) if not math.isnan(p))
    adjusted, highest = list(p_values), 0.0
    for rank, (p, index) in enumerate(order):
        highest = adjusted[index] = min(1.0, max(highest, p * (len(order) - rank)))
    return adjusted


def verdict(p: float, difference: float, margin: float) -> str:
    """A test that finds no difference has shown none only if its interval is narrow."""
    if p < LEVEL:
        return CLEAR
    if margin == 0:
        return SAME
    return NO_DIFFERENCE if abs(difference) + margin <= NEGLIGIBLE else TOO_FEW
