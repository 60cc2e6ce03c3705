"""The Compare page's parameter study, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.state.study_setup import StudySetup
from dashboard.views.compare.race import _outlook
from dashboard.views.compare.study_form import first_setup
from sample_data import SAMPLES
from sched_core import Progress, read
from sched_core.experiments.trials import Trial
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
