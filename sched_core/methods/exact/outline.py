"""Decides what the model will hold, and how large that is, before anything is built."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sched_core.model.calendars import Calendar
from sched_core.model.plan import Block, Plan
from sched_core.model.problem import Problem
from sched_core.model.shop import Product, Shop, Step
from sched_core.timing.schedule import schedule_plan

# Roughly the number of variables. Beyond it CP-SAT spends its time loading, not searching.
MAX_SIZE = 100_000
_SIZE_OF_A_CHOICE = 5
_SIZE_OF_A_DOWNTIME = 8
_FEW_SIZES = 20


@dataclass(frozen=True)
class Outline:
    """Each product's most blocks, and the products whose pieces are timed one by one."""

    shop: Shop
    blocks: Mapping[str, int]
    piecewise: frozenset[str]

    @property
    def is_whole_problem(self) -> bool:
        """Whether the model holds every schedule, so that what it proves is true of the shop."""
        return all(
            self.blocks[name] == product.max_blocks
            and (name in self.piecewise or not _needs_pieces(self.shop, product))
            for name, product in self.shop.products.items()
        )

    @property
    def has_many_sizes(self) -> bool:
        """Whether some block can take too many sizes to try them one by one."""
        return any(
            self.blocks[name] > 1 and name not in self.piecewise and product.demand > _FEW_SIZES
            for name, product in self.shop.products.items()
        )

    @cached_property
    def tasks(self) -> Counter[Step]:
        """The number of tasks of each step: one for each lot, or for each piece."""
        tasks = Counter[Step]()
        for name, product in self.shop.products.items():
            for step, quantity in self.shop.steps_of(product):
                by_piece = name in self.piecewise
                tasks[step] += product.demand * quantity if by_piece else self.blocks[name]
        return tasks

    @cached_property
    def steps_on(self) -> dict[str, list[Step]]:
        steps = defaultdict(list)
        for step in self.tasks:
            for name in step.machines:
                steps[name].append(step)
        return dict(steps)

    @cached_property
    def changeover_stages(self) -> set[str]:
        return {stage for stage, _, _ in self.shop.changeovers}

    @cached_property
    def sequenced(self) -> set[str]:
        """The machines on which it matters which task comes directly before which."""
        unbroken = {
            step
            for name in self.piecewise
            for step, quantity in self.shop.steps_of(self.shop.products[name])
            if not step.stage.split and self.shop.products[name].demand * quantity > 1
        }
        return {
            name
            for name, steps in self.steps_on.items()
            if self.shop.machines[name].aging
            or self.shop.machines[name].stage in self.changeover_stages
            or any(s in unbroken or not s.time or (s.setup and self.tasks[s] > 1) for s in steps)
        }

    @cached_property
    def size(self) -> int:
        size = _SIZE_OF_A_CHOICE * sum(n * len(step.machines) for step, n in self.tasks.items())
        if size > MAX_SIZE:
            return size  # the rest would be slow to count, and changes nothing
        for name, steps in self.steps_on.items():
            tasks = sum(self.tasks[step] for step in steps)
            downtimes = len(self.shop.machines[name].downtime)
            size += tasks * downtimes * _SIZE_OF_A_DOWNTIME
            size += tasks**2 * (name in self.sequenced)
        return size


def until(shop: Shop, makespan: float) -> Shop:
    """The shop without the downtime that comes too late to touch a schedule this short."""
    machines = {
        name: replace(machine, calendar=Calendar(machine.calendar.windows(makespan)))
        for name, machine in shop.machines.items()
    }
    return replace(shop, machines=machines)


def whole_outline(shop: Shop) -> Outline:
    piecewise = frozenset(name for name, p in shop.products.items() if _needs_pieces(shop, p))
    return Outline(shop, {name: p.max_blocks for name, p in shop.products.items()}, piecewise)


def smallest_outline(shop: Shop) -> Outline:
    """One block each, and downtime judged by each lot's first and last piece only."""
    piecewise = frozenset(name for name, p in shop.products.items() if _splits_or_ages(shop, p))
    return Outline(shop, dict.fromkeys(shop.products, 1), piecewise)


def fitting_outline(shop: Shop, blocks: Mapping[str, int]) -> Outline:
    """The whole problem if it fits, else up to one block more than a good plan has."""
    if (whole := whole_outline(shop)).size <= MAX_SIZE:
        return whole
    smallest = smallest_outline(shop)
    counts = {name: min(blocks[name] + 1, p.max_blocks) for name, p in shop.products.items()}
    while (outline := Outline(shop, counts, smallest.piecewise)).size > MAX_SIZE:
        most = max(counts.values())
        if most == 1:
            break
        counts = {name: min(count, most - 1 - most // 10) for name, count in counts.items()}
    return outline


def too_large(problem: Problem) -> str | None:
    """Why no model of this problem can be built, or None if one can."""
    shop = problem.shop
    outline = smallest_outline(shop)
    if outline.size > MAX_SIZE and smallest_outline(until(shop, 0)).size <= MAX_SIZE:
        plan = Plan(tuple(Block(name, product.demand) for name, product in shop.products.items()))
        outline = smallest_outline(until(shop, schedule_plan(problem, plan).makespan))
    if outline.size <= MAX_SIZE:
        return None
    reason = f"even with one block per product it has {outline.tasks.total():,} steps to order"
    if outline.piecewise:
        reason += " (a split stage or aging makes every piece count)"
    return f"{reason}, which takes {outline.size:,} variables or more; the limit is {MAX_SIZE:,}"


def _splits_or_ages(shop: Shop, product: Product) -> bool:
    return any(step.stage.split or shop.ages(step) for step, _ in shop.steps_of(product))


def _needs_pieces(shop: Shop, product: Product) -> bool:
    """Downtime makes a lot's inner pieces matter only where some step passes pieces on singly."""
    if _splits_or_ages(shop, product):
        return True
    passing = [shop.routes[part][: None if product.assembly else -1] for part in product.parts]
    streams = any(not step.stage.moves_whole for steps in passing for step in steps)
    return streams and any(shop.is_interrupted(step) for step, _ in shop.steps_of(product))
