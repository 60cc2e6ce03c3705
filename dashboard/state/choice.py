"""What the method picker is set to."""

from contextlib import suppress
from dataclasses import dataclass, field

from dashboard.state.launch import FIRST_METHOD
from sched_core.methods.method import Method, Setting
from sched_core.methods.registry import find_method
from sched_core.model.faults import InputError
from sched_core.model.problem import Problem

RULES = "N/S/Q"  # stands for the method that is put together from `slots`


def _first_slots() -> dict[str, str]:
    return {"P": "JS"} | dict(zip("NSQ", FIRST_METHOD.split("/"), strict=True))


@dataclass(frozen=True)
class Choice:
    """`method` is None until the user picks one. `parameters` holds changed ones, by method."""

    method: str | None = None
    slots: dict[str, str] = field(default_factory=_first_slots)
    parameters: dict[str, dict[str, Setting]] = field(default_factory=dict)
    time_limit: float | None = None
    seed: int = 0

    @property
    def kind(self) -> str:
        """A whole method's name, or `RULES`."""
        return self.method or RULES

    def resolve(self, problem: Problem | None) -> Method:
        if self.kind != RULES:
            return find_method(self.kind)
        return find_method("/".join(self.slots[slot] for slot in slots_for(problem)))

    def changed_parameters(self, method: Method) -> dict[str, Setting]:
        """Those that the method takes. A value stored by another release may no longer fit."""
        given = self.parameters.get(self.kind, {})
        changed = {}
        for parameter in method.parameters:
            with suppress(InputError):
                value = parameter.parse(given.get(parameter.name, parameter.default))
                if value != parameter.default:
                    changed[parameter.name] = value
        return changed


def slots_for(problem: Problem | None) -> str:
    """The product order matters only when there are several products."""
    return "PNSQ" if problem and len(problem.shop.products) > 1 else "NSQ"
