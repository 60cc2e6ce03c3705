"""With due dates, what the dashboard shows, keeps and compares goes by the tardiness."""

import json
from dataclasses import replace

import pytest

from dashboard import actions
from dashboard.lessons import step_by_step
from dashboard.state import scenario_file
from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.work import Work
from dashboard.views.planner.overview import deliveries, headline, time_window
from dashboard.views.planner.tabs import new_order
from dashboard.views.scenarios import page as scenarios
from dashboard.widgets.objective import best_so_far, change, score
from sched_core import Block, Plan, Problem, Progress, evaluate, read, solve
from sched_core.analysis.what_if.new_order import Delay
from tests.analysis.results import worked_example
from tests.dashboard.test_workspace import opened, with_demand

# An hour for each piece, from Friday 06:00 with one shift a day: eight pieces fit before Monday.
SAWMILL = Problem(
    start="2027-01-08T06:00",
    machines=[{"machine": "Saw", "stage": "Sawing"}],
    routes=[{"part": part, "stage": "Sawing", "time": 60} for part in ("Beam", "Post")],
    shifts=[{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}],
    orders=[
        {"order": "<b>SO-1", "product": "Beam", "quantity": 8, "due": "2027-01-11"},
        {"order": "SO-2", "product": "Post", "quantity": 2, "due": "2027-01-08T07:00"},
    ],
)


def timed(*products, problem=SAWMILL):
    return evaluate(problem, Plan([Block(p, problem.shop.products[p].demand) for p in products]))


def shown(result):
    return [figure[:3] for figure in headline.key_figures(result, "")]


def test_the_headline_counts_orders_and_sets_the_tardiness_against_its_bound():
    assert shown(timed("Beam", "Post")) == [
        ("Orders on time", "1 of 2", ""),
        ("All done", "Mon 11 Jan 08:00", ""),
        ("Tardiness", "3 d 1 h", ""),
        ("Gap", "3 d", "of tardiness"),
    ]
    assert shown(timed("Post", "Beam"))[2:] == [
        ("Tardiness", "1 h", ""),
        ("Gap", "0.0%", "optimal"),
    ]


def test_the_order_list_gives_due_done_and_slack_and_what_a_change_did():
    entries = deliveries.order_entries(timed("Post", "Beam"), timed("Beam", "Post"))
    assert [(entry.title, entry.badge, *entry.lines) for entry in entries] == [
        (
            "SO-2",
            "1 h late",
            "Due Fri 8 Jan 07:00 · late in every plan",
            "Done Fri 8 Jan 08:00 · 3 d sooner",
        ),
        ("<b>SO-1", "16 h slack", "Due Mon 11 Jan", "Done Mon 11 Jan 08:00 · 2 d 18 h later"),
    ]


def test_under_the_makespan_objective_the_headline_has_the_gap():
    result = timed("Beam", "Post", problem=replace(SAWMILL, objective="makespan"))
    assert [label for label, *_ in shown(result)][:3] == ["Orders on time", "All done", "Gap"]
    assert score(result) == "all done Mon 11 Jan 08:00"


def test_late_orders_come_first_and_say_whether_any_plan_could_help():
    table = deliveries.delivery_table(timed("Beam", "Post"))
    assert table[["Order", "Late (h)", "Status"]].fillna(0).values.tolist() == [
        ["SO-2", 73, "Late in every plan"],
        ["<b>SO-1", 0, "On time"],
    ]
    assert [str(due) for due in table["Due"]] == ["2027-01-08 07:00:00", "2027-01-11 23:59:00"]
    assert [str(done) for done in table["Done"]] == ["2027-01-11 08:00:00", "2027-01-08 14:00:00"]


def test_a_new_order_first_names_those_that_it_makes_late():
    longer, newly = Delay(1, 60, 600), Delay(0, 0, 30)
    lines = new_order.delay_lines(timed("Post", "Beam"), [*[longer] * 7, newly])
    assert lines[0] == "<b>SO-1: 30 min late instead of on time"
    assert lines[1] == "SO-2: 9 h later, so 10 h late"
    assert lines[-1] == "… and 2 more, late already."
    lines = new_order.delay_lines(timed("Post", "Beam"), [longer, *[newly] * 7])
    assert lines[-1] == "… and 2 more, 1 of them on time until now."


def test_scenarios_of_another_shop_are_not_compared_unasked():
    sawmill = Work(Draft.of(SAWMILL), result=timed("Beam", "Post"))
    example = Work(Draft.of(read("worked-example")), result=worked_example())
    kept = {"A": sawmill, "B": example, "C": sawmill, "D": replace(example, result=None)}
    assert scenarios.compared_at_first(kept) == ["A", "C"]
    assert scenarios.compared_at_first({"D": kept["D"]}) == []


def test_a_change_is_told_by_the_objective():
    late, better = timed("Beam", "Post"), timed("Post", "Beam")
    assert late.makespan == better.makespan
    assert change(late, better) == " · 3 d less tardiness"
    assert change(better, better) == " · no change"
    assert score(better) == "tardiness 1 h, all done Mon 11 Jan 08:00"


def test_ends_are_compared_as_dates_when_the_start_has_moved():
    plain = replace(SAWMILL, objective="makespan")
    later = replace(plain, start="2027-01-08T07:00")
    results = [timed("Beam", "Post", problem=problem) for problem in (plain, later)]
    assert change(*results) == " · ends 1 h later"


def test_progress_tells_the_tardiness():
    progress = Progress(1.0, 10, 0.2, 4440, 4440, tardiness=150, tardiness_bound=60)
    assert best_so_far(SAWMILL, progress) == "least tardiness so far 2 h 30 min, bound 1 h"


