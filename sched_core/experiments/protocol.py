"""What a comparison ran, in words, for the head of its results."""

import math
from collections.abc import Sequence

import pandas as pd

from sched_core.experiments.instance import Instance
from sched_core.experiments.trials import Contender
from sched_core.methods.registry import find_method
from sched_core.model.words import counted, listed

_MOST_NAMED = 6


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
    return [f"The time limit did not let {listed(names, _MOST_NAMED)} run to the end."] * bool(
        names
    )
