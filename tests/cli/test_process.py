"""What only a process of its own shows: imports, the locale, a terminal and Ctrl-C."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest

from sched_core import check, read

BLOCKSHOP = [sys.executable, "-m", "sched_core.cli"]


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *BLOCKSHOP[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pandas", "pydantic", "plotly", "ortools"}
    assert all(name in done.stdout for name in ("solve", "convert", "generate", "compare"))


def test_a_console_that_lacks_a_letter():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*BLOCKSHOP, "solve", "冲压件"], capture_output=True, env=environment)
    assert done.returncode == 2
    assert done.stderr.startswith(b'there is no file, folder or sample "\\u51b2')


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best(tmp_path):
    screen, terminal = os.openpty()
    command = [*BLOCKSHOP, "solve", "plant", "--method", "SH/SA/Johnson", "--time-limit", "600"]
    command += ["--set", "cooling=0.999", "--set", "moves=10000", "--json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with (tmp_path / "out.json").open("wb") as out:
        process = subprocess.Popen(command, stdout=out, stderr=terminal, env=environment)
    try:
        shown = b""
        while process.poll() is None:
            searching = b"makespan" in shown
            if select.select([screen], [], [], 0.1)[0]:
                shown += os.read(screen, 65_536)
            if b"makespan" in shown and not searching:
                process.send_signal(signal.SIGINT)
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    assert process.returncode == 0, shown[-500:]
    assert b"Stopped" in shown
    assert check(read("plant"), json.loads((tmp_path / "out.json").read_bytes())) == []
