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
from tests.browser.harness import LAPTOP, PATIENCE_MS, THRIFTY, Server, launch_chromium

THEME_BLUE = "rgb(11, 98, 164)"


def program(folder: Path, name: str) -> Path:
    return scripts(folder.with_name("environment")) / name


def solve(folder: Path, *arguments: str) -> dict:
    command = [program(folder, "blockshop"), "solve", *arguments, "--json"]
    return json.loads(subprocess.check_output(command, cwd=folder))


def installed_files(environment: Path) -> frozenset[str]:
    """Each file of the packages and commands, with the hash of its content."""
    [record] = environment.glob("**/site-packages/blockshop-*.dist-info/RECORD")
    return frozenset(line for line in record.read_text().splitlines() if ".dist-info/" not in line)


def check_install(source: str, folder: Path) -> None:
    paper = solve(folder, "worked-example", "--method", "SH/GA/Johnson", "--output", "report.html")
    assert paper["makespan"] == 44
    assert (folder / "report.html").exists()

    expect.set_options(timeout=PATIENCE_MS)
    server = Server(folder, program=[program(folder, "blockshop-dashboard")])
    with server, sync_playwright() as playwright:
        page = launch_chromium(playwright, *THRIFTY).new_page(viewport=LAPTOP)
        page.set_default_timeout(PATIENCE_MS)
        open_planner(page, server)
        expect(button(page, "Solve")).to_have_css("background-color", THEME_BLUE)

    pumps = solve(folder, "pump-factory", "--iterations", "1000")
    ends = [order["end"] for order in pumps["orders"]]
    assert (len(ends), max(ends)) == (6, pumps["makespan"])
    print(f"{source} installs, solves two samples and serves the dashboard with its theme")


def main(sources: list[str], scratch: Path) -> None:
    """The sources share their dependencies, whose first import is most of the time taken."""
    os.environ.pop("PYTHONPATH", None)
    environment = scratch / "environment"
    venv.create(environment, symlinks=os.name != "nt")
    pip = [sys.executable, "-m", "pip", "--python", environment]
    checked = {}
    for number, given in enumerate(sources):
        if number:
            subprocess.run([*pip, "uninstall", "--quiet", "--yes", "blockshop"], check=True)
        source = str(Path(given).resolve()) if Path(given).exists() else given
        install(environment, source)
        if (files := installed_files(environment)) in checked:
            print(f"{source} installs the very same files as {checked[files]}")
        else:
            (folder := scratch / f"user {number}").mkdir()
            check_install(source, folder)
            checked[files] = source


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1:], Path(temporary))
