"""What an edit means for the names in other tables, and when the page has to ask."""

import pytest

from dashboard.state import scenario_file
from dashboard.state.draft import Question
from dashboard.state.table_edits import CHANGEOVER_GRID, CellEdit, Edit, answered, edited
from dashboard.state.work import Work
from tests.dashboard.test_draft import added, deleted, pasted, places, sample, typed

EXAMPLE = typed(sample(), "bom", 0, "quantity", "4")
ONE, TWO, THREE = EXAMPLE.rows("routes")
PUMPS = sample("pump-factory")
SHAFT = [n for n, row in enumerate(PUMPS.rows("routes")) if row["part"] == "Shaft"]


def bill(draft):
    return {row["part"]: row.get("quantity", "1") for row in draft.rows("bom")}


def reopened(draft):
    return scenario_file.load(scenario_file.dump({"Work": Work(draft)}))["Work"].draft


def answer(draft, *, is_rename):
    assert draft.questions
    assert draft.problem is None
    return answered(draft, draft.questions, is_rename=is_rename)


def blank(row):
    return dict.fromkeys(row, "")


def test_rows_keep_their_ids_through_edits_renames_and_a_restart():
    ids = list(EXAMPLE.table("routes"))
    draft = typed(deleted(EXAMPLE, "routes", 0), "machines", 0, "stage", "Sawing")
    assert list(draft.table("routes")) == list(reopened(draft).table("routes")) == ids[1:]
    assert list(reopened(sample()).table("bom")) == list(sample().table("bom"))
    assert not EXAMPLE.with_rows("routes", (TWO, ONE)).table("routes").keys() & set(ids)


def test_an_edit_is_taken_only_for_the_cells_that_its_author_saw():
    first, second, _ = EXAMPLE.table("routes")
    edit = Edit([CellEdit(second, "time:Stage 1", "9", TWO["time:Stage 1"])])
    moved_up = edited(deleted(EXAMPLE, "routes", 0), "routes", edit)
    assert moved_up.rows("routes") == (TWO | {"time:Stage 1": "9"}, THREE)
    assert edited(deleted(EXAMPLE, "routes", 1), "routes", edit) is None
    changed = typed(EXAMPLE, "routes", 1, "time:Stage 1", "8")
    assert edited(changed, "routes", edit) is None
    assert edited(changed, "routes", Edit(removed={second: TWO})) is None
    assert edited(EXAMPLE, "routes", Edit([CellEdit(first, "time:Gone", "9", "")])) is None


@pytest.mark.parametrize("layout", [EXAMPLE, EXAMPLE.by_step])
def test_a_part_that_is_cut_and_pasted_keeps_its_quantity(layout):
    own = {n: row for n, row in enumerate(layout.rows("routes")) if row["part"] == "Part 1"}
    cut = deleted(layout, "routes", *own)
    assert "Part 1" not in bill(cut)
    assert bill(added(reopened(cut), "routes", *own.values())) == bill(EXAMPLE)


def test_all_parts_are_cut_and_pasted():
    cut = deleted(EXAMPLE, "routes", 0, 1, 2)
    assert added(cut, "routes", ONE, TWO, THREE).problem == EXAMPLE.problem


def test_a_row_whose_cells_were_cut_is_free_for_another_part():
    moved = added(pasted(EXAMPLE, "routes", 0, blank(ONE)), "routes", ONE)
    draft = typed(moved, "routes", 0, "part", "Lid")
    assert (bill(draft), draft.questions) == (bill(EXAMPLE) | {"Lid": "1"}, ())


@pytest.mark.parametrize(
    ("table", "column"), [("routes", "part"), ("products", "product"), ("machines", "stage")]
)
def test_clearing_a_name_and_typing_another_renames(table, column):
    cleared = reopened(typed(EXAMPLE, table, 0, column, ""))
    renamed = typed(EXAMPLE, table, 0, column, "Tür")
    assert typed(cleared, table, 0, column, "Tür").problem == renamed.problem is not None


