"""The runs bound, for small shops in which several products share a stage with setups.

It keeps the busiest such stage and the assembly line that this supplies, and shows by trying every
sequence of runs that a deadline cannot be met.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.grain import rounded_up
from sched_core.bounds.groups import Group
from sched_core.bounds.paces import Pace
from sched_core.bounds.reach import Reach, Visit
from sched_core.bounds.run_search import (
    CELLS,
    CHOICE,
    IMPOSSIBLE,
    MACHINE,
    OPTION,
    PRODUCT,
    STEP,
    RunTables,
    search_runs,
)
from sched_core.bounds.uptime import OVERSHOOT, Curve, Pool
from sched_core.model.shop import Product
from sched_core.records import NONE, Array, records

_MOST_PIECES, _MOST_STEPS, _MOST_MACHINES = 250, 10, 4
# Small problems get fewer nodes, by the square of their pieces.
_MOST_NODES, _NODES_PER_PAIR = 1_200_000, 150
_FIRST_RISE, _LAST_RISE = 0.02, 0.002  # of the deadline, as a share of it


def runs_bound(reach: Reach, groups: list[Group], grain: float, known: float) -> Iterator[Bound]:
    """Proves ever longer makespans impossible, from the best `known` bound on."""
    with_setups = [g for g in groups if len({v.pace for v in g.visits if _sets_up(v.pace)}) > 1]
    if not known or len(reach.shop.products) < 2 or not with_setups:
        return
    group = max(with_setups, key=_load)
    pieces, steps = sum(v.pieces for v in group.visits), len({v.pace for v in group.visits})
    if pieces > _MOST_PIECES or steps > _MOST_STEPS or len(group.machines) > _MOST_MACHINES:
        return
    known = low = rounded_up(known, grain)
    stage = _Stage(reach, group, groups, 2 * known)
    nodes, rise = min(_MOST_NODES, _NODES_PER_PAIR * (pieces + 10) ** 2), _FIRST_RISE
    while nodes > 0 and rise >= _LAST_RISE and low < 1.9 * known:
        deadline = max(rounded_up(low * (1 + rise), grain) - grain, low)
        verdict, used = search_runs(stage.tables(deadline), nodes)
        nodes -= used
        if verdict == IMPOSSIBLE:
            low = deadline + grain
        elif deadline == low:
            break
        if verdict != IMPOSSIBLE or 4 * used > nodes:
            rise /= 2
    if low > known + 1e-6:
        yield Bound(
            "runs",
            low,
            "Long runs leave the next steps waiting, and short ones cost the stage more setups",
            f"no sequence of runs of its {pieces:,} pieces allows for less than {shown(low)}",
            group.stage.name,
        )


def _sets_up(pace: Pace) -> bool:
    return bool(pace.first_setup or pace.enter or pace.leave)


def _load(group: Group) -> float:
    setups = sum(pace.setup for pace in {visit.pace: None for visit in group.visits})
    return (sum(visit.work for visit in group.visits) + setups) / group.pool.speed


def _is_on_the_line(visit: Visit) -> bool:
    return visit.place.parent is None and bool(visit.place.feeds)


def _way_to_the_top(reach: Reach, visit: Visit) -> float:
    """From a piece's end to its arrival at the product's own first step."""
    place = visit.place
    steps = list(place.steps[place.steps.index(visit.pace.step) + 1 :])
    while (
        place.parent is not None
        and (place := visit.product.places[place.parent]).parent is not None
    ):
        steps += place.steps
    return visit.pace.wait + sum(reach.paces[step].passage for step in steps)


class _Stage:
    """The tables of `run_search`, for deadlines up to `until`."""

    def __init__(self, reach: Reach, group: Group, groups: list[Group], until: float) -> None:
        self.reach, self.group, self.cell = reach, group, until / CELLS
        self.visits: dict[Pace, list[Visit]] = defaultdict(list)
        for visit in group.visits:
            self.visits[visit.pace].append(visit)
        self.options = np.zeros((len(self.visits), len(group.machines)), OPTION)
        self.setups = np.zeros((len(group.machines), len(self.visits) + 1, len(self.visits)))
        for number, name in enumerate(group.machines):
            self._add_machine(number, name)
        self.line = max(
            groups, key=lambda g: sum(v.work for v in g.visits if _is_on_the_line(v)) / g.pool.speed
        )
        self._add_line(until)

    def _add_machine(self, number: int, name: str) -> None:
        shop, machine = self.reach.shop, self.reach.shop.machines[name]
        befores = [*(pace.step for pace in self.visits), None]
        for index, (pace, visits) in enumerate(self.visits.items()):
            if not (mode := pace.step.mode_on(name)):
                continue
            time = mode.time / mode.load * (1 + machine.aging) / machine.speed
            head = self.reach.uptimes[name].worked_by(min(visit.head for visit in visits))
            self.options[index, number] = time, head, 0.0, True, mode.stage.setup_on_arrival
            # Other work in between could make a detour that is shorter than the changeover.
            least = pace.setups[pace.step.modes.index(mode)]
            self.setups[number, :, index] = [
                least * (before is not pace.step)
                if self.group.is_shared
                else shop.setup_time(before, pace.step, mode)
                for before in befores
            ]

    def _add_line(self, until: float) -> None:
        works: dict[Product, float] = defaultdict(float)
        on_line = [visit for visit in self.line.visits if _is_on_the_line(visit)]
        for visit in on_line:
            works[visit.product] += visit.pace.share
        columns = {product: column for column, product in enumerate(works)}
        self.line_tail = min((visit.tail.elapsed for visit in on_line), default=0.0)
        self.products = records(
            PRODUCT, work=list(works.values()), demand=[p.demand for p in works]
        )
        self.pieces, self.spared = (
            np.zeros((len(self.visits), len(works))),
            np.zeros(len(self.visits)),
        )
        ways = []
        for index, visits in enumerate(self.visits.values()):
            for visit in visits:
                if visit.product in columns and visit.place.parent is not None:
                    self.pieces[index, columns[visit.product]] += visit.place.per_unit
                    self.spared[index] += visit.place.offset
                    ways.append(_way_to_the_top(self.reach, visit))
        self.by_worth = np.argsort(self.pieces / np.maximum(self.products["work"], 1e-100), axis=1)
        worked, self.curve = np.arange(CELLS) * self.cell, Curve(self.line.pool, until)
        alone = (Pool([(self.reach.uptimes[name], 1.0)]) for name in self.group.machines)
        ends = np.array([Curve(pool, until).finish(0 * worked, worked) for pool in alone])
        self.line_times: Array = self.curve.worked_by(
            np.minimum(ends + min(ways, default=0.0), until)
        )

    def tables(self, deadline: float) -> RunTables:
        reach, pool, names = self.reach, self.group.pool, self.group.machines
        noise = OVERSHOOT + 1e-12 * deadline
        for row, visits in zip(self.options, self.visits.values(), strict=True):
            latest = deadline - min(visit.tail.elapsed for visit in visits)
            row["latest"] = [reach.uptimes[name].worked_by(latest) + noise for name in names]
        self.options["latest"][~self.options["is_eligible"]] = 0.0
        pieces = [sum(visit.pieces for visit in visits) for visits in self.visits.values()]
        steps = records(
            STEP,
            work=[pace.share for pace in self.visits],
            setup=[pace.setup * pool.slowest for pace in self.visits],
            left=pieces,
            runs=[sum(visit.lots for visit in visits) for visits in self.visits.values()],
            spared=self.spared,
        )
        machines = records(MACHINE, speed=[reach.shop.machines[name].speed for name in names])
        machines["line_time"], machines["step"] = -1.0, NONE
        machines["is_twin"][1:] = [self._are_alike(n - 1, n) for n in range(1, len(names))]
        work = float(self.products["work"] @ self.products["demand"])
        line_time = float(self.curve.worked_by(np.array(deadline - self.line_tail)))
        line_time += noise * self.line.pool.speed
        line = self.products, self.pieces, self.by_worth, self.line_times, self.cell
        path = np.zeros(sum(pieces) + len(names) + 1, CHOICE)
        return RunTables(
            steps,
            machines,
            self.options,
            self.setups,
            *line,
            work * (1 - 1e-12),
            max(line_time - work, 0.0),
            path,
        )

    def _are_alike(self, one: int, other: int) -> bool:
        tables = self.options.T, self.setups, self.line_times
        return all(np.array_equal(table[one], table[other]) for table in tables)
