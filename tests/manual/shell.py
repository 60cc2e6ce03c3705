"""Runs a command line of the manual, in this process wherever that is possible."""

import io
import runpy
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from importlib.util import find_spec
from itertools import islice, product
from pathlib import Path
from unittest.mock import patch

from sched_core import cli
from sched_core.experiments import designs, runner, trials
from sched_core.methods.search import Search
from tests.manual import stand_ins
from tests.manual.pages import ROOT

# These take minutes or need a network. `.ci/run` runs them, through the file and the text given.
RUN_ELSEWHERE = {
    "make run": (".ci/run", "make run"),
    "make test": (".ci/run", "make test"),
    "make lint": (".ci/run", "make lint"),
    "python install.py": ("Makefile", "install.py\n"),
    "python install.py dev": ("Makefile", "install.py dev\n"),
    "make wheels": (".ci/run", "make wheels"),
}


def run(command):
    """The exit status, and all that was printed."""
    status, printed = 0, io.TextIOWrapper(io.BytesIO(), "utf-8", newline="", write_through=True)
    with redirect_stdout(printed), redirect_stderr(printed):
        try:
            _start(shlex.split(command, comments=True))
        except SystemExit as end:
            status = end.code or 0
    return status, printed.buffer.getvalue().decode()


@contextmanager
def hurried():
    """Each search ends with its first plan, and a comparison has two problems and two seeds."""

    def few_trials(instances, methods, *, seeds=1, **options):
        return trials.plan_trials(instances, methods, seeds=min(seeds, 2), **options)

    with (
        patch.object(Search, "is_cut_short", lambda search: True),
        patch.object(designs, "product", lambda *axes: islice(product(*axes), 2)),
        patch.object(runner, "plan_trials", few_trials),
        patch.object(runner, "cpu_count", lambda **_: 1),
    ):
        yield


def _start(words):
    match words:
        case []:
            pass
        case _ if shlex.join(words) in RUN_ELSEWHERE:
            file, text = RUN_ELSEWHERE[shlex.join(words)]
            assert text in (ROOT / file).read_text(encoding="utf-8"), f"{file} no longer runs it"
        case ["blockshop", *arguments]:
            _blockshop(arguments)
        case ["blockshop-dashboard", *arguments]:
            _dashboard(arguments)
        case ["python", "-m", module, *arguments] if module.startswith("benchmarks."):
            _benchmark(module, arguments)
        case ["dask", "scheduler" | "worker" as role, *arguments]:
            import_module(f"distributed.cli.dask_{role}").main.make_context(role, arguments)
        case _:
            raise AssertionError(f"{Path(__file__).name} cannot run: {shlex.join(words)}")


def _blockshop(arguments):
    if "--scheduler" not in arguments:
        return cli.main(arguments)
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        arguments[arguments.index("--scheduler") + 1] = cluster.scheduler_address
        return cli.main(arguments)


def _dashboard(arguments):
    """Reads the problem and the options. The browser tests go on from there."""
    from dashboard import launcher

    with (
        patch.object(sys, "argv", ["blockshop-dashboard", *arguments]),
        patch("gc.disable"),
        patch("dashboard.startup.this_server"),
        patch("streamlit.web.cli._main_run"),
    ):
        launcher.main()


def _benchmark(module, arguments):
    if module == "benchmarks.dashboard_times":  # minutes of clicking, with no short form
        import_module(module)
        return
    arguments = [*map(stand_ins.fill_in, arguments), *stand_ins.LESS_WORK.get(module, ())]
    if module == "benchmarks.public" and not find_spec("pyjobshop"):
        arguments.append("--alone")
    with (
        patch.object(sys, "argv", [module, *arguments]),
        patch("sched_core.warm_up.warm_up"),
        patch("sched_core.experiments.generate", stand_ins.small_problem),
        patch("concurrent.futures.ProcessPoolExecutor", lambda *_, **__: ThreadPoolExecutor(1)),
    ):
        runpy.run_path(str(find_spec(module).origin), run_name="__main__")
