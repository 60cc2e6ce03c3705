"""A problem as an experiment sees it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sched_core.model.problem import Problem


@dataclass(frozen=True)
class Instance:
    """A named problem. Results can be grouped by any of its `factors`, such as its sizes."""

    name: str
    problem: Problem
    factors: Mapping[str, str] = field(default_factory=dict)
