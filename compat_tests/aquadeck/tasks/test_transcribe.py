"""Scans through the commands."""

from dataclasses import replace

import pytest
from PIL import Image

import aquadeck
from compat_tests.legacy_io.ocr.paper import page, saved
from compat_tests.support import FIXTURES, command, numbers
from legacy_io.ocr.transcription import Doubt

DECK = aquadeck.example("watspec")


@pytest.fixture(scope="module")
def printout():
    return aquadeck.transcribe(FIXTURES / "scans/watspec-copy.pdf")


def test_a_copy_validates_against_its_deck_and_no_other(printout):
    assert aquadeck.validate(DECK, printout).ok
    assert not aquadeck.validate(DECK.replace("483.5", "493.2"), printout).ok


def test_a_deck_is_recovered_from_a_copy(printout):
    assert aquadeck.recover(printout).validation.counts["different"] == 0


def test_a_scanned_deck_runs():
    assert numbers(aquadeck.run(saved(page(DECK)))) == numbers(aquadeck.run(DECK))


def test_a_deck_in_a_report_loses_its_caption_and_margin():
    listing = "".join(f"     {card}\n" for card in DECK.splitlines())
    repaired = aquadeck.repair(saved(page(f"TABLE 3. TEST DATA\n\n{listing}\n{'17':>40}\n")))
    assert (repaired.deck, repaired.questions) == (DECK, [])
    assert [change.rpartition(": ")[2] for change in repaired.changes] == ["TABLE 3. TEST DATA", "17"]


def test_a_digit_between_two_shapes_is_shown_and_not_guessed(tmp_path):
    either = Image.blend(page(DECK), page(DECK.replace("483.5", "463.5")), 0.52)
    (tmp_path / "deck.png").write_bytes(saved(either))
    for arguments, status in [(["explain", "--repair"], 2), (["run"], 0)]:
        ran = command(*arguments, tmp_path / "deck.png")
        assert ran.exit_code == status
        assert "deck.png, card 2, column 27: was read as" in ran.stderr
    ran = command("transcribe", tmp_path / "deck.png", tmp_path / "deck.png", "-o", tmp_path / "text")
    assert (tmp_path / "text").read_text().replace("463.5", "483.5") == f"{DECK}\f\n{DECK}"
    assert "line 11, column 27: read as" in ran.stderr


def test_a_zero_that_may_be_the_letter_is_no_question():
    scan = aquadeck.Transcription("deck", DECK.splitlines(), [Doubt(2, 5, "0", "O")])
    assert aquadeck.repair(scan).ok
    assert not aquadeck.repair(replace(scan, doubts=[Doubt(2, 5, "0", "O8")])).ok


def test_a_point_that_faded_does_not_put_a_line_out_of_step():
    lines = aquadeck.run(DECK).printout().replace("0.8935E-02", "0 8935E-02").splitlines()
    number, line = next((n, line) for n, line in enumerate(lines, 1) if "0 8935" in line)
    doubt = Doubt(number, line.index("0 8935") + 2, " ", ".")
    counts = aquadeck.validate(DECK, aquadeck.Transcription("scan", lines, [doubt])).counts
    assert counts == aquadeck.validate(DECK, aquadeck.run(DECK).printout()).counts
