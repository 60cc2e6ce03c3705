"""What the registry knows about a method."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.problem import Problem

if TYPE_CHECKING:
    from sched_core.methods.search import Search

Setting = bool | int | float | str


@dataclass(frozen=True)
class Parameter:
    """A setting of a method. Its default's type is its type."""

    name: str
    default: Setting
    help: str
    low: float = 0
    high: float = math.inf
    choices: tuple[str, ...] = ()

    def parse(self, given: object) -> Setting:
        """The value that `given`, which may be typed text, stands for."""
        text = str(given).strip().lower()
        if isinstance(self.default, bool):
            words = "yes or no"
            if text in ("yes", "true", "1", "no", "false", "0"):
                return text in ("yes", "true", "1")
        elif isinstance(self.default, str):
            words = " or ".join(self.choices)
            if text in self.choices:
                return text
        else:
            whole = isinstance(self.default, int)
            words = f"a {'whole number' if whole else 'number'} from {self.low:g}"
            words += f" to {self.high:,.10g}" if math.isfinite(self.high) else ""
            number = _number(text)
            if self.low <= number <= self.high and (number.is_integer() or not whole):
                return int(number) if whole else number
        message = f"{self.name} cannot be {quote(given)}"
        raise InputError(Fault(message, f"Enter {words}"))


TIME_LIMIT = Parameter("the time limit", 0.0, "")
ITERATIONS = Parameter("the number of iterations", 1, "", low=1, high=1e15)
SEED = Parameter("the seed", 0, "", high=1e15)
WORKERS = Parameter("the number of workers", 1, "", low=1, high=256)


def _number(text: str) -> float:
    try:
        return float(text) if math.isfinite(float(text)) else math.nan
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class Method:
    """A way to find a plan.

    `run` offers plans to the search until it is done or the search is over, and always at least
    one. `unsuited` says why the method cannot take a problem, or None if it can. `time_limit`
    applies when the caller sets no limit; None lets the method run to its own end. A method that
    `improves` takes a plan to start from and returns none worse.
    """

    name: str
    summary: str
    run: Callable[["Search"], None]
    parameters: tuple[Parameter, ...] = ()
    unsuited: Callable[[Problem], str | None] = lambda problem: None
    time_limit: Callable[[Problem], float | None] = lambda problem: None
    improves: bool = False

    def settings(self, given: Mapping[str, object]) -> dict[str, Setting]:
        """Every parameter's value: the given one, checked, or else its default."""
        defaults = {parameter.name: parameter.default for parameter in self.parameters}
        return defaults | {name: self.parameter(name).parse(given[name]) for name in given}

    def parameter(self, name: str) -> Parameter:
        known = {parameter.name: parameter for parameter in self.parameters}
        if name not in known:
            listing = f"It takes {', '.join(known) or 'no parameters'}"
            message = f"{self.name} has no parameter {quote(name)}"
            raise InputError(Fault(message, suggest(name, known, listing)))
        return known[name]
