"""How splitting a block rescues an order, and what that costs."""

import streamlit as st

from dashboard.lessons.common.examples import sample
from dashboard.lessons.common.plan_cards import Card, open_button, show_cards
from dashboard.lessons.common.tables import Row, show_table, show_times
from dashboard.widgets.text import note, number
from sched_core import Block, Delivery, Plan, Problem, Result, evaluate
from sched_core.model.tables import MachineRow, OrderRow, RouteRow

SHOP = Problem(
    name="Chairs and tables",
    machines=(MachineRow("Saw", "Sawing"), MachineRow("Paint booth", "Painting")),
    routes=(
        RouteRow("Chair", "Sawing", 4, setup=6),
        RouteRow("Chair", "Painting", 3, setup=2),
        RouteRow("Table", "Sawing", 6, setup=6),
        RouteRow("Table", "Painting", 4, setup=2),
    ),
    orders=(
        OrderRow("Chair", 3, "Café", due=30),
        OrderRow("Table", 5, "Office", due=70),
        OrderRow("Chair", 9, "Hotel", due=105),
    ),
)
_CHAIRS, _TABLES = (SHOP.shop.products[name].demand for name in ("Chair", "Table"))


def render() -> None:
    cafe, office, hotel = SHOP.orders
    note(
        f"A café wants {cafe.quantity} chairs soon, an office {office.quantity} tables a little "
        f"later, and a hotel {hotel.quantity} chairs last. Finished chairs go to the order that is "
        "due first. What counts now is the tardiness: the minutes by which orders are late, added "
        "up. With one block of each product, someone has to wait."
    )
    left, right = st.columns([2.15, 1])
    first = right.slider("Chairs before the tables, in the split plan", 1, _CHAIRS - 1, 3)
    shown = cards(first)
    with left:
        show_table(deliveries(shown))
    show_cards(shown, window=(0, 110))  # with the last due date
    show_times(SHOP)
    open_button("sample", sample("pump-factory"), "Open a factory with six orders and two shifts")


def cards(first: int) -> list[Card]:
    """The last plan makes so many chairs first."""
    chairs, tables = Block("Chair", _CHAIRS), Block("Table", _TABLES)
    parted = Block("Chair", first), tables, Block("Chair", _CHAIRS - first)
    plans = (chairs, tables), (tables, chairs), parted
    chairs_first, tables_first, split = (evaluate(SHOP, Plan(blocks)) for blocks in plans)
    return [
        Card(
            "Chairs first",
            chairs_first,
            "The earliest due date leads. But the hotel's chairs, which could wait, ride along in "
            f"the block and hold the tables up. {_late(chairs_first)}",
        ),
        Card(
            "Tables first",
            tables_first,
            f"The other way round only moves the trouble. {_late(tables_first)} No order of the "
            "two whole blocks keeps every date.",
        ),
        Card(f"Split {first} + {_CHAIRS - first}", split, _verdict(split, chairs_first)),
    ]


def _verdict(split: Result, whole: Result) -> str:
    cafe, office, _ = split.orders
    if cafe.late:
        return (
            f"Too few: the café wants {cafe.quantity}, and an order is done only with its last "
            f"unit, which comes after the tables. {_late(split)}"
        )
    if office.late:
        return f"Too many: chairs that could wait hold the tables up again. {_late(split)}"
    return (
        "The first block holds the café's chairs and is small enough to let the tables through, so "
        "every order is on time. The price is "
        "one more setup on each machine, and the whole plan takes "
        f"{number(split.makespan - whole.makespan)} min longer than with the chairs first."
    )


def _late(result: Result) -> str:
    late = {str(line.order).lower(): line.late for line in result.orders if line.late}
    return " ".join(
        f"The {name} gets its order {number(by)} min late." for name, by in late.items()
    )


def deliveries(shown: list[Card]) -> list[Row]:
    """When each order is done in each plan."""

    def done(line: Delivery) -> str:
        late = f": {number(line.late)} min late" if line.late else ""
        return f"Done at {number(line.end)}{late}"

    return [
        {
            "Order": f"{line.order}: {line.quantity} {line.product.lower()}s",
            "Due": line.due or 0,
            **{card.title: done(card.result.orders[index]) for card in shown},
        }
        for index, line in enumerate(shown[0].result.orders)
    ]
