"""Set up .venv in this folder, then run one task: python3 bootstrap.py demo|test|lint|docs [ARGUMENTS]."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# For each task: what pip installs, and the modules to run.
TASKS = {
    "demo": (".", [["aquadeck", "run", "aquadeck/examples/watspec.deck"]]),
    "test": (".[test]", [["pytest", "-n", "auto"]]),
    "lint": (
        ".[test,lint]",
        [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]],
    ),
    "docs": (".[docs]", [["mkdocs", "build", "--strict"]]),
}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check
        print("aquadeck needs Python 3.11 or later.", file=sys.stderr)
        return 2
    requirement, commands = TASKS[arguments[0]]
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    install = ["pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement]
    for command in [install, *(command + arguments[1:] for command in commands)]:
        # import-linter cannot be run as a module.
        start = [PYTHON.with_name(command[0])] if command[0] == "lint-imports" else [PYTHON, "-m", command[0]]
        if status := subprocess.run([*start, *command[1:]], cwd=ROOT).returncode:
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
