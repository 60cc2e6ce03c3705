"""The Compare page's studies and races, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.state.study_setup import StudySetup
from dashboard.views.compare import race
from dashboard.views.compare.lineup import Lineup
from dashboard.views.compare.race import _outlook
from dashboard.views.compare.study_form import _with_method, first_setup
from sample_data import SAMPLES
from sched_core import Progress, read
from sched_core.experiments.trials import Contender, Trial
from tests.dashboard.test_pages import PATIENCE, button, drawn, finish, text


def page():
    from dashboard import actions
    from dashboard.state.draft import Draft
    from dashboard.state.session import workspace
    from dashboard.state.work import Work
    from dashboard.views.compare import page as compare
    from sched_core import read

    if workspace().problem != read("batch-example"):
        actions.open_work(workspace(), Work(Draft.of(read("batch-example"))))
    compare.render()


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("BLOCKSHOP_DATA_DIR", str(tmp_path))
    app = AppTest.from_function(page, default_timeout=PATIENCE)
    app.query_params["view"] = "study"
    return drawn(app.run())


def enter(app, label, value):
    sidebar = app.sidebar
    widgets = (*sidebar.selectbox, *sidebar.text_input, *sidebar.number_input, *sidebar.checkbox)
    widget = next(w for w in (*widgets, *sidebar.multiselect) if w.label == label)
    return drawn(widget.set_value(value).run())


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_opens_with_a_study_that_can_run(name):
    assert len(first_setup(read(name)).study().rows) > 3


def test_a_papers_study_can_be_changed_and_runs_on_its_own_problems(app):
    assert "L18: 18 variants. With 18 problems" in text(enter(app, "Study", "blocking"))
    assert "crossover_share" not in app.sidebar.multiselect[0].options  # it is varied already
    enter(app, "Study", "batches")
    assert "every level of generations" in text(enter(app, "Iterations", 5))
    assert button(app, "Run the study").disabled
    enter(app, "Iterations", 0)
    enter(app, "Factors", ["generations"])
    enter(app, "Levels of generations", "1, 300")
    finish(button(app, "Run the study").click().run())
    assert "clearly matters for “generations”" in text(app)
    assert list(app.dataframe[0].value.iloc[0][["Best level", "The paper's"]]) == ["300", "100000"]

    app.session_state["study setup"] = StudySetup("HGA:bias=2")
    assert "bias cannot be" in text(drawn(app.run()))


def test_a_stopped_study_shows_its_whole_rounds_and_goes_on(app, monkeypatch):
    started, run = [], Trial.run

    def stopped_in_the_second_and_fifth(trial, stop):
        started.append(trial)
        if len(started) in (2, 5):
            stop.set()
        return run(trial, stop)

    monkeypatch.setattr(Trial, "run", stopped_in_the_second_and_fifth)
    app.session_state["study setup"] = StudySetup("BatchGA", {"generations": "1,2"}, seeds=2)
    drawn(app.run())
    for words in (
        ["Stopped after 1 of 4 runs. Too few to show"],
        ["Stopped after 3 of 4 runs", "2 variants x 1 seed,", "too few runs to tell"],
        ["2 variants x 2 seeds", "3 of the runs were kept"],
    ):
        shown = text(finish(button(app, "Run the study").click().run()))
        assert [part for part in words if part not in shown] == []
    assert len(started) == 6
    for tab in app.tabs:
        app.session_state["study tab"] = tab.label
        drawn(app.run())
    assert "Share: how much" in text(app)


@pytest.mark.parametrize(
    ("seconds", "share", "words"), [(20, 0.01, "roughly 33 min"), (20, 0.5, ""), (1, 0.001, "")]
)
def test_a_long_run_says_how_long(seconds, share, words):
    outlook = _outlook(Progress(seconds, 1, share, 1, 1))
    assert words in outlook
    assert bool(outlook) == bool(words)


def test_a_parameter_that_is_typed_as_fixed_is_no_factor(app):
    setup = _with_method(StudySetup("BatchGA", {"population": "5, 8"}), "BatchGA:population=9")
    assert {Contender.parse(v).settings["population"] for v in setup.study().variants} == {9}
    app.session_state["study setup"] = setup
    assert "population" not in drawn(app.run()).sidebar.multiselect[0].options


@pytest.fixture
def race_page(app):
    app.query_params["view"] = "methods"
    app.session_state["lineup"] = Lineup(["J1", "Fixed/Equal/NEH"], seeds=2)
    return drawn(app.run())


def test_the_best_levels_get_a_race_of_their_own(race_page):
    app = finish(button(race_page, "Compare").click().run())
    assert "“J1”" in text(app)
    assert "earlier line-up" not in text(app)
    assert "earlier line-up" in text(enter(app, "Seeds", 3))
    app.query_params["view"] = "study"
    app.session_state["study setup"] = StudySetup("BatchGA", {"generations": "1,200"}, seeds=2)
    finish(button(drawn(app.run()), "Run the study").click().run())
    button(app, "Compare the best levels with the defaults").click().run()
    assert "J1" not in text(app)
    assert "“BatchGA:generations=" in text(finish(app))
    assert "earlier line-up" not in text(app)


def test_a_stopped_races_report_names_the_problem_the_verdict_and_what_ran(race_page, monkeypatch):
    reports, started, run = [], [], Trial.run

    def stopped_in_the_fourth(trial, stop, progress):
        started.append(trial)
        if len(started) == 4:
            stop.set()
        return run(trial, stop, progress)

    monkeypatch.setattr(Trial, "run", stopped_in_the_fourth)
    monkeypatch.setattr(race, "downloads", lambda runs, report: reports.append(report))
    finish(button(race_page, "Compare").click().run())
    report = reports[-1]().decode().rpartition("<body>")[2]
    assert f"<h1>Comparison of methods on {read('batch-example').name}</h1>" in report
    assert "Stopped after 3 of 4 runs" in report
    assert "has the shortest mean makespan" in report
    assert "x 2 seeds" not in report
