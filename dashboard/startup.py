"""What the server does while the browser is still opening: load the library, compile kernels."""

import atexit
import gc
import os
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module

from streamlit import config, runtime

from dashboard.state.launch import FIRST_METHOD, FIRST_SAMPLE, Launch

_SECONDS_TO_DRAW = 2.5  # the browser gets the cores to itself for the first chart


@dataclass
class Startup:
    launch: Launch = field(default_factory=Launch)
    # Plotly fails on a pandas that another thread has half imported.
    has_pandas: threading.Event = field(default_factory=threading.Event)
    # Two threads that import the same packages can trip each other up.
    importing: threading.Lock = field(default_factory=threading.Lock)

    def begin(self, launch: Launch) -> None:
        self.launch = launch
        threading.Thread(target=self._prepare, name="startup", daemon=True).start()

    def end(self) -> None:
        if runtime.exists():
            with self.importing:
                from dashboard.state.jobs import Job

            Job.stop_all(seconds=3)

    def _prepare(self) -> None:
        while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
            time.sleep(0.02)
        print(f"Blockshop is at {_address()}  (Ctrl+C stops it)", flush=True)
        try:
            with self.importing:
                import_module("pandas")
                self.has_pandas.set()
                import_module("dashboard.views.planner")
            from sched_core import read, solve

            solve(read(FIRST_SAMPLE), FIRST_METHOD)
        finally:
            gc.freeze()
            gc.enable()
        time.sleep(_SECONDS_TO_DRAW)
        _compile_the_rest()


@cache
def this_server() -> Startup:
    """Where the launcher and `app.py` meet: Streamlit can pass its script nothing but words."""
    return Startup()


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
    process.wait()
