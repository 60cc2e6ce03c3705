"""Whatever headings and cells come together, the reader gives a problem or a message."""

import datetime as dt
import random

import pytest

from dashboard.state.importing import Import
from sched_core import InputError
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.recognition.fields import FIELDS
from sched_core.io.reading.sheets import Sheet, Unreadable
from sched_core.io.reading.uploads import Upload

SHEETS = {
    "Routing": "Item,Op,WC,Machine,Setup (min),Min/100,Qty|Pin,1,Saw,,1,2,|Nut,1,Mill,,,1,",
    "times": "Job,Sequence,Saw,Mill setup,Mill time,Due|Pin,Mill-Saw,3,1,2,9|Nut,,0,,4,",
    "Orders": "Order,Product,Qty,Due date,Due time,Status|A,Pin,3,13.01.2027,14:00,Open",
    "Demand": "Product,2027-01-08,2027-01-15|Pin,1,2",
    "BOM": "Level,Parent,Part,Qty,Base qty,Make/Buy|1,Cart,Pin,2,1,M|2,Pin,Rod,0.5,,Buy",
    "Machines": "WC,Machine,Count,Efficiency,Shift,Start,End|Saw,S1,2,80,Early,,|Mill,,,,,,",
    "Shifts": "Shift,From,Duration,Break start,Break end,Mon,Tue|Early,6:00,8,9:00,9:15,x,6-9",
    "Holidays": "Machine,Date,From,To,Hours,Closed|Saw,2027-01-05,8:00,9:00,,yes",
    "Stock": "Item,Name,On hand,On order,ETA|Pin,A pin,1,2,2027-01-06",
    "Setups": "Saw,Pin,Nut|Pin,,1|Nut,2,",
    "settings": "time_unit,min|name,X",
}
CELLS = [
    *(None, "", "-", "x", "Total", "Pin", "Saw", "min", "pcs/h", "M1, M2", "[1]", "1.1", "24:00"),
    *("06/01/2027", "9999-12-31 23:59", "0001-01-01", "6-14", "Mon", "1e999", "9" * 30, "PT9999H"),
    *(
        0.0,
        1.0,
        -1.0,
        0.5,
        1e9,
        1e300,
        46_400.0,
        float("nan"),
        True,
        Unreadable("no value", "Mend"),
    ),
    *(dt.date(2027, 1, 6), dt.datetime(1900, 1, 1, 6), dt.time(0), dt.timedelta(days=-2)),
]
SEEDS = 150


def damaged_sheets(rng):
    headings = [cell for text in SHEETS.values() for cell in text.partition("|")[0].split(",")]
    for name in [
        rng.choice(["Routing", "times"]),
        *rng.sample(list(SHEETS)[2:], rng.randint(0, 5)),
    ]:
        rows = [line.split(",") for line in SHEETS[name].split("|")]
        rows += [list(rows[-1])] * (rng.random() < 0.2)
        for _ in range(rng.choice([0, 0, 1, 2])):
            row = rng.choice(rows)
            at = rng.randrange(len(row) + 1)
            pool = headings if row is rows[0] and rng.random() < 0.7 else CELLS
            row[at : at + 1] = [rng.choice(pool)] * (rng.random() < 0.9)
        title = name if rng.random() < 0.8 else rng.choice([*SHEETS, "Sheet1"])
        yield Sheet(title, name, rows[: rng.choice([0, 1, *[9] * 20])], "workbook")


@pytest.mark.parametrize("first", range(0, SEEDS, 50))
def test_a_problem_or_a_message(first):
    for seed in range(first, first + 50):
        rng = random.Random(seed)
        sheets = tuple(damaged_sheets(rng))
        begun = Import.begin(Upload("a.xlsx", sheets), None)
        remapped = begun.with_table(rng.choice(sheets), rng.choice([None, *FIELDS]))
        for current in (begun, remapped):
            outcome = current.attempt(start="2027-01-04").outcome
            assert outcome.faults if isinstance(outcome, InputError) else outcome.problem.routes, (
                seed
            )
            mapping = current.whole_mapping()
            assert FileMapping.from_dict(mapping.to_dict()) == mapping, seed
