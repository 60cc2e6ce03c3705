"""How early work can reach a step, and how long it must take from there to the end."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate

from sched_core.bounds.bound import Bound, shown
from sched_core.model.faults import quote
from sched_core.model.shop import Product, Shop, Step


@dataclass(frozen=True)
class Visit:
    """A product's work at one step."""

    step: Step
    pieces: int
    lots: int  # the most machines that it can keep busy
    head: float  # no piece arrives earlier
    tail: float  # after any of its lots ends here, the schedule lasts at least this long


class Reach:
    """Heads, tails and unavoidable setups, whatever the blocks."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.change_to = _cheapest_changes(shop)
        self.piece_time = {
            step: step.time * (1 + min(shop.machines[name].aging for name in step.machines))
            for step in shop.workload
        }
        self._lots = Counter[str]()
        for product in shop.products.values():
            self._lots.update(dict.fromkeys(product.parts, product.max_blocks))
        self.visits = [visit for p in shop.products.values() for visit in self._visits(p)]

    def least_setup(self, step: Step) -> float:
        """Every run of the step on a machine begins with a setup at least this long."""
        return min(step.setup, self.change_to[step])

    def duration(self, step: Step, pieces: int) -> float:
        in_a_row = math.ceil(pieces / len(step.machines)) if step.stage.split else pieces
        return in_a_row * self.piece_time[step]

    def travel(self, part: str, quantity: int, size: int) -> tuple[list[float], float, float]:
        """A lot alone in the shop: its first arrival at each step, then its first and last kit."""
        heads, first, kit, last = [], 0.0, 0.0, 0.0
        for step in self.shop.routes[part]:
            heads.append(first)
            start = max(first + self._setup_after_arrival(step), self.least_setup(step))
            time = self.piece_time[step]
            first = start + time
            kit = max(start + self.duration(step, quantity), kit + time)
            last = max(start + self.duration(step, quantity * size), last + time)
            if step.stage.moves_whole:
                first = kit = last
        return heads, kit, last

    def _setup_after_arrival(self, step: Step) -> float:
        # With a second lot of the part, the machine may be set up already.
        is_only_lot = step.part is not None and self._lots[step.part] == 1
        return self.least_setup(step) if step.stage.setup_on_arrival and is_only_lot else 0.0

    def _tails(self, part: str, product: Product, size: int) -> list[float]:
        """For each step, the time from the end of a lot there to the end of its units."""
        route, gaps = self.shop.routes[part], []
        for before, step in zip(route, (*route[1:], product.assembly), strict=True):
            if step and before.stage.moves_whole:
                pieces = size * (product.parts[part] if step.part else 1)
                gaps.append(self.duration(step, pieces) + self._setup_after_arrival(step))
            else:
                gaps.append(self.piece_time[step] if step else 0.0)
        return list(accumulate(reversed(gaps)))[::-1]

    def _visits(self, product: Product) -> list[Visit]:
        size = product.demand if product.max_blocks == 1 else 1  # of the smallest block

        def visit(step: Step, quantity: int, head: float, tail: float) -> Visit:
            pieces = quantity * product.demand
            return Visit(
                step, pieces, pieces if step.stage.split else product.max_blocks, head, tail
            )

        visits, first_kit = [], 0.0
        by_stage = defaultdict(list)
        for part, quantity in product.parts.items():
            route = self.shop.routes[part]
            heads, kit, _ = self.travel(part, quantity, size)
            first_kit = max(first_kit, kit)
            onward = sum(self.piece_time[step] for step in route)
            tails = self._tails(part, product, size)
            for step, head, tail in zip(route, heads, tails, strict=True):
                visits.append(visit(step, quantity, head, tail))
                onward -= self.piece_time[step]
                work = quantity * self.piece_time[step]
                by_stage[step.stage].append((head, work, self.least_setup(step), max(onward, 0)))
        if product.assembly:
            for stage, entries in by_stage.items():
                heads_here, works, setups, onwards = zip(*entries, strict=True)
                share, machines = sum(works) / len(stage.machines), len(stage.machines)
                done = max(min(heads_here), sum(setups) / machines) + share
                first_kit = max(first_kit, done + min(onwards))
            visits.append(visit(product.assembly, 1, first_kit, 0.0))
        return visits


def _cheapest_changes(shop: Shop) -> dict[Step, float]:
    """For each step, the shortest setup after any other step of its stage."""
    steps = shop.workload
    visits = Counter((step.stage.name, step.part) for step in steps)
    parts = Counter(stage for stage, _ in visits)
    given: dict[tuple[str, str | None], list[float]] = defaultdict(list)
    for (stage, before, after), setup in shop.changeovers.items():
        if (stage, before) in visits:
            given[stage, after].append(setup)
    cheapest = {}
    for step in steps:
        place = step.stage.name, step.part
        setups = given[place]
        always_replaced = setups and len(setups) == parts[place[0]] - 1 and visits[place] == 1
        cheapest[step] = min(setups) if always_replaced else min([step.setup, *setups])
    return cheapest


def route_bound(reach: Reach) -> Bound:
    """The largest block that cannot be avoided, alone in the shop."""
    candidates = []
    for product in reach.shop.products.values():
        size = math.ceil(product.demand / product.max_blocks)
        for part, quantity in product.parts.items():
            _, kit, end = reach.travel(part, quantity, size)
            if assembly := product.assembly:
                end = max(kit + reach.duration(assembly, size), end + reach.piece_time[assembly])
            candidates.append((end, part, size * quantity))
    end, part, pieces = max(candidates, key=lambda candidate: candidate[0])
    return Bound(
        "route",
        end,
        "The longest route, with the shop to itself",
        f"a lot of {pieces:,} of {quote(part)} takes {shown(end)} from its first step to the end",
    )
