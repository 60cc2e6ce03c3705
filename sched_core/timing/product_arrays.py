"""Fills the kernels' arrays for products: their steps and how they link, orders and stock."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sched_core.jit.records import (
    NONE,
    Ints,
    Kind,
    Records,
    records,
    records_from_rows,
    zero_records,
)
from sched_core.model.plan import most_blocks
from sched_core.model.shop import Place, Product, Shop, Step
from sched_core.timing.shop_arrays import OrderRecord, ProductRecord, StepRecord, SupplyRecord

Row = dict[str, Any]


class ProductArrays:
    def __init__(
        self,
        shop: Shop,
        clock_shop: Shop,
        first_modes: Mapping[Step, int],
        queues: Mapping[Step, int],
    ) -> None:
        self._shop, self._first_modes, self._queues = shop, first_modes, queues
        self._steps: list[Row] = []
        self._orders: list[Row] = []
        self._starts: list[int] = []
        self._supplies: list[tuple[float, int, int]] = []
        self._splitting: list[tuple[int, int]] = []  # steps that may split, and their pieces
        self._piece_tasks = self.services = 0
        self._traits = {step: self._traits_of(step) for step in shop.workload}
        most = most_blocks(shop)
        products = [
            self._product(product, clock_shop.products[name]) | {"most_blocks": most[name]}
            for name, product in shop.products.items()
        ]
        self.products = _table(ProductRecord, products)
        self.steps = _table(StepRecord, self._steps)
        self.orders = _table(OrderRecord, self._orders)
        self.starts = np.array(self._starts, np.int64)
        self.supplies = records_from_rows(SupplyRecord, self._supplies)
        self.piece_steps: Ints = np.repeat(*np.array(self._splitting, int).reshape(-1, 2).T)
        from_stock = (order for order in clock_shop.orders if order.stop == order.first)
        late = sum(order.weight * order.late(order.earliest) for order in from_stock)
        self.fixed_tardiness = late if shop.objective == "tardiness" else 0.0

    def _traits_of(self, step: Step) -> tuple[bool, bool, bool]:
        """Whether it may split, whether it may age, and whether nothing interrupts it."""
        splits, ages = any(mode.stage.split for mode in step.modes), self._shop.ages(step)
        pauses = any(
            self._shop.calendar_of(name, mode, in_setup)
            for mode in step.modes
            for name in mode.machines
            for in_setup in ((False, True) if mode.needs else (False,))
        )
        has_loads = any(mode.load > 1 for mode in step.modes)
        return splits, ages, not (splits or ages or pauses or has_loads)

    def _product(self, product: Product, by_clock: Product) -> Row:
        first_step, first_part, first_order = len(self._steps), len(self._starts), len(self._orders)
        ends: list[int] = []  # by place: its last step
        for place in product.places:
            for step in place.steps:
                self._add_step(product, place, step, len(ends))
            ends.append(len(self._steps) - first_step - 1)
        steps = self._steps[first_step:]
        first_feed = _link_steps(product, steps, ends)
        self._starts += _link_starts(product, steps, ends)
        if self._shop.keeps_block_order:
            _link_gates(product, steps)
        self._orders += _orders(product, by_clock)
        sizes = product.sizes
        inner, last = sizes.inner or [0], sizes.last or [0]
        return {
            "earliest_end": earliest_end(product),
            "demand": product.demand,
            "pack": sizes.pack,
            "least_inner": inner[0],
            "most_inner": inner[-1],
            "least_last": last[0],
            "most_last": last[-1],
            "first_step": first_step,
            "steps": len(steps),
            "first_part": first_part,
            "parts": len(product.parts),
            "first_feed": first_feed,
            "first_order": first_order,
            "stop_order": len(self._orders),
            "fewest_blocks": product.min_blocks,
            "is_even": self._is_even(product),
        }

    def _add_step(self, product: Product, place: Place, step: Step, number: int) -> None:
        (splits, ages, _), pieces = self._traits[step], place.made(product.demand)
        ends_place, first_supply = step is place.steps[-1], len(self._supplies)
        if step is place.steps[0]:
            self._supplies += [(s.time, s.first, s.stop) for s in place.supplies]
        if splits:
            self._splitting.append((len(self._steps), pieces))
        self._steps.append(
            {
                "per_unit": place.per_unit,
                "offset": place.offset,
                "quantity": place.quantity if ends_place else 1,
                "spared": place.spared if ends_place else 0,
                "first_mode": self._first_modes[step],
                "stop_mode": self._first_modes[step] + len(step.modes),
                "queue": self._queues[step],
                "first_supply": first_supply,
                "stop_supply": len(self._supplies),
                "first_piece_task": self._piece_tasks if splits else NONE,
                "first_service": self.services if ages else NONE,
                "place": number,
                "ends_place": ends_place,
                "needs_gate": False,
                "gate_size": 0,
                **dict.fromkeys(("next_feed", "next_start", "gate", "next_in_gate"), NONE),
            }
        )
        self._piece_tasks += pieces * splits
        self.services += pieces * ages

    def _is_even(self, product: Product) -> bool:
        """Whether a lot's first piece, first kit and last piece are all that anything waits for."""
        return (
            all(self._traits[step][2] for _, step in product.steps)
            and not any(place.offset or place.supplies for place in product.places)
            and all(place.per_unit == 1 for place in product.places if place.feeds)
            and all(order.stop - order.first == product.demand for order in product.orders)
        )


