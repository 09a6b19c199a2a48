"""Decks that have lost their columns: the error says so, and a repair never guesses."""

import re

import pytest
from hypothesis import given

from aquadeck import InputError, run
from aquadeck.inputs.loading import load
from aquadeck.registry import program_named
from aquadeck.tasks.repair import repair
from compat_tests.strategies.watspec import problems
from compat_tests.support import DECKS, FIXTURES, command, deck_id, numbers, options_for

PUBLISHED = FIXTURES / "watspec/published.deck"
TYPED = FIXTURES / "watspec/published.typed.txt"
ANALYSIS = "   10.   7.5   10.   50. 483.5   10.  550.   2.5   30."


def collapsed(text, gap=" "):
    return "".join(re.sub(" +", gap, line.strip()) + "\n" for line in text.splitlines())


def test_the_deck_as_the_manual_types_it_is_refused_then_repaired(tmp_path):
    refused = command("run", TYPED)
    assert refused.exit_code == 2
    assert "columns are lost" in refused.stderr
    assert "--repair" in refused.stderr
    repaired = command("explain", "--repair", TYPED, "-o", tmp_path / "repaired.deck")
    assert repaired.exit_code == 0
    assert re.findall(r"card (\d+):", repaired.stderr) == ["2", "4", "5", "7"]
    assert run(tmp_path / "repaired.deck").printout() == run(PUBLISHED).printout()


@pytest.mark.parametrize("gap", [" ", "\t"], ids=["blanks", "tabs"])
def test_lost_columns_are_named_and_restored(gap):
    text = PUBLISHED.read_text().replace(ANALYSIS + "\n", collapsed(ANALYSIS, gap))
    with pytest.raises(InputError, match="columns seem lost"):
        run(text)
    assert repair(text).deck == PUBLISHED.read_text()


def test_falcks_deck_as_his_report_types_it_is_refused_then_repaired():
    typed, published = FIXTURES / "phreeqe/published.typed.txt", FIXTURES / "phreeqe/published.deck"
    with pytest.raises(InputError, match="columns seem lost"):
        run(typed, **options_for(published))
    repaired = repair(typed, **options_for(published))
    assert repaired.ok
    assert (
        load(repaired.deck, options_for(published)).problem == load(published, options_for(published)).problem
    )


@pytest.mark.parametrize("deck", [deck for deck in DECKS if deck.parent.name != "archem"], ids=deck_id)
def test_no_retyped_deck_is_misread_in_silence(deck):
    """ARCHEM has no columns to lose."""
    text, options = collapsed(deck.read_text()), options_for(deck)
    sound = numbers(run(deck, **options))
    try:
        read = numbers(run(text, **options))
    except InputError as error:
        read = "--repair" in str(error) and sound
    assert read == sound
    repaired = repair(text, **options)
    assert repaired.questions or numbers(run(repaired.deck, **options)) == sound


def test_a_sound_deck_is_left_alone():
    repaired = repair(PUBLISHED)
    assert (repaired.deck, repaired.changes, repaired.questions) == (PUBLISHED.read_text(), [], [])


def test_a_card_that_does_not_say_which_field_is_blank_is_asked_about():
    text = "00\n10. 7.5 10. 50. 483.5 550. 2.5 30.\n99\n"
    repaired = repair(text)
    assert repaired.deck == text
    [question] = repaired.questions
    assert "card 2" in question
    assert "more than one reading fits the analysis card" in question
    assert command("explain", "--repair", "-", stdin=text).exit_code == 2


def test_an_empty_cell_of_a_spreadsheet_stays_blank():
    repaired = repair("00\n10\t7.5\t10\t50\t483.5\t\t550\t2.5\t30\n99\n")
    assert repaired.ok
    [water] = load(repaired.deck, {}).problem.waters
    assert "K" not in water.totals
    assert (water.totals["Na"], water.totals["Cl"]) == (483.5, 550)


@given(problems())
def test_a_repair_restores_the_problem_or_asks(problem):
    written = program_named("watspec").write(problem)
    repaired = repair(collapsed(written), program="watspec")
    assert repaired.questions or load(repaired.deck, {}).problem == load(written, {}).problem


@pytest.mark.parametrize("margin", [1, 4])
@pytest.mark.parametrize("deck", ["watspec/published", "wateqf/case-1-seawater", "sias/case-mixed"])
def test_a_margin_is_removed(deck, margin):
    text = (FIXTURES / f"{deck}.deck").read_text()
    repaired = repair(re.sub(r"(?m)^(?=.)", " " * margin, text))
    assert (repaired.ok, run(repaired.deck).results) == (True, run(text).results)


def test_a_shifted_card_that_still_reads_is_asked_about():
    cards = (FIXTURES / "watspec" / "published.deck").read_text().split("\n")
    repaired = repair("\n".join(" " * (n in (1, 3)) + card for n, card in enumerate(cards)))
    assert not repaired.ok
    assert all("card 4" in question for question in repaired.questions)


def test_a_zero_in_a_keyword_is_mended_and_another_letter_is_asked_about():
    text = (FIXTURES / "scans/wateqf-listing.ocr").read_text()
    repaired = repair(text)
    assert (repaired.deck, repaired.ok) == (text.replace("C0NC", "CONC"), True)
    assert "card 5, columns 1-4: C0NC taken for CONC" in repaired.changes[0]
    [question] = repair(text.replace("C0NC", "CQNC")).questions
    assert "card 5, columns 1-4" in question


def test_a_letter_in_a_number_is_mended_and_listed():
    repaired = repair(PUBLISHED.read_text().replace(" 550.", " 55O."))
    assert (repaired.deck, repaired.ok) == (PUBLISHED.read_text(), True)
    assert "55O. taken for 550." in repaired.changes[0]
