"""Installs Blockshop into a new environment and uses it from another folder.

Run `python -m tests.installed WHEEL`, or give anything else that pip installs.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import button, open_planner
from tests.browser.harness import LAPTOP, PATIENCE_MS, Server, launch_chromium

THEME_BLUE = "rgb(11, 98, 164)"


def check_install(source: str, folder: Path) -> None:
    os.environ.pop("PYTHONPATH", None)
    venv.create(folder / "environment", with_pip=True)
    scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([scripts / "pip", "install", "--quiet", "--no-compile", source], check=True)

    solve = [scripts / "blockshop", "solve", "worked-example", "--method", "SH/GA/Johnson"]
    outputs = ["--json", "--output", "report.html"]
    solved = subprocess.run([*solve, *outputs], cwd=folder, check=True, stdout=subprocess.PIPE)
    assert json.loads(solved.stdout)["makespan"] == 44
    assert (folder / "report.html").exists()

    expect.set_options(timeout=PATIENCE_MS)
    server = Server(folder, program=[scripts / "blockshop-dashboard"])
    with server, sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(viewport=LAPTOP)
        page.set_default_timeout(PATIENCE_MS)
        open_planner(page, server)
        expect(button(page, "Solve")).to_have_css("background-color", THEME_BLUE)
    print(f"{source} installs, solves a sample and serves the dashboard with its theme")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_install(sys.argv[1], Path(scratch))
