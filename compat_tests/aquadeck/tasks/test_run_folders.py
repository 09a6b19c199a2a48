"""`aquadeck run` on folders, and how it ends."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import aquadeck
from compat_tests.support import FIXTURES, ROOT, command

GOOD = aquadeck.example("watspec")
REJECTED = (FIXTURES / "watspec" / "case-4-acid-rejected.deck").read_text()
FAULTY = GOOD.replace(" 7.5", " 7,5")
LARGE = GOOD.removesuffix("99\n") * 20_000 + "99\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.fixture
def archive(tmp_path):
    folder = tmp_path / "archive"
    (folder / "1979").mkdir(parents=True)
    files = {"a.dat": GOOD, "1979/a.dat": REJECTED, "faulty": FAULTY, "notes.txt": "Tape 4\n", ".hidden": "x"}
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def process(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "aquadeck", *arguments], cwd=ROOT, stderr=subprocess.PIPE, **options
    )


def test_a_folder_is_run_past_its_bad_files(archive, tmp_path):
    ran = command("run", archive, "-o", tmp_path / "out")
    assert ran.exit_code == 2
    assert names(tmp_path / "out") == ["1979/a.dat.out", "a.dat.out"]
    assert (tmp_path / "out" / "a.dat.out").read_text() == aquadeck.run(GOOD).printout()
    _, rejected, good, faulty, notes, counts = ran.stdout.splitlines()
    assert "first estimate of HCO3-" in rejected
    assert good.split()[1:] == ["watspec", "2", "ran"]
    assert "card 2, columns 7-12 (pH)" in faulty
    assert "is not a deck" in notes
    assert counts == "1 ran, 1 ran with unsound samples, 2 had input errors"


def test_keep_going_delivers_the_sound_samples(archive, tmp_path):
    ran = command("run", archive, "-o", tmp_path / "out", "--keep-going", "--format", "json")
    delivered = json.loads((tmp_path / "out" / "faulty.json").read_text())
    assert ([result["number"] for result in delivered["results"]], len(delivered["faults"])) == ([2], 1)
    assert "partly read" in ran.stdout


def test_several_decks_make_one_table_or_one_array(archive, tmp_path):
    decks = [archive / "a.dat", archive / "1979" / "a.dat"]
    assert command("run", *decks, "--format", "csv", "-o", tmp_path / "all.csv").exit_code == 1
    rows = list(csv.DictReader(io.StringIO((tmp_path / "all.csv").read_text())))
    assert [row["source"] for row in rows] == [str(decks[0])] * 2 + [str(decks[1])] * 6
    assert [len(run["results"]) for run in json.loads(command("run", *decks, "--format", "json").stdout)] == [
        2,
        6,
    ]


def test_an_output_folder_inside_the_archive_is_not_read(archive):
    first, second = (command("run", archive, "-o", archive / "out").stdout for _ in range(2))
    assert first == second


def test_no_input_is_overwritten(archive):
    (archive / "a.dat.out").write_text("the printout of 1979")
    (archive / "link").symlink_to(archive / "a.dat")
    for source, output in (
        (archive, archive),
        (archive / "a.dat", archive / "a.dat"),
        (archive / "a.dat", archive / "link"),
    ):
        ran = command("run", source, "-o", output)
        assert (ran.exit_code, "will not be overwritten" in ran.stderr) == (2, True)
    assert (archive / "a.dat").read_text() == GOOD
    assert (archive / "a.dat.out").read_text() == "the printout of 1979"


def test_a_failed_run_leaves_the_earlier_output(archive, tmp_path):
    (tmp_path / "old.out").write_text("earlier")
    assert command("run", archive / "faulty", "-o", tmp_path / "old.out").exit_code == 2
    assert (tmp_path / "old.out").read_text() == "earlier"


def test_an_output_that_cannot_be_written_is_one_line(archive, tmp_path):
    ran = command("run", archive / "a.dat", "-o", tmp_path / "missing" / "a.out")
    assert (ran.exit_code, ran.stderr.count("\n")) == (2, 1)
    assert "cannot be written" in ran.stderr


@posix_only
def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "large").write_text(LARGE)
    with process("run", tmp_path / "large", stdout=subprocess.PIPE) as running:
        running.stdout.read(100)
        running.stdout.close()
        assert (running.stderr.read(), running.wait()) == (b"", 141)


@posix_only
def test_ctrl_c_ends_quietly_and_leaves_no_part_of_a_file(tmp_path):
    (tmp_path / "in").mkdir()
    for name in "abcd":
        (tmp_path / "in" / name).write_text(LARGE)
    out = tmp_path / "out"
    with process("run", tmp_path / "in", "--format", "json", "-o", out, start_new_session=True) as running:
        for _ in range(2400):
            if list(out.glob(".*.partial")) or running.poll() is not None:
                break
            time.sleep(0.05)
        os.killpg(running.pid, signal.SIGINT)
        assert (running.stderr.read(), running.wait()) == (b"", 130)
    assert names(out) == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with Path("/dev/full").open("wb") as full:
        ran = subprocess.run(
            [sys.executable, "-m", "aquadeck", "example", "watspec"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            cwd=ROOT,
        )
    assert (ran.returncode, ran.stderr) == (
        2,
        "error: the output cannot be written: no space left on device\n",
    )


def test_an_output_that_a_failed_rerun_leaves_behind_is_pointed_out(tmp_path):
    (deck := tmp_path / "sea.deck").write_text(aquadeck.example("watspec"))
    command("run", deck, "-o", f"{tmp_path}/out/")
    deck.write_text(deck.read_text().replace("483.5", "483,5"))
    assert "is from an earlier run" in command("run", deck, "-o", tmp_path / "out").stderr
