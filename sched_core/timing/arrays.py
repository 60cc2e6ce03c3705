"""A shop as arrays, and the way from plans to drafts and back."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sched_core.model.plan import Block, most_blocks, part_order
from sched_core.model.shop import Shop, Step
from sched_core.timing import layout
from sched_core.timing.layout import NONE, Array, Draft, Floor, ShopArrays

_STEPS_PER_SLICE = 300_000  # about 10 ms


def copy_draft(draft: Draft) -> Draft:
    return Draft(*(array.copy() for array in draft))


def records(kind: np.dtype[np.void], **columns: Sequence[float]) -> Array:
    array = np.zeros(len(next(iter(columns.values()))), kind)
    for name, values in columns.items():
        array[name] = values
    return array


class Timing:
    """Numbers a shop's machines, products and steps, and makes the kernels' arrays for it."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.products = list(shop.products.values())
        self.machines = list(shop.machines)
        self.machine_index = {name: index for index, name in enumerate(self.machines)}
        self.product_index = {name: index for index, name in enumerate(shop.products)}
        self.stage_index = {name: index for index, name in enumerate(shop.stages)}
        # A route's steps follow each other. Products with equal assembly share that step.
        self.workload = shop.workload
        self.steps = list(self.workload)
        self.step_index = {step: index for index, step in enumerate(self.steps)}
        self.has_blocking = any(step.stage.no_buffer for step in self.steps)
        self.arrays = self._arrays()
        products = self.arrays.products
        self._steps_per_block = products["choices"].mean()
        self.timed_pieces = sum(
            product.demand * quantity
            for product, piecewise in zip(self.products, products["piecewise"], strict=True)
            for _, quantity in shop.steps_of(product)
            if piecewise
        )
        self.listed_pieces = sum(
            pieces for step, pieces in self.workload.items() if step.stage.split or shop.ages(step)
        )
        lot_by_lot = self.has_blocking or self._keeps_plan_order()
        self.default_mode = layout.LOT_BY_LOT if lot_by_lot else layout.BY_EVENTS

    def new_draft(self, capacity: int) -> Draft:
        """An empty draft, with the default dispatch, that has room for `capacity` blocks."""
        products = self.arrays.products
        choices = np.zeros((capacity, products["choices"].max()), layout.CHOICE)
        choices["machine"] = NONE
        return Draft(
            head=records(layout.HEAD, patience=[1.0], mode=[self.default_mode]),
            sequence=np.arange(capacity, dtype=np.int64),
            blocks=np.zeros(capacity, layout.BLOCK),
            order=np.zeros((capacity, products["parts"].max()), np.int64),
            choices=choices,
        )

    def draft(self, blocks: Sequence[Block]) -> Draft:
        draft = self.new_draft(len(blocks))
        draft.head["count"] = len(blocks)
        offsets = [{part: n for n, part in enumerate(p.parts)} for p in self.products]
        for slot, block in enumerate(blocks):
            product = self.product_index[block.product]
            order = [offsets[product][part] for part in part_order(block, self.products[product])]
            draft.blocks[slot] = (product, block.size)
            draft.order[slot, : len(order)] = order
        return draft

    def with_room(self, draft: Draft, capacity: int) -> Draft:
        """A copy of a draft with slots for `capacity` blocks."""
        copy, slots = self.new_draft(capacity), draft.sequence[: draft.head["count"][0]]
        copy.head[:] = draft.head
        copy.blocks[: len(slots)] = draft.blocks[slots]
        copy.order[: len(slots)] = draft.order[slots]
        copy.choices[: len(slots)] = draft.choices[slots]
        return copy

    def blocks(self, draft: Draft) -> tuple[Block, ...]:
        slots = draft.sequence[: draft.head["count"][0]]
        parts = [tuple(product.parts) for product in self.products]
        return tuple(
            Block(self.products[p].name, size, tuple(parts[p][n] for n in order[: len(parts[p])]))
            for (p, size), order in zip(
                draft.blocks[slots].tolist(), draft.order[slots].tolist(), strict=True
            )
        )

    def new_floor(self, capacity: int, rows: int = 0) -> Floor:
        """A floor for plans of up to `capacity` blocks that keeps up to `rows` placed rows."""
        arrays = self.arrays
        products = arrays.products
        pieces = sum(
            product.demand * (sum(product.parts.values()) + 1)
            for product, piecewise in zip(self.products, products["piecewise"], strict=True)
            if piecewise
        )
        lots = min(
            capacity * int(products["lots"].max()),
            sum(min(capacity, p.max_blocks) * (len(p.parts) + 1) for p in self.products),
        )
        return Floor(
            machines=np.zeros(len(self.machines), layout.MACHINE_STATE),
            lots=np.zeros(lots, layout.LOT),
            queues=np.zeros(len(arrays.queues), layout.QUEUE_STATE),
            pieces=np.zeros(pieces),
            aging_work=arrays.aging_work.copy(),
            next_assembly=np.full(len(products), NONE, np.int64),
            rows=np.zeros(rows, layout.ROW),
            row_count=np.zeros(1, np.int64),
        )

    def timings_per_slice(self, blocks: int) -> int:
        """How often a plan of so many blocks can be timed between two looks at the clock."""
        pieces = self.listed_pieces + self.timed_pieces / 10  # the former take the long way
        effort = blocks * self._steps_per_block + pieces + len(self.machines) + 20
        return max(1, int(_STEPS_PER_SLICE / effort))

    def _keeps_plan_order(self) -> bool:
        """Whether no lot can overtake another, so that placing lot after lot is the same, quicker.

        That holds when all take one path, with a choice of machines at its end only.
        """
        routes = [self.shop.routes[part] for product in self.products for part in product.parts]
        paths = {tuple(step.machines for step in route) for route in routes}
        route = routes[0]
        return (
            len(paths) == 1
            and len({step.stage.name for step in route}) == len(route)
            and all(len(step.machines) == 1 for step in route[:-1])
            and not any(step.stage.split for step in route)
            and (len(self.products) == 1 or not any(p.assembly for p in self.products))
        )

    def _arrays(self) -> ShopArrays:
        steps = self._step_records()
        queues, eligible = self._queues(steps)
        machines, windows = self._machine_records()
        items, products = self._product_records()
        pieces = np.array(list(self.workload.values()))
        aging_work = np.bincount(steps["stage"], steps["wear_share"] * pieces)
        changeovers = self._changeovers(steps)
        return ShopArrays(
            steps, items, products, machines, queues, eligible, windows, changeovers, aging_work
        )

    def _step_records(self) -> Array:
        steps, shop = self.steps, self.shop
        first_machines = defaultdict(set)
        for step in steps:
            if step.number == 1:
                first_machines[step.stage.name].add(step.machines)
        return records(
            layout.STEP,
            time=[step.time for step in steps],
            setup=[step.setup for step in steps],
            wear_share=[step.time * shop.ages(step) / len(step.stage.machines) for step in steps],
            stage=[self.stage_index[step.stage.name] for step in steps],
            on_arrival=[step.stage.setup_on_arrival for step in steps],
            moves_whole=[step.stage.moves_whole for step in steps],
            split=[step.stage.split for step in steps],
            blocks=[step.blocks for step in steps],
            is_last=[not s.part or s.number == len(shop.routes[s.part]) for s in steps],
            any_machine=[s.number != 1 or len(first_machines[s.stage.name]) == 1 for s in steps],
        )

    def _queues(self, steps: Array) -> tuple[Array, Array]:
        keys = [
            (self.stage_index[step.stage.name], *(self.machine_index[m] for m in step.machines))
            for step in self.steps
        ]
        queues = {key: index for index, key in enumerate(sorted(set(keys)))}
        stops = np.cumsum([len(key) - 1 for key in queues])
        firsts = np.concatenate(([0], stops[:-1]))
        steps["queue"] = [queues[key] for key in keys]
        steps["first_machine"] = firsts[steps["queue"]]
        steps["stop_machine"] = stops[steps["queue"]]
        phases = self._phases()[[key[0] for key in queues]]
        phase_stops = np.searchsorted(phases, phases, side="right")
        table = np.zeros(len(queues), layout.QUEUE)
        table["first_machine"], table["stop_machine"] = firsts, stops
        table["phase_stop"] = phase_stops
        return table, np.array([machine for key in queues for machine in key[1:]], np.int64)

    def _phases(self) -> Array:
        """Each stage's phase. A route that runs back joins all the stages that it crosses."""
        begins_phase = np.ones(len(self.stage_index), bool)
        for step, following in pairwise(self.steps):
            if following.number > 1:
                back_to = self.stage_index[following.stage.name]
                begins_phase[back_to + 1 : self.stage_index[step.stage.name] + 1] = False
        return np.cumsum(begins_phase)

    def _machine_records(self) -> tuple[Array, Array]:
        rows, windows = [], list[tuple[float, float]]()
        for machine in self.shop.machines.values():
            maintenance = NONE if machine.maintenance is None else machine.maintenance
            rows.append((machine.aging, maintenance, self.stage_index[machine.stage], len(windows)))
            windows += [*machine.downtime, (np.inf, np.inf)]
        return np.array(rows, layout.MACHINE), np.array(windows, layout.WINDOW)

    def _product_records(self) -> tuple[Array, Array]:
        items, products = list[tuple[int, int, int]](), []
        most = most_blocks(self.shop)
        for product in self.products:
            steps = self.shop.steps_of(product)
            first_item = len(items)
            items += [
                (self.step_index[step], quantity, choice)
                for choice, (step, quantity) in enumerate(steps)
                if step.number <= 1
            ]
            counts = (len(product.parts), len(items) - first_item, len(steps))
            piecewise = any(self.shop.is_interrupted(step) for step, _ in steps)
            limits = (product.demand, most[product.name])
            products.append((first_item, len(items) - 1, *counts, *limits, piecewise))
        return np.array(items, layout.ITEM), np.array(products, layout.PRODUCT)

    def _changeovers(self, steps: Array) -> Array:
        columns: dict[str, dict[str | None, int]] = defaultdict(dict)
        for stage, *parts in self.shop.changeovers:
            for part in parts:
                columns[stage].setdefault(part, len(columns[stage]))
        starts, size = {}, 0
        for stage, known in columns.items():
            starts[stage], size = size, size + len(known) ** 2

        def row(stage: str, part: str | None) -> int:
            known = columns[stage]
            return starts[stage] + known[part] * len(known) if part in known else NONE

        def column(step: Step) -> int:
            return columns[step.stage.name].get(step.part, NONE)

        steps["changeover_row"] = [row(step.stage.name, step.part) for step in self.steps]
        steps["changeover_column"] = [column(step) for step in self.steps]
        matrix = np.full(size, float(NONE))
        for (stage, before, after), setup in self.shop.changeovers.items():
            matrix[row(stage, before) + columns[stage][after]] = setup
        return matrix