def test_a_paste_renames_and_adds():
    draft = pasted(EXAMPLE, "routes", 0, ONE | {"part": "Lid"}, TWO, THREE, ONE | {"part": "Leg"})
    assert bill(draft) == {"Lid": "4", "Part 2": "1", "Part 3": "1", "Leg": "1"}
    assert draft.problem


def test_a_paste_that_shifts_or_swaps_rows_renames_nothing():
    shifted = pasted(EXAMPLE, "routes", 0, ONE | {"part": "Lid"}, ONE, TWO, THREE)
    assert (bill(shifted), shifted.questions) == (bill(EXAMPLE) | {"Lid": "1"}, ())
    assert bill(pasted(EXAMPLE, "routes", 0, TWO, ONE)) == bill(EXAMPLE)


@pytest.mark.parametrize(
    "rows",
    [[TWO | {"part": "Lid", "time:Stage 1": "9"}], [TWO, THREE, ONE | {"part": "Lid"}]],
    ids=["other times", "another order"],
)
def test_a_paste_that_may_be_a_rename_asks(rows):
    draft = pasted(EXAMPLE, "routes", 0, *rows)
    assert draft.questions == (Question("routes", "part", "Part 1", "Lid"),)
    others = {"Part 2": "1", "Part 3": "1"}
    assert bill(answer(draft, is_rename=True)) == others | {"Lid": "4"}
    assert bill(answer(draft, is_rename=False)) == others | {"Lid": "1"}


def test_a_new_name_in_one_step_asks_and_blocks_solving_also_after_a_restart():
    draft = reopened(typed(PUMPS, "routes", SHAFT[1], "part", "Tür"))
    assert places(draft) == [("routes", SHAFT[1] + 1, "part")]
    whole = repr(PUMPS.problem.to_dict()).replace("'Shaft'", "'Tür'")
    assert repr(answer(draft, is_rename=True).problem.to_dict()) == whole
    routes = answer(draft, is_rename=False).problem.shop.routes
    assert len(routes["Shaft"]) == len(PUMPS.problem.shop.routes["Shaft"]) - 1


def test_further_typing_settles_or_changes_the_question():
    asked = typed(PUMPS, "routes", SHAFT[0], "part", "Tor")
    assert typed(asked, "routes", SHAFT[0], "part", "Shaft").problem == PUMPS.problem
    again = typed(asked, "routes", SHAFT[0], "part", "Tür")
    assert again.questions == (Question("routes", "part", "Shaft", "Tür"),)
    assert deleted(again, "routes", SHAFT[0]).questions == ()


def test_a_question_outlasts_what_happens_to_the_parts_other_steps():
    asked = typed(EXAMPLE.by_step, "routes", 0, "part", "Lid")
    for draft in typed(asked, "routes", 1, "part", "Leg"), deleted(asked, "routes", 1):
        assert bill(answer(draft, is_rename=True)) == {"Lid": "4", "Part 2": "1", "Part 3": "1"}


def test_a_new_name_in_one_line_of_a_sub_assembly_asks():
    lines = [{"product": "Product", "part": "Kit"}]
    lines += [{"product": "Kit", "part": part} for part in ("Part 1", "Part 2")]
    draft = typed(added(EXAMPLE, "bom", *lines), "bom", 4, "product", "Set")
    assert "Kit" not in repr(answer(draft, is_rename=True).problem.to_dict())


def test_a_copied_row_with_a_new_name_is_a_new_part():
    draft = typed(added(EXAMPLE, "routes", ONE), "routes", 3, "part", "Lid")
    assert (bill(draft), draft.faults) == (bill(EXAMPLE) | {"Lid": "1"}, ())


def test_the_changeover_grid_leaves_half_typed_rows():
    half = {"stage": "Stage 1", "from": "Part 1", "to": "Part 3"}
    edit = Edit([CellEdit("Part 1", "to:Part 2", "7", "")])
    draft = edited(added(EXAMPLE, "changeovers", half), CHANGEOVER_GRID, edit, "Stage 1")
    assert draft.rows("changeovers") == (half, half | {"to": "Part 2", "setup": "7"})
