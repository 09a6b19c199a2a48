"""The manual's commands and Python examples run, print what it shows, and its links lead somewhere.

Each page starts in an empty folder. Set-up and benchmark commands stand in `sh` blocks, and are not run.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import aquadeck
from aquadeck.cli import COMMANDS
from compat_tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
_SET_UP = ("python3 bootstrap.py ", "pip install ", "git clone ", "python benchmarks/", "python -m ", "cd ")


def page_id(page):
    return str(page.relative_to(ROOT))


def blocks(page):
    return _BLOCK.findall(page.read_text(encoding="utf-8"))


def run_in_shell(line):
    alias = f'set -o pipefail; aquadeck() {{ {shlex.quote(sys.executable)} -m aquadeck "$@"; }}; '
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(
        ["bash", "-c", alias + line],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=environment,
        timeout=300,
    )


def check_session(text):
    """`# exit N` after a command gives its status. In the output that follows, `...` stands for any lines."""
    for entry in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        line, *shown = entry.replace("\\\n", " ").splitlines()
        ran = run_in_shell(line)
        expected = re.search(r"# exit (\d)", line)
        assert ran.returncode == int(expected[1] if expected else 0), f"{line}\n{ran.stdout}"
        printed = iter([one.split() for one in ran.stdout.splitlines()])
        for wanted in shown:
            assert wanted.strip() in ("", "...") or wanted.split() in printed, f"{line}\nlacks: {wanted}"


@pytest.mark.skipif(not shutil.which("bash"), reason="the manual's commands are written for bash")
@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "console":
            check_session(text)
        elif language == "python":
            exec(text, names)
        elif language == "sh":
            assert all(any(start in line for start in _SET_UP) for line in text.splitlines()), text
        else:
            assert not re.search(r"^(\$ )?aquadeck ", text, re.MULTILINE), "commands belong in console blocks"


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", _BLOCK.sub("", page.read_text(encoding="utf-8"))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], link


def test_every_command_and_public_name_is_in_the_manual():
    sessions = "".join(text for page in PAGES for language, text in blocks(page) if language == "console")
    assert [name for name in COMMANDS if f"aquadeck {name}" not in sessions] == []
    api = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in aquadeck.__all__ if f"`{name}" not in api] == []
