"""A comparison or a study as text for people: what was run, and the cells of its tables."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from sched_core.experiments.measures import MEASURES
from sched_core.experiments.significance import VERDICTS
from sched_core.experiments.trials import Contender, Instance
from sched_core.methods.registry import find_method
from sched_core.model.words import counted, listed

_MOST_NAMED = 6

EFFECT_TERMS = (
    "S/N: the signal-to-noise ratio in dB. Higher is better; 0 if every run found the best value",
    f"RPD: {MEASURES['RPD']}",
    "range: from a factor's best level to its worst",
    "share: how much of the variation in S/N the factor explains",
)
_SHARES = ("DEVLB", "Df*")


def protocol(
    instances: Sequence[Instance],
    runs: pd.DataFrame,
    time_limit: float | None,
    iterations: int | None,
    contender: str = "method",
) -> str:
    """How many runs there were and what ended them. `contender` names what is compared."""
    nouns = {"instance": "instance", "method": contender, "seed": "seed"}
    counts = [counted(runs[column].nunique(), noun) for column, noun in nouns.items()]
    limits = [] if time_limit is None else [f"{time_limit:g} s"]
    limits += [] if iterations is None else [counted(iterations, "iteration")]
    end = f"of at most {' and '.join(limits)}" if limits else "to its method's own end"
    sentence = f"{' x '.join(counts)}, each run {end}."
    if len(runs) < math.prod(runs[column].nunique() for column in nouns):
        sentence = f"{counted(len(runs), 'run')}, each {end}. Not every {contender} had every seed."
    return " ".join([sentence, *cut_short(instances, runs, time_limit)])


def cut_short(
    instances: Sequence[Instance], runs: pd.DataFrame, time_limit: float | None
) -> list[str]:
    """A sentence, if the limit stopped methods before their own end, which is unfair to them."""
    if time_limit is None:
        return []
    problems = {instance.name: instance.problem for instance in instances}
    stopped = runs[runs["seconds"] >= time_limit].drop_duplicates("method")
    names = [
        f"“{label}”"
        for label, instance in zip(stopped["method"], stopped["instance"], strict=True)
        if find_method(Contender.parse(label).method).time_limit(problems[instance]) is None
    ]
    if not names:
        return []
    return [f"The time limit did not let {listed(names, _MOST_NAMED)} run to the end."]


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
        table[name] = ["" if math.isnan(mean) else f"{mean:,.1f}" for mean in summary[name]]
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
