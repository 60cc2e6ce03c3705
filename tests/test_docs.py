"""Every example in the README and the docs runs, and every link leads somewhere.

`tests/manual/session.py` says how each kind of example is run.
"""

import json
import re

import pytest
from typer.main import get_command

from sched_core import Problem, read, solve
from sched_core.cli.app import app
from sched_core.methods.registry import METHODS
from tests.manual.pages import PAGES, ROOT, anchors, examples, links, prose
from tests.manual.session import follow

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name
)
def test_the_examples_do_what_the_page_shows(page):
    follow(page)


def test_each_row_that_the_model_tries_on_its_workshop_gives_the_time_stated():
    page = ROOT / "docs" / "model.md"
    workshop = json.loads(next(examples(page)).text)
    text = " ".join(prose(page).split())
    trials = re.findall(r"the `(\w+)` row `({.+?})`[^`]+? takes ([\d.]+) min", text)
    assert len(trials) == text.count("`{") > 0
    for table, written, minutes in trials:
        row = json.loads(written)
        key = next(iter(row))
        rows = {old[key]: old for old in workshop.get(table, [])} | {row[key]: row}
        problem = Problem.from_dict(workshop | {"format": 2, table: list(rows.values())})
        assert solve(problem, "Fixed/Equal/Given").makespan == pytest.approx(float(minutes)), row


def test_the_recipe_for_a_new_method_gives_one_that_works(monkeypatch):
    monkeypatch.setitem(METHODS, "Shuffle", follow(ROOT / "docs" / "architecture.md")["SHUFFLE"])
    assert solve(read("batch-example"), "shuffle", parameters={"tries": 300}).makespan == 92


@each_page
def test_no_example_stands_outside_a_fence(page):
    assert re.findall(r"```|~~~|<pre|^\n(?: {4}|\t)\S.*", prose(page), re.MULTILINE) == []


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_the_source_files_that_pages_name_exist():
    folders = ("sched_core", "dashboard", "sample_data", "benchmarks", "tests")
    paths = [*ROOT.iterdir(), *(path for name in folders for path in (ROOT / name).rglob("*"))]
    listing = "".join(f"{path.as_posix()}\n" for path in paths)
    for page in PAGES:
        named = re.findall(r"`([\w./]+\.(?:py|js|css|toml))`", prose(page))
        assert [name for name in named if f"/{name}\n" not in listing] == [], page.name


def test_every_command_and_option_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for name, command in get_command(app).commands.items():
        options = [word for own in command.params for word in own.opts if word.startswith("--")]
        missing = [word for word in (name, *options) if not re.search(rf"[` ]{word}[` \n]", manual)]
        assert missing == [], name


def test_the_readme_leads_to_every_page():
    readme = ROOT / "README.md"
    assert set(PAGES) - {target.resolve() for target, _ in links(readme)} == {readme}


@pytest.mark.parametrize(
    ("fence", "text", "complaint"),
    [
        ("", "blockshop samples", "no test runs"),
        ("text", "Makespan 43", "no test runs"),
        ("sh", "blockshop solve worked-example --time 1", "No such option"),
        ("sh", "blockshop solve missing.xlsx", "missing.xlsx"),
        ("sh", "blockshop-dashboard --server.prot 8600", "No such option"),
        ("sh", "python -m benchmarks.papers --sed 1", "unrecognized"),
        ("sh", "make coffee", "cannot run"),
        ("console", "blockshop samples", "no line begins"),
        ("console", "$ blockshop samples\nNone at all", "printed"),
        ("console", "$ blockshop solve missing.xlsx\n...", "failed"),
        ("pycon", ">>> 1 + 1\n3", "Expected"),
        ("pycon", "1 + 1", "does not begin"),
        ("json", "{}", "give it a title"),
        ('csv title="shop.csv"', "Part,Time", "no later example"),
    ],
)
def test_a_wrong_or_unused_example_fails(tmp_path, fence, text, complaint):
    page = tmp_path / "page.md"
    page.write_text(f"Try:\n\n```{fence}\n{text}\n```\n")
    with pytest.raises(AssertionError, match=complaint):
        follow(page)
