"""The library's figures, as Chromium draws them."""

from sched_core import charts
from tests.analysis.results import AWKWARD, awkward_names


def test_names_appear_exactly_as_typed_and_come_back_from_a_click(page):
    figure = charts.gantt(awkward_names()).update_layout(clickmode="event+select", dragmode="pan")
    page.set_content(figure.to_html(include_plotlyjs=True))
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

    plot = page.locator(".js-plotly-plot")
    plot.evaluate("plot => plot.on('plotly_selected', e => window.data = e.points[0].customdata)")
    box = page.locator(".bartext", has_text="<b>x</b>").bounding_box()
    page.mouse.move(box["x"], box["y"] + 5)
    page.locator(".hovertext").wait_for()
    page.mouse.click(box["x"], box["y"] + 5)
    data = page.wait_for_function("window.data").json_value()
    assert charts.clicked_block({"customdata": data}) == ("<b>x</b>", 1)
