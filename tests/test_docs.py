"""The code in the README and the docs runs, and their links lead somewhere."""

import doctest
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sched_core import Problem, evaluate, read, solve
from sched_core.methods.registry import METHODS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_readmes_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [example] = code("README.md", "pycon")
    test = doctest.DocTestParser().get_doctest(example, {}, "README.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > 3
    assert not failed
    assert (tmp_path / "gantt.html").exists()


def test_the_readmes_commands(tmp_path):
    lines = "".join(code("README.md", "sh")).splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("blockshop ")]
    assert commands
    for _, *arguments in commands:
        subprocess.run(
            [sys.executable, "-m", "sched_core.cli", *arguments], cwd=tmp_path, check=True
        )


def test_the_models_examples():
    problem, carts, plan = map(json.loads, code("docs/model.md", "json"))
    assert solve(Problem.from_dict(problem), "Fixed/Equal/Given").makespan == 170 + 15 + 5 + 240
    [order] = solve(Problem.from_dict(carts), iterations=2_000).orders
    assert (order.order, order.late) == ("SO-1", 0)
    assert 1_440 < order.end < 1_440 + 480  # on Tuesday
    assert [block.size for block in evaluate(read("worked-example"), plan).plan.blocks] == [3, 1]


def test_the_recipe_for_a_new_method(monkeypatch):
    names = {}
    exec(*code("docs/architecture.md", "python"), names)
    monkeypatch.setitem(METHODS, "Shuffle", names["SHUFFLE"])
    assert solve(read("batch-example"), "shuffle", parameters={"tries": 300}).makespan == 92


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
