"""Checks that need the stock allocated: block sizes that can be met, and the limits."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from sched_core.model import limits
from sched_core.model.clock import WEEKS_IN_A_YEAR
from sched_core.model.faults import Fault, quote
from sched_core.model.problem_tables import ProblemTables
from sched_core.model.resources import unmet_need
from sched_core.model.shop import Mode, Need, Resource, Shop

_PLAN_LESS = "Plan a shorter period, or count in boxes instead of pieces"


def shop_faults(tables: ProblemTables, shop: Shop) -> list[Fault]:
    past_limits = chain(_pieces(tables, shop), _changeovers(shop), _horizon(tables, shop))
    return [*_block_sizes(tables, shop), *_needs(tables, shop), *_mounted(tables, shop)] or list(
        islice(past_limits, 1)
    )


def _block_sizes(tables: ProblemTables, shop: Shop) -> Iterator[Fault]:
    for number, row in enumerate(tables.products, 1):
        product = shop.products.get(row.product)
        if product is None or product.min_blocks <= product.max_blocks:
            continue
        rules = ("max_blocks", "min_size", "max_size", "pack")
        given = " and ".join(f"{r} {getattr(row, r):,}" for r in rules if getattr(row, r))
        message = f"no split of {product.demand:,} units of {quote(row.product)} meets {given}"
        yield Fault(message, "Raise max_size, or ease the others", "products", number, "max_size")


def _needs(tables: ProblemTables, shop: Shop) -> Iterator[Fault]:
    """Needs that no plan can meet, or that stand where the timing takes none. Each row once."""
    faults: dict[int, Fault] = {}
    steps = {s: place.item for p in shop.products.values() for place, s in p.steps if tables.needs}
    for step, item in steps.items():
        for mode in (mode for mode in step.modes if mode.needs):
            stage, machine = mode.stage, shop.machines[mode.machines[0]]
            if stage.split or stage.no_buffer:
                need, column = mode.needs[0], "stage"
                rule = "splits lots" if stage.split else "has no buffer"
                message = (
                    f"stage {quote(stage.name)} {rule}, so its work cannot need tools or crews"
                )
                remedy = "Name another stage here, or change that rule in the stages table"
            elif unmet := unmet_need(shop.resources, machine, mode):
                need, column = unmet, "amount"
                message, remedy = _never_met(
                    shop.resources[need.resource], need, item, machine.name
                )
            else:
                continue
            number = next(
                number
                for number, row in enumerate(tables.needs, 1)
                if row.resource == need.resource and row.part in (None, item)
                if row.stage in (None, stage.name, machine.name)
            )
            faults.setdefault(number, Fault(message, remedy, "needs", number, column))
    return iter(faults.values())


def _never_met(resource: Resource, need: Need, item: str, machine: str) -> tuple[str, str]:
    amount, name = max(need.in_setup, need.in_run), quote(resource.name)
    if resource.level_for(amount) is None:
        message = (
            f"{quote(item)} needs {amount:g} of {name}, but there are {resource.count:g} at most"
        )
        return message, "Lower the amount, or raise the count in the resources table"
    message = (
        f"{quote(item)} needs {amount:g} of {name} on {quote(machine)}, but so many are never "
    )
    message += "on duty while that machine works and its other crews are there"
    return message, "Give them a shift that the machine works"


def _mounted(tables: ProblemTables, shop: Shop) -> Iterator[Fault]:
    """Machines that are still busy at the start cannot hold more tools than there are."""
    held = Counter[str]()
    for number, row in enumerate(tables.machines if shop.resources else (), 1):
        is_busy = shop.machines[row.machine].free_from > 0
        for tool, amount in shop.tools_of(shop.first_modes.get(row.machine)).items():
            held[tool] += int(amount) * is_busy
            if is_busy and held[tool] > shop.resources[tool].count:
                message = f"{held[tool]} of {quote(tool)} would be on busy machines at the start, "
                message += f"but there are {shop.resources[tool].count:g}"
                remedy = "Correct the part, or raise the count in the resources table"
                yield Fault(message, remedy, "machines", number, "set_up_for")


def _at_demand(tables: ProblemTables, product: str, message: str) -> Fault:
    for number, row in enumerate(tables.products, 1):
        if row.product == product and row.demand:
            return Fault(message, _PLAN_LESS, "products", number, "demand")
    lines = [(o.quantity, n) for n, o in enumerate(tables.orders, 1) if o.product == product]
    return Fault(message, _PLAN_LESS, "orders", max(lines)[1], "quantity")


def _pieces(tables: ProblemTables, shop: Shop) -> Iterator[Fault]:
    """Refuses a problem that is past a limit, at the product that weighs most."""
    lots, pieces, listed, loads = (Counter[str]() for _ in range(4))
    for name, product in shop.products.items():
        lots[name] = max(len(product.steps), 1) * product.min_blocks
        for place, step in product.steps:
            made = place.made(product.demand)
            pieces[name] += made
            if shop.ages(step) or any(mode.stage.split for mode in step.modes):
                listed[name] += made
            loads[name] += max((made // m.load for m in step.modes if m.load > 1), default=0)
    for counts, limit, what in (
        (lots, limits.MAX_LOT_STEPS, "steps with the fewest blocks per product"),
        (pieces, limits.MAX_PIECE_STEPS, "pieces, counted at every step"),
        (listed, limits.MAX_LISTED_PIECES, "pieces on aging machines and split stages"),
        (loads, limits.MAX_LOADS, "loads"),
    ):
        if counts.total() > limit:
            message = f"the problem has {counts.total():,} {what}; the limit is {limit:,}"
            yield _at_demand(tables, max(counts, key=counts.__getitem__), message)


def _changeovers(shop: Shop) -> Iterator[Fault]:
    parts: dict[str, set[str]] = defaultdict(set)
    for stage, before, after in shop.changeovers:
        parts[stage].update((before, after))
    for machine, before, after in shop.machine_changeovers:
        parts[shop.machines[machine].stage].update((before, after))
    own_grids = {machine for machine, _, _ in shop.machine_changeovers}
    grids = [*parts.values(), *(parts[shop.machines[name].stage] for name in own_grids)]
    if sum(len(names) ** 2 for names in grids) > limits.MAX_CHANGEOVER_CELLS:
        message = f"its from x to grids have over {limits.MAX_CHANGEOVER_CELLS:,} cells in all"
        yield Fault(message, "Give changeovers for fewer parts", "changeovers")


def _horizon(tables: ProblemTables, shop: Shop) -> Iterator[Fault]:
    weeks = _weeks_of_work(shop) if shop.clock else {}
    most = max(weeks.values(), default=0.0)
    if most > limits.MAX_YEARS * WEEKS_IN_A_YEAR:
        stage = max(weeks, key=weeks.__getitem__)
        message = f"the work of stage {quote(stage)} takes {most / WEEKS_IN_A_YEAR:,.0f} years; "
        heaviest = max(shop.products.values(), key=lambda product: product.demand)
        yield _at_demand(tables, heaviest.name, f"{message}the limit is {limits.MAX_YEARS:,}")
    windows = 0
    modes = [mode for step in shop.workload for mode in step.modes if mode.needs]
    joined = (shop.calendar_of(n, m, s) for m in modes for n in m.machines for s in (True, False))
    for calendar in {id(own): own for own in (*shop.calendars, *joined)}.values():
        windows += len(calendar.downtime)
        if calendar.closed:
            repeats = max(most, calendar.repeats_from / calendar.week)
            windows += math.ceil(repeats) * len(calendar.closed)
    if windows > limits.MAX_WINDOWS:
        message = f"up to the last downtime or the end of the work, machines stop {windows:,} "
        message += f"times; the limit is {limits.MAX_WINDOWS:,}"
        remedy = "Plan a shorter period, leave out downtime far ahead, or join shifts"
        yield Fault(message, remedy, "shifts" if tables.shifts else "downtime")


def _weeks_of_work(shop: Shop) -> dict[str, float]:
    """For each stage, its work over what its machines get done in a week."""
    assert shop.clock is not None
    rates = {
        name: sum(shop.machines[m].speed * shop.machines[m].calendar.share_up for m in s.machines)
        for name, s in shop.stages.items()
    }

    def rate(mode: Mode) -> float:
        """Its crews may be there for only a share of the machines' hours."""
        shares = (
            shop.calendar_of(name, mode).share_up / shop.machines[name].calendar.share_up
            for name in (mode.machines if mode.needs else ())
        )
        return rates[mode.stage.name] * max(shares, default=1.0)

    weeks: dict[str, float] = defaultdict(float)
    for step, pieces in shop.workload.items():
        time, stage = min(
            (math.ceil(pieces / mode.load) * mode.time / rate(mode), mode.stage.name)
            for mode in step.modes
        )
        weeks[stage] += time / shop.clock.week
    return weeks
