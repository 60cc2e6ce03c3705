"""A problem's workbook, with notes and drop-downs, and a result's, which holds the problem too."""

import datetime as dt
from dataclasses import replace
from typing import Any

from sched_core.io.exports import listings
from sched_core.io.exports.listings import Listing
from sched_core.io.exports.workbook_pages import LEFT, TITLE, Book, Page
from sched_core.io.reading.sheets import Row, column_letters
from sched_core.model import limits
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.tables import SETTINGS, TABLES, Column

_SPARE_ROWS = 2_000  # drop-downs reach this far below the data
_LENGTHS = ("Late by", "Slack")
# Where a drop-down finds its names: the table and the column's position in it.
_HOMES = {
    "stage": ("machines", 1),
    "machine": ("machines", 0),
    "product": ("products", 0),
    "part": ("routes", 0),
    "item": ("routes", 0),
    "from": ("routes", 0),
    "to": ("routes", 0),
    "set_up_for": ("routes", 0),
    "resource": ("resources", 0),
}
_ADVICE = (
    "Each sheet is one table. Replace its rows with your own, and leave unneeded sheets empty.",
    "Routes are required, and orders or products. All times are in the time_unit of the settings.",
    "Then upload the workbook in the dashboard, or run: blockshop solve FILE.xlsx",
)
_ON_TOOLS = (
    "Tools and people take two sheets: resources lists them, and needs says which work they serve.",
    "One mould for cups: resource Mould, kind tool, mount 60; and in needs: Mould, part Cup.",
    "Two setters: resource Setter, kind crew, count 2; and in needs: Setter, during setup.",
)


def problem_workbook(problem: Problem, format: int) -> bytes:
    """With the sheets and columns of this format."""
    book = Book(problem.name)
    _read_me(book.page("Read me"), format)
    _input_tables(book, problem, format)
    return book.to_bytes()


def result_workbook(result: Result) -> bytes:
    from sched_core.io.exports.dispatch_lists import dispatch_lists

    clock = result.problem.shop.clock
    book = Book(result.problem.name, shows_seconds=bool(clock and clock.unit_seconds < 60))
    _summary(book.page("Summary"), result)
    if result.problem.orders:
        _deliveries(book.page("Deliveries"), result)
    book.page("Blocks").fill(listings.blocks(result))
    busy = [_with_tick_boxes(listing) for listing in dispatch_lists(result) if listing.rows]
    book.page("Dispatch lists").fill_pages(busy)
    schedule, page = listings.schedule(result), book.page("Schedule")
    page.fill(schedule)
    page.sheet.autofilter(0, 0, len(schedule.rows), len(schedule.headings) - 1)
    _input_tables(book, result.problem, result.problem.format)
    return book.to_bytes()


def _read_me(page: Page, format: int) -> None:
    page.add(["How to fill in this workbook"], TITLE)
    for line in _ADVICE + (_ON_TOOLS if format >= TABLES["needs"].since else ()):
        page.add([line])
    page.row += 1
    headings = ("Column", "Required", "Meaning")
    tables = [
        ("settings", SETTINGS),
        *((f"{t.name}: {t.help}", t.columns) for t in TABLES.values() if t.since <= format),
    ]
    for title, columns in tables:
        rows = [(c.name, c.required, _note(c)) for c in listings.columns_in(format, columns)]
        page.add_section(Listing(title, headings, rows))
    page.sheet.set_column(0, 1, 16)
    page.sheet.set_column(2, 2, 110)
    page.sheet.fit_to_pages(1, 0)


def _note(column: Column) -> str:
    if not (choices := _choices(column)):
        return column.help
    default = "" if column.required or "blank for" in column.help else " (the default)"
    return f"{column.help}: {', '.join([choices[0] + default, *choices[1:-1]])} or {choices[-1]}"


def _choices(column: Column) -> tuple[str, ...]:
    return ("no", "yes") if column.kind == "flag" else column.choices


def _input_tables(book: Book, problem: Problem, format: int) -> None:
    for listing in listings.input_tables(problem, format):
        page = book.page(listing.title)
        table = TABLES.get(listing.title)
        columns = table.columns[: len(listing.headings)] if table else ()
        texts = [at for at, c in enumerate(columns) if c.kind in ("name", "names", "days")]
        page.fill_input(_with_dates(listing, columns), texts)
        for position, column in enumerate(columns):
            page.sheet.write_comment(0, position, _note(column), {"x_scale": 2})
            if rule := _validation(problem, listing.title, column):
                page.sheet.data_validation(1, position, page.row + _SPARE_ROWS, position, rule)


