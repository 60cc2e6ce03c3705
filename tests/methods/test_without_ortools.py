"""Some systems have no OR-Tools. Only `exact` may miss it."""

import subprocess
import sys

import pytest

from sched_core import InputError, read, solve
from sched_core.methods import exact

WITHOUT_IT = """
import sys
sys.modules["ortools"] = None
import dashboard.views.compare.page, dashboard.views.learn.page, dashboard.views.planner.page
from sched_core import cli, read, solve
print(solve(read("worked-example")).makespan)
cli.main(["solve", "worked-example", "--method", "exact"])
"""


def test_the_rest_works_and_exact_says_why_it_cannot():
    done = subprocess.run([sys.executable, "-c", WITHOUT_IT], capture_output=True, text=True)
    assert (done.stdout, done.returncode) == ("43.0\n", 2)
    assert "needs OR-Tools, which is not installed" in done.stderr


def test_one_that_is_installed_but_does_not_load(monkeypatch):
    monkeypatch.setattr(exact, "find_spec", lambda name: True)
    monkeypatch.setitem(sys.modules, "sched_core.methods.exact.rounds", None)
    with pytest.raises(InputError, match="OR-Tools, which does not load"):
        solve(read("worked-example"), "exact")
