import os
from dataclasses import replace

import pytest

from sched_core import InputError, read
from sched_core.io import write
from sched_core.io.exports.atomic import write_atomically
from tests.io.shops import CLEAN


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_full_disk_leaves_every_old_file_as_it_was(tmp_path, monkeypatch):
    write(CLEAN, tmp_path)
    before, room = contents(tmp_path), [1, 2, 3]

    def sync(_):
        if not room:
            raise OSError(28, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(InputError, match="No space left"):
        write(read("plant"), tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_links_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o600,
    )


def test_a_folder_keeps_no_table_of_an_earlier_problem(tmp_path):
    write(read("plant"), tmp_path)
    write(CLEAN, tmp_path)
    assert read(tmp_path) == CLEAN
    (tmp_path / "changeovers Mill.csv").write_text("from,007\nTür,1\n", "utf-8")
    with pytest.raises(InputError, match="read along with the new tables"):
        write(replace(CLEAN, name="Other"), tmp_path)


@pytest.mark.parametrize(
    ("name", "words"), [("a.csv", "a folder's name"), ("none/a.json", "folder does not exist")]
)
def test_names_that_cannot_be_written(name, words, tmp_path):
    with pytest.raises(InputError, match=words):
        write(CLEAN, tmp_path / name)
    assert contents(tmp_path) == {}
