"""A comparison or a parameter study as files: tables as CSV, and a page with tables and plots."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from sched_core.charts.experiments import difference_chart, main_effects_chart, measure_chart
from sched_core.experiments import differences, summarize
from sched_core.experiments.effects import Effects
from sched_core.experiments.measures import MEASURES
from sched_core.experiments.readable import (
    EFFECT_TERMS,
    readable_effects,
    readable_pairs,
    readable_summary,
    verdict_meanings,
)
from sched_core.io.exports.atomic import write_together
from sched_core.io.exports.plain_files import write_csv

REPORT = "report.html"


def write_comparison(folder: Path, runs: pd.DataFrame, by: Sequence[str], protocol: str) -> None:
    """Writes the report and the CSV files. `protocol` says in a line what was run."""
    tables = {"runs": runs, "summary": summarize(runs), "groups": summarize(runs, by)}
    tables["differences"] = differences(runs)
    _write(folder, tables, comparison_report(runs, by, protocol))


def write_study(folder: Path, effects: Effects, protocol: str) -> None:
    tables = {"runs": effects.runs, "variants": effects.variants, "levels": effects.levels}
    _write(folder, tables | {"factors": effects.factors}, study_report(effects, protocol))


def table_csv(table: pd.DataFrame) -> bytes:
    cells = table.round(9).astype(object).where(table.notna(), None)
    return write_csv([list(table.columns), *cells.to_numpy().tolist()])


def comparison_report(
    runs: pd.DataFrame, by: Sequence[str], protocol: str, conclusion: str = ""
) -> bytes:
    overall, grouped, pairs = summarize(runs), summarize(runs, by), differences(runs)
    body = [*_notes([f"{protocol} Means are given ± half their 95% interval."])]
    if conclusion:
        body.append(f"<p>{escape(conclusion)}</p>")
    body += _section("All instances", readable_summary(overall))
    if has_groups := len(grouped) > len(overall):
        body += _section(f"By {', '.join(by)}", readable_summary(grouped))
    if not pairs.empty:
        body += _section("Pairs of methods", readable_pairs(pairs))
        body += [*_notes(verdict_meanings(pairs)), _plot(difference_chart(pairs))]
    for name, meaning in MEASURES.items():
        if name in grouped:
            body.append(f"<h2>{name}: {meaning}</h2>")
            body.append(_plot(measure_chart(grouped if has_groups else overall, name)))
    return _page(f"Comparison of methods on {_problems(runs)}", body)


def study_report(effects: Effects, protocol: str) -> bytes:
    body = [
        *_notes([f"{effects.study.describe()} {protocol}"]),
        f"<p>{escape(effects.conclusion())}</p>",
        *_section("Factors", readable_effects(effects.factors)),
        *_notes([*EFFECT_TERMS, *verdict_meanings(effects.factors)]),
        "<h2>Signal-to-noise ratio</h2>",
        _plot(main_effects_chart(effects, "S/N")),
        "<h2>Main effects, with 95% intervals</h2>",
        _plot(main_effects_chart(effects, "RPD")),
        *_section("Levels", readable_effects(effects.levels)),
        *_section("Variants", readable_effects(effects.variants)),
    ]
    return _page(f"Parameter study on {_problems(effects.runs)}", body)


def _write(folder: Path, tables: Mapping[str, pd.DataFrame], report: bytes) -> None:
    contents = {folder / f"{name}.csv": table_csv(table) for name, table in tables.items()}
    write_together(contents | {folder / REPORT: report})


def _problems(runs: pd.DataFrame) -> str:
    names = runs["instance"].unique()
    return str(names[0]) if len(names) == 1 else f"{len(names):,} problems"


def _page(title: str, body: Iterable[str]) -> bytes:
    title = escape(title)
    head = (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>",
        f"<style>\n{files(__package__).joinpath('report.css').read_text('utf-8')}",
        "td { white-space: nowrap; min-width: 0; } .wide { overflow-x: auto; }</style>",
        f"<script>{get_plotlyjs()}</script>\n</head>\n<body>\n<h1>{title}</h1>",
    )
    return "\n".join([*head, *body, "</body>\n</html>\n"]).encode()


def _notes(lines: Iterable[str]) -> Iterator[str]:
    return (f'<p class="quiet">{escape(line)}</p>' for line in lines)


def _section(title: str, table: pd.DataFrame) -> Iterator[str]:
    yield f"<h2>{escape(title)}</h2>"
    yield f'<div class="wide">{table.to_html(index=False, border=0)}</div>'


def _plot(figure: go.Figure) -> str:
    config = {"displaylogo": False, "showSendToCloud": False}
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config=config))
