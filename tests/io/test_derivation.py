"""What the reader works out where a file does not spell it out."""

import pytest

from sched_core.io import read_files
from sched_core.model.clock import weekdays
from tests.io.shops import noted, places, refusal, rows, sheets

ROUTES = "part,stage,time|Pin,Saw,2"


def derived(**texts):
    return read_files(sheets(**{"routes": ROUTES} | texts), start="2027-01-04")


@pytest.mark.parametrize(
    "text",
    [
        "Work centre,No. of machines|Saw,2",
        "workcenter,machines,hours_per_shift|Saw,2,8",
        "Machine,Qty|Saw,2",
        "Work centre,Number|Saw,2",
        "Station,# machines|Saw,2.0",
        'Work centre,Machines|Saw,"Saw 1, Saw 2"',
        "Machine|Saw 1|Saw 2",
        "Work centre,Machine|Saw,Saw 1|,Saw 2",
        "Work centre,Count|Saw,2|Total,2",
    ],
)
def test_two_saws(text):
    found = derived(**{"Work centres": text})
    assert rows(found, "machines") == [("Saw 1", "Saw"), ("Saw 2", "Saw")]


def test_machines_that_are_named_by_numbers_stay_names():
    found = derived(machines="Machine no.,Work centre|4,Saw|7,Saw")
    assert rows(found, "machines") == [("4", "Saw"), ("7", "Saw")]


@pytest.mark.parametrize("cells", ["Efficiency|Saw,0.8", "Eff. (%)|Saw,80", "Speed|Saw,80%"])
def test_efficiency(cells):
    assert rows(derived(machines=f"Work centre,{cells}"), "machines") == [("Saw", "Saw", 0.8)]


def test_a_speed_in_pieces_is_no_factor():
    found = derived(machines="Work centre,Speed (pcs/h)|Saw,80")
    assert (rows(found, "machines"), noted(found, "ignored")) == ([("Saw", "Saw")], True)


def test_routes_that_name_machines_find_their_stages():
    found = derived(
        machines="machine_id,machine_name,group|M1,Old saw,Saw|M2,New saw,Saw|M3,Laser,Laser",
        routes='part,machine,time|Pin,Old saw,2|Pin,"M1, M2, M3",3',
    )
    assert rows(found, "routes") == [
        ("Pin", "Saw", 2, 1, ("M1",)),
        ("Pin", "Saw", 3, 2),
        ("Pin", "Laser", 3, 2),
    ]


def test_a_slip_in_a_work_centre_makes_no_new_one():
    files = sheets(routes="part,machine,time|Pin,Saws,2", machines="machine|Saw")
    assert 'row 2, column machine: stage "Saws" has no machine. Did you' in str(refusal(files))


def test_an_export_of_work_orders_repeats_its_routes():
    steps = "|".join(f"{order},10,Saw,2|{order},20,Mill,3" for order in ("A,Pin,5", "B,Pin,7"))
    found = derived(routes=f"Order,Item,Qty,Op,Work centre,Min/pc|{steps}")
    assert rows(found, "routes") == [("Pin", "Saw", 2, 10), ("Pin", "Mill", 3, 20)]
    assert rows(found, "orders") == [("Pin", 5, "A"), ("Pin", 7, "B")]


def test_orders_with_steps_of_their_own():
    text = "Order,Item,Qty,Work centre,{}|A,Pin,5,Saw,10|B,Pin,2,Saw,6"
    assert "for one piece or for the whole" in str(refusal(sheets(routes=text.format("Time"))))
    found = derived(routes=text.format("Total time"))
    assert rows(found, "routes") == [("Pin (A)", "Saw", 2), ("Pin (B)", "Saw", 3)]
    assert rows(found, "orders") == [("Pin (A)", 5, "A"), ("Pin (B)", 2, "B")]


@pytest.mark.parametrize(
    "cells", ["Time per batch,Batch size|60", "pcs/h,Cavities|8", "Cycle,Load|60"]
)
def test_an_hour_for_a_load_of_eight(cells):
    routes = f"part,stage,{cells.replace('|', '|Pin,Oven,')},8"
    found = derived(routes=routes, products="product,demand|Pin,20")
    assert [(row.time, row.load) for row in found.problem.routes] == [(60, 8)]


@pytest.mark.parametrize("name", ["products", "Orders"])
def test_repeated_products_add_up(name):
    found = derived(**{name: "Product,Qty|Pin,12|Pin,17|Total,29"})
    assert (rows(found, "products"), noted(found, "add up: rows 2 and 3")) == ([("Pin", 29)], True)


