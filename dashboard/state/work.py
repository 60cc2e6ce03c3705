"""One state of a person's work: what undo goes back to, and what a scenario keeps."""

from dataclasses import dataclass, field, replace

from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from sched_core import InputError, Problem, Result, evaluate
from sched_core.methods.method import Setting

# In place of a method's name, for plans that no search made.
BY_HAND = "edited by hand"
CARRIED_OVER = "carried over from the earlier data"
FROM_CURVE = "picked from the curve"
SIMPLIFIED = "picked from the simpler plans"
TIMED_AGAIN = "timed again, as the stored plan left out work"


@dataclass(frozen=True)
class Work:
    """`result` may be for earlier data than `draft`.

    `edited` tells that opening something else would lose effort. `origin` identifies the problem
    that was opened, so that a restart with the same file goes on with the edits. `found_with`
    holds the changed parameters of the search that found `result`.
    """

    draft: Draft
    choice: Choice = field(default_factory=Choice)
    result: Result | None = None
    edited: bool = False
    origin: str = ""
    found_with: dict[str, Setting] = field(default_factory=dict)

    @property
    def current(self) -> Result | None:
        """The result, if it is for the data as they are now."""
        matches = self.result is not None and self.result.problem == self.draft.problem
        return self.result if matches else None

    def with_draft(self, draft: Draft) -> "Work":
        return replace(self, draft=draft, edited=True).with_result(self.result)

    def with_result(self, result: Result | None) -> "Work":
        problem = self.draft.problem
        if result and problem and _same_schedule(result, problem):
            result = replace(result, problem=problem)
        return replace(self, result=result)

    def same_as(self, other: "Work") -> bool:
        plans = [work.result and work.result.plan for work in (self, other)]
        return self.draft == other.draft and plans[0] == plans[1]


def _same_schedule(result: Result, problem: Problem) -> bool:
    """A new title, or the routes laid out another way, does not outdate a result."""
    if result.problem == problem:
        return True
    try:
        same_shop = result.problem.shop == problem.shop
        return same_shop and evaluate(problem, result.plan).operations == result.operations
    except InputError:
        return False
