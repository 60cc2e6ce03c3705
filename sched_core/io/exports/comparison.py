"""A comparison as files: its tables as CSV, and one HTML page with tables and plots."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from sched_core.charts.experiments import difference_chart, measure_chart
from sched_core.experiments import differences, summarize
from sched_core.experiments.measures import MEASURES
from sched_core.experiments.readable import readable_pairs, readable_summary
from sched_core.io.exports.atomic import write_together
from sched_core.io.exports.plain_files import write_csv

REPORT = "report.html"


def write_comparison(folder: Path, runs: pd.DataFrame, by: Sequence[str], protocol: str) -> None:
    """Writes the report and the CSV files. `protocol` says in a line what was run."""
    overall, grouped, pairs = summarize(runs), summarize(runs, by), differences(runs)
    tables = {"runs": runs, "summary": overall, "groups": grouped, "differences": pairs}
    contents = {folder / f"{name}.csv": table_csv(table) for name, table in tables.items()}
    page = "\n".join(_page(protocol, overall, grouped, by, pairs))
    write_together(contents | {folder / REPORT: page.encode()})


def table_csv(table: pd.DataFrame) -> bytes:
    cells = table.round(9).astype(object).where(table.notna(), None)
    return write_csv([list(table.columns), *cells.to_numpy().tolist()])


def _page(
    protocol: str,
    overall: pd.DataFrame,
    grouped: pd.DataFrame,
    by: Sequence[str],
    pairs: pd.DataFrame,
) -> Iterator[str]:
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield "<title>Comparison of methods</title>"
    yield f"<style>\n{files(__package__).joinpath('report.css').read_text('utf-8')}"
    yield "td { white-space: nowrap; min-width: 0; } .wide { overflow-x: auto; }</style>"
    yield f"<script>{get_plotlyjs()}</script>\n</head>\n<body>\n<h1>Comparison of methods</h1>"
    yield f'<p class="quiet">{escape(protocol)} Means are given ± half their 95% interval.</p>'
    yield from _section("All instances", readable_summary(overall))
    if has_groups := len(grouped) > len(overall):
        yield from _section(f"By {', '.join(by)}", readable_summary(grouped))
    if not pairs.empty:
        yield from _section("Pairs of methods", readable_pairs(pairs))
        yield _plot(difference_chart(pairs))
    for name, meaning in MEASURES.items():
        if name in grouped:
            yield f"<h2>{name}: {meaning}</h2>"
            yield _plot(measure_chart(grouped if has_groups else overall, name))
    yield "</body>\n</html>\n"


def _section(title: str, table: pd.DataFrame) -> Iterator[str]:
    yield f"<h2>{escape(title)}</h2>"
    yield f'<div class="wide">{table.to_html(index=False, border=0)}</div>'


def _plot(figure: go.Figure) -> str:
    config = {"displaylogo": False, "showSendToCloud": False}
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config=config))
