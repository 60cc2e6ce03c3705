"""What the planner's tabs claim: after a stop, with something picked, and about a wanted date."""

import threading

import pytest

from dashboard.views.planner.tabs import new_order
from sched_core import analysis
from tests.analysis.results import week
from tests.dashboard.test_pages import app, button, drawn, finish, show, text  # noqa: F401

DELIVER = "When could we deliver?"


@pytest.fixture
def page(app, monkeypatch):  # noqa: F811
    monkeypatch.setattr(new_order, "_SECONDS", 0.2)
    show(app, week())
    return app.run()


def use(page, tab, label=None, fields=(), *, wait=True):
    """Opens a tab, fills in fields and presses a button. Returns the page's text."""

    def run():
        page.session_state["tab"] = tab
        return drawn(page.run())

    for field in run().text_input:
        if field.label in fields:
            field.set_value(fields[field.label])
    if label:
        button(page, label).click()
        run()
    page.session_state["tab"] = tab
    return text(finish(page) if wait else page)


@pytest.mark.parametrize(
    ("tab", "label", "function"),
    [
        ("What would help most?", "Try them all", "what_would_help"),
        ("How many blocks?", None, "product_curve"),
        (DELIVER, "Find dates", "when_could_we_deliver"),
    ],
)
def test_a_stopped_analysis_says_so_and_rules_nothing_out(page, monkeypatch, tab, label, function):
    stop, search = threading.Event(), getattr(analysis, function)
    stop.set()
    monkeypatch.setattr(analysis, function, lambda *a, **k: search(*a, **k | {"stop": stop}))
    shown = use(page, tab, label)
    assert "Stopped early" in shown
    assert "No change was found" not in shown


def test_why_this_long_does_not_claim_a_highlight_that_a_pick_takes_away(page):
    assert "highlights it, unless an order or a block is picked" in use(page, "Why this long?")


def test_the_wanted_date_can_be_promised(page):
    shown = use(page, DELIVER, "Find dates", {"Wanted by": "2027-01-15"})
    assert "Fri 15 Jan can be met without delaying any order" in shown
    assert "By Fri 15 Jan, as wanted: delays no order" in shown
    use(page, DELIVER, "Promise this")
    result = page.session_state["workspace"].work.current
    assert (result.problem.orders[-1].due, result.orders[-1].late) == ("2027-01-15", 0)


def test_a_date_that_is_too_soon_is_not_offered(page):
    shown = use(page, DELIVER, "Find dates", {"Wanted by": "2027-01-04 07:00"})
    assert "No plan was found that can promise Mon 4 Jan 07:00" in shown
    assert "By Mon 4 Jan 07:00" not in shown


def test_an_orders_name_cannot_be_given_again(page):
    assert "New 1: 10" in use(page, DELIVER, "Find dates")
    shown = use(page, DELIVER, "Find dates", {"Order": " SO-2 "}, wait=False)
    assert "There is already an order &quot;SO-2&quot;" in shown
    assert "Promise this" not in [own.label for own in page.button]
