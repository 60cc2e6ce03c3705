"""The import rules of pyproject.toml find a circle, wherever it is planted."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LINT = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
HIDDEN = {
    "at the top": "import {}",
    "in a function": "def late():\n    import {}",
    "for types only": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import {}",
}


@pytest.mark.parametrize(
    ("file", "imported", "how"),
    [
        ("sched_core/model/shop.py", "sched_core.model.problem", "for types only"),
        ("sched_core/methods/method.py", "sched_core.methods.registry", "in a function"),
        ("sched_core/bounds/bound.py", "sched_core.bounds", "at the top"),
        ("dashboard/state/storage.py", "dashboard.state.workspace", "for types only"),
        ("benchmarks/public_sets.py", "benchmarks.public", "in a function"),
    ],
)
def test_a_planted_circle_is_found(file, imported, how, tmp_path):
    for package in ("sched_core", "dashboard", "sample_data", "benchmarks"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.pyc"))
    (tmp_path / "tests").mkdir()
    for name in ("pyproject.toml", "tests/import_circles.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    with (tmp_path / file).open("a") as source:
        source.write(f"{HIDDEN[how].format(imported)}\n")
    done = subprocess.run([sys.executable, "-c", LINT], cwd=tmp_path, capture_output=True)
    report = " ".join(done.stdout.decode(errors="replace").split())
    assert done.returncode == 1
    assert f"{file.removesuffix('.py').replace('/', '.')} -> {imported}" in report
