"""Two pages of the docs are the public API, and they leave no public name out."""

import re
from importlib import import_module
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"


@pytest.mark.parametrize("package", ["", ".analysis", ".charts", ".experiments", ".io"])
def test_every_public_name_exists_and_is_on_the_page(package):
    module = import_module(f"sched_core{package}")
    page = DOCS / ("analysis.md" if package == ".analysis" else "api.md")
    named = set(re.findall(r"`(\w+)[`(]", page.read_text(encoding="utf-8")))
    assert [name for name in module.__all__ if name not in named] == []
    assert all(hasattr(module, name) for name in module.__all__)
