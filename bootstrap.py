"""Set up .venv here, and run a task: python3 bootstrap.py demo|test|lint|docs|install [ARGUMENTS]."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# For each task: the extras that pip installs, and the programs to run.
TASKS = {
    "demo": ([], [["aquadeck", "run", "aquadeck/examples/watspec.deck"]]),
    "test": (["test"], [["pytest", "-n", "auto", "--dist", "worksteal"]]),
    "lint": (
        ["test", "lint"],
        [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]],
    ),
    "docs": (["docs"], [["mkdocs", "build", "--strict"]]),
    "install": (["test", "lint", "docs"], []),
}


def install(extras: list[str]) -> int:
    """pip runs again only for a new extra, or a changed pyproject.toml."""
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    version = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()[:12]
    marks = [ROOT / ".venv" / f"installed-{name}-{version}" for name in ["aquadeck", *extras]]
    if all(mark.exists() for mark in marks):
        return 0
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    status = subprocess.run([*pip, f".[{','.join(extras)}]" if extras else "."], cwd=ROOT).returncode
    for mark in marks if status == 0 else ():
        mark.touch()
    return status


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check
        print("aquadeck needs Python 3.11 or later.", file=sys.stderr)
        return 2
    extras, commands = TASKS[arguments[0]]
    if status := install(extras):
        return status
    for program, *rest in commands:
        if status := subprocess.run([PYTHON.with_name(program), *rest, *arguments[1:]], cwd=ROOT).returncode:
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
