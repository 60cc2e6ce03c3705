"""The pinned versions fit every system, and the installer respects pip's settings."""

import subprocess
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import install

PROJECT = tomllib.loads((install.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PINS = (install.ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()


def on_system(lines, system, machine, python):
    markers = {"sys_platform": system, "platform_machine": machine}
    markers |= {"python_version": python, "python_full_version": f"{python}.0"}
    listed = (Requirement(line) for line in lines if not line.startswith("#"))
    return {
        canonicalize_name(own.name): own.specifier
        for own in listed
        if own.marker is None or own.marker.evaluate(markers)
    }


@pytest.mark.parametrize(
    ("system", "numba", "has_ortools"),
    [
        (("linux", "x86_64", "3.11"), "0.68", True),
        (("linux", "aarch64", "3.15"), "0.68", False),
        (("win32", "AMD64", "3.14"), "0.68", True),
        (("win32", "ARM64", "3.14"), "0.68", False),
        (("darwin", "arm64", "3.13"), "0.68", True),
        (("darwin", "x86_64", "3.13"), "0.62", True),
    ],
)
def test_each_dependency_is_capped_and_pinned_within_its_range(system, numba, has_ortools):
    ranges = on_system(PROJECT["dependencies"], *system)
    pinned = {name: str(pin).removeprefix("==") for name, pin in on_system(PINS, *system).items()}
    for name, allowed in ranges.items():
        assert pinned[name] in allowed, "run make lock"
        assert name == "pyarrow" or "9999" not in allowed  # which Streamlit caps
    assert pinned["numba"].startswith(numba)
    assert ("ortools" in ranges) == has_ortools
    assert system[0] != "darwin" or "24.0.0" not in ranges["pyarrow"]


@pytest.mark.parametrize(
    ("settings", "uv_works", "tools"),
    [
        ("global.extra-index-url='x'", True, ["uv"]),
        ("", False, ["uv", "pip"]),
        ("global.index-url='x'", True, ["pip"]),
    ],
)
def test_pip_installs_where_uv_fails_or_would_pass_its_index_by(
    tmp_path, monkeypatch, settings, uv_works, tools
):
    used = []

    def run(command, **_):
        if "wanted" in command:
            assert "constraints.txt" in command
            used.append(command[2])
        return SimpleNamespace(stdout=settings, returncode=command[2] == "uv" and not uv_works)

    monkeypatch.setattr(subprocess, "run", run)
    install.install(tmp_path, "wanted")
    assert used == tools
