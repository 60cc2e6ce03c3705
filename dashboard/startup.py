"""What the server does while the browser is still opening: load the library, compile kernels."""

import atexit
import gc
import os
import subprocess
import sys
import threading
import time
from importlib import import_module
from typing import TYPE_CHECKING

from streamlit import config, runtime

if TYPE_CHECKING:
    from sched_core import Problem

FIRST_SAMPLE = "worked-example"
# A published method, whose few kernels compile in seconds.
FIRST_METHOD = "SH/GA/Johnson"
_SECONDS_TO_DRAW = 2.5  # the browser gets the cores to itself for the first chart

problem: "Problem | None" = None  # the one named on the command line
compiled = threading.Event()  # set once every kernel is in the disk cache
has_pandas = threading.Event()  # Plotly fails on a pandas that another thread has half imported
importing = threading.Lock()  # two threads that import the same packages can trip each other up


def begin(given: "Problem | None") -> None:
    global problem
    problem = given
    threading.Thread(target=_prepare, name="startup", daemon=True).start()


def end() -> None:
    if runtime.exists():
        with importing:
            from dashboard.state.jobs import Job

        Job.stop_all(seconds=3)


def _prepare() -> None:
    while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
        time.sleep(0.02)
    print(f"Blockshop is at {_address()}  (Ctrl+C stops it)", flush=True)
    try:
        with importing:
            import_module("pandas")
            has_pandas.set()
            import_module("dashboard.views.planner")
        from sched_core import read, solve

        solve(read(FIRST_SAMPLE), FIRST_METHOD)
    finally:
        gc.freeze()
        gc.enable()
    time.sleep(_SECONDS_TO_DRAW)
    _compile_the_rest()


def _address() -> str:
    scheme = "https" if config.get_option("server.sslCertFile") else "http"
    host, port, path = (
        config.get_option(f"server.{n}") for n in ("address", "port", "baseUrlPath")
    )
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/{path.strip('/')}"


def _compile_the_rest() -> None:
    """In a process of its own, since compiling holds the GIL and would freeze the pages."""
    command = [sys.executable, "-m", "sched_core.warm_up"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    atexit.register(process.kill)
    if sys.platform != "win32":
        os.setpriority(os.PRIO_PROCESS, process.pid, 19)
    if process.wait() == 0:
        compiled.set()
