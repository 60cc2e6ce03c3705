"""Programs, scripts and bookmarks of the releases keep working. Additions are welcome."""

import pytest
import streamlit as st

import sample_data
from dashboard import navigation
from dashboard.lessons import LESSONS
from sched_core.methods.registry import SLOTS, find_method
from tests.release import surface
from tests.release.stored import FORMAT_2, RELEASES, entries, stored

SIGNATURES, COMMANDS = entries("signatures.json"), entries("commands.json")
NAMES = stored(FORMAT_2 / "names.json")


@pytest.fixture(scope="module")
def public():
    found = surface.public_objects()
    return found | {item.__name__: item for item in found.values()}


@pytest.mark.parametrize("case", SIGNATURES)
def test_a_public_name_takes_the_released_calls(case, public):
    name = case.split("/")[1]
    released, now = SIGNATURES[case], surface.describe(public[name])
    assert not surface.breaks(released["parameters"], now["parameters"], record=released["record"])
    assert set(released["bases"]) <= set(now["bases"])
    for member, parameters in released["members"].items():
        assert hasattr(public[name], member)
        if parameters is not None:
            assert not surface.breaks(parameters, now["members"][member]), member


@pytest.mark.parametrize("case", COMMANDS)
def test_a_command_takes_the_released_arguments_and_flags(case):
    assert not surface.breaks(COMMANDS[case], surface.commands()[case.split("/")[1]])


def test_tables_keep_their_columns():
    now = surface.table_columns()
    for name, columns in stored(FORMAT_2 / "columns.json").items():
        assert set(columns) <= set(now[name]), name


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        (lambda a, b=1, d=0, *, e=0, c=2: 0, None),
        (lambda a=0, b=1, *, c=2: 0, None),
        (lambda a, b=1: 0, "c is gone"),
        (lambda a, b=3, *, c=2: 0, "b has another default"),
        (lambda a, b=1, *, c=2, d: 0, "d is new and has no default"),
        (lambda a, d=0, b=1, *, c=2: 0, "the order no longer begins a, b"),
        (lambda a, /, b=1, *, c=2: 0, "a is passed another way"),
    ],
)
def test_only_compatible_changes_pass(changed, reason):
    released = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert surface.breaks(released, surface.parameters(changed)) == [reason] * bool(reason)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_methods_and_their_parameters_keep_their_names(release):
    released = stored(release / "names.json")
    for name, parameters in released["methods"].items():
        assert set(parameters) <= {p.name for p in find_method(name).parameters}, name
    for slot, choices in released["slots"].items():
        assert set(choices) <= set(SLOTS[slot])


def test_samples_keep_their_names():
    assert all(sample_data.path(name).exists() for name in NAMES["samples"])


def test_pages_and_lessons_keep_their_addresses(monkeypatch):
    monkeypatch.setattr(st, "Page", lambda page, **options: options)
    pages = {page["url_path"]: page["default"] for page in navigation.pages(print)}
    assert {"planner", "scenarios", "compare", "generate", "learn"} <= set(pages)
    assert pages["planner"]
    assert set(NAMES["lessons"]) <= set(LESSONS)
