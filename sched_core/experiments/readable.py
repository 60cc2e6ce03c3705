"""The tables of a comparison or a study with their cells as text, for people."""

import math
from collections.abc import Callable

import pandas as pd

from sched_core.experiments.measures import MEASURES
from sched_core.experiments.significance import VERDICTS

EFFECT_TERMS = (
    "S/N: the signal-to-noise ratio in dB. Higher is better; 0 if every run found the best value",
    f"RPD: {MEASURES['RPD']}",
    "range: from a factor's best level to its worst",
    "share: how much of the variation in S/N the factor explains",
)
_SHARES = ("DEVLB", "Df*")


def plus_minus(mean: float, margin: float, measure: str = "RPD") -> str:
    """A mean with half its interval, as far as they are known."""
    decimals = 4 if measure in _SHARES else 2
    return " ± ".join(f"{value:,.{decimals}f}" for value in (mean, margin) if not math.isnan(value))


def readable_summary(summary: pd.DataFrame) -> pd.DataFrame:
    """Takes a table made by `summarize`."""
    table = summary.loc[:, :"optimal"].astype(str)
    table["makespan"] = summary["makespan"].map("{:,.1f}".format)
    for name in filter(summary.__contains__, MEASURES):
        values = zip(summary[name], summary[f"{name} ci95"], strict=True)
        table[name] = [plus_minus(mean, margin, name) for mean, margin in values]
    table["seconds"] = summary["seconds"].map("{:,.3f}".format)
    for name in filter(summary.__contains__, ("tardiness", "late_orders")):
        table[name] = [f"{mean:,.1f}" * (not math.isnan(mean)) for mean in summary[name]]
    return table


def readable_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    """Takes a table made by `differences`."""
    table = pairs[["better", "worse"]].copy()
    table["lead in RPD"] = list(map(plus_minus, pairs["difference"], pairs["ci95"]))
    table["p"] = [_p_value(p) for p in pairs["p"]]
    if (pairs["wins"] + pairs["ties"] + pairs["losses"] > 1).any():
        table["wins-ties-losses"] = [f"{r.wins}-{r.ties}-{r.losses}" for r in pairs.itertuples()]
    table["verdict"] = pairs["verdict"]
    return table


def readable_effects(table: pd.DataFrame) -> pd.DataFrame:
    """Takes any of the tables of `Effects`."""
    formats: dict[str, Callable[[float], str]] = {
        "S/N": "{:z.4f}".format,
        "S/N range": "{:.4f}".format,
        "share": lambda share: "" if math.isnan(share) else f"{share:.0%}",
        "RPD": "{:,.2f}".format,
        "RPD range": "{:,.2f}".format,
        "seconds": "{:,.3f}".format,
        "p": _p_value,
    }
    shown = table.assign(**{n: table[n].map(show) for n, show in formats.items() if n in table})
    if "RPD ci95" in table:
        shown["RPD"] = list(map(plus_minus, table["RPD"], table["RPD ci95"]))
    return shown.drop(columns=["RPD ci95", "method"], errors="ignore")


def verdict_meanings(table: pd.DataFrame) -> list[str]:
    """A line for each verdict in a table."""
    given = set(table["verdict"])
    return [f"{verdict}: {meaning}" for verdict, meaning in VERDICTS.items() if verdict in given]


def _p_value(p: float) -> str:
    if math.isnan(p):
        return ""
    return "<0.001" if p < 0.001 else f"{p:.3f}"
