"""A cache that is damaged, stale or unwritable costs a compile and no more."""

import errno
import os
import runpy
import time
from pathlib import Path

import numba
import pytest

from sched_core.jit import cache_pruning, kernel_cache

SOURCE = "from sched_core.jit.compiled import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield tmp_path / "cache"
    monkeypatch.undo()
    numba.config.reload_config()


def compiles(folder, value=21):
    """Whether a new start of a copy of the kernel in `folder` had to compile it."""
    folder.mkdir(exist_ok=True)
    (folder / "doubling.py").write_text(SOURCE)
    double = runpy.run_path(str(folder / "doubling.py"), run_name=__name__)["double"]
    assert double(value) == 2 * value
    return not double.stats.cache_hits


def test_a_copy_of_the_source_elsewhere_finds_each_signature_compiled(tmp_path, cache):
    assert [compiles(tmp_path / "checkout", value) for value in (21, 0.25)] == [True, True]
    assert [compiles(tmp_path / "installed", value) for value in (21, 0.25)] == [False, False]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:500] + bytes(500) + content[1000:],
    ],
)
def test_a_damaged_file_is_replaced(tmp_path, cache, damage):
    compiles(tmp_path)
    [path] = cache.glob("*/*")
    path.write_bytes(damage(path.read_bytes()))
    assert compiles(tmp_path)
    assert not compiles(tmp_path)
    assert len(list(cache.glob("*/*"))) == 1


def test_a_full_disk_leaves_nothing_behind(tmp_path, cache, monkeypatch):
    def fill(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert compiles(tmp_path)
    assert list(cache.glob("*/*")) == []


def test_a_compile_clears_away_what_has_long_been_unused(tmp_path, cache):
    def age(path, days):
        os.utime(path, (time.time() - days * 86_400,) * 2)

    compiles(tmp_path)
    [live] = cache.iterdir()
    age(live, 100)
    assert not compiles(tmp_path)
    old, recent, code = "a" * 16, "b" * 16, f"f-{'0' * 16}.{'1' * 16}"
    gone = {f"{old}/{code}": 100, f"{live.name}/{'2' * 32}.tmp": 2, f"warm-0.6-{old}": 100}
    kept = {f"{recent}/{code}": 80, f"{live.name}/{'3' * 32}.tmp": 0, f"warm-0.6-{recent}": 80}
    kept |= {f"other_program/{code}": 100, f"{'c' * 16}/other_program.nbi": 100}
    for name, days in (gone | kept).items():
        (path := cache / name).parent.mkdir(exist_ok=True)
        path.touch()
        age(path, days)
        if path.parent not in (cache, live):
            age(path.parent, days)
    cache_pruning.prune.cache_clear()
    assert compiles(tmp_path, 0.25)
    assert [name for name in (old, *gone, *kept) if (cache / name).exists()] == list(kept)
    assert not compiles(tmp_path)


def test_a_file_in_place_of_the_folder(tmp_path, cache):
    cache.touch()
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, True]


@pytest.mark.parametrize(
    ("name", "callee"),
    [
        ("step", "from sched_core.jit.compiled import helper\n\ndef step():\n    return {}\n"),
        ("(\n    NOISE,\n)", "NOISE = {}\n"),
    ],
)
def test_a_change_in_what_a_kernel_imports_changes_its_folder(tmp_path, monkeypatch, name, callee):
    monkeypatch.setattr(kernel_cache, "_ROOT", tmp_path)
    (tmp_path / "sched_core").mkdir()
    caller = tmp_path / "caller.py"
    caller.write_text(f"{SOURCE}from sched_core.callee import {name}\n")
    folders = set()
    for value in (1, 2):
        (tmp_path / "sched_core" / "callee.py").write_text(callee.format(value))
        kernel_cache.fingerprint.cache_clear()
        folders.add(kernel_cache.fingerprint(caller))
    assert len(folders) == 2
