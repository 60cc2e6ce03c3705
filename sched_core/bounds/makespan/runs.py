"""The runs bound, for small shops in which several products share a stage with setups.

It keeps the busiest such stage and the assembly line that this supplies, and shows by trying every
sequence of runs that a deadline cannot be met.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import cast

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.makespan.run_search import (
    CELLS,
    IMPOSSIBLE,
    ChoiceRecord,
    MachineRecord,
    OptionRecord,
    ProductRecord,
    RunTables,
    StepRecord,
    search_runs,
)
from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.capacity import OVERSHOOT, Pool, WorkCurve
from sched_core.bounds.relaxation.machine_groups import Group
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, Visit
from sched_core.bounds.rounding import rounded_up
from sched_core.jit.records import (
    NONE,
    Floats,
    Records,
    records,
    zero_records,
)
from sched_core.model.shop import Product

_MOST_PIECES, _MOST_STEPS, _MOST_MACHINES = 250, 10, 4
# Small problems get fewer nodes, by the square of their pieces.
_MOST_NODES, _NODES_PER_PAIR = 1_200_000, 150
_FIRST_RISE, _LAST_RISE = 0.02, 0.002  # of the deadline, as a share of it


def runs_bound(
    relaxed: RelaxedShop, groups: list[Group], granularity: float, known: float
) -> Iterator[Bound]:
    """Proves ever longer makespans impossible, from the best `known` bound on."""
    with_setups = [
        g for g in groups if len({v.best_case for v in g.visits if _sets_up(v.best_case)}) > 1
    ]
    if not known or len(relaxed.shop.products) < 2 or not with_setups:
        return
    group = max(with_setups, key=_load)
    pieces, steps = sum(v.pieces for v in group.visits), len({v.best_case for v in group.visits})
    if pieces > _MOST_PIECES or steps > _MOST_STEPS or len(group.machines) > _MOST_MACHINES:
        return
    known = low = rounded_up(known, granularity)
    stage = _Stage(relaxed, group, groups, 2 * known)
    nodes, rise = min(_MOST_NODES, _NODES_PER_PAIR * (pieces + 10) ** 2), _FIRST_RISE
    while nodes > 0 and rise >= _LAST_RISE and low < 1.9 * known:
        deadline = max(rounded_up(low * (1 + rise), granularity) - granularity, low)
        verdict, used = search_runs(stage.tables(deadline), nodes)
        nodes -= used
        if verdict == IMPOSSIBLE:
            low = deadline + granularity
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


def _sets_up(best_case: BestCase) -> bool:
    return bool(best_case.first_setup or best_case.enter or best_case.leave)


def _load(group: Group) -> float:
    setups = sum(best_case.setup for best_case in {visit.best_case: None for visit in group.visits})
    return (sum(visit.work for visit in group.visits) + setups) / group.pool.speed


def _is_on_the_line(visit: Visit) -> bool:
    return visit.place.parent is None and bool(visit.place.feeds)


def _way_to_the_top(relaxed: RelaxedShop, visit: Visit) -> float:
    """From a piece's end to its arrival at the product's own first step."""
    place = visit.place
    steps = list(place.steps[place.steps.index(visit.best_case.step) + 1 :])
    while (
        place.parent is not None
        and (place := visit.product.places[place.parent]).parent is not None
    ):
        steps += place.steps
    return visit.best_case.wait + sum(relaxed.best_cases[step].passage for step in steps)


class _Stage:
    """The tables of `run_search`, for deadlines up to `until`."""

    def __init__(
        self, relaxed: RelaxedShop, group: Group, groups: list[Group], until: float
    ) -> None:
        self.relaxed, self.group, self.cell = relaxed, group, until / CELLS
        self.visits: dict[BestCase, list[Visit]] = defaultdict(list)
        for visit in group.visits:
            self.visits[visit.best_case].append(visit)
        self.options = zero_records(OptionRecord, (len(self.visits), len(group.machines)))
        self.setups = np.zeros((len(group.machines), len(self.visits) + 1, len(self.visits)))
        for number, name in enumerate(group.machines):
            self._add_machine(number, name)
        self.line = max(
            groups, key=lambda g: sum(v.work for v in g.visits if _is_on_the_line(v)) / g.pool.speed
        )
        self._add_line(until)

    def _add_machine(self, number: int, name: str) -> None:
        shop, machine = self.relaxed.shop, self.relaxed.shop.machines[name]
        befores = [best_case.step for best_case in self.visits]
        for index, (best_case, visits) in enumerate(self.visits.items()):
            if not (mode := best_case.step.mode_on(name)):
                continue
            time = mode.time / mode.load * (1 + machine.aging) / machine.speed
            head = self.relaxed.uptimes[name].worked_by(min(visit.head for visit in visits))
            self.options[index, number] = time, head, 0.0, True, mode.stage.setup_on_arrival
            step, alternative = best_case.step, best_case.step.modes.index(mode)
            if self.group.is_shared:
                # Other work in between could make a detour that is shorter than the changeover.
                first = best_case.setups[alternative]
                changes = [0.0 if before is step else first for before in befores]
            else:
                first = best_case.first_setups[alternative]
                changes = [shop.setup_time(before, step, mode) for before in befores]
            self.setups[number, :, index] = [*changes, first]

    def _add_line(self, until: float) -> None:
        works: dict[Product, float] = defaultdict(float)
        on_line = [visit for visit in self.line.visits if _is_on_the_line(visit)]
        for visit in on_line:
            works[visit.product] += visit.best_case.share
        columns = {product: column for column, product in enumerate(works)}
        self.line_tail = min((visit.tail.elapsed for visit in on_line), default=0.0)
        self.products = records(
            ProductRecord, work=list(works.values()), demand=[p.demand for p in works]
        )
        self.pieces = np.zeros((len(self.visits), len(works)))
        self.spared = np.zeros(len(self.visits))
        ways = []
        for index, visits in enumerate(self.visits.values()):
            for visit in visits:
                if visit.product in columns and visit.place.parent is not None:
                    self.pieces[index, columns[visit.product]] += visit.place.per_unit
                    self.spared[index] += visit.place.offset
                    ways.append(_way_to_the_top(self.relaxed, visit))
        self.by_worth = np.argsort(self.pieces / np.maximum(self.products["work"], 1e-100), axis=1)
        worked = np.arange(CELLS, dtype=np.float64) * self.cell
        self.curve = WorkCurve(self.line.pool, until)
        alone = (Pool([(self.relaxed.uptimes[name], 1.0)]) for name in self.group.machines)
        ends = np.array([WorkCurve(pool, until).finish(np.zeros(CELLS), worked) for pool in alone])
        self.line_times: Floats = self.curve.worked_by(
            np.minimum(ends + min(ways, default=0.0), until)
        )

    def tables(self, deadline: float) -> RunTables:
        relaxed, pool, names = self.relaxed, self.group.pool, self.group.machines
        noise = OVERSHOOT + 1e-12 * deadline
        for index, visits in enumerate(self.visits.values()):
            latest = deadline - min(visit.tail.elapsed for visit in visits)
            worked = [relaxed.uptimes[name].worked_by(latest) + noise for name in names]
            self.options["latest"][index] = worked
        self.options["latest"][~self.options["is_eligible"]] = 0.0
        pieces = [sum(visit.pieces for visit in visits) for visits in self.visits.values()]
        steps = records(
            StepRecord,
            work=[best_case.share for best_case in self.visits],
            setup=[best_case.setup * pool.slowest for best_case in self.visits],
            left=pieces,
            runs=[sum(visit.lots for visit in visits) for visits in self.visits.values()],
            spared=self.spared,
        )
        machines = records(
            MachineRecord, speed=[relaxed.shop.machines[name].speed for name in names]
        )
        machines["line_time"], machines["step"] = -1.0, NONE
        machines["is_twin"][1:] = [self._are_alike(n - 1, n) for n in range(1, len(names))]
        work = float(self.products["work"] @ self.products["demand"])
        line_time = float(self.curve.worked_by(np.array(deadline - self.line_tail)))
        line_time += noise * self.line.pool.speed
        line = self.products, self.pieces, self.by_worth, self.line_times, self.cell
        path = zero_records(ChoiceRecord, sum(pieces) + len(names) + 1)
        return RunTables(
            steps,
            machines,
            cast(Records[OptionRecord], self.options.ravel()),
            self.setups,
            *line,
            work * (1 - 1e-12),
            max(line_time - work, 0.0),
            path,
        )

    def _are_alike(self, one: int, other: int) -> bool:
        tables = np.asarray(self.options).T, self.setups, self.line_times
        return all(np.array_equal(table[one], table[other]) for table in tables)
