"""Locks, a full disk and a kill at every step of saving: the old or the new state opens whole."""

import errno
import os
import shutil
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

from dashboard import actions
from dashboard.state import storage, workspace
from dashboard.state.draft import Draft
from dashboard.state.mappings import MappingShelf
from dashboard.state.work import Work
from sched_core import InputError, read
from tests.dashboard.test_workspace import opened, planned, with_demand

EXAMPLE = Draft.of(read("worked-example"))
LOCKED = PermissionError(errno.EACCES, "Permission denied")
FULL = OSError(errno.ENOSPC, "No space left on device")
STEPS = [(Path, name) for name in ("stat", "open", "mkdir", "replace", "rename", "unlink")]


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(storage, "_PAUSES", (0, 0))


@contextmanager
def watching(folder, before):
    """Calls `before` ahead of each call to the system about `folder`."""

    def watched(name, real):
        def call(target, *arguments, **options):
            if isinstance(target, int) or folder in (target, target.parent):
                before(name, target)
            return real(target, *arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in [*STEPS, (os, "fsync")]:
            patch.setattr(owner, name, watched(name, getattr(owner, name)))
        yield


def locked(path, *steps):
    def refuse(step, target):
        if target == path and step in steps:
            raise LOCKED

    return watching(path.parent, refuse)


def shop(demand):
    return with_demand(Work(EXAMPLE), str(demand))


def demand(work):
    return int(work.draft.rows("products")[0]["demand"])


def state(space):
    return demand(space.work), sorted(map(demand, space.scenarios.values()))


@pytest.fixture
def folder(tmp_path):
    """Three scenarios, and edited work that none of them holds."""
    space = opened(tmp_path / "work")
    for number in (1, 2, 3):
        space.keep(f"Shop {number}", shop(number))
    space.change(lambda _: shop(7))
    return tmp_path / "work"


OLD, HALFWAY, NEW = (7, [1, 2, 3]), (7, [1, 2, 3, 7]), (9, [1, 2, 3, 7])


def test_a_kill_at_any_step(folder, tmp_path):
    space, snapshots = opened(folder), set()

    def snapshot(step, target):
        files = (entry.path for entry in os.scandir(folder) if entry.name.endswith(".json"))
        snapshots.add(tuple((name, read_directly(name)) for name in sorted(files)))

    with watching(folder, snapshot):
        actions.open_work(space, shop(9))
    states = []
    for number, files in enumerate(snapshots):
        (copy := tmp_path / str(number)).mkdir()
        for name, content in files:
            (copy / Path(name).name).write_bytes(content)
        states.append(state(opened(copy)))
    assert sorted(states) == [OLD, HALFWAY, NEW]


def read_directly(name):
    with open(name, "rb") as file:  # noqa: PTH123, since Path.open is being watched
        return file.read()


@pytest.mark.parametrize(("error", "lasts"), [(LOCKED, 1), (LOCKED, 4), (FULL, 10**6)])
def test_a_refusal_at_any_step(folder, tmp_path, error, lasts):
    other_shop, warned = shop(9), set()
    for first in count():
        copy, calls = shutil.copytree(folder, tmp_path / str(first)), count()
        space = opened(copy)

        def refuse(step, target, first=first, calls=calls):
            if first <= next(calls) < first + lasts:
                raise error

        with watching(copy, refuse):
            actions.open_work(space, other_shop)
        if next(calls) <= first:
            break
        on_disk = state(opened(copy))
        assert state(space) == NEW
        assert on_disk in ([OLD, HALFWAY, NEW] if space.save_error else [NEW])
        assert "kept as" not in space.notices[0] or on_disk != OLD
        warned.add(on_disk != NEW)
        space.refresh()
        assert (state(opened(copy)), space.save_error) == (NEW, None)
    assert first > 10
    assert (True in warned) == (lasts > 1)


@pytest.mark.parametrize("steps", [["open"], ["open", "stat"]])
def test_scenarios_that_are_locked_at_the_start_are_not_written_over(folder, steps):
    with locked(folder / "scenarios.json", *steps):
        space = opened(folder)
        assert "scenarios.json cannot be read" in space.save_error
        name = space.keep("Shop 1", shop(5))
        assert "not being saved" in space.save_error
        assert not space.is_saved(name)
    assert state(opened(folder)) == OLD
    space.refresh()
    assert list(opened(folder).scenarios) == ["Shop 1", "Shop 2", "Shop 3", "Shop 1 (2)"]
    assert (space.save_error, space.notices) == (None, [])


@pytest.mark.parametrize(("edits", "after"), [(False, OLD), (True, NEW)])
def test_work_that_is_locked_at_the_start_comes_back(folder, edits, after):
    with locked(folder / "current.json", "open"):
        space = opened(folder)
        space.change(lambda _: shop(9) if edits else planned(4))
    space.refresh()
    assert state(space) == state(opened(folder)) == after


def test_a_damaged_file_that_cannot_be_set_aside_is_not_written_over(folder):
    (path := folder / "scenarios.json").write_text("{")
    with locked(path, "rename"):
        space = opened(folder)
        space.keep("New", space.work)
        assert "cannot be set aside" in space.save_error
    assert path.read_text() == "{"
    space.refresh()
    assert [aside.read_text() for aside in folder.glob("*.damaged-*")] == ["{"]
    assert list(opened(folder).scenarios) == ["New"]


def test_unsaved_changes_meet_those_of_another_server(folder):
    ours, theirs = opened(folder), opened(folder)
    with locked(folder / "scenarios.json", "stat"):
        ours.forget("Shop 1")
        ours.keep("Ours", shop(5))
    theirs.forget("Shop 2")
    theirs.change(lambda _: shop(8))
    ours.change(lambda _: shop(9))
    assert state(opened(folder)) == (9, [3, 5, 8])


def test_unsaved_work_outlasts_its_last_tab_and_is_tried_again_at_the_end(folder, monkeypatch):
    monkeypatch.setattr(workspace, "_with_unsaved_work", set())
    with locked(folder / "current.json", "stat"):
        opened(folder).change(lambda _: shop(9))
        [failure] = workspace.save_waiting_work()
    assert "current.json cannot be read" in failure
    assert workspace.save_waiting_work() == []
    assert state(opened(folder)) == NEW


def test_mappings_that_cannot_be_read_are_not_written_over(tmp_path):
    (path := tmp_path / "mappings.json").write_text(later := '[{"format": 99}]')
    with locked(path, "open"), pytest.raises(InputError, match="cannot be read"):
        MappingShelf(tmp_path).keep(None, [])
    MappingShelf(tmp_path).keep(None, [])
    assert path.read_text() == later
    path.write_text("[{")
    MappingShelf(tmp_path).keep(None, [])
    assert [aside.read_text() for aside in tmp_path.glob("*.damaged-*")] == ["[{"]
