import pytest

from sched_core import InputError
from sched_core.io import read_files
from sched_core.io.reading.cells.converter import parse_cell
from tests.io.shops import refusal, sheets


@pytest.mark.parametrize(
    ("kind", "value", "texts"),
    [
        ("moment", "2027-01-13", "13.01.2027|1/13/2027|2027/1/13|13-Jan-27|Jan 13th, 2027"),
        ("moment", "2027-01-06", "Wed 6/1/2027|6. Januar 2027|2027年1月6日|6 de enero de 2027"),
        ("moment", "2027-03-03", "03/03/2027|3 März 2027|Wed, 3 Mar 2027"),
        ("moment", "2027-01-13T14:30", "13.1.2027 14.30|1/13/2027 2:30 PM|2027-01-13T14:30:00Z"),
        ("moment", "2027-01-14T00:00", "2027-01-13 24:00|14 Jan 2027 12 am"),
        ("moment", 90, "90|1.5 h|1:30:00"),
        ("date", "2027-01-04", "20270104|4 January 2027"),
        ("clock", "06:00", "6|6:00|06.00|0600|6 am|6h|06:00:00|6 Uhr"),
        ("clock", "14:30", "2:30 p.m.|14h30|1430"),
        ("days", "Mon-Fri", "Mon-Fri|weekdays|1-5|0-4|Montag bis Freitag|lun-ven"),
        ("days", "Mon, Tue, Thu", "1,2,4|1101000|Mo, Di, Do"),
        ("factor", 0.85, "85%|0,85"),
    ],
)
def test_cells_as_people_type_them(kind, value, texts):
    assert {text: parse_cell(text, kind) for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), value
    )


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("moment", "06/01/2027", "6 January 2027 or 1 June 2027"),
        ("moment", "06.01.2027", "ambiguous"),
        ("moment", "31.02.2027", "not a date"),
        ("moment", "Mon 6 Jan 2027", "not a date"),
        ("moment", "Jan 2027", "not a date"),
        ("clock", "25:00", "no time of day"),
    ],
)
def test_what_is_unclear_is_refused(kind, text, words):
    with pytest.raises(InputError, match=words):
        parse_cell(text, kind)


def orders(*dues, **texts):
    lines = "".join(f"|Pin,1,{due}" for due in dues)
    return sheets(routes="part,stage,time|Pin,Saw,2", orders=f"Item,Qty,Due date{lines}", **texts)


@pytest.mark.parametrize(
    ("files", "options", "due"),
    [
        (orders("06/01/2027", "13/01/2027"), {}, "2027-01-06"),
        (orders("06/01/2027", "01/13/2027"), {}, "2027-06-01"),
        (orders("06.01.27", holidays="24.12.27"), {}, "2027-01-06"),
        (orders("27-01-06", "27-01-13"), {}, "2027-01-06"),
        (orders("06/01/2027"), {"dates": "mdy"}, "2027-06-01"),
        (orders("46393"), {}, "2027-01-06"),
        (orders("6-Jan"), {}, "2027-01-06"),
        (orders("2027-01-06 00:00:00"), {}, "2027-01-06"),
        (orders("2027-01-06 00:00:00", "2027-01-06 12:00:00"), {}, "2027-01-06T00:00"),
    ],
)
def test_other_cells_or_the_user_settle_a_date(files, options, due):
    assert read_files(files, start="2027-01-04", **options).problem.orders[0].due == due


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        (orders("06.01.2027", "07.01.2027"), {}, "--dates dmy or mdy"),
        (orders("06/01/2027", "13/01/2027", "01/13/2027"), {}, "ambiguous"),
        (orders("06/01/2027", holidays="24.12.2027"), {}, "ambiguous"),
        (orders("13/01/2027"), {"dates": "mdy"}, "no date with the month first"),
        (orders("2027-01-06"), {"start": "04/01/2027"}, "--start: "),
        (orders("2027-01-06"), {"start": "soon"}, '--start: "soon" is not allowed'),
    ],
)
def test_day_and_month_are_never_guessed(files, options, words):
    assert words in str(refusal(files, **{"start": "2027-01-04"} | options))
