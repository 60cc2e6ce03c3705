"""What the server does while the browser is still opening: load the library, compile kernels."""

import atexit
import gc
import os
import socket
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module

from streamlit import config, net_util, runtime

from dashboard.state.launch import FIRST_METHOD, FIRST_SAMPLE, Launch

_EVERY_INTERFACE = ("0.0.0.0", "::", "", None)  # to listen on, but no address for a browser
_SECONDS_TO_DRAW = 2.5  # the browser gets the cores to itself for the first chart


@dataclass
class Startup:
    launch: Launch = field(default_factory=Launch)
    # Plotly fails on a pandas that another thread has half imported.
    has_pandas: threading.Event = field(default_factory=threading.Event)
    # Two threads that import the same packages can trip each other up.
    importing: threading.Lock = field(default_factory=threading.Lock)
    has_begun: bool = False

    def begin(self, launch: Launch) -> None:
        self.launch, self.has_begun = launch, True
        # Streamlit would ask a web service for this computer's address to judge a foreign origin.
        net_util.get_external_ip = lambda: None  # type: ignore[assignment]
        threading.Thread(target=self._prepare, name="startup", daemon=True).start()

    def begin_under_streamlit_run(self) -> None:
        """Without the launcher, no code of ours runs before the first visit."""
        visited = runtime.RuntimeState.ONE_OR_MORE_SESSIONS_CONNECTED
        if not self.has_begun and runtime.exists() and runtime.get_instance().state == visited:
            self.begin(self.launch)

    def end(self) -> None:
        if runtime.exists():
            with self.importing:
                from dashboard.state.jobs import Job
                from dashboard.state.workspace import save_waiting_work

            Job.stop_all(seconds=3)
            for failure in save_waiting_work():
                print(failure, file=sys.stderr)

    def _prepare(self) -> None:
        while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
            time.sleep(0.02)
        if config.get_option("logger.hideWelcomeMessage"):
            print(_welcome(), flush=True)
        try:
            with self.importing:
                import_module("pandas")
                self.has_pandas.set()
                import_module("dashboard.views.planner.page")
            from sched_core import read, solve

            solve(read(FIRST_SAMPLE), FIRST_METHOD)
        finally:
            gc.freeze()
            # A large plan is many small objects, which the default would go through over and over.
            gc.set_threshold(50_000)
            gc.enable()
        time.sleep(_SECONDS_TO_DRAW)
        _compile_the_rest()


@cache
def this_server() -> Startup:
    """Where the launcher and `app.py` meet: Streamlit can pass its script nothing but words."""
    return Startup()


def _welcome() -> str:
    scheme = "https" if config.get_option("server.sslCertFile") else "http"
    host, port, path = (
        config.get_option(f"server.{n}") for n in ("address", "port", "baseUrlPath")
    )

    def url(name: str) -> str:
        return f"{scheme}://{f'[{name}]' if ':' in name else name}:{port}/{path.strip('/')}"

    if host not in _EVERY_INTERFACE:
        return f"Blockshop is at {url(host)}  (Ctrl+C stops it)"
    return (
        f"Blockshop is at {url('localhost')}  (Ctrl+C stops it)\n"
        f"From other computers: {url(socket.gethostname())}, or this computer's IP address"
    )


def _compile_the_rest() -> None:
    """In a process of its own, since compiling holds the GIL and would freeze the pages."""
    from sched_core.warm_up import is_warm

    if is_warm():
        return
    process = _start_module("sched_core.warm_up")
    atexit.register(process.kill)
    if sys.platform != "win32":
        os.setpriority(os.PRIO_PROCESS, process.pid, 19)
    process.wait()


def _start_module(name: str) -> subprocess.Popen[bytes]:
    """From where this server has its code, and not from a checkout in the working folder."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
