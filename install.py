"""Sets up `.venv` with Blockshop and the tested version of everything that it needs.

Run `python install.py`, or `python install.py dev` to add the tools for tests and lint.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PINNED = ("--quiet", "--constraint", "constraints.txt")  # relative: uv splits a path at spaces


def scripts(environment: Path) -> Path:
    return environment / ("Scripts" if os.name == "nt" else "bin")


def install(environment: Path, *wanted: str, installer: Path = Path(sys.executable)) -> None:
    """Installs into `environment`, by the pip of the Python `installer` or by uv, if that can.

    uv takes seconds where pip takes minutes, but it knows nothing of pip's settings.
    """
    target = ("--python", str(scripts(environment) / Path(installer).name))
    pip, uv = [installer, "-m", "pip"], [installer, "-m", "uv", "pip"]
    settings = subprocess.run([*pip, "config", "list"], capture_output=True, text=True).stdout
    has_own_index = ".index-url=" in settings or ".no-index=" in settings
    if not has_own_index and _run(*pip, "install", "--only-binary", "uv", *PINNED, "uv"):
        if _run(*uv, "install", *target, *PINNED, *wanted):
            return
        print("Trying again with pip.", flush=True)
    if not _run(*pip, *target, "install", "--no-compile", *PINNED, *wanted):
        sys.exit("Blockshop could not be installed. README.md lists the systems that it runs on.")


def _run(*command: object) -> bool:
    return subprocess.run(list(map(str, command)), cwd=ROOT).returncode == 0


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Blockshop needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    extras = sys.argv[1:]
    if not set(extras) <= {"dev", "cluster", "bench"}:
        sys.exit(__doc__)
    environment = ROOT / ".venv"
    python = scripts(environment) / ("python.exe" if os.name == "nt" else "python")
    if not (python.exists() and any(scripts(environment).glob("pip*"))):
        venv.create(environment, with_pip=True, symlinks=os.name != "nt")
    project = f".[{','.join(extras)}]" if extras else "."
    install(environment, "--editable", project, installer=python)
    print(f"Installed. {scripts(environment) / 'blockshop-dashboard'} opens the dashboard.")


if __name__ == "__main__":
    main()