def _with_dates(listing: Listing, columns: tuple[Column, ...]) -> Listing:
    """Dates as cells that sort and filter. Midnight stays text, or it would read as a whole day."""

    def dated(column: Column, cell: Any) -> Any:
        if column.kind != "moment" or not isinstance(cell, str) or cell.endswith("T00:00"):
            return cell
        return (dt.datetime if "T" in cell else dt.date).fromisoformat(cell)

    if all(column.kind != "moment" for column in columns):
        return listing
    return replace(listing, rows=[tuple(map(dated, columns, row)) for row in listing.rows])


def _validation(problem: Problem, table: str, column: Column) -> dict[str, Any] | None:
    if choices := _choices(column):
        return {"validate": "list", "source": list(choices)}
    if column.kind in ("time", "rate", "count"):
        whole = column.kind == "count"
        noun, most = ("whole number", limits.MAX_DEMAND) if whole else ("number", limits.MAX_TIME)
        return {
            "validate": "integer" if whole else "decimal",
            "criteria": "between",
            "minimum": column.minimum,
            "maximum": most,
            "error_message": f"Enter a {noun} from {column.minimum} to {most:,}.",
        }
    if column.kind == "share":
        rule = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}
        return rule | {"error_message": "Enter a share below 1, such as 0.02 or 2%."}
    home, position = _HOMES.get(column.name, (table, 0))
    if home == table or column.kind != "name":
        return None
    letters, last = column_letters(position), len(getattr(problem, home)) + _SPARE_ROWS
    # A name may be typed before its own table has it, so the list suggests and does not refuse.
    source = f"={home}!${letters}$2:${letters}${last}"
    return {"validate": "list", "source": source, "show_error": False}


def _summary(page: Page, result: Result) -> None:
    unit, clock = result.problem.time_unit, result.problem.shop.clock
    rows: list[Row] = [
        ("Makespan", result.makespan, unit),
        ("Lower bound", result.lower_bound, unit),
    ]
    of, gap = listings.gap(result)
    gap_row: Row = ("Gap", gap, f"{unit} of tardiness") if of == "tardiness" else ("Gap", gap)
    is_by_dates = result.problem.shop.minimises_tardiness
    if not is_by_dates:
        rows.append(gap_row)
    if clock:
        rows += [("Start", clock.start), ("Finish", listings.dated_time(result, result.makespan))]
    if any(row.due is not None for row in result.orders):
        rows += [
            ("Late orders", sum(row.late > 0 for row in result.orders)),
            ("Tardiness", result.tardiness, unit),
            ("Its bound", result.tardiness_bound, unit),
            ("Objective", result.objective),
        ]
    if is_by_dates:
        rows.append(gap_row if of == "tardiness" else (*gap_row, "in length"))
    rows += [("Status", result.status), ("Blocks", len(result.schedule.blocks))]
    rows += [("Method", result.method), ("Seed", result.seed)]
    page.add([result.problem.name or "Schedule"], TITLE)
    for row in rows:
        decimals = "0" * Listing("", (), [row]).decimals(1)
        shown = "0.0%" if (row[0], of) == ("Gap", "makespan") else f"#,##0.{decimals}".rstrip(".")
        page.add(row, LEFT | {"num_format": shown, "indent": 1})
    page.row += 1
    page.sheet.set_portrait()
    bounds, use = listings.bounds(result), listings.machine_use(result)
    page.fit([use, Listing("", (), [row[:2] for row in (*rows, *bounds.rows)])])
    page.add_section(bounds, wide_until=len(use.headings) - 1)
    page.add_section(use)


def _with_tick_boxes(listing: Listing) -> Listing:
    rows = [(*row, "\u2610") for row in listing.rows]
    return replace(listing, headings=(*listing.headings, "Done"), rows=rows)


def _deliveries(page: Page, result: Result) -> None:
    listing = listings.deliveries(result)
    if result.problem.start:
        names = (f"{h} (h:{page.book.minutes})" if h in _LENGTHS else h for h in listing.headings)
        listing = replace(listing, headings=list(names))
    page.fill(listing)
