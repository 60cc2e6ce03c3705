"""Starts the real dashboard and a real browser, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil

LAPTOP = {"width": 1366, "height": 768}
# Only a failing test waits this long, or one on a busy machine with nothing compiled yet.
PATIENCE_MS = int(os.environ.get("BLOCKSHOP_BROWSER_PATIENCE_MS", 180_000))
# A fifth less work for pages that live for seconds. Not for timings: users have none of these.
THRIFTY = (
    "--disable-software-rasterizer",
    "--in-process-gpu",
    "--js-flags=--no-opt --no-maglev --min-semi-space-size=64",
)
_FROM_CHECKOUT = (sys.executable, "-m", "dashboard.launcher")
# The first is the quickest.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")


def launch_chromium(playwright, *flags):
    """The browser in BLOCKSHOP_CHROMIUM, else one on the PATH, else Playwright's own."""
    on_path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    return playwright.chromium.launch(
        executable_path=os.environ.get("BLOCKSHOP_CHROMIUM") or on_path,
        args=["--disable-gpu", "--disable-quic", *flags],
    )


class Server:
    """`blockshop-dashboard` on a free port, with its data and its log in `folder`."""

    def __init__(self, folder: Path, *arguments: str, program=_FROM_CHECKOUT, **environment: str):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.data = folder / "data"
        self.log = folder / "server.log"
        self._folder, self._command = folder, [*program, *arguments]
        self._environment = os.environ | {"BLOCKSHOP_DATA_DIR": str(self.data)} | environment

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        command = [*self._command, "--server.port", str(self.port), "--server.headless", "true"]
        with self.log.open("w") as log:
            self.process = psutil.Popen(
                command,
                cwd=self._folder,
                env=self._environment,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.url not in self.log.read_text():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"the dashboard did not start:\n{self.log.read_text()}")
            time.sleep(0.02)

    def kill(self):
        """As a power cut would: nothing gets to clean up."""
        if self.process.poll() is None:
            for process in [*self.process.children(recursive=True), self.process]:
                try:
                    process.kill()
                except psutil.NoSuchProcess:
                    pass
        self.process.wait()
