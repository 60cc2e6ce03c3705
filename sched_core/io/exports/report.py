"""A result as one HTML page: no scripts, nothing fetched, and a printed page for each machine."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from typing import Any

from sched_core import analysis
from sched_core.analysis.words import counted, duration, moment, number, percent
from sched_core.charts.bars import gantt_data
from sched_core.io.exports import listings
from sched_core.io.exports.drawing import draw
from sched_core.io.exports.images import to_svg
from sched_core.io.exports.listings import Listing
from sched_core.io.exports.plain_files import flat_cell
from sched_core.model.clock import WEEKDAYS
from sched_core.model.result import Result
from sched_core.model.tables import TABLES

# Longer lists are cut, and say so: a browser slows down, and nobody prints them.
MOST_DISPATCH_ROWS = 20_000  # on all machines together
MOST_TABLE_ROWS = 500
_LANES_ON_A_PAGE = 20
_SHORT_TABLE = 15  # rows that are kept together on a page
_SECTIONS = {"plan": "Blocks and bounds", "dispatch": "Dispatch lists", "data": "Input data"}


def report(result: Result) -> str:
    title = escape(result.problem.name or "Schedule")
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy"'
            " content=\"default-src 'none'; style-src 'unsafe-inline'\">",
            f"<title>{title}</title>",
            f"<style>\n{files(__package__).joinpath('report.css').read_text('utf-8')}</style>",
            f"</head>\n<body>\n<h1>{title}</h1>",
            *_overview(result),
            *_plan(result),
            *_dispatch(result),
            *_data(result),
            "</body>\n</html>\n",
        ]
    )


def _overview(result: Result) -> Iterator[str]:
    yield f'<p class="quiet">Blockshop · method: {escape(result.method)} · seed {result.seed}</p>'
    links = (f'<a href="#{name}">{title}</a>' for name, title in _SECTIONS.items())
    yield f"<nav>{''.join(links)}</nav>"
    figures = _figures(result)
    cards = (f"<div><dt>{name}</dt><dd>{escape(text)}</dd></div>" for name, text in figures.items())
    yield f"<dl>{''.join(cards)}</dl>"
    data = gantt_data(result)
    per_page = math.ceil(len(data.lanes) / math.ceil(len(data.lanes) / _LANES_ON_A_PAGE))
    for first in range(0, len(data.lanes), per_page):
        yield f"<figure>{to_svg(draw(data, lanes=data.lanes[first : first + per_page]))}</figure>"
    yield f"<p>{escape(' '.join(analysis.summary(result)))}</p>"
    if result.problem.orders:
        yield _table(_in_words(listings.deliveries(result), result), MOST_TABLE_ROWS, 3)


def _in_words(deliveries: Listing, result: Result) -> Listing:
    """With a start, lateness reads better in days and hours."""
    if not result.problem.start:
        return deliveries
    rows = [(*r[:-2], r[-2] and duration(result.problem, r[-2]), r[-1]) for r in deliveries.rows]
    return Listing(deliveries.title, (*deliveries.headings[:-2], "Late by", "Status"), rows)


def _figures(result: Result) -> dict[str, str]:
    problem, figures = result.problem, {}
    if dated := [row for row in result.orders if row.due is not None]:
        figures["Late orders"] = f"{sum(row.late > 0 for row in dated):,} of {len(dated):,}"
        figures["Tardiness"] = duration(problem, result.tardiness)
    if problem.start:
        figures["Finish"] = moment(problem, result.makespan)
    figures["Makespan"] = duration(problem, result.makespan)
    figures["Lower bound"] = duration(problem, result.lower_bound)
    if not problem.shop.minimises_tardiness:
        is_optimal = result.status == "optimal"
        figures["Gap to the bound"] = "0%, optimal" if is_optimal else percent(result.gap)
    return figures | {"Blocks": f"{len(result.schedule.blocks):,}"}


def _plan(result: Result) -> Iterator[str]:
    tables = (listings.blocks(result), listings.bounds(result), listings.machine_use(result))
    yield from _section("plan", [_table(listing, MOST_TABLE_ROWS, 3) for listing in tables])


def _dispatch(result: Result) -> Iterator[str]:
    lists = list(listings.dispatch_lists(result))
    busy = [listing for listing in lists if listing.rows]
    total = sum(len(listing.rows) for listing in busy)
    most = total if total <= MOST_DISPATCH_ROWS else MOST_DISPATCH_ROWS // len(busy)
    parts = [f'<div class="dispatch">{_table(listing, most, 3)}</div>' for listing in busy]
    if idle := [listing.title for listing in lists if not listing.rows]:
        parts.insert(0, f'<p class="quiet">No work for: {escape(", ".join(idle))}.</p>')
    yield from _section("dispatch", parts)


def _data(result: Result) -> Iterator[str]:
    tables = (table for table in listings.input_tables(result.problem) if table.title in TABLES)
    titled = (Listing(TABLES[t.title].title, t.headings, t.rows) for t in tables if t.rows)
    yield from _section("data", [_table(listing, MOST_TABLE_ROWS, 9) for listing in titled])


def _section(name: str, parts: list[str]) -> list[str]:
    return [f'<div id="{name}">\n<h2>{_SECTIONS[name]}</h2>', *parts, "</div>"]


def _table(listing: Listing, most_rows: int, decimals: int) -> str:
    """The listing without its empty columns."""
    rows = [[_shown(cell) for cell in row] for row in listing.rows[:most_rows]]
    columns = [
        _column(heading, cells, decimals)
        for heading, cells in zip(listing.headings, zip(*rows, strict=True), strict=False)
        if any(cell is not None for cell in cells)
    ]
    if not columns:
        return ""
    head, *body = (f"<tr>{''.join(cells)}</tr>\n" for cells in zip(*columns, strict=True))
    rest = counted(len(listing.rows) - len(rows), "more row")
    cut = f'<p class="quiet">The workbook has {rest}.</p>' * (len(rows) < len(listing.rows))
    short = ' class="short"' * (len(rows) <= _SHORT_TABLE)
    table = f"<table>\n<thead>{head}</thead>\n<tbody>\n{''.join(body)}</tbody>\n</table>"
    return f"<section{short}>\n<h3>{escape(listing.title)}</h3>\n{table}{cut}</section>"


def _shown(cell: Any) -> str | float | None:
    if not isinstance(cell, dt.date):
        return flat_cell(cell)
    clock = f"\xa0{cell:%H:%M:%S}".removesuffix(":00") if isinstance(cell, dt.datetime) else ""
    return f"{WEEKDAYS[cell.weekday()]}\xa0{cell.isoformat()[:10]}{clock}"


def _column(heading: str, cells: Sequence[Any], most_decimals: int) -> list[str]:
    """The heading and the cells. Numbers get equally many decimals, so that they line up."""
    if any(isinstance(cell, str) for cell in cells):
        style, texts = "", ["" if cell is None else escape(str(cell)) for cell in cells]
    else:
        needed = (number(cell, most_decimals).partition(".")[2] for cell in cells if cell)
        decimals = max(map(len, needed), default=0)
        style = ' class="number"'
        texts = ["" if cell is None else f"{cell:,.{decimals}f}" for cell in cells]
    return [f"<th{style}>{escape(heading)}</th>", *(f"<td{style}>{text}</td>" for text in texts)]