@pytest.mark.parametrize(
    "bom",
    [
        "Level,Item,Qty|0,Cart,1|1,Axle,2|2,Pin,3|1,Wheel,4|2,Axle,1|3,Pin,3",
        "Level,Item,Qty|1,Cart,1|1.1,Axle,2|1.1.1,Pin,3|1.2,Wheel,4|1.2.1,Axle,1|1.2.1.1,Pin,3",
        "Product,Level,Component,Qty|Cart,.1,Axle,2|Cart,..2,Pin,3|Cart,.1,Wheel,4|Cart,..2,Axle,1",
        "Lvl,Parent,Part,Qty|1,Cart,Axle,2|2,Axle,Pin,3|1,Cart,Wheel,4|2,Wheel,Axle,1|3,Axle,Pin,3",
        "Lvl,Parent,Part,Qty|1,Cart,Axle,2|1,Cart,Wheel,4|2,Axle,Pin,3|2,Wheel,Axle,1",
        "Part,Component,Qty|Cart,Axle,2|,Wheel,1|,Wheel,3|Axle,Pin,3|Wheel,Axle,1",
        "Item,Child,Base qty,Qty|Cart,Axle,10,20|Cart,Wheel,10,40|Axle,Pin,1,3|Wheel,Axle,,1",
    ],
)
def test_bills_of_materials(bom):
    assert set(rows(derived(bom=bom), "bom")) == {
        ("Cart", "Axle", 2),
        ("Cart", "Wheel", 4),
        ("Axle", "Pin", 3),
        ("Wheel", "Axle", 1),
    }


def test_a_part_is_bought_only_where_something_says_so():
    bom = "product,part|Cart,Pin|Cart,Nut"
    assert '"Nut" has no route' in str(refusal(sheets(routes=ROUTES, bom=bom)))
    found = derived(bom=bom, items="Item,Make/Buy|Pin,Make|Nut,Buy")
    assert (rows(found, "stock"), noted(found, "treated as bought")) == ([("Nut",)], True)


def test_stock_as_an_export_has_it():
    stock = "Item,On hand,On order,ETA|Pin,,5,2027-01-08|Nut,-3,,|Rod,2,9,"
    found = derived(Inventory=stock)
    assert rows(found, "stock") == [("Pin", 0), ("Pin", 5, "2027-01-08"), ("Nut", 0), ("Rod", 2)]
    assert all(noted(found, words) for words in ("blank", "negative", "no date says"))


@pytest.mark.parametrize(
    "texts",
    [
        {"Shifts": "Days,Start time,End time|Mon-Fri,6 am,2 pm"},
        {"Shifts": "Shift,Hours|Early,06:00-14:00"},
        {"Shifts": "Working days,Begin,Duration (h)|weekdays,6.00,8"},
        {"Shifts": "From,To,Mo,Tu,We,Th,Fr,Sa|0600,1400,x,x,x,x,x,"},
        {"Shifts": "Machine,Mon,Tue,Wed,Thu,Fri,Sat|Saw,6-14,6-14,6-14,6-14,6-14,off"},
        {"Calendar": "Day,Opens,Closes|Mon-Thu,6:00,14:00|Friday,6:00,14:00|Saturday,,"},
        {"machines": "machine,shift_start_minute,shift_end_minute,working_days|Saw,360,840,0-4"},
        {
            "machines": "Machine,Shift|Saw,Early",
            "shifts": "Shift,Days,Start,End|Early,Mon-Fri,6:00,14:00|Late,Mon-Fri,14:00,22:00",
        },
    ],
)
def test_forty_hours_a_week(texts):
    calendar = derived(**texts).problem.shop.machines["Saw"].calendar
    assert [calendar.worked_by(60 * hours) / 60 for hours in (6, 14, 24 * 7)] == [0, 8, 40]


def test_a_break_splits_its_shift():
    found = derived(shifts="Days,Start,End,Break start,Break end|Mon,8:00,17:00,12:00,12:30")
    assert rows(found, "shifts") == [("Mon", "08:00", "12:00"), ("Mon", "12:30", "17:00")]


@pytest.mark.parametrize(
    ("name", "text", "hours"),
    [
        ("Holidays", "2027-01-05", (24, 48)),
        ("Holidays", "Holiday|5 Jan 2027", (24, 48)),
        ("Holidays", "Date,Name|5 Jan 2027,Founding day", (24, 48)),
        ("Holidays", "From,To|2027-01-05,2027-01-06", (24, 72)),
        ("Calendar", "Date,Working day|2027-01-04,yes|2027-01-05,no", (24, 48)),
        ("Maintenance", "Machine,Date,From,To|Saw,2027-01-05,22:00,02:00", (46, 50)),
        ("Maintenance", "Machine,Start,Duration (h)|Saw,2027-01-05 08:00,2", (32, 34)),
        ("x", "machine_id,start_minute,end_minute,reason|Saw,60,120,Repair", (1, 2)),
        (
            "downtime",
            "Start date,Start time,End date,End time|2027-01-05,8:00,2027-01-06,9:00",
            (32, 57),
        ),
    ],
)
def test_holidays_and_downtime(name, text, hours):
    found = derived(**{name: text, "settings": "time_unit,h"})
    assert found.problem.shop.machines["Saw"].calendar.downtime == (hours,)


