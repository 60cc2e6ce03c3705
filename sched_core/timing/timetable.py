"""A `State` with all that it takes to time it, as Python handles it."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from sched_core.jit.records import (
    NONE,
    Ints,
    Records,
    copied,
    records,
    records_from_rows,
    zero_records,
)
from sched_core.model.objective import Score
from sched_core.model.plan import Block, part_order
from sched_core.timing.compiled_shop import CompiledShop
from sched_core.timing.dispatch import dispatch_once
from sched_core.timing.queues import HeapsRecord, Queues, TurnRecord
from sched_core.timing.shop_arrays import ProductRecord
from sched_core.timing.state import (
    BY_PRODUCT,
    FIRST_IDLE,
    BlockRecord,
    CursorRecord,
    Flows,
    HeadRecord,
    MachineState,
    PoolRecord,
    ProductState,
    ProfileRecord,
    RowRecord,
    SegmentRecord,
    State,
    TaskRecord,
    UseRecord,
)
from sched_core.timing.sweep import replay

_STEPS_PER_SLICE = 200_000  # about 10 ms


class DeadlockError(RuntimeError):
    """The tasks of a list wait for each other for ever, so that it has no times."""


class Timetable:
    """Has a slot for a block of each product in `owners`. At first all slots are in the plan."""

    def __init__(self, shop: CompiledShop, owners: Sequence[int] | Ints) -> None:
        self.shop, arrays = shop, shop.arrays
        products = arrays.products[np.asarray(owners, np.int64)]
        blocks = records(
            BlockRecord,
            product=owners,
            first_task=starts_of(products["steps"]),
            first_part=starts_of(products["parts"]),
        )
        blocks["machine"] = NONE
        self.lots = int(products["steps"].sum())
        tasks = _tasks(shop, blocks, products)
        head = records(
            HeadRecord,
            maintenance_delay=[1.0],
            setup_weight=[FIRST_IDLE],
            blocks=[len(blocks)],
            dispatch=[shop.default_dispatch],
            first_piece_task=[self.lots],
        )
        self.state = State(
            head=head,
            blocks=blocks,
            sequence=np.arange(len(blocks), dtype=np.int64),
            part_orders=offsets_in(products["parts"]),
            tasks=tasks,
            order=np.zeros(len(tasks), np.int64),
            services=np.zeros(shop.services, np.int8),
            products=zero_records(ProductState, len(arrays.products)),
            machines=zero_records(MachineState, len(shop.machines) + 1),
            aging_work=arrays.aging_work.copy(),
            rows=zero_records(RowRecord, 0),
            saved=zero_records(TaskRecord, 0),
            saved_at=np.zeros(0, np.int64),
        )
        self.backward_links = 0  # how often the list has a task before one that feeds it
        self.order_ends = np.array([order.earliest for order in shop.shop.orders], float)
        self._new_scratch(max(6 * self.lots + 2 * shop.single_timings, shop.segments_needed))

    @classmethod
    def of_blocks(
        cls, shop: CompiledShop, blocks: Sequence[Block], spare: Sequence[int] | Ints = ()
    ) -> Self:
        """These blocks in this order, and an empty slot for each product in `spare`."""
        owners = [shop.product_index[block.product] for block in blocks]
        table = cls(shop, [*owners, *spare])
        table.state.head["blocks"] = len(blocks)
        table.state.blocks["size"][: len(blocks)] = [block.size for block in blocks]
        offsets = {n: {p: at for at, p in enumerate(shop.products[n].parts)} for n in set(owners)}
        orders = [
            offsets[owner][part]
            for owner, block in zip(owners, blocks, strict=True)
            for part in part_order(block, shop.products[owner])
        ]
        table.state.part_orders[: len(orders)] = orders
        return table

    def _new_scratch(self, segments: int) -> None:
        arrays, tasks = self.shop.arrays, len(self.state.tasks)
        heaps = records_from_rows(HeapsRecord, [(NONE, NONE)] * len(arrays.queues))
        ready, started = np.zeros(tasks + 1, np.int64), np.zeros(len(arrays.aging_work))
        self.queues = Queues(zero_records(TurnRecord, tasks), heaps, ready, started)
        self.flows: Flows | None = None
        if not self.shop.is_even:
            pool, cursors = zero_records(PoolRecord, 1), zero_records(CursorRecord, tasks)
            profiles = self._profiles(segments)
            uses = zero_records(UseRecord, profiles["limit"].max(initial=0))
            self.flows = Flows(pool, zero_records(SegmentRecord, segments), cursors, profiles, uses)

    def _profiles(self, segments: int) -> Records[ProfileRecord]:
        """A task adds four steps at most, and for a crew two more with each pause that it meets."""
        arrays, (steps, resources) = self.shop.arrays, self.shop.scarce_needs
        lots = np.bincount(self.state.tasks["step"][: self.lots], minlength=len(arrays.steps))
        room = 4 * np.bincount(resources, lots[steps], len(arrays.resources)).astype(np.int64) + 4
        room += 2 * np.count_nonzero(arrays.machines["free_from"])
        room[np.unique(arrays.needs["resource"][~arrays.needs["is_tool"]])] += segments
        return records(ProfileRecord, first=starts_of(room), limit=np.cumsum(room))

    def copy(self) -> Self:
        """The decisions of this moment. Its flows are there once it is timed again."""
        twin = copy.copy(self)
        bare = self.state._replace(saved=self.state.saved[:0], saved_at=self.state.saved_at[:0])
        twin.state = copied(bare)
        twin.order_ends = self.order_ends.copy()
        twin._new_scratch(len(self.flows.segments) if self.flows else 0)
        return twin

    def fork(self) -> Self:
        """A copy from which a search can go on: with its flows and its undo log."""
        twin = copy.copy(self)
        twin.state, twin.flows = copied(self.state), self.flows and copied(self.flows)
        twin.order_ends, twin.queues = self.order_ends.copy(), copied(self.queues)
        return twin

    def moved_to(self, shop: CompiledShop, spare: Sequence[int] | Ints = ()) -> "Timetable":
        """The same decisions, not yet timed, for this shop or one with the same tasks.

        The blocks get slots in the order in which they begin, and `spare` products empty ones.
        """
        source = self.state
        order = source.order[: source.head["tasks"][0]]
        rank = np.zeros(len(source.tasks), np.int64)
        rank[order] = np.arange(len(order))
        slots = _plan_order(self, rank)
        blocks = source.blocks[slots]
        new = Timetable(shop, np.concatenate((blocks["product"], spare)).astype(np.int64))
        target = new.state
        target.head["blocks"] = len(slots)
        target.blocks["size"][: len(slots)] = blocks["size"]
        products = shop.arrays.products[blocks["product"]]
        owners = np.repeat(np.arange(len(slots)), products["parts"])
        parts = offsets_in(products["parts"])
        first_tasks = (
            blocks["first_task"][owners]
            + shop.arrays.starts[products["first_part"][owners] + parts]
        )
        target.part_orders[: len(parts)] = parts[np.lexsort((rank[first_tasks], owners))]
        new.dispatch()  # gives the lots their pieces
        lots = np.repeat(blocks["first_task"], products["steps"]) + offsets_in(products["steps"])
        pieces = np.arange(len(shop.piece_steps))
        before = np.concatenate((lots, self.lots + pieces))
        after = np.concatenate((np.arange(len(lots)), new.lots + pieces))
        for name in ("mode", "machine", "size"):
            target.tasks[name][after] = source.tasks[name][before]
        _ready_idle_lots(new)
        renumbered = np.zeros(len(source.tasks), np.int64)
        renumbered[before] = after
        target.order[: len(order)] = renumbered[order]
        target.services[:] = source.services
        for name in ("maintenance_delay", "setup_weight"):
            target.head[name] = source.head[name]
        return new

    def keep_rows(self) -> None:
        """From now on, timing also writes the schedule's rows."""
        rows = zero_records(RowRecord, len(self.state.tasks) + self.shop.services + 1)
        self.state = self.state._replace(rows=rows)

    @property
    def rows(self) -> Records[RowRecord]:
        return self.state.rows[: self.state.head["rows"][0]]

    def keep_product_order(self) -> None:
        self.state.head["holds_stages"] = True
        if not self.shop.has_no_buffer:
            self.state.head["dispatch"] = BY_PRODUCT

    def make_room(self, is_needed: bool = False) -> bool:
        """Enlarges the pool of segments if it has overflowed. What was timed is then void."""
        if self.flows is None or not (is_needed or self.flows.pool["has_overflowed"][0]):
            return False
        self._new_scratch(4 * len(self.flows.segments))
        self.shop.segments_needed = max(self.shop.segments_needed, len(self.flows.segments))
        return True

    def dispatch(self) -> float:
        """Lists and times the blocks' tasks. Returns the objective as one number."""
        while True:
            cost = dispatch_once(
                self.shop.arrays, self.state, self.flows, self.queues, self.order_ends
            )
            if not self.make_room():
                return cost

    def replay(self) -> None:
        """Times the list as it is. Raises `DeadlockError` if the times do not settle."""
        arrays, listed, is_circular = self.shop.arrays, self.listed(), self.backward_links > 0
        passes = 2 + self.backward_links + int(arrays.modes["blocks"][listed["mode"]].sum())
        while True:
            settled = replay(arrays, self.state, self.flows, passes, is_circular, self.order_ends)
            if not self.make_room():
                break
        if not settled:
            raise DeadlockError

    def listed(self) -> Records[TaskRecord]:
        """A copy of the tasks that have pieces, in the order of the list."""
        tasks = self.state.tasks[self.state.order[: self.state.head["tasks"][0]]]
        return tasks[np.flatnonzero(tasks["size"])]

    def score(self) -> Score:
        head = self.state.head[0]
        makespan = self.shop.on_the_clock(float(head["makespan"]))
        order = self.state.order[: head["tasks"]]
        setups = self.state.tasks["setup"][order] @ (self.state.tasks["size"][order] > 0)
        return Score(float(head["tardiness"]), makespan, float(setups), int(head["blocks"]))

    def blocks(self) -> tuple[Block, ...]:
        """The blocks of `sequence`, with the part orders of `part_orders`."""
        slots = self.state.sequence[: self.state.head["blocks"][0]]
        columns = self.state.blocks[["product", "size", "first_part"]][slots].tolist()
        orders, products = self.state.part_orders.tolist(), self.shop.products
        parts = [tuple(product.parts) for product in products]
        return tuple(
            Block(
                products[p].name, size, tuple(parts[p][n] for n in orders[at : at + len(parts[p])])
            )
            for p, size, at in columns
        )

    @property
    def timings_per_slice(self) -> int:
        """How often it can be dispatched between two looks at the clock."""
        segments = 0 if self.flows is None else int(self.flows.pool["used"][0])
        effort = self.lots + self.shop.single_timings + segments + len(self.shop.machines) + 20
        return max(1, _STEPS_PER_SLICE // effort)


def _plan_order(table: Timetable, rank: Ints) -> list[int]:
    """The slots in use as they begin, but each product's in their own order."""
    state, steps = table.state, table.shop.arrays.products["steps"].tolist()
    ranks = np.where(state.tasks["size"] > 0, rank, len(rank)).tolist()
    links, turns = state.blocks[["first_task", "later"]].tolist(), {}
    for product, slot in enumerate(state.products["first_block"].tolist()):
        turn = 0
        while slot != NONE:
            first, later = links[slot]
            turns[slot] = turn = max(turn, min(ranks[first : first + steps[product]], default=0))
            slot = later
    return sorted(turns, key=turns.__getitem__)


def _ready_idle_lots(table: Timetable) -> None:
    """Gives a machine to the lots that stock covers, for when a new size gives them pieces."""
    arrays, tasks = table.shop.arrays, table.state.tasks[: table.lots]
    idle = tasks["size"] == 0
    tasks["machine"][idle] = arrays.eligible[arrays.modes["first_machine"][tasks["mode"][idle]]]


def starts_of(counts: Ints) -> Ints:
    return np.asarray(np.cumsum(counts) - counts)


def offsets_in(counts: Ints) -> Ints:
    """0 ... count - 1 for each count in turn."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(starts_of(counts), counts), np.int64)


def _tasks(
    shop: CompiledShop, blocks: Records[BlockRecord], products: Records[ProductRecord]
) -> Records[TaskRecord]:
    """All tasks, with what never changes about them."""
    arrays, lots = shop.arrays, int(products["steps"].sum())
    tasks = zero_records(TaskRecord, lots + len(shop.piece_steps) + len(shop.machines) + 1)
    for name in ("first_feed", "next_feed", "consumer", "before", "awaited"):
        tasks[name] = NONE
    slots = np.repeat(np.arange(len(blocks)), products["steps"])
    own_steps = products["first_step"][slots] + offsets_in(products["steps"])
    working = tasks[: lots + len(shop.piece_steps)]
    working["step"] = np.concatenate((own_steps, shop.piece_steps))
    steps = arrays.steps[working["step"]]
    owners = np.repeat(np.arange(len(arrays.products)), arrays.products["steps"])
    working["product"] = owners[working["step"]]
    working["is_even"] = arrays.products["is_even"][working["product"]]
    working["mode"], working["kit_size"] = steps["first_mode"], steps["per_unit"]
    working["ends_place"], working["keeps_order"] = steps["ends_place"], steps["gate"] != NONE
    working["is_restless"] = (steps["first_piece_task"] != NONE) | (steps["first_service"] != NONE)
    working["lot"] = np.arange(len(working))
    working["block"][:lots] = slots
    for name in ("first_feed", "next_feed", "consumer"):
        links = steps[name][:lots]
        working[name][:lots] = np.where(links == NONE, NONE, blocks["first_task"][slots] + links)
    working["is_restless"] |= np.isin(working["step"], shop.scarce_needs[0])
    blocking_before = np.concatenate(([0], np.cumsum(arrays.modes["blocks"])))
    may_block = blocking_before[steps["stop_mode"]] > blocking_before[steps["first_mode"]]
    consumers = working["consumer"][may_block]
    working["is_restless"][may_block] = working["is_restless"][consumers[consumers != NONE]] = True
    working["first_piece"][lots:] = (
        np.arange(len(working) - lots) - steps["first_piece_task"][lots:]
    )
    tasks["mode"][len(working) :] = tasks["lot"][len(working) :] = NONE
    tasks["mode"][len(working) : -1] = arrays.machines["first_mode"]
    return tasks
