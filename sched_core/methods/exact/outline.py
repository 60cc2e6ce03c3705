"""Decides what the model will hold, and how large that is, before anything is built."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sched_core.methods.exact.step_graph import PlacedStep, StepGraph, step_graph
from sched_core.model.calendars import Calendar
from sched_core.model.plan import Plan, fewest_blocks
from sched_core.model.problem import Problem
from sched_core.model.shop import Mode, Product, Shop, Step
from sched_core.timing.schedule import score_plan

# Roughly the number of variables. Beyond it CP-SAT spends its time loading, not searching.
MAX_SIZE = 100_000
_SIZE_OF_A_CHOICE = 5
_SIZE_OF_A_DOWNTIME = 8
_SIZE_OF_A_RANGE = 5  # of units or pieces: a block, an order or a delivery of stock
_FEW_SIZES = 20  # so many sizes of a block can be tried one by one


@dataclass(frozen=True)
class Outline:
    """Each product's most blocks, and the products whose pieces are timed one by one.

    The shop's calendars list all their downtime: `with_downtime_until` makes such a shop.
    """

    shop: Shop
    blocks: Mapping[str, int]
    piecewise: frozenset[str]
    in_smallest_blocks: frozenset[str] = frozenset()  # products whose sizes are not tried

    @property
    def is_whole_problem(self) -> bool:
        """Whether the model holds every schedule, so that what it proves is true of the shop."""
        return all(
            self.blocks[name] == _most_blocks(product)
            and (name in self.piecewise or not _needs_pieces(self.shop, product))
            for name, product in self.shop.products.items()
        )

    @property
    def has_many_sizes(self) -> bool:
        """Whether some block can take too many sizes to try them one by one."""
        return any(
            self.blocks[name] > 1
            and name not in self.piecewise | self.in_smallest_blocks
            and product.demand > _FEW_SIZES * product.sizes.pack
            for name, product in self.shop.products.items()
        )

    @cached_property
    def graphs(self) -> dict[str, StepGraph]:
        return {name: step_graph(product) for name, product in self.shop.products.items()}

    def activities_at(self, placed: PlacedStep) -> int:
        """One for each lot, or for each piece."""
        name = placed.product.name
        return placed.pieces if name in self.piecewise else self.blocks[name]

    @cached_property
    def steps(self) -> list[PlacedStep]:
        return [placed for graph in self.graphs.values() for placed in graph.steps]

    @cached_property
    def activities(self) -> Counter[Step]:
        activities = Counter[Step]()
        for placed in self.steps:
            activities[placed.step] += self.activities_at(placed)
        return activities

    @cached_property
    def steps_on(self) -> dict[str, list[tuple[PlacedStep, Mode]]]:
        steps = defaultdict(list)
        for placed in self.steps:
            for mode in placed.step.modes:
                for name in mode.machines:
                    steps[name].append((placed, mode))
        return dict(steps)

    @cached_property
    def changeover_stages(self) -> set[str]:
        return {stage for stage, _, _ in self.shop.changeovers}

    @cached_property
    def sequenced(self) -> set[str]:
        """The machines on which it matters which activity comes directly before which."""

        def matters(placed: PlacedStep, mode: Mode) -> bool:
            in_pieces = placed.product.name in self.piecewise and placed.pieces > 1
            may_save_setup = bool(mode.setup) and self.activities[placed.step] > 1
            return (in_pieces and not mode.stage.split) or may_save_setup or not mode.time

        return {
            name
            for name, steps in self.steps_on.items()
            if self.shop.machines[name].aging
            or self.shop.machines[name].stage in self.changeover_stages
            or any(matters(placed, mode) for placed, mode in steps)
        }

    @cached_property
    def size(self) -> int:
        size = _SIZE_OF_A_CHOICE * sum(
            n * len(step.machines) for step, n in self.activities.items()
        )
        for name, product in self.shop.products.items():
            ranges = 1 + len(product.orders) + sum(len(p.supplies) for p in product.places)
            by_piece = name in self.piecewise
            size += _SIZE_OF_A_RANGE * (product.demand if by_piece else self.blocks[name] * ranges)
        if size > MAX_SIZE:
            return size  # the rest would be slow to count, and changes nothing
        for placed in self.steps:
            calendars = (self.shop.machines[name].calendar for name in placed.step.machines)
            downtimes = sum({id(own): len(own.downtime) for own in calendars}.values())
            per_activity = downtimes * _SIZE_OF_A_DOWNTIME
            size += self.activities_at(placed) * (
                per_activity + (per_activity + 2) * self._orders_in(placed)
            )
        for name in self.sequenced:
            size += sum(self.activities_at(placed) for placed, _ in self.steps_on[name]) ** 2
        return size

    def _orders_in(self, placed: PlacedStep) -> int:
        """The orders for which a piece inside each lot is timed."""
        is_lot = placed.product.name not in self.piecewise and placed.streams
        if is_lot and self.shop.minimises_tardiness:
            return max(len(placed.product.orders) - 1, 0)
        return 0

    @property
    def longest_makespan(self) -> float:
        """No schedule is longer in which everything starts as early as the sequences allow.

        Once the last downtime is over and all is released and delivered, such a schedule has a
        chain of work and waits without a gap up to its end. No activity is on that chain twice.
        """
        shop, changeovers = self.shop, defaultdict[tuple[str, str | None], float](float)
        for (stage, _, part), setup in shop.changeovers.items():
            changeovers[stage, part] = max(changeovers[stage, part], setup)
        ages = {name: sum(p.pieces for p, _ in steps) for name, steps in self.steps_on.items()}

        def longest(placed: PlacedStep, mode: Mode, name: str) -> float:
            machine = shop.machines[name]
            setup = max(mode.setup, changeovers[mode.stage.name, placed.step.part])
            maintenance = (machine.maintenance or 0.0) if machine.aging else 0.0
            time = mode.time / machine.speed * (1 + machine.aging * ages[name])
            return placed.pieces * time + self.activities_at(placed) * (
                setup + maintenance + mode.wait
            )

        moments = [window[1] for m in shop.machines.values() for window in m.calendar.downtime[-1:]]
        for product in shop.products.values():
            moments += (supply.time for place in product.places for supply in place.supplies)
            moments.append(product.release(0, product.demand))
        # Each lot may take another mode, so that the longest parts can come from different ones.
        return max(moments) + sum(
            max(longest(placed, mode, name) for name in mode.machines)
            for placed in self.steps
            for mode in placed.step.modes
        )


def with_downtime_until(shop: Shop, time: float) -> Shop:
    """The shop with the downtime and the gaps between shifts that begin before this time only."""
    listed = {id(calendar): Calendar(calendar.windows(time)) for calendar in shop.calendars}
    machines = {
        name: replace(machine, calendar=listed[id(machine.calendar)])
        for name, machine in shop.machines.items()
    }
    return replace(shop, machines=machines)


def whole_outline(shop: Shop) -> Outline:
    """The outline of a model that holds every schedule."""
    piecewise = frozenset(name for name, p in shop.products.items() if _needs_pieces(shop, p))
    in_smallest_blocks = frozenset(
        name for name, p in shop.products.items() if smallest_blocks_suffice(shop, p)
    )
    blocks = {name: _most_blocks(product) for name, product in shop.products.items()}
    return Outline(shop, blocks, piecewise, in_smallest_blocks)


def smallest_outline(shop: Shop) -> Outline:
    """The fewest blocks, and single pieces only where a lot cannot stand for them at all."""
    piecewise = frozenset(name for name, p in shop.products.items() if _splits_or_ages(shop, p))
    return Outline(shop, {name: p.min_blocks for name, p in shop.products.items()}, piecewise)


def largest_outline(shop: Shop, blocks: Mapping[str, int]) -> Outline:
    """The whole problem if it fits, else up to one block more than a good plan has."""
    if (whole := whole_outline(shop)).size <= MAX_SIZE:
        return whole
    smallest = smallest_outline(shop)
    counts = {name: min(blocks[name] + 1, most) for name, most in whole.blocks.items()}
    limit = max(counts.values())
    while (outline := Outline(shop, counts, smallest.piecewise)).size > MAX_SIZE:
        if counts == smallest.blocks:
            break
        limit -= 1 + limit // 10
        counts = {name: max(min(n, limit), smallest.blocks[name]) for name, n in counts.items()}
    return outline


def too_large(problem: Problem) -> str | None:
    """Why no model of this problem can be built, or None if one can."""
    shop = problem.shop
    outline = smallest_outline(with_downtime_until(shop, 0))
    if outline.size <= MAX_SIZE and any(machine.calendar for machine in shop.machines.values()):
        makespan = score_plan(problem.shop, Plan(fewest_blocks(shop))).makespan
        outline = smallest_outline(with_downtime_until(shop, makespan))
    if outline.size <= MAX_SIZE:
        return None
    reason = f"even with the fewest blocks it has {outline.activities.total():,} steps to order"
    if outline.piecewise:
        reason += " (a split stage or aging makes every piece count)"
    if stops := max(len(machine.calendar.downtime) for machine in outline.shop.machines.values()):
        reason += f" around up to {stops:,} stops of a machine"
    return f"{reason}, which takes {outline.size:,} variables or more; the limit is {MAX_SIZE:,}"


def smallest_sizes(product: Product) -> list[int]:
    packs, rest = divmod(product.demand, product.sizes.pack)
    return [product.sizes.pack] * packs + ([rest] if rest else [])


def smallest_blocks_suffice(shop: Shop, product: Product) -> bool:
    """Whether some optimal schedule has the product in blocks of one pack each.

    Cut a block in two, and let the halves follow each other on every machine. That needs no setup,
    and no piece starts later. It fails only where a lot is split, loaded or blocks a machine, or
    where the block order then forbids what two steps of the block did on one machine.
    """
    count = -(-product.demand // product.sizes.pack)
    if not product.steps or not 1 < count <= product.max_blocks:
        return False
    modes = (mode for _, step in product.steps for mode in step.modes)
    if any(mode.stage.split or mode.blocks or mode.load > 1 for mode in modes):
        return False
    in_order = Counter(
        name
        for place, step in product.steps
        if shop.keeps_block_order and place.keeps_block_order(step)
        for name in step.machines
    )
    return max(in_order.values(), default=0) <= 1


def _most_blocks(product: Product) -> int:
    return product.max_blocks if product.steps else product.min_blocks


def _splits_or_ages(shop: Shop, product: Product) -> bool:
    steps = (step for _, step in product.steps)
    return any(shop.ages(s) or any(mode.stage.split for mode in s.modes) for s in steps)


def _needs_pieces(shop: Shop, product: Product) -> bool:
    """Whether a piece inside a lot can hold up a later step more than its first and last do.

    Stock for some of its pieces can do that. So can downtime and loads, but only where some step
    passes pieces on singly.
    """
    steps = step_graph(product).steps
    if _splits_or_ages(shop, product) or any(
        placed.has_uneven_supplies or any(source.spared for source in placed.sources)
        for placed in steps
    ):
        return True
    return any(placed.streams and placed.consumer for placed in steps) and any(
        placed.largest_load > 1 or any(shop.machines[m].calendar for m in placed.step.machines)
        for placed in steps
    )
