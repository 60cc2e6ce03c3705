"""The papers' random problems, a runner for instances x methods x seeds, and the measures."""

from sched_core.experiments.designs import DESIGNS as DESIGNS
from sched_core.experiments.designs import generate, grid
from sched_core.experiments.measures import summarize
from sched_core.experiments.runner import compare
from sched_core.experiments.significance import differences
from sched_core.experiments.trials import Instance

__all__ = ["Instance", "compare", "differences", "generate", "grid", "summarize"]