def earliest_end(product: Product) -> float:
    """A product without steps of its own still waits for its stock and its releases."""
    top = product.places[-1]
    waits = [*(supply.time for supply in top.supplies), *(o.release for o in product.orders)]
    return 0.0 if top.steps else max(waits, default=0.0)


def _table(kind: type[Kind], rows: list[Row]) -> Records[Kind]:
    if not rows:
        return zero_records(kind, 0)
    return records(kind, **{name: [row[name] for row in rows] for name in rows[0]})


def _link_steps(product: Product, steps: list[Row], ends: list[int]) -> int:
    """Sets what feeds each step and what it feeds. Returns the first that finishes the product."""
    finishing = NONE
    for place, last in zip(product.places, ends, strict=True):
        first, feeds = last + 1 - len(place.steps), [ends[feed] for feed in place.feeds]
        for number in range(first, last + 1):
            steps[number] |= {"consumer": number + 1, "first_feed": number - 1, "feeds": 1}
        for feed, following in zip(feeds, [*feeds[1:], NONE], strict=False):
            steps[feed] |= {"consumer": first if place.steps else NONE, "next_feed": following}
        finishing = feeds[0] if feeds else NONE
        if place.steps:
            steps[first] |= {"first_feed": finishing, "feeds": len(feeds)}
            steps[last]["consumer"], finishing = NONE, last
    return finishing


def _link_starts(product: Product, steps: list[Row], ends: list[int]) -> list[int]:
    """Links the first steps of each part, its last place first. Returns where each begins."""
    heads = dict.fromkeys(product.parts, NONE)
    for place, last in zip(product.places, ends, strict=True):
        if place.steps and not place.feeds:
            first = last + 1 - len(place.steps)
            steps[first]["next_start"], heads[place.item] = heads[place.item], first
    return list(heads.values())


def _link_gates(product: Product, steps: list[Row]) -> None:
    """Groups the steps that keep the block order by the stages that they may share."""
    groups: dict[str, set[str]] = {}
    ordered = [(n, s) for n, (place, s) in enumerate(product.steps) if place.keeps_block_order(s)]
    for _, step in ordered:
        names = {mode.stage.name for mode in step.modes}
        joined = names.union(*(groups.get(name, ()) for name in names))
        groups |= dict.fromkeys(joined, joined)
    gates = defaultdict(list)
    for number, step in ordered:
        gates[min(groups[step.modes[0].stage.name])].append(number)
    starts_late = any(order.release for order in product.orders)
    for numbers in gates.values():
        is_needed = starts_late or any(product.steps[n][1].is_assembly for n in numbers)
        is_needed |= any(len(product.steps[n][1].modes) > 1 for n in numbers)
        for number, following in zip(numbers, [*numbers[1:], NONE], strict=True):
            steps[number] |= {"gate": numbers[0], "next_in_gate": following}
            steps[number] |= {"gate_size": len(numbers), "needs_gate": is_needed}


def _orders(product: Product, by_clock: Product) -> Iterator[Row]:
    top = by_clock.places[-1]
    for order, dated in zip(product.orders, by_clock.orders, strict=True):
        supplies = () if top.steps else top.supplies
        own = (s.time for s in supplies if s.first < order.stop and order.first < s.stop)
        yield {
            "due": math.inf if dated.due is None else dated.due,
            "weight": order.weight,
            "release": order.release,
            "earliest": max([dated.earliest, *own]),
            "first": order.first,
            "stop": order.stop,
            "row": order.index,
        }
