import pytest

from sched_core import Problem
from sched_core.model.rules import RULES_OF_FORMAT_2, Rule, rules_in
from sched_core.model.tables import SETTINGS, TABLES

# What each column brings into a shop: a rule, or with None only what every shop has.
COLUMNS = {
    "settings": {"block_order": Rule.BLOCK_ORDER, "objective": Rule.DUE_DATES}
    | dict.fromkeys(("name", "time_unit", "assembly_stage", "start")),
    "machines": {"aging": Rule.AGING, "maintenance": Rule.AGING, "speed": Rule.SPEEDS}
    | dict.fromkeys(("set_up_for", "set_up_step"), Rule.FIRST_SETUPS)
    | {"free_from": Rule.CALENDARS}
    | dict.fromkeys(("machine", "stage")),
    "stages": {"transfer": Rule.LOT_TRANSFER, "buffer": Rule.NO_BUFFER, "stage": None}
    | {"setup": Rule.SETUP_ON_ARRIVAL, "split": Rule.SPLIT_LOTS},
    "routes": {"setup": Rule.SETUPS, "step": Rule.ALTERNATIVES, "load": Rule.LOADS}
    | {"wait": Rule.WAITS}
    | dict.fromkeys(("part", "stage", "time", "machines", "scrap")),
    "products": dict.fromkeys(("min_size", "max_size", "pack"), Rule.SIZE_LIMITS)
    | dict.fromkeys(("product", "demand", "assembly_time", "max_blocks")),
    "bom": dict.fromkeys(("product", "part", "quantity")),
    "changeovers": dict.fromkeys(("stage", "from", "to", "setup"), Rule.CHANGEOVERS),
    "downtime": dict.fromkeys(("machine", "start", "end"), Rule.CALENDARS),
    "shifts": dict.fromkeys(("days", "start", "end", "machines", "shift"), Rule.CALENDARS),
    "orders": {"due": Rule.DUE_DATES, "weight": Rule.DUE_DATES, "release": Rule.RELEASES}
    | dict.fromkeys(("product", "quantity", "order", "customer")),
    "stock": dict.fromkeys(("item", "quantity", "from"), Rule.STOCK),
    "items": {"item": None, "family": Rule.CHANGEOVERS},
    "resources": dict.fromkeys(("resource", "kind", "count", "mount"), Rule.TOOLS)
    | {"shift": Rule.CREWS},
    "needs": dict.fromkeys(("resource", "part", "step", "stage", "amount", "during"), Rule.CREWS),
}


def test_a_new_column_has_to_say_which_rule_it_brings():
    declared = {name: table.columns for name, table in TABLES.items()} | {"settings": SETTINGS}
    assert {name: {c.name for c in columns} for name, columns in declared.items()} == {
        name: set(columns) for name, columns in COLUMNS.items()
    }
    rules = {
        (column.since <= 2 and getattr(TABLES.get(name), "since", 1) <= 2, rule)
        for name, columns in declared.items()
        for column in columns
        if (rule := COLUMNS[name][column.name])
    }
    # This one is a new meaning of a released column.
    assert {rule for _, rule in rules} == set(Rule) - {Rule.MACHINE_CHANGEOVERS}
    assert {rule for is_released, rule in rules if is_released} == RULES_OF_FORMAT_2


def shop(machine=(), stage=(), route=(), product=(), more_routes=(), **more):
    tables = {
        "machines": [{"machine": "A1", "stage": "A", **dict(machine)}]
        + [{"machine": f"{name}1", "stage": name} for name in "BC"],
        "stages": [{"stage": "A", **dict(stage)}],
        "routes": [
            {"part": "Pin", "stage": "A", "time": 1, "step": 1, **dict(route)},
            {"part": "Pin", "stage": "B", "time": 1, "step": 2},
            {"part": "Idle", "stage": "C", "time": 1, "step": 1, "wait": 5, "load": 3},
            *more_routes,
        ],
        "products": [{"product": "Pin", "demand": 4, **dict(product)}],
        "block_order": "free",
    }
    return Problem.from_dict(tables | more).shop


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({}, []),
        ({"route": {"setup": 1}}, [Rule.SETUPS]),
        ({"route": {"load": 2}}, [Rule.LOADS]),
        ({"route": {"wait": 2}}, [Rule.WAITS]),
        (
            {"more_routes": [{"part": "Pin", "stage": "C", "time": 1, "step": 2}]},
            [Rule.ALTERNATIVES],
        ),
        ({"machine": {"aging": 0.1}}, [Rule.AGING]),
        ({"machine": {"speed": 2}}, [Rule.SPEEDS]),
        ({"stage": {"transfer": "lot"}}, [Rule.LOT_TRANSFER]),
        ({"stage": {"buffer": "none"}}, [Rule.NO_BUFFER, Rule.LOT_TRANSFER]),
        ({"stage": {"setup": "on_arrival"}}, [Rule.SETUP_ON_ARRIVAL]),
        ({"stage": {"split": True}}, [Rule.SPLIT_LOTS]),
        ({"product": {"pack": 2}}, [Rule.SIZE_LIMITS]),
        (
            {
                "more_routes": [{"part": "Bolt", "stage": "A", "time": 1}],
                "products": [{"product": name, "demand": 1} for name in ("Pin", "Bolt")],
                "changeovers": [{"stage": "A", "from": "Pin", "to": "Bolt", "setup": 1}],
            },
            [Rule.CHANGEOVERS],
        ),
        ({"downtime": [{"machine": "A1", "start": 1, "end": 2}]}, [Rule.CALENDARS]),
        ({"downtime": [{"machine": "C1", "start": 1, "end": 2}]}, []),
        ({"orders": [{"product": "Pin", "quantity": 4, "due": 3}]}, [Rule.DUE_DATES]),
        ({"orders": [{"product": "Pin", "quantity": 4, "release": 3}]}, [Rule.RELEASES]),
        ({"stock": [{"item": "Pin", "quantity": 1}]}, [Rule.STOCK]),
        ({"block_order": None}, [Rule.BLOCK_ORDER]),
    ],
)
def test_a_shop_has_the_rules_that_bear_on_its_work(change, rules):
    assert rules_in(shop(**change)) == set(rules)
