import json

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.support import FIXTURES, NAMES, command


def recovered(deck, **options):
    return aquadeck.recover(aquadeck.run(deck, **options).printout())


def waters(deck):
    return load(deck, {}).problem.waters


@pytest.mark.parametrize("program", ["archem", "watspec"])
def test_a_published_scan_gives_the_published_deck(program):
    recovery = aquadeck.recover(FIXTURES / program / "published.ocr.txt")
    assert recovery.ok
    ours, theirs = (aquadeck.run(deck) for deck in (recovery.deck, FIXTURES / program / "published.deck"))
    assert [(one.totals, one.species) for one in ours] == [(one.totals, one.species) for one in theirs]


def test_a_scan_whose_input_is_misread_gives_a_deck_that_is_said_to_be_wrong(tmp_path):
    outcome = command("recover", FIXTURES / "sias" / "published.ocr.txt", "-o", tmp_path / "deck")
    assert outcome.exit_code == 1
    assert "DIFFERS" in outcome.stderr
    assert "species 29 (29 PU30TPA) lacks the metal that it is printed under" in outcome.stderr
    assert len(load(tmp_path / "deck", {}).problem.jobs[0].system.species) == 48


@pytest.mark.parametrize(
    "deck",
    [
        "archem/case-flags-state",  # ALSP and organic aluminium, with what one sample leaves to the next
        "archem/case-ueq",
        "sias/case-jobs",
        "wateqf/case-2-river",
        "watspec/case-1-eh-options",
    ],
)
def test_what_the_page_does_not_print_is_found_from_the_results(deck):
    recovery = recovered(FIXTURES / f"{deck}.deck")
    assert recovery.ok
    assert recovery.validation.findings == []


def test_the_flags_and_the_unit_of_a_wateqf_sample_are_found():
    cards = (FIXTURES / "wateqf" / "case-3-units-carbon.deck").read_text().split("\n\n")
    deck = f"{cards[1]}\n\n{cards[4]}\n\n"
    found = recovered(deck).deck
    assert [water.totals for water in waters(found)] == [water.totals for water in waters(deck)]
    assert [water.options.davies for water in waters(found)] == [False, True]


def test_phreeqe_steps_are_rebuilt():
    deck = aquadeck.example("phreeqe-titration")
    recovery = recovered(deck)
    (job,), (original,) = (load(one, {}).problem.jobs for one in (recovery.deck, deck))
    assert (job.steps, job.options) == (original.steps, original.options)
    for one, other in zip(aquadeck.run(recovery.deck), aquadeck.run(deck), strict=True):
        assert one.ph == pytest.approx(other.ph, abs=1e-4)


def test_a_lost_field_and_a_sample_without_input_are_named():
    page = aquadeck.run(aquadeck.example("watspec")).printout().replace("BATOT  0.2000E-07", "")
    recovery = aquadeck.recover(page + " ***** SAMPLE NUMBER   3\n")
    gaps = {gap.field: gap for gap in recovery.gaps}
    assert (recovery.ok, gaps["Ba"].lines, gaps["the sample"].lines) == (False, [1], [page.count("\n") + 1])
    assert "Ba" not in waters(recovery.deck)[0].totals


def test_a_sample_keeps_its_number_when_pages_are_missing():
    recovery = aquadeck.recover(aquadeck.run(aquadeck.example("watspec")).printout().split("\f")[1])
    assert (recovery.ok, len(waters(recovery.deck))) == (True, 1)


@pytest.mark.parametrize("program", NAMES)
def test_the_page_tells_its_program(program):
    page = aquadeck.run(aquadeck.example(program)).printout()
    recovery = json.loads(command("recover", "-", "--format", "json", stdin=page).stdout)
    assert (recovery["schema"], recovery["program"]) == (1, program)
    assert aquadeck.explain(recovery["deck"]).program == program


@pytest.mark.parametrize("arguments", [[], *(["--program", name] for name in NAMES)])
def test_other_text_is_refused_in_one_line(arguments):
    outcome = command("recover", "-", *arguments, stdin="Dear Sir,\nthe pH was 7.25.\n")
    assert (outcome.exit_code, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)