def test_a_typed_day_is_the_whole_day_in_the_charts_window():
    ends = [time_window.typed_time(SAWMILL, "2027-01-09", day_ends=end) for end in (False, True)]
    assert ends == [18 * 60, 42 * 60]


def test_a_lesson_tells_a_shift_from_a_release():
    assert step_by_step.narration(timed("Beam", "Post"), 72 * 60) == [
        "Saw starts 2 pieces of Post for block 1: its shift begins."
    ]
    held = replace(SAWMILL, orders=[SAWMILL.orders[1]._replace(release=30)])
    assert step_by_step.narration(timed("Post", problem=held), 30) == [
        "Saw starts 2 pieces of Post for block 1: its orders have just been released."
    ]


def test_only_own_saved_work_keeps_a_proven_tardiness():
    result = timed("Beam", "Post")
    claimed = replace(result, tardiness_bound=result.tardiness, earliest_ends=(480.0, 4440.0))
    data = scenario_file.dump({"Claim": Work(Draft.of(SAWMILL), result=claimed)})
    own, foreign = (scenario_file.load(data, trusted=t)["Claim"].current for t in (True, False))
    assert (own.tardiness_bound, own.earliest_ends) == (73 * 60, (480, 4440))
    assert (foreign.tardiness_bound, foreign.earliest_ends) == (60, (480, 120))


def test_a_file_is_format_2_only_while_it_holds_something_new():
    def format_of(work):
        return json.loads(scenario_file.dump({"Work": work}))["format"]

    plain = Work(Draft.of(read("worked-example")))
    half_typed = plain.with_draft(plain.draft.with_rows("stock", ({"quantity": "3"},)))
    emptied = half_typed.with_draft(half_typed.draft.with_rows("stock", ()))
    outdated = replace(plain, result=timed("Beam", "Post"))
    assert [format_of(work) for work in (plain, half_typed, emptied, outdated)] == [1, 2, 1, 2]
    assert emptied.draft == plain.draft


@pytest.fixture
def starts(monkeypatch):
    """The plan that each search was given to start from."""
    given = []

    def briefly(problem, **options):
        given.append(options["start"])
        return solve(problem, **options, iterations=200)

    monkeypatch.setattr(actions, "solve", briefly)
    return given


def finish(space):
    job = space.jobs[actions.SOLVE]
    assert job.wait(300)
    assert job.error is None


@pytest.mark.parametrize(
    ("opening", "problem", "method"),
    [
        (actions.open_problem, read("streaming-example"), "best"),
        (actions.open_example, read("streaming-example"), "J1"),
        (actions.open_example, SAWMILL, "best"),
    ],
)
def test_own_data_and_orders_open_with_best(tmp_path, starts, opening, problem, method):
    space = opened(tmp_path)
    space.change(lambda _: Work(Draft.of(read("worked-example")), Choice("J1")))
    opening(space, problem)
    finish(space)
    assert (space.work.choice.method, starts) == (method, [None])
    assert space.work.current.problem == problem


@pytest.mark.parametrize(
    ("choice", "demand", "sizes"),
    [
        (Choice("best"), "8", [2, 6]),
        (Choice("best"), "4", None),
        (Choice("best", parameters={"best": {"blocks": 3}}), "8", None),
        (Choice(), "8", None),
    ],
)
def test_best_starts_from_the_old_plan_after_a_change(tmp_path, starts, choice, demand, sizes):
    problem, space = read("worked-example"), opened(tmp_path)
    old = evaluate(problem, Plan([Block("Product", 1), Block("Product", 3)]))
    space.change(lambda _: with_demand(Work(Draft.of(problem), choice, old), demand))
    actions.start_solving(space)
    finish(space)
    [start] = starts
    assert (start and [block.size for block in start.blocks]) == sizes
    assert space.work.current


@pytest.mark.parametrize(
    ("found_by", "choice", "stays"),
    [
        (("J1", {}), Choice("J1"), True),
        (("J1", {}), Choice("J2"), False),
        (("best", {"blocks": 1}), Choice("best", parameters={"best": {"blocks": 1}}), True),
        (("best", {}), Choice("best", parameters={"best": {"blocks": 1}}), False),
        (("edited by hand", {}), Choice("best"), True),
    ],
)
def test_solve_keeps_a_better_plan_of_the_same_method(
    tmp_path, monkeypatch, found_by, choice, stays
):
    good, poor = timed("Post", "Beam"), timed("Beam", "Post")
    monkeypatch.setattr(actions, "solve", lambda _, method, **__: replace(poor, method=method))
    work = Work(Draft.of(SAWMILL), choice, replace(good, method=found_by[0]))
    stored = scenario_file.dump({"Work": replace(work, found_with=found_by[1])})
    space = opened(tmp_path)
    space.change(lambda _: scenario_file.load(stored)["Work"])
    actions.start_solving(space)
    finish(space)
    assert space.work.current.tardiness == (good if stays else poor).tardiness
    assert (space.jobs[actions.SOLVE].value is space.work.result) == stays


def test_a_new_file_of_the_same_shop_starts_from_the_old_plan(tmp_path, starts):
    space = opened(tmp_path)
    space.change(lambda _: Work(Draft.of(SAWMILL), result=timed("Beam", "Post")))
    today = replace(SAWMILL, orders=[SAWMILL.orders[0]._replace(quantity=9), SAWMILL.orders[1]])
    actions.open_problem(space, today)
    finish(space)
    assert [(block.product, block.size) for block in starts[0].blocks] == [("Beam", 9), ("Post", 2)]
