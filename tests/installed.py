"""Installs Blockshop into a new environment and uses it from another folder.

Run `python -m tests.installed WHEEL`, or give anything else that pip installs, or several.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from install import install, scripts
from tests.browser.driving import button, open_planner
from tests.browser.harness import LAPTOP, PATIENCE_MS, Server, launch_chromium

THEME_BLUE = "rgb(11, 98, 164)"


def solve(folder: Path, *arguments: str) -> dict:
    command = [scripts(folder / "environment") / "blockshop", "solve", *arguments, "--json"]
    return json.loads(subprocess.check_output(command, cwd=folder))


def check_install(source: str, folder: Path) -> None:
    os.environ.pop("PYTHONPATH", None)
    venv.create(folder / "environment", symlinks=os.name != "nt")
    install(folder / "environment", source)

    paper = solve(folder, "worked-example", "--method", "SH/GA/Johnson", "--output", "report.html")
    assert paper["makespan"] == 44
    assert (folder / "report.html").exists()

    expect.set_options(timeout=PATIENCE_MS)
    server = Server(folder, program=[scripts(folder / "environment") / "blockshop-dashboard"])
    with server, sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(viewport=LAPTOP)
        page.set_default_timeout(PATIENCE_MS)
        open_planner(page, server)
        expect(button(page, "Solve")).to_have_css("background-color", THEME_BLUE)

    pumps = solve(folder, "pump-factory", "--iterations", "1000")
    assert pumps["makespan"] >= pumps["lower_bound"] > 0
    print(f"{source} installs, solves two samples and serves the dashboard with its theme")


if __name__ == "__main__":
    for given in sys.argv[1:]:
        source = str(Path(given).resolve()) if Path(given).exists() else given
        with tempfile.TemporaryDirectory() as scratch:
            check_install(source, Path(scratch))
