"""A result as one HTML page: no scripts, nothing fetched, and a printed page for each machine."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import replace
from html import escape
from importlib.resources import files
from typing import Any

from sched_core import analysis
from sched_core.charts.gantt.data import gantt_data
from sched_core.io.exports import listings
from sched_core.io.exports.dispatch_lists import dispatch_lists
from sched_core.io.exports.gantt_drawing import draw
from sched_core.io.exports.images import to_svg
from sched_core.io.exports.listings import EndOfDay, Listing, TimeOfDay
from sched_core.io.exports.plain_files import flat_cell
from sched_core.model.clock import WEEKDAYS
from sched_core.model.result import Result
from sched_core.model.tables import TABLES
from sched_core.model.words import counted, duration, moment

# Longer lists are cut, and say so: a browser slows down, and nobody prints them.
MOST_DISPATCH_ROWS = 20_000  # on all machines together
MOST_TABLE_ROWS = 500
_LANES_ON_A_PAGE = 20
_SHORT_TABLE = 15  # rows that are kept together on a page
_MOST_ROOMY_COLUMNS = 11  # a table with more is set closer, to fit the page
_LONG_CELL = 24  # characters; a longer one may wrap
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
        yield _table(result, listings.deliveries(result), MOST_TABLE_ROWS)


def _figures(result: Result) -> dict[str, str]:
    problem, figures = result.problem, {}
    if dated := [row for row in result.orders if row.due is not None]:
        figures["Late orders"] = f"{sum(row.late > 0 for row in dated):,} of {len(dated):,}"
        figures["Tardiness"] = duration(problem, result.tardiness)
    if problem.start:
        figures["Finish"] = moment(problem, result.makespan)
    figures["Makespan"] = duration(problem, result.makespan)
    figures["Lower bound"] = duration(problem, result.lower_bound)
    proof = ", optimal" if result.status == "optimal" else ""
    figures["Gap to the bound"] = listings.gap_text(result) + proof
    return figures | {"Blocks": f"{len(result.schedule.blocks):,}"}


def _plan(result: Result) -> Iterator[str]:
    tables = (listings.blocks(result), listings.bounds(result), listings.machine_use(result))
    yield from _section("plan", [_table(result, listing, MOST_TABLE_ROWS) for listing in tables])


def _dispatch(result: Result) -> Iterator[str]:
    lists = list(dispatch_lists(result))
    busy = [listing for listing in lists if listing.rows]
    total = sum(len(listing.rows) for listing in busy)
    most = total if total <= MOST_DISPATCH_ROWS else MOST_DISPATCH_ROWS // len(busy)
    parts = [f'<div class="dispatch">{_table(result, listing, most)}</div>' for listing in busy]
    if idle := [listing.title for listing in lists if not listing.rows]:
        parts.insert(0, f'<p class="quiet">No work for: {escape(", ".join(idle))}.</p>')
    yield from _section("dispatch", parts)


def _data(result: Result) -> Iterator[str]:
    tables = (table for table in listings.input_tables(result.problem) if table.title in TABLES)
    titled = (Listing(TABLES[t.title].title, t.headings, t.rows) for t in tables if t.rows)
    yield from _section("data", [_table(result, listing, MOST_TABLE_ROWS) for listing in titled])


def _section(name: str, parts: list[str]) -> list[str]:
    return [f'<div id="{name}">\n<h2>{_SECTIONS[name]}</h2>', *parts, "</div>"]


def _table(result: Result, listing: Listing, most_rows: int) -> str:
    """The listing without its empty columns. Its title is repeated on each printed page."""
    shown = replace(listing, rows=listing.rows[:most_rows])
    used = (at for at in range(len(shown.headings)) if any(r[at] is not None for r in shown.rows))
    if not (columns := [_column(result, shown, at) for at in used]):
        return ""
    head, *cells = map("".join, zip(*columns, strict=True))
    body = "".join(f"<tr{_row_class(listing, at)}>{row}</tr>\n" for at, row in enumerate(cells))
    title = f'<tr><td colspan="{len(columns)}"><h3>{escape(listing.title)}</h3></td></tr>'
    rest = counted(len(listing.rows) - len(cells), "more row")
    cut = f'<p class="quiet">The workbook has {rest}.</p>' if len(cells) < len(listing.rows) else ""
    short = ' class="short"' if len(cells) <= _SHORT_TABLE else ""
    wide = ' class="wide"' if len(columns) > _MOST_ROOMY_COLUMNS else ""
    table = f"<table{wide}>\n<thead>{title}\n<tr>{head}</tr></thead>\n"
    table += f"<tbody>\n{body}</tbody>\n</table>"
    return f"<section{short}>\n{table}{cut}</section>"


def _row_class(listing: Listing, row: int) -> str:
    names: list[str] = [listing.look(row)] if listing.look(row) != "plain" else []
    if listing.groups:
        names.append("new-day" if row in listing.groups else "same-day")
    return f' class="{" ".join(names)}"' if names else ""


def _column(result: Result, listing: Listing, column: int) -> list[str]:
    """The heading and the cells."""
    style = ' class="number"' if listing.is_numeric(column) else ""
    decimals = listing.decimals(column)
    texts = (_text(result, row[column], decimals) for row in listing.rows)
    long = ' class="long"'
    cells = (
        f"<td{long if len(text) > _LONG_CELL else style}>{escape(text)}</td>" for text in texts
    )
    return [f"<th{style}>{escape(listing.headings[column])}</th>", *cells]


def _text(result: Result, cell: Any, decimals: int) -> str:
    if isinstance(cell, dt.timedelta) and (clock := result.problem.shop.clock):
        return duration(result.problem, cell.total_seconds() / clock.unit_seconds)
    if isinstance(cell, dt.date):
        return _date_text(cell)
    if (flat := flat_cell(cell)) is None or isinstance(flat, str):
        return flat or ""
    return f"{flat:.2g}" if flat and not round(flat, decimals) else f"{flat:,.{decimals}f}"


def _date_text(cell: dt.date) -> str:
    time = f"{cell:%H:%M:%S}".removesuffix(":00") if isinstance(cell, dt.datetime) else ""
    if isinstance(cell, TimeOfDay):
        return "24:00" if isinstance(cell, EndOfDay) else time
    return "\xa0".join(filter(None, [WEEKDAYS[cell.weekday()], cell.isoformat()[:10], time]))
