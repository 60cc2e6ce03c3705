"""Who shares which work, and how that of the release's folders comes along."""

import os
import shutil

import pytest

from dashboard.state import session
from dashboard.state.merging_folders import merge_browser_folders
from dashboard.state.session import is_shared
from sched_core import InputError
from tests.dashboard.test_saving import locked, no_waiting, shop, state  # noqa: F401
from tests.dashboard.test_workspace import opened, planned
from tests.release.stored import FORMAT_1 as DATA

DIRECT = {"Host": "localhost:8501", "Origin": "http://localhost:8501"}


@pytest.mark.parametrize(
    ("address", "headers", "shared"),
    [
        ("127.0.0.1", DIRECT, False),
        ("localhost", {"Host": "127.0.0.1:8501", "Origin": "http://127.0.0.1:8501"}, False),
        ("::1", {"host": "[::1]:8501"}, False),
        ("0.0.0.0", DIRECT, True),
        (None, DIRECT, True),
        ("planning.example", DIRECT, True),
        ("127.0.0.1", DIRECT | {"X-Forwarded-For": "192.0.2.7"}, True),
        ("127.0.0.1", DIRECT | {"Host": "planning.example"}, True),
        ("127.0.0.1", DIRECT | {"Origin": "https://planning.example"}, True),
        ("127.0.0.1", DIRECT | {"Origin": "http://["}, True),
    ],
)
def test_only_a_server_that_nobody_else_reaches_has_one_user(address, headers, shared, monkeypatch):
    assert is_shared(address, headers) == shared
    monkeypatch.setenv("BLOCKSHOP_SHARED", "1")
    assert is_shared(address, headers)


def browser_folder(root, letter, work, day, **scenarios):
    space = opened(root / (letter * 32))
    space.change(lambda _: work)
    space.add(scenarios)
    os.utime(space.store.folder / "current.json", (day * 86400, day * 86400))
    return space.store.folder


def started(root):
    space = opened(root / "local")
    merge_browser_folders(space, root)
    return space


def test_the_work_of_every_browser_comes_along_once(tmp_path):
    browser_folder(tmp_path, "a", shop(5), 1, Monday=shop(1), Same=shop(3))
    latest = browser_folder(tmp_path, "b", shop(6), 2, Monday=shop(2), Same=shop(3))
    browser_folder(tmp_path, "c", planned(4), 3)  # only looked at the first screen
    browser_folder(tmp_path / "shared", "d", shop(8), 4)
    (latest / "mappings.json").write_text('[{"format": 1}]')
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    space = started(tmp_path)
    assert state(space) == (6, [1, 2, 3, 5])
    assert (tmp_path / "local/mappings.json").read_text() == '[{"format": 1}]'
    assert before == {path: path.read_bytes() for path in before}
    space.forget("Same")
    assert state(started(tmp_path)) == (6, [1, 2, 5])


def test_what_the_release_stored_comes_along_whole(tmp_path):
    released = opened(shutil.copytree(DATA / "saved-work", tmp_path / ("0" * 32)))
    started(tmp_path)
    space = opened(tmp_path / "local")
    assert space.work.same_as(released.work)
    assert list(space.scenarios) == list(released.scenarios)
    assert all(
        map(lambda a, b: a.same_as(b), space.scenarios.values(), released.scenarios.values())
    )


@pytest.mark.parametrize("file", [f"{'a' * 32}/scenarios.json", "local/scenarios.json"])
def test_a_folder_comes_along_later_if_a_file_is_locked(tmp_path, file):
    browser_folder(tmp_path, "a", shop(5), 1, Monday=shop(1))
    with locked(tmp_path / file, "stat"):
        space = started(tmp_path)
        assert space.notices or space.save_error
    assert state(started(tmp_path)) == (5, [1])


@pytest.mark.parametrize("whose", ["a", "b"])
def test_a_browser_keeps_its_key_until_its_work_is_saved_under_the_new(
    tmp_path, monkeypatch, whose
):
    monkeypatch.setenv("BLOCKSHOP_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(session.st, "session_state", {"work key": "a" * 32})
    session.workspace().change(lambda _: shop(5))
    opened(session._folder_of("b" * 32)).change(lambda _: shop(6))
    file = session._folder_of(whose * 32) / "scenarios.json"
    with locked(file, "stat"), pytest.raises(InputError, match="cannot be saved there"):
        session.use_work_key("b" * 32)
    assert session.work_key() == "a" * 32
    session.use_work_key(" BBBB" * 8)
    assert state(session.workspace()) == (6, [5])
