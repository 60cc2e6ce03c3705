"""The library's figures, as Chromium draws them."""

from sched_core import charts
from tests.analysis.results import AWKWARD, awkward_names


def test_names_appear_exactly_as_they_were_typed(page):
    result = awkward_names()
    page.set_content(charts.gantt(result).to_html(include_plotlyjs=True))
    page.locator(".bartext").first.wait_for()
    for place in (".ytick text", ".legendtext", ".bartext"):
        assert set(AWKWARD) <= set(page.locator(place).all_text_contents()), place
    assert "<i>h</i>" in page.locator(".xtitle").text_content()
    hovers = page.locator(".js-plotly-plot").evaluate(
        """plot => plot.data.flatMap((trace, curveNumber) => {
            if (!trace.hovertext || trace.name === 'Setup') return [];
            Plotly.Fx.hover(plot, [{curveNumber, pointNumber: 0}]);
            const text = plot.querySelector('.hovertext .line').textContent;
            Plotly.Fx.unhover(plot);
            return [text];
        })"""
    )
    assert sorted(hovers) == sorted(AWKWARD)