TWO_ORDERS = [("Pin", 5, "A"), ("Rod", 7, "B")]
FOUR_STEPS = [("Pin", "Saw", 2), ("Pin", "Mill", 3), ("Rod", "Saw", 1), ("Rod", "Drill", 4)]


@pytest.mark.parametrize(
    "texts",
    [
        {"routes": "Order,Part,Qty,Stage,Min/pc|A,Pin,5,Saw,2|,,,Mill,3|B,Rod,7,Saw,1|,,,Drill,4"},
        {
            "routes": "order,part,stage,min/pc|A,Pin,Saw,2|,Pin,Mill,3|B,Rod,Saw,1|,Rod,Drill,4",
            "orders": "order,product,quantity|A,Pin,5|B,Rod,7",
        },
    ],
)
def test_an_order_that_is_named_once_has_all_the_steps_below_it(texts):
    found = derived(**texts)
    assert (rows(found, "routes"), rows(found, "orders")) == (FOUR_STEPS, TWO_ORDERS)


@pytest.mark.parametrize(
    ("routes", "row"),
    [
        ("Order,Part,Stage,Min/pc|A,Pin,Saw,2|A,Pin,Mill,3|,Pin,Drill,4", 4),
        ("Order,Part,Op,M1,M2|A,Pin,1,2,3|,Pin,2,4,5", 3),
    ],
)
def test_a_step_that_may_belong_to_the_order_above_is_not_left_out(routes, row):
    error = refusal(sheets(routes=routes, orders="order,product,quantity|A,Pin,5"))
    assert places(error) == [("routes.csv", row, "Order")]


def test_orders_with_steps_of_their_own_keep_all_else_of_their_product():
    found = derived(
        routes="Order,Part,Stage,Min/pc|A,Car,Fit,2|B,Car,Fit,3|A,Rim,Fit,5",
        orders="order,product,quantity|A,Car,5|B,Car,7",
        products="product,assembly_time,pack|Car,9,2",
        bom="product,part,quantity|Car,Rim,4",
        changeovers="stage,from,to,setup|Fit,Rim,Car,6",
    )
    shop = found.problem.shop
    for name, time in (("Car (A)", 2), ("Car (B)", 3)):
        car = shop.products[name]
        assert [step.modes[0].time for _, step in car.steps] == [5, 9, time]
        assert (car.parts, car.sizes.pack, shop.changeovers["Fit", "Rim", name]) == (
            {"Rim": 4},
            2,
            6,
        )


def test_a_component_cannot_have_other_steps_in_each_order():
    files = sheets(
        routes="Order,Part,Stage,Min/pc|A,Hub,Fit,2|B,Hub,Fit,3|A,Rim,Fit,5",
        orders="product,quantity|Car,5",
        bom="product,part|Car,Hub|Hub,Rim",
    )
    assert 'row 2, column part: the steps of "Hub" differ from order to order' in str(
        refusal(files)
    )


def test_an_order_beside_the_steps_that_the_orders_table_lacks_gets_a_note():
    found = derived(
        routes="Order,Part,Qty,Stage,Min/pc|A,Pin,5,Saw,2|B,Pin,7,Saw,2",
        orders="order,product,quantity|A,Pin,5",
    )
    assert noted(found, 'the demand table does not name them: "B".')


def test_a_book_of_closed_orders_is_no_demand_for_one_of_each():
    files = sheets(routes=ROUTES, orders="Order,Product,Qty,Status|A,Pin,5,Closed")
    [fault] = refusal(files).faults
    assert fault.message.startswith("no order is left to plan")


def test_a_plain_list_of_amounts_need_not_name_every_product():
    texts = {"routes": f"{ROUTES}|Rod,Saw,3", "products": "Product,Pack|Rod,3"}
    found = derived(**texts, orders="Product,Qty|Pin,5")
    assert {name: p.demand for name, p in found.problem.shop.products.items()} == {"Pin": 5}
    error = refusal(sheets(**texts, orders="Product,Qty|Pin,5|Rod,"))
    assert places(error) == [("orders.csv", 3, "Qty")]


