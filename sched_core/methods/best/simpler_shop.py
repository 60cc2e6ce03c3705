"""Searches a simpler shop first, where no lot is split and machines age at their average pace.

Splits and aging have every piece timed on its own, which leaves a search a fraction of its moves.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from sched_core.bounds.earliest_ends import route_bound
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.methods.best.chains import share_done
from sched_core.methods.best.rounds import Entry
from sched_core.methods.search import Search
from sched_core.model.faults import InputError
from sched_core.model.plan import Plan, Run
from sched_core.model.problem import Problem
from sched_core.model.shop import Machine
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import shortest_plan, time_plan
from sched_core.timing.state import BY_RULE

_SHARE = 0.6  # of what is left of the search's limit; tuned on generated factories
# With fewer pieces, in all or in a step, they are soon timed, and each one's choices matter.
_LEAST_PIECES, _LEAST_PIECES_PER_STEP = 50, 4


def worth_searching(search: Search) -> Problem | None:
    """The simpler problem, if it is much quicker to time and leaves out nothing decisive."""
    shop = search.problem.shop
    pieces = [
        count
        for step, count in shop.workload.items()
        if shop.ages(step) or any(mode.stage.split for mode in step.modes)
    ]
    if sum(pieces) < max(_LEAST_PIECES, _LEAST_PIECES_PER_STEP * len(pieces)):
        return None
    try:
        problem = simplified(search.problem)
    except InputError:  # a machine gets too slow for the model's limits
        return None
    # Where one unsplit lot would outlast the whole plan, splitting is the point.
    return None if route_bound(RelaxedShop(problem.shop)).value > search.lower_bound else problem


def find_in(problem: Problem, search: Search, run: Callable[[Search], None]) -> Entry:
    """Lets `run` search the simpler problem, and times what it finds under every rule."""
    run(part := _part_of(search, problem, _SHARE * (1 - share_done(search))))
    search.iterations += part.iterations
    table = time_plan(compile_shop(search.problem.shop), part.best_plan())
    table.state.services[:] = BY_RULE
    table.replay()
    search.offer(table.score(), lambda: shortest_plan(table))
    return Entry(table.score(), table, False)


def simplified(problem: Problem) -> Problem:
    shop = problem.shop
    pieces, work = dict.fromkeys(shop.machines, 0.0), dict.fromkeys(shop.machines, 0.0)
    for step, count in shop.workload.items():
        for mode in step.modes:
            for name in mode.machines:
                pieces[name] += (own := count / mode.load / len(step.machines))
                work[name] += own * mode.time / shop.machines[name].speed
    speeds = {
        name: machine.speed / _slowdown(machine, pieces[name], work[name])
        for name, machine in shop.machines.items()
    }
    machines = (row._replace(aging=0, speed=speeds[row.machine]) for row in problem.machines)
    stages = (row._replace(split=False) for row in problem.stages)
    return replace(problem, machines=tuple(machines), stages=tuple(stages))


def _slowdown(machine: Machine, pieces: float, work: float) -> float:
    """How many times as long its share of the work takes, with maintenance at the best interval."""
    if not (machine.aging and work):
        return 1.0
    stretches, maintenance = 1.0, (machine.maintenance or 0.0) / work
    if machine.maintenance is not None:
        best = math.sqrt(machine.aging * pieces / 2 / maintenance) if maintenance else pieces
        stretches = max(min(best, pieces), 1.0)
    return 1 + machine.aging * (pieces / stretches + 1) / 2 + (stretches - 1) * maintenance


def _part_of(search: Search, problem: Problem, share: float) -> Search:
    """A search of another problem, within a share of this one's limit."""
    seconds, iterations = search.time_limit, search.iteration_limit
    if seconds is not None:
        seconds = seconds * share if iterations is None else seconds - search.seconds
    return Search(
        problem,
        search.settings,
        dict(search.bounds),  # they only tell it when to stop
        seed=search.seed,
        time_limit=seconds,
        iteration_limit=iterations and math.ceil(iterations * share),
        workers=search.workers,
        start=search.start and _unsplit(search.start, problem),
        stop=search.stop,
        progress=lambda _: search.report(),
        tardiness_bound=search.tardiness_bound,
    )


def _unsplit(plan: Plan, problem: Problem) -> Plan:
    """The plan with each lot whole, in the turn and on the machine of its first run."""
    lots: dict[object, Run] = {}
    for run in plan.runs:
        lot = run.product, run.block, run.part, run.step, run.into
        known = lots.get(lot, replace(run, first=1, quantity=0, maintenance=None))
        lots[lot] = replace(known, quantity=known.quantity + run.quantity)
    whole = replace(plan, runs=tuple(lots.values()))
    try:
        time_plan(compile_shop(problem.shop), whole)
    except InputError:  # lots that took turns now wait for each other
        return Plan(plan.blocks)
    return whole
