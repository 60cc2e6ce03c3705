"""The papers' random problems, a runner for instances x methods x seeds, and the measures."""

from sched_core.experiments.designs import DESIGNS, generate, grid
from sched_core.experiments.instance import Instance

__all__ = ["DESIGNS", "Instance", "generate", "grid"]
