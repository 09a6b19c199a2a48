"""Closed and full streams, odd output names and signals: one line, and never a traceback."""

import os
import shlex
import signal
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest

import aquadeck
from aquadeck.tasks.workers import in_parallel
from compat_tests.support import ROOT, command

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs bash, signals, /proc and /dev/full")

DECK = aquadeck.example("watspec")
LARGE = DECK.removesuffix("99\n") * 20_000 + "99\n"


@pytest.fixture(autouse=True)
def _deck_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    Path("sea.deck").write_text(DECK)


def shell(line):
    alias = f'aquadeck() {{ {shlex.quote(sys.executable)} -m aquadeck "$@"; }}; '
    return subprocess.run(["bash", "-c", alias + line], capture_output=True, text=True, timeout=120)


def wait_for(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.025)
    pytest.fail("it did not happen in a minute")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mkdir tape; cp sea.deck tape; aquadeck run tape -o out >/dev/full", "no space left"),
        ("aquadeck run sea.deck >&-", "standard output is closed"),
        ("aquadeck run - <&-", "standard input is closed"),
        ("aquadeck --help >/dev/full", "no space left"),
    ],
)
def test_a_stream_that_cannot_be_used_is_one_line(line, message):
    ran = shell(line)
    assert (ran.returncode, ran.stderr.count("\n"), message in ran.stderr) == (2, 1, True)


def test_a_full_standard_error_still_gives_the_status():
    assert shell("aquadeck run missing 2>/dev/full").returncode == 2


@pytest.mark.parametrize("task", [["run"], ["translate", "--to", "csv"], ["audit"], ["explain"]])
@pytest.mark.parametrize(
    ("name", "message"),
    [("a" * 300, "too long"), ("loop", "symbolic links"), ("sea.deck/x", "not a directory")],
)
def test_a_name_that_cannot_be_written_is_one_line(task, name, message):
    Path("loop").symlink_to("loop")
    ran = command(*task, "sea.deck", "-o", name)
    assert (ran.exit_code, ran.stderr.count("\n"), message in ran.stderr) == (2, 1, True)


def test_the_longest_legal_name_is_written():
    name = "é" * 122 + ".out"
    assert command("run", "sea.deck", "-o", name).exit_code == 0
    assert Path(name).read_text() == aquadeck.run(DECK).printout()


def test_standard_output_by_name_is_appended_to():
    shell("echo before > log; { aquadeck run sea.deck -o /dev/stdout; echo after; } >> log")
    assert Path("log").read_text() == f"before\n{aquadeck.run(DECK).printout()}after\n"


def test_an_output_keeps_its_mode_and_its_other_names():
    for name in ("private", "linked"):
        Path(name).touch(0o600)
    os.link("linked", "other")
    for name in ("private", "linked"):
        command("run", "sea.deck", "-o", name)
        assert stat.S_IMODE(Path(name).stat().st_mode) == 0o600
    assert Path("other").read_text() == Path("private").read_text() == aquadeck.run(DECK).printout()


@pytest.mark.parametrize(
    ("source", "ending"), [("tape/a", signal.SIGTERM), ("tape", signal.SIGTERM), ("tape", signal.SIGKILL)]
)
def test_a_signal_leaves_no_worker_and_no_part_of_a_file(source, ending):
    if ending == signal.SIGKILL and len(os.sched_getaffinity(0)) == 1:
        pytest.skip("with one core there are no workers")
    Path("tape").mkdir()
    Path("out").mkdir()
    for name in "abcd":
        Path("tape", name).write_text(LARGE)
    arguments = [sys.executable, "-m", "aquadeck", "run", source, "--format", "json", "-o", "out/"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE) as running:
        wait_for(lambda: list(Path("out").glob(".*.partial")))
        running.send_signal(ending)
        # The pipe ends only when every worker has.
        assert running.communicate(timeout=60)[1] == b""
    assert running.returncode == (143 if ending == signal.SIGTERM else -ending)
    assert list(Path("out").glob(".*.partial")) == []


def square_or_die(number):
    if number == 3:
        os._exit(1)
    return number**2


@pytest.mark.skipif(os.cpu_count() == 1, reason="with one core there are no workers")
def test_an_item_that_kills_its_worker_does_not_stop_the_rest():
    answers = list(in_parallel(square_or_die, range(50), lambda number: f"killed by {number}"))
    assert answers == [0, 1, 4, "killed by 3", *(number**2 for number in range(4, 50))]
