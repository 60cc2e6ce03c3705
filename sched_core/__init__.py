"""Blockshop's library. The names in `__all__` are the public API; all else may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sched_core.bounds import lower_bounds
    from sched_core.checker import Violation, check
    from sched_core.io import read
    from sched_core.model.faults import Fault, InputError
    from sched_core.model.plan import Block, Plan
    from sched_core.model.problem import Problem
    from sched_core.model.progress import Progress
    from sched_core.model.result import Delivery, Result
    from sched_core.model.schedule import Operation, Schedule
    from sched_core.solving import evaluate, solve

__all__ = [
    "Block",
    "Delivery",
    "Fault",
    "InputError",
    "Operation",
    "Plan",
    "Problem",
    "Progress",
    "Result",
    "Schedule",
    "Violation",
    "check",
    "evaluate",
    "lower_bounds",
    "read",
    "solve",
]

# Names load on first use, so that `blockshop --help` does not wait for Numba.
_HOMES = {
    "Block": "model.plan",
    "Delivery": "model.result",
    "Fault": "model.faults",
    "InputError": "model.faults",
    "Operation": "model.schedule",
    "Plan": "model.plan",
    "Problem": "model.problem",
    "Progress": "model.progress",
    "Result": "model.result",
    "Schedule": "model.schedule",
    "Violation": "checker",
    "check": "checker",
    "evaluate": "solving",
    "lower_bounds": "bounds",
    "read": "io",
    "solve": "solving",
}
_PUBLIC_PACKAGES = ("analysis", "charts", "experiments", "io")


def __getattr__(name: str) -> Any:
    if name in _PUBLIC_PACKAGES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_PUBLIC_PACKAGES]
