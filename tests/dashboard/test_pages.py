"""The pages without a browser: every sample, method and odd shop must draw without a crash."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import dashboard
from dashboard import actions
from dashboard.state.draft import Draft
from dashboard.state.work import Work
from sample_data import SAMPLES
from sched_core import analysis, read, solve
from sched_core.charts import palette
from sched_core.methods.registry import METHODS
from tests.analysis.results import week
from tests.dashboard.test_new_tables import FULL

PATIENCE = 300
EXAMPLE = read("worked-example")
ODD_SHOPS = {
    "no demand": replace(EXAMPLE, products=[EXAMPLE.products[0]._replace(demand=0)]),
    "no time": replace(
        EXAMPLE,
        routes=[row._replace(time=0, setup=0) for row in EXAMPLE.routes],
        products=[EXAMPLE.products[0]._replace(assembly_time=0)],
    ),
}


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("BLOCKSHOP_DATA_DIR", str(tmp_path))
    monkeypatch.setattr("dashboard.views.planner.tabs.curve._QUICK_SECONDS", 0.01)
    app = AppTest.from_file(Path(dashboard.__file__).with_name("app.py"), default_timeout=PATIENCE)
    return finish(app.run())


def finish(app):
    """Waits for the jobs, and draws what they found."""
    for job in app.session_state["workspace"].jobs.values():
        assert job.wait(PATIENCE)
        assert job.error is None
    return drawn(app.run())


def drawn(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def text(app):
    return " ".join(element.proto.body for element in app.get("html"))


def button(app, label):
    return next(button for button in app.button if button.label == label)


def editors(app):
    return sum(own.proto.component_name == "editor" for own in app.get("bidi_component"))


def show(app, problem):
    work = Work(Draft.of(problem)).with_result(solve(problem, "Fixed/Equal/Johnson", blocks=2))
    actions.open_work(app.session_state["workspace"], work)


@pytest.mark.parametrize("name", ["batch-example", "blocking", "plant", *ODD_SHOPS])
def test_every_tab_and_table_is_drawn(app, name):
    show(app, read(name) if name in SAMPLES else ODD_SHOPS[name])
    for table in "bom", "stages", "changeovers", "downtime", "settings":
        app.session_state[f"show {table}"] = True
    assert editors(drawn(app.run())) == 7
    for tab in [tab.label for tab in app.tabs][1:]:
        app.session_state["tab"] = tab
        assert "Found by Fixed/Equal/Johnson" in text(drawn(app.run()))
    app.session_state["tab"] = "How many blocks?"
    finish(app)


def test_every_method_is_offered_with_its_parameters_or_says_why_not(app):
    space = app.session_state["workspace"]
    for name, method in METHODS.items():
        drawn(app.sidebar.selectbox[0].set_value(name).run())
        sidebar = app.sidebar
        labels = {w.label for w in (*sidebar.number_input, *sidebar.checkbox, *sidebar.selectbox)}
        assert {p.name.replace("_", " ").capitalize() for p in method.parameters} <= labels
        unsuited = method.unsuited(space.problem) is not None
        assert button(app, "Solve").disabled == unsuited == ("cannot solve" in text(app))


def test_empty_tables_get_messages_and_the_old_chart_says_so(app):
    space = app.session_state["workspace"]
    space.change(lambda work: work.with_draft(replace(work.draft, tables={})))
    for table in "stages", "changeovers":
        app.session_state[f"show {table}"] = True
    assert text(drawn(app.run())).count("the table has no rows") == 3
    for tab in [tab.label for tab in app.tabs]:
        app.session_state["tab"] = tab
        assert "Out of date" in text(drawn(app.run()))


def test_the_same_plan_can_be_timed_on_changed_data(app):
    space = app.session_state["workspace"]
    slower = replace(EXAMPLE, products=[EXAMPLE.products[0]._replace(assembly_time=7)])
    space.change(lambda work: work.with_draft(Draft.of(slower)))
    app.session_state["tab"] = "Edit blocks"
    drawn(button(app.run(), "Time this plan on the new data").click().run())
    assert space.work.current.makespan == 47


def test_a_real_shop_is_drawn_in_every_tab_with_its_tables_and_orders(app):
    assert "Deliveries" not in [tab.label for tab in app.tabs]
    assert not [fold for fold in app.expander if fold.label.startswith(("Shifts", "Stock"))]
    show(app, FULL)
    for table in "shifts", "stock", "settings", "optional":
        app.session_state[f"show {table}"] = True
    assert editors(drawn(app.run())) == 6
    assert "EDD" in next(box for box in app.selectbox if box.label.startswith("P · ")).options
    objective = next(box for box in app.selectbox if box.label == "Objective")
    drawn(objective.set_value("tardiness").run())
    assert app.session_state["workspace"].problem == replace(FULL, objective="tardiness")
    show(app, read("pump-factory"))
    for tab in [tab.label for tab in app.tabs][1:]:
        app.session_state["tab"] = tab
        assert "Orders on time" in text(drawn(app.run()))
    app.session_state["tab"] = "How many blocks?"
    finish(app)


def test_a_notice_stays_in_its_tab_and_goes_with_a_reload(app):
    space = app.session_state["workspace"]
    space.notices.append("Kept for you")
    assert "Kept for you" in text(drawn(app.run().run()))
    reloaded = AppTest.from_file(Path(dashboard.__file__).with_name("app.py"))
    reloaded.session_state["workspace"] = space
    assert "Kept for you" not in text(drawn(reloaded.run(timeout=PATIENCE)))


def test_the_worked_example_has_a_simpler_plan_to_use(app, monkeypatch):
    monkeypatch.setattr("dashboard.views.planner.overview.block_sizes._SIMPLER_SECONDS", 0.2)

    def with_menu():
        app.session_state["simpler"] = True
        return app

    with_menu().run()
    assert app.session_state["workspace"].jobs[actions.SIMPLER].wait(PATIENCE)
    price = re.search(r"instead of 2</p>.*?>(\d) min longer", text(drawn(with_menu().run())))
    button(with_menu(), "Use").click().run()
    assert app.session_state["workspace"].work.current.makespan == 44 + int(price[1])


def test_an_automatic_count_is_an_empty_field(app):
    def field():
        return next(field for field in app.sidebar.number_input if field.label == "Blocks")

    app.sidebar.selectbox[0].set_value("best").run()
    assert (field().value, field().placeholder) == (None, "Automatic")
    for typed, parameters in (3, {"blocks": 3}), (0, {}):
        drawn(field().set_value(typed).run())
        choice = app.session_state["workspace"].work.choice
        assert choice.changed_parameters(METHODS["best"]) == parameters
    assert field().value is None


def test_asking_for_a_table_shows_it_and_changes_no_data(app):
    space = app.session_state["workspace"]
    before, app.session_state["show optional"] = space.work, True
    orders = next(box for box in app.run().checkbox if "Orders" in box.label)
    tables = editors(app)
    assert editors(drawn(orders.check().run())) == tables + 1
    assert space.work is before


def counted(function, *arguments, **options):
    return function(*arguments, **options | {"time_limit": None, "iterations": 300})


def test_overtime_is_adopted_and_a_new_order_promised(app, monkeypatch):
    # Counted in iterations, the answers do not hang on how busy the computer is.
    for name in ("what_would_help", "when_could_we_deliver"):
        monkeypatch.setattr(analysis, name, partial(counted, getattr(analysis, name)))
    space = app.session_state["workspace"]
    show(app, week())
    app.run()

    def press(tab, label):
        app.session_state["tab"] = tab
        button(app.run(), label).click()
        app.session_state["tab"] = tab
        app.run()
        app.session_state["tab"] = tab
        return text(finish(app))

    assert "No longer late: SO-1." in press("What would help most?", "Try them all")
    assert "Found by best" in press("What would help most?", "Adopt")
    assert (space.problem != week(), space.work.current.tardiness) == (True, 0)
    assert "delays no order" in press("When could we deliver?", "Find dates")
    press("When could we deliver?", "Promise this")
    new = space.work.current.orders[-1]
    assert (new.order, new.quantity, new.late) == ("New 1", 10, 0)


def test_the_style_sheet_knows_the_colour_of_labels_on_pale_bars():
    sheet = Path(dashboard.__file__).with_name("assets") / "style.css"
    assert f"fill: rgb{palette.channels(palette.MUTED)}" in sheet.read_text(encoding="utf-8")