def test_a_count_past_the_limit_is_refused_at_its_cell():
    files = sheets(routes=ROUTES, machines="Work centre,Count|Mill,2|Saw,9000000|Drill,1")
    assert places(refusal(files)) == [("machines.csv", 3, "Count")]


def test_a_name_that_begins_with_a_number_sign_is_no_comment():
    found = derived(routes=f"{ROUTES}|#10 screw,Saw,1", products="product|# ours|#10 screw|Pin")
    assert list(found.problem.shop.products) == ["#10 screw", "Pin"]


def test_a_subtotal_in_a_matrix_is_no_job():
    found = derived(routes="Job,M1,M2|J1,1,2|Subtotal,1,2|Total Care,3,4|J3,1,1|Total,5,7")
    assert list(found.problem.shop.products) == ["J1", "Total Care", "J3"]


def test_hours_of_downtime_without_a_time_of_day_get_a_note():
    found = derived(downtime="Machine,Date,Hours|Saw,2027-01-05,4|Saw,2027-01-07,24")
    assert noted(found, "may miss the shifts: row 2.")


def test_a_unit_that_headings_may_have_is_a_real_time_unit():
    assert derived(settings="time_unit,heures").problem.shop.clock.unit_seconds == 3_600


def test_a_total_below_names_that_are_written_once_gets_none_of_them():
    found = derived(routes="Order,Part,Qty,Stage,Min/pc|A,Pin,5,Saw,2|,,,Mill,3|Total,,5,,5")
    assert (rows(found, "routes"), rows(found, "orders")) == (FOUR_STEPS[:2], TWO_ORDERS[:1])


def test_an_order_that_is_named_once_has_all_the_parts_below_it():
    lines = "A,Pin,5,10,Saw,2|,Rod,3,,Saw,1|B,Pin,7,20,Saw,2|,Rod,3,,Saw,1"
    found = derived(routes=f"Order,Part,Qty,Due,Stage,Min/pc|{lines}")
    assert rows(found, "routes") == [("Pin", "Saw", 2), ("Rod", "Saw", 1)]
    assert rows(found, "orders")[1::2] == [("Rod", 3, "A", 10), ("Rod", 3, "B", 20)]


def test_rows_above_the_header_are_not_lost_in_silence():
    stacked = sheets(routes="Part,Stage,Time|Pin,Saw,2||Part,Stage,Time,Setup|Pin,Mill,2,5")
    assert places(refusal(stacked)) == [("routes.csv", 4, None)]
    found = derived(orders="Week 3|A,Pin,5|Order,Product,Qty|B,Pin,2")
    assert noted(found, "ignored, as the header is further down: row 2.")


def test_work_centres_that_count_no_machine_get_none():
    files = sheets(routes=ROUTES, machines="Work centre,Count|Saw,0")
    assert places(refusal(files)) == [("machines.csv", 2, "Count")]


def test_a_bought_part_with_a_route_gets_a_note():
    found = derived(bom="Parent,Component,Make/Buy|Car,Pin,Buy")
    assert noted(found, 'marked as bought, but made, as there is a route: "Pin"')


def test_a_numbered_step_with_a_machine_but_no_time_gets_a_note():
    found = derived(routes="Job,Machine 1,Time 1,Machine 2,Time 2|J1,A,1,B,|J2,B,3,,")
    assert noted(found, "a step with a machine but no time is skipped: row 2.")


@pytest.mark.parametrize(
    ("times", "work"),
    [
        ("14:00,00:00,18:00,18:30", [("Fri-Sun", "14:00", "18:00"), ("Fri-Sun", "18:30", "00:00")]),
        ("22:00,06:00,23:00,23:30", [("Fri-Sun", "22:00", "23:00"), ("Fri-Sun", "23:30", "06:00")]),
        (
            "22:00,06:00,02:00,02:30",
            [("Fri-Sun", "22:00", "02:00"), ("Sat, Sun, Mon", "02:30", "06:00")],
        ),
        ("22:00,06:00,12:00,12:30", [("Fri-Sun", "22:00", "06:00")]),
    ],
)
def test_a_break_in_a_shift_that_reaches_midnight(times, work):
    found = derived(shifts=f"Days,Start,End,Break start,Break end|Fri-Sun,{times}")
    assert [(set(weekdays(days)), *hours) for days, *hours in rows(found, "shifts")] == [
        (set(weekdays(days)), *hours) for days, *hours in work
    ]


@pytest.mark.parametrize("slip", ["SAW", "Saw.", "\uff33aw"])
def test_a_slip_that_makes_a_new_stage_gets_a_note(slip):
    assert noted(derived(routes=f"{ROUTES}|Rod,{slip},3"), "look alike, but are read as two stages")
