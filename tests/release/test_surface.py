"""Programs, scripts and bookmarks of release 1.0.0 keep working. Additions are welcome."""

import pytest
import streamlit as st

import sample_data
from dashboard import navigation
from dashboard.lessons import LESSONS
from sched_core.methods.registry import SLOTS, find_method
from tests.release import surface
from tests.release.stored import stored

SIGNATURES, COMMANDS = stored("signatures.json"), stored("commands.json")


@pytest.fixture(scope="module")
def public():
    found = surface.public_objects()
    return found | {item.__name__: item for item in found.values()}


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_public_name_takes_the_released_calls(name, public):
    released, now = SIGNATURES[name], surface.describe(public[name])
    assert not surface.breaks(released["parameters"], now["parameters"], record=released["record"])
    assert set(released["bases"]) <= set(now["bases"])
    for member, parameters in released["members"].items():
        assert hasattr(public[name], member)
        if parameters is not None:
            assert not surface.breaks(parameters, now["members"][member]), member


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_takes_the_released_arguments_and_flags(command):
    assert not surface.breaks(COMMANDS[command], surface.commands()[command])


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


def test_methods_and_their_parameters_keep_their_names():
    released = stored("names.json")
    for name, parameters in released["methods"].items():
        assert set(parameters) <= {p.name for p in find_method(name).parameters}, name
    for slot, choices in released["slots"].items():
        assert set(choices) <= set(SLOTS[slot])


def test_samples_keep_their_names():
    names = "aging batch-example batches blocking lot-streaming plant press-shop streaming-example"
    assert all(sample_data.path(name).exists() for name in [*names.split(), "worked-example"])


def test_pages_and_lessons_keep_their_addresses(monkeypatch):
    monkeypatch.setattr(st, "Page", lambda page, **options: options)
    pages = {page["url_path"]: page["default"] for page in navigation.pages(print)}
    assert {"planner", "scenarios", "compare", "generate", "learn"} <= set(pages)
    assert pages["planner"]
    lessons = "blocks step-by-step johnson block-count bounds lot-streaming batches aging blocking"
    assert set(lessons.split()) <= set(LESSONS)
