"""`exact`: the whole shop model as a constraint programme, solved by OR-Tools CP-SAT.

`outline` decides how much of the problem a model can hold, in the whole-number time of `ticks`.
`formulation` has the model's variables and objectives, and `constraints` its rules. `rounds` starts
from the plan of `best`, and solves for one objective after another to beat that plan or to prove
it. `plans` translates between plans and solutions.
"""

from importlib.util import find_spec

from sched_core.methods.exact.outline import too_large
from sched_core.methods.method import Method
from sched_core.methods.search import Search
from sched_core.model.faults import Fault, InputError
from sched_core.model.problem import Problem
from sched_core.model.rules import RULES_OF_FORMAT_2, rules_in

# A model that ignored a rule could prove a false optimum, so any other rule is refused.
KNOWN_RULES = RULES_OF_FORMAT_2


def _unsuited(problem: Problem) -> str | None:
    if find_spec("ortools") is None:
        return (
            "it needs OR-Tools, which is not installed. It is left out on Windows on ARM and from "
            "Python 3.15, where pip install ortools will add it once there is a version for them"
        )
    if unknown := rules_in(problem.shop) - KNOWN_RULES:
        return f"it does not know {' or '.join(sorted(unknown))}"
    return too_large(problem)


def _run(search: Search) -> None:
    with search.paused():  # loading OR-Tools would use up the time for the start
        try:
            from sched_core.methods.exact.rounds import improve, start_from_best
        except (ImportError, OSError) as error:  # on Windows, a missing DLL is either
            message = f"exact needs OR-Tools, which does not load ({error})"
            raise InputError(Fault(message, "Install it again, or use another method")) from error

    start_from_best(search)
    improve(search)


EXACT = Method(
    "exact",
    "Starts from best and searches all schedules, to prove the optimum of a small problem",
    _run,
    unsuited=_unsuited,
    time_limit=lambda problem: 60.0,
    improves=True,
)
