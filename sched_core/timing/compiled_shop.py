"""Numbers a shop's machines, modes, steps and products, and fills the kernels' arrays."""

from collections import defaultdict, deque
from functools import cached_property
from itertools import accumulate

import numpy as np

from sched_core.jit.records import NONE, Floats, Ints, Records, records, records_from_rows
from sched_core.model.calendars import NOISE
from sched_core.model.shop import Mode, Shop, Step
from sched_core.timing.product_arrays import ProductArrays, earliest_end
from sched_core.timing.resource_arrays import CalendarArrays, ResourceArrays
from sched_core.timing.shop_arrays import (
    MachineRecord,
    ModeRecord,
    PauseRecord,
    QueueRecord,
    RulesRecord,
    ShopArrays,
)
from sched_core.timing.state import BY_EVENTS, LOT_BY_LOT

Pauses = tuple[tuple[float, float], ...]


class CompiledShop:
    """With `pauses`, the shop's times are working time, and `clock_shop` has its orders' dates."""

    def __init__(self, shop: Shop, pauses: Pauses = (), clock_shop: Shop | None = None) -> None:
        self.shop = shop
        self.products = list(shop.products.values())
        self.machines = list(shop.machines)
        self.machine_index = {name: index for index, name in enumerate(self.machines)}
        self.product_index = {name: index for index, name in enumerate(shop.products)}
        self._stage_index = {name: index for index, name in enumerate(shop.stages)}
        self.modes: list[tuple[Step, Mode]] = [(s, m) for s in shop.workload for m in s.modes]
        stops = accumulate(len(step.modes) for step in shop.workload)
        first_modes = {s: stop - len(s.modes) for s, stop in zip(shop.workload, stops, strict=True)}
        # A machine may be set up for a step that nothing in the plan needs.
        idle = {
            m.set_up_for: None for m in shop.machines.values() if m.set_up_for not in first_modes
        }
        self._all_modes = [*self.modes, *((step, m) for step in idle if step for m in step.modes)]
        modes, calendars = self._modes(), CalendarArrays()
        resources = ResourceArrays(shop, calendars)
        resources.fill(modes, [mode for _, mode in self._all_modes])
        changeovers, shifts = self._changeovers(modes)
        queue_of, queues, eligible = self._queues(modes)
        made = ProductArrays(shop, clock_shop or shop, first_modes, queue_of)
        self.piece_steps, self.services = made.piece_steps, made.services
        self._earliest_end = max(map(earliest_end, (clock_shop or shop).products.values()))
        machines = self._machines(calendars, shifts)
        pieces = [shop.workload.get(step, 0) for step, _ in self._all_modes]
        self.arrays = ShopArrays(
            rules=records(
                RulesRecord,
                fixed_tardiness=[made.fixed_tardiness],
                has_blocking=[modes["blocks"][: len(self.modes)].any()],
                has_aging=[self.services > 0],
                minimises_tardiness=[shop.minimises_tardiness],
                keeps_block_order=[shop.keeps_block_order],
            ),
            modes=modes,
            steps=made.steps,
            products=made.products,
            starts=made.starts,
            orders=made.orders,
            supplies=made.supplies,
            machines=machines,
            calendars=calendars.calendars,
            windows=calendars.windows,
            needs=resources.needs,
            resources=resources.resources,
            levels=resources.levels,
            paused_by=resources.paused_by,
            pauses=records_from_rows(PauseRecord, pauses),
            queues=queues,
            eligible=eligible,
            changeovers=changeovers,
            aging_work=np.bincount(
                modes["stage"], modes["wear_share"] * pieces, len(shop.stages)
            ).astype(float),
        )
        self.segments_needed = 1_000  # grows with what timetables come to need
        self.is_even = bool(made.products["is_even"].all()) and not len(resources.needs)
        self.has_no_buffer = any(mode.stage.no_buffer for _, mode in self.modes)

    def on_the_clock(self, time: float) -> float:
        """A makespan of this shop, with the pauses put back."""
        passed = int(np.searchsorted(self.arrays.pauses["at"], time - NOISE))
        lost = float(self.arrays.pauses["lost"][passed - 1]) if passed else 0.0
        return max(time + lost, self._earliest_end)

    def worked_by(self, time: float) -> float:
        """A time on the clock, with the pauses cut out."""
        at, lost = self.arrays.pauses["at"], self.arrays.pauses["lost"]
        passed = int(np.searchsorted(at + lost, time, side="right"))
        worked = time - lost[passed - 1] if passed else time
        return float(min(worked, at[passed]) if passed < len(at) else worked)

    @cached_property
    def scarce_needs(self) -> Ints:
        """Two rows: each step that may need a scarce resource, and that resource."""
        arrays, pairs = self.arrays, set[tuple[int, int]]()
        needs = arrays.needs[["resource", "is_scarce"]].tolist()
        spans = arrays.modes[["first_need", "stop_need"]].tolist()
        steps = arrays.steps[["first_mode", "stop_mode"]].tolist() if len(arrays.resources) else []
        for step, (first_mode, stop_mode) in enumerate(steps):
            for first, stop in spans[first_mode:stop_mode]:
                pairs.update((step, own) for own, is_scarce in needs[first:stop] if is_scarce)
        return np.array(sorted(pairs), np.int64).reshape(-1, 2).T

    @cached_property
    def default_dispatch(self) -> int:
        return LOT_BY_LOT if self.has_no_buffer or self.keeps_plan_order else BY_EVENTS

    @cached_property
    def single_timings(self) -> int:
        """The pieces and loads that are timed one by one."""
        loads = (n // m.load for s, n in self.shop.workload.items() for m in s.modes if m.load > 1)
        return len(self.piece_steps) + self.services + sum(loads)

    @cached_property
    def keeps_plan_order(self) -> bool:
        """Whether no lot can overtake another, so that placing lot after lot is the same, quicker.

        That holds when all take one path, with a choice of machines at its end only.
        """
        lots = [place for product in self.products for place in product.places if not place.feeds]
        route = lots[0].steps
        return (
            len({tuple(step.machines for step in place.steps) for place in lots}) == 1
            and len({step.modes[0].stage.name for step in route}) == len(route)
            and all(len(step.machines) == 1 for step in route[:-1])
            and not any(len(s.modes) > 1 or m.stage.split or m.wait for s, m in self.modes)
            and not any(place.has_components for place in lots)
            and not len(self.arrays.resources)
            and not any(order.release for order in self.shop.orders)
            and all(self._only_assembles(number) for number in range(len(self.products)))
        )

    def _only_assembles(self, number: int) -> bool:
        """Whether all that follows a product's parts is an assembly with a stage to itself."""
        later = [s for place in self.products[number].places if place.feeds for s in place.steps]
        if not later:
            return True
        stages = [mode.stage for _, mode in self.modes] if len(self.products) == 1 else []
        return len(later) == 1 and stages.count(later[0].modes[0].stage) == 1

    def _modes(self) -> Records[ModeRecord]:
        shop, modes = self.shop, [mode for _, mode in self._all_modes]
        ages = [any(shop.machines[name].aging for name in mode.machines) for mode in modes]
        return records(
            ModeRecord,
            time=[mode.time for mode in modes],
            setup=[mode.setup for mode in modes],
            wait=[mode.wait for mode in modes],
            wear_share=[
                mode.time * aging / len(mode.stage.machines) / len(step.modes)
                for (step, mode), aging in zip(self._all_modes, ages, strict=True)
            ],
            load=[mode.load for mode in modes],
            stage=[self._stage_index[mode.stage.name] for mode in modes],
            on_arrival=[mode.stage.setup_on_arrival for mode in modes],
            moves_whole=[mode.stage.moves_whole for mode in modes],
            split=[mode.stage.split for mode in modes],
            blocks=[mode.blocks for mode in modes],
        )

    def _queues(
        self, modes: Records[ModeRecord]
    ) -> tuple[dict[Step, int], Records[QueueRecord], Ints]:
        """Also gives each mode its stretch of its queue's machines."""
        keys = {
            step: (self._stages_of(step)[0], *(self.machine_index[m] for m in step.machines))
            for step in self.shop.workload
        }
        numbers = {key: number for number, key in enumerate(sorted(set(keys.values())))}
        offsets = [0, *accumulate(len(key) - 1 for key in numbers)]
        edges = [
            list(accumulate((len(m.machines) for m in step.modes), initial=offsets[numbers[key]]))
            for step, key in keys.items()
        ]
        modes["first_machine"][: len(self.modes)] = [edge for own in edges for edge in own[:-1]]
        modes["stop_machine"][: len(self.modes)] = [edge for own in edges for edge in own[1:]]
        phases = self._phases()[[key[0] for key in numbers]]
        queues = records(
            QueueRecord,
            first_machine=offsets[:-1],
            stop_machine=offsets[1:],
            phase_stop=np.searchsorted(phases, phases, side="right"),
        )
        eligible = np.array([machine for key in numbers for machine in key[1:]], np.int64)
        return {step: numbers[key] for step, key in keys.items()}, queues, eligible

    def _stages_of(self, step: Step) -> list[int]:
        return sorted(self._stage_index[mode.stage.name] for mode in step.modes)

    def _phases(self) -> Ints:
        """Each stage's phase. Work that runs back, or may go to either, joins those it crosses."""
        begins_phase = np.ones(len(self._stage_index), bool)
        stages = {step: self._stages_of(step) for step in self.shop.workload}
        spans = {(own[0], own[-1]) for own in stages.values()}
        for product in self.products:
            for place in product.places:
                above = () if place.parent is None else product.places[place.parent].steps[:1]
                following = zip(place.steps, (*place.steps[1:], *above), strict=False)
                spans.update((stages[after][0], stages[step][-1]) for step, after in following)
        for low, high in spans:
            begins_phase[low + 1 : high + 1] = False
        return np.cumsum(begins_phase)

    def _machines(
        self, calendars: CalendarArrays, shifts: dict[str, int]
    ) -> Records[MachineRecord]:
        shop, machines = self.shop, self.shop.machines.values()
        numbers = {id(mode): number for number, (_, mode) in enumerate(self._all_modes)}
        turns = {name: n for stage in shop.stages.values() for n, name in enumerate(stage.machines)}
        return records(
            MachineRecord,
            speed=[own.speed for own in machines],
            aging=[own.aging for own in machines],
            maintenance=[NONE if own.maintenance is None else own.maintenance for own in machines],
            free_from=[own.free_from for own in machines],
            stage=[self._stage_index[own.stage] for own in machines],
            turn=[turns[name] for name in shop.machines],
            calendar=[calendars.number(own.calendar) for own in machines],
            first_mode=[numbers.get(id(shop.first_modes.get(n)), NONE) for n in shop.machines],
            changeover_shift=[shifts.get(name, 0) for name in shop.machines],
        )

    def _changeovers(self, modes: Records[ModeRecord]) -> tuple[Floats, dict[str, int]]:
        """The stages' grids, then those of single machines, each so far from its stage's."""
        shop, columns = self.shop, defaultdict[str, dict[str | None, int]](dict)
        own_grids = {name: shop.machines[name].stage for name, _, _ in shop.machine_changeovers}
        by_machine = ((own_grids[name], *parts) for name, *parts in shop.machine_changeovers)
        for stage, *parts in (*shop.changeovers, *by_machine):
            for part in parts:
                columns[stage].setdefault(part, len(columns[stage]))
        starts, shifts, size = {}, {}, 0
        for stage, known in columns.items():
            starts[stage], size = size, size + len(known) ** 2
        for name, stage in own_grids.items():
            shifts[name], size = size - starts[stage], size + len(columns[stage]) ** 2

        def row(stage: str, part: str | None) -> int:
            known = columns[stage]
            return starts[stage] + known[part] * len(known) if part in known else NONE

        places = [(m.stage.name, None if s.is_assembly else s.part) for s, m in self._all_modes]
        modes["changeover_row"] = [row(stage, part) for stage, part in places]
        modes["changeover_column"] = [columns[stage].get(part, NONE) for stage, part in places]
        matrix = np.full(size, float(NONE))
        for (stage, before, after), setup in shop.changeovers.items():
            matrix[row(stage, before) + columns[stage][after]] = setup
        for name, stage in own_grids.items():
            cells = starts[stage] + np.arange(len(columns[stage]) ** 2)
            matrix[cells + shifts[name]] = matrix[cells]
        for (name, before, after), setup in shop.machine_changeovers.items():
            stage = own_grids[name]
            matrix[row(stage, before) + columns[stage][after] + shifts[name]] = setup
        return matrix, shifts


_recent: deque[CompiledShop] = deque(maxlen=4)


def compile_shop(shop: Shop) -> CompiledShop:
    """Remembers the last few, since a planner times many plans of one shop."""
    for compiled in tuple(_recent):
        if compiled.shop is shop:
            return compiled
    _recent.append(compiled := CompiledShop(shop))
    return compiled
