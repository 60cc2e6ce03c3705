"""A shop in which no lot is split and each machine keeps its average pace.

Splits and aging have every piece timed on its own, which leaves a search a fraction of its moves.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from sched_core.bounds.earliest_ends import route_bound
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.methods.best.gate import StandIn
from sched_core.methods.best.parameters import SteadyShopParameters
from sched_core.methods.search import Search
from sched_core.model.faults import InputError
from sched_core.model.plan import Plan, Run
from sched_core.model.rules import RULES_OF_FORMAT_2, Rule
from sched_core.model.shop import Machine, Shop
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import list_plan, time_plan
from sched_core.timing.state import BY_RULE
from sched_core.timing.timetable import Timetable


@dataclass(frozen=True)
class SteadyShop(StandIn[Plan]):
    knows = RULES_OF_FORMAT_2 | {
        Rule.TOOLS,
        Rule.CREWS,
        Rule.MACHINE_CHANGEOVERS,
        Rule.FIRST_SETUPS,
    }

    true_shop: Shop
    shop: Shop

    @classmethod
    def project(cls, shop: Shop, bound: float, parameters: SteadyShopParameters) -> Self | None:
        """None unless it is much quicker to time, and leaves out nothing decisive."""
        pieces = [
            count
            for step, count in shop.workload.items()
            if shop.ages(step) or any(mode.stage.split for mode in step.modes)
        ]
        if sum(pieces) < max(
            parameters.least_pieces, parameters.least_pieces_per_step * len(pieces)
        ):
            return None
        if _may_maintain_in_a_swap(shop):
            return None
        steady = _with_whole_lots(replace(shop, machines=_steady_machines(shop)))
        # Where one unsplit lot would outlast the makespan's bound, splitting is the point.
        return None if route_bound(RelaxedShop(steady)).value > bound else cls(shop, steady)

    def lift(self, solution: Plan) -> Timetable:
        """Machines are maintained by the usual rule."""
        table = list_plan(compile_shop(self.true_shop), solution)
        table.state.services[:] = BY_RULE
        return table

    def part_of(self, search: Search, share: float) -> Search:
        """A search of this shop, within a share of the true one's limit."""
        seconds, iterations = search.time_limit, search.iteration_limit
        if seconds is not None:
            seconds = seconds * share if iterations is None else seconds - search.seconds
        return Search(
            self.shop,
            search.settings,
            dict(search.bounds),  # they only tell it when to stop
            seed=search.seed,
            time_limit=seconds,
            iteration_limit=iterations and math.ceil(iterations * share),
            workers=search.workers,
            start=search.start and _unsplit(search.start, self.shop),
            stop=search.stop,
            progress=lambda _: search.report(),
            tardiness_bound=search.tardiness_bound,
        )


def _may_maintain_in_a_swap(shop: Shop) -> bool:
    """Blocked lots whose routes cross swap machines at one moment, which a maintenance prevents."""
    if not any(own.aging and own.maintenance is not None for own in shop.machines.values()):
        return False
    turns = {name: turn for turn, name in enumerate(shop.stages)}
    return any(
        mode.blocks and turns[later.stage.name] <= turns[mode.stage.name]
        for product in shop.products.values()
        for place in product.places
        for step, following in pairwise(place.steps)
        for mode in step.modes
        for later in following.modes
    )


def _steady_machines(shop: Shop) -> dict[str, Machine]:
    pieces, work = dict.fromkeys(shop.machines, 0.0), dict.fromkeys(shop.machines, 0.0)
    for step, count in shop.workload.items():
        for mode in step.modes:
            for name in mode.machines:
                pieces[name] += (own := count / mode.load / len(step.machines))
                work[name] += own * mode.time / shop.machines[name].speed
    return {
        name: replace(own, aging=0.0, speed=own.speed / _slowdown(own, pieces[name], work[name]))
        for name, own in shop.machines.items()
    }


def _slowdown(machine: Machine, pieces: float, work: float) -> float:
    """How many times as long its share of the work takes, with maintenance at the best interval."""
    if not (machine.aging and work):
        return 1.0
    stretches, maintenance = 1.0, (machine.maintenance or 0.0) / work
    if machine.maintenance is not None:
        best = math.sqrt(machine.aging * pieces / 2 / maintenance) if maintenance else pieces
        stretches = max(min(best, pieces), 1.0)
    return 1 + machine.aging * (pieces / stretches + 1) / 2 + (stretches - 1) * maintenance


def _with_whole_lots(shop: Shop) -> Shop:
    stages = {name: replace(stage, split=False) for name, stage in shop.stages.items()}
    whole = shop.with_modes(lambda _, mode: replace(mode, stage=stages[mode.stage.name]))
    return replace(whole, stages=stages)


def _unsplit(plan: Plan, shop: Shop) -> Plan:
    """The plan with each lot whole, in the turn and on the machine of its first run."""
    lots: dict[object, Run] = {}
    for run in plan.runs:
        lot = run.product, run.block, run.part, run.step, run.into
        known = lots.get(lot, replace(run, first=1, quantity=0, maintenance=None))
        lots[lot] = replace(known, quantity=known.quantity + run.quantity)
    whole = replace(plan, runs=tuple(lots.values()))
    try:
        time_plan(compile_shop(shop), whole)
    except InputError:  # lots that took turns now wait for each other
        return Plan(plan.blocks)
    return whole
