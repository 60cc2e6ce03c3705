"""The pacing bound, for a stage that must keep one assembly line supplied with many parts.

The k-th unit from the end must start k assembly times before the end, so towards the end the stage
has to switch between parts ever more often, or else finish early. Machine time gets a price that
falls towards the end; each part then buys its cheapest runs on its own (a Lagrangian relaxation).
Any prices give a valid bound. `cheapest_runs.py` finds good ones.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.makespan.block_count import first_steps, main_product
from sched_core.bounds.makespan.cheapest_runs import StepRecord, priced_time
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, TimeScale, Visit
from sched_core.jit.records import (
    records_from_rows,
)
from sched_core.model.shop import Stage, Step

# Only the last units are priced; earlier ones pay in full. These cap units x steps and, for steps
# that are slower than the pace, units squared x steps.
_MOST_KITS, _MOST_PAIRS = 10_000, 500_000
_MOST_UNITS = 2_000


def _idle_at_start(relaxed: RelaxedShop, stage: Stage, visits: list[Visit]) -> float:
    """Machine time that is lost because the first lots leave one machine one after another."""
    feeders, steps = first_steps(relaxed), [visit.best_case.step for visit in visits]
    revisited = len({step.part for step in steps}) < len(steps)
    if not feeders or revisited or any(step.number == 1 for step in steps):
        return 0.0
    arrivals = np.cumsum(
        sorted(relaxed.best_cases[step].setup + relaxed.best_cases[step].time for step in feeders)
    )
    in_turn = arrivals[np.minimum(np.arange(len(stage.machines)), len(steps) - 1)]
    return float(np.maximum(in_turn - max(visit.best_case.setup for visit in visits), 0).sum())


def _stage_bound(relaxed: RelaxedShop, scale: TimeScale, line: Visit, visits: list[Visit]) -> float:
    """The stage of these visits supplies `line`, a step that the product's units take."""
    product, stage = line.product, visits[0].best_case.step.modes[0].stage
    pace, tails = _pace(relaxed, line), relaxed.tails(product, 1)[-1]
    after = scale.tail(tails[line.place.steps.index(line.best_case.step)])
    table = records_from_rows(StepRecord, [_step_row(relaxed, scale, v, line) for v in visits])
    onward = table["lead"].min()
    table["lead"] -= onward
    machines, slow = len(stage.machines), int((table["kit_time"] > pace).sum())
    most = min(_MOST_KITS // len(visits), math.isqrt(_MOST_PAIRS // slow) if slow else _MOST_UNITS)
    units = min(most + 1, *map(_kits, visits))
    early = (np.array(list(map(_kits, visits))) - units) @ table["kit_time"]
    early += _idle_at_start(relaxed, stage, visits)
    time = early / machines + priced_time(table, pace, units, machines) + onward + pace + after
    return scale.on_the_clock(float(time))


def _step_row(
    relaxed: RelaxedShop, scale: TimeScale, visit: Visit, line: Visit
) -> tuple[float, float, float]:
    best = visit.best_case
    later = sum(scale.passage(relaxed.best_cases[step]) for step in _between(visit, line))
    return visit.place.per_unit * best.time, best.setup, scale.wait(best.wait) + later


def _kits(visit: Visit) -> int:
    """The units, counted from the last, that get none of this place's pieces from stock."""
    return visit.pieces // visit.place.per_unit


def _pace(relaxed: RelaxedShop, visit: Visit) -> float:
    """The least time between two pieces that leave this step."""
    return visit.best_case.share / relaxed.pool(visit.best_case.step.machines).speed


def _between(visit: Visit, line: Visit) -> list[Step]:
    """The steps that a piece takes after the visit and before the line."""
    place, steps = visit.place, list(visit.place.steps)
    while place.parent is not None:
        place = visit.product.places[place.parent]
        steps += place.steps
    return steps[steps.index(visit.best_case.step) + 1 : steps.index(line.best_case.step)]


def pacing_bound(relaxed: RelaxedShop) -> Iterator[Bound]:
    """The bound of the busiest stage that supplies the main product's slowest own step."""
    product = main_product(relaxed)
    own = [visit for visit in relaxed.visits if visit.product is product]
    lines = [
        v for v in own if v.place.parent is None and v.place.feeds and not v.best_case.has_loads
    ]
    line = max(lines, key=lambda visit: _pace(relaxed, visit), default=None)
    if not line or not _pace(relaxed, line):
        return
    by_stage: dict[Stage, dict[Step, Visit]] = defaultdict(dict)
    for visit in own:
        best_case, stage = visit.best_case, visit.best_case.step.modes[0].stage
        is_plain = len(best_case.step.modes) == 1 and not (best_case.splits or best_case.has_loads)
        # Two places of one part could share their setups, so only one of them counts.
        if visit.place.parent is not None and is_plain and 2 * _kits(visit) > line.pieces:
            by_stage[stage][best_case.step] = visit

    def load(stage: Stage) -> float:
        return sum(v.work for v in by_stage[stage].values()) / relaxed.pool(stage.machines).speed

    if not by_stage:
        return
    stage = max(by_stage, key=load)
    visits = list(by_stage[stage].values())
    value = _stage_bound(relaxed, relaxed.scale, line, visits)
    yield Bound(
        "pacing",
        value,
        "To keep assembly supplied to the end, the stage must set up again and again",
        f"its work, with the cheapest mix of setups and finishing early, takes {shown(value)}",
        stage.name,
    )
