"""Searches a simpler shop first, where no lot is split and machines age at their average pace.

Splits and aging have every piece timed on its own, which leaves a search a fraction of its moves.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from sched_core.methods.best.chains import share_done
from sched_core.methods.best.rounds import Entry, Rounds
from sched_core.methods.search import Search
from sched_core.model.faults import InputError
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.shop import Machine, Shop
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import shortest_plan, time_plan
from sched_core.timing.state import BY_RULE

_SHARE = 0.6  # of the search's limit
# With fewer pieces, in all or in a step, they are soon timed, and each one's choices matter.
_LEAST_PIECES, _LEAST_PIECES_PER_STEP = 50, 4


def suits(shop: Shop) -> bool:
    pieces = [
        count
        for step, count in shop.workload.items()
        if shop.ages(step) or any(mode.stage.split for mode in step.modes)
    ]
    return sum(pieces) >= max(_LEAST_PIECES, _LEAST_PIECES_PER_STEP * len(pieces))


def try_simpler_shop(rounds: Rounds, run: Callable[[Search], None], until_share: float) -> None:
    """Lets `run` search the simpler shop. What it finds is timed under every rule."""
    search = rounds.search
    share = _SHARE - share_done(search)
    if search.over() or share <= 0:
        return
    try:
        simpler = _part_of(search, simplified(search.problem), share)
    except InputError:  # a machine gets too slow for the model's limits
        return
    run(simpler)
    search.iterations += simpler.iterations
    entry = _under_every_rule(search.problem.shop, simpler.best_plan())
    search.offer(entry.score, lambda: shortest_plan(entry.table))
    rounds.polish(entry, until_share)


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
        start=search.start,
        stop=search.stop,
        progress=lambda _: search.report(),
        tardiness_bound=search.tardiness_bound,
    )


def _under_every_rule(shop: Shop, plan: Plan) -> Entry:
    table = time_plan(compile_shop(shop), plan)
    table.state.services[:] = BY_RULE
    table.replay()
    return Entry(table.score(), table, False)
