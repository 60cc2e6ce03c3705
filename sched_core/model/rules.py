"""The rules that a shop may use, beyond parts that go through stages and are assembled.

Whatever cannot serve every shop names the rules that it knows. A rule that is added here thereby
switches it off, until someone teaches it that rule.
"""

from enum import StrEnum

from sched_core.model.shop import Shop


class Rule(StrEnum):
    """Each is worded to follow "it does not know"."""

    SETUPS = "setups"
    CHANGEOVERS = "changeovers"
    SETUP_ON_ARRIVAL = "setups that wait for their lot"
    LOT_TRANSFER = "lots that move whole"
    NO_BUFFER = "stages without a buffer"
    SPLIT_LOTS = "split lots"
    ALTERNATIVES = "alternative steps"
    LOADS = "loads"
    WAITS = "waits"
    SPEEDS = "machine speeds"
    AGING = "aging and maintenance"
    CALENDARS = "shifts and downtime"
    STOCK = "stock"
    RELEASES = "release dates"
    DUE_DATES = "due dates"
    SIZE_LIMITS = "limits on block sizes"
    BLOCK_ORDER = "a kept block order"
    TOOLS = "tools"
    CREWS = "crews"
    MACHINE_CHANGEOVERS = "changeovers of single machines"
    FIRST_SETUPS = "machines that are set up at the start"


# A rule of a later format does not belong here.
RULES_OF_FORMAT_2 = frozenset(
    {Rule.SETUPS, Rule.CHANGEOVERS, Rule.SETUP_ON_ARRIVAL, Rule.LOT_TRANSFER, Rule.NO_BUFFER}
    | {Rule.SPLIT_LOTS, Rule.ALTERNATIVES, Rule.LOADS, Rule.WAITS, Rule.SPEEDS, Rule.AGING}
    | {Rule.CALENDARS, Rule.STOCK, Rule.RELEASES, Rule.DUE_DATES, Rule.SIZE_LIMITS}
    | {Rule.BLOCK_ORDER}
)


def rules_in(shop: Shop) -> frozenset[Rule]:
    """The rules that bear on the work to be planned. Those of idle master data do not count."""
    modes = [mode for step in shop.workload for mode in step.modes]
    stages = {mode.stage for mode in modes}
    machines = [shop.machines[name] for name in {name for m in modes for name in m.machines}]
    products = shop.products.values()
    resources = [shop.resources[need.resource] for mode in modes for need in mode.needs]
    is_used = {
        Rule.SETUPS: any(mode.setup for mode in modes),
        Rule.CHANGEOVERS: bool(shop.changeovers),
        Rule.SETUP_ON_ARRIVAL: any(stage.setup_on_arrival for stage in stages),
        Rule.LOT_TRANSFER: any(stage.moves_whole for stage in stages),
        Rule.NO_BUFFER: any(stage.no_buffer for stage in stages),
        Rule.SPLIT_LOTS: any(stage.split for stage in stages),
        Rule.ALTERNATIVES: any(len(step.modes) > 1 for step in shop.workload),
        Rule.LOADS: any(mode.load > 1 for mode in modes),
        Rule.WAITS: any(mode.wait for mode in modes),
        Rule.SPEEDS: any(machine.speed != 1 for machine in machines),
        Rule.AGING: any(machine.aging for machine in machines),
        Rule.CALENDARS: any(machine.calendar for machine in machines),
        Rule.STOCK: any(shop.stock_used.values()),
        Rule.RELEASES: any(order.earliest for order in shop.orders),
        Rule.DUE_DATES: shop.minimises_tardiness,
        Rule.SIZE_LIMITS: not all(product.sizes.are_free for product in products),
        Rule.BLOCK_ORDER: shop.keeps_block_order,
        Rule.TOOLS: any(resource.is_tool for resource in resources),
        Rule.CREWS: any(not resource.is_tool for resource in resources),
        Rule.MACHINE_CHANGEOVERS: bool(shop.machine_changeovers),
        Rule.FIRST_SETUPS: any(machine.set_up_for for machine in machines),
    }
    return frozenset(rule for rule in Rule if is_used[rule])
