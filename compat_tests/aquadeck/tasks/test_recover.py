import json
import os
from pathlib import Path

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.aquadeck.tasks.test_causes import RIVER, shifts_in, site_page, site_table
from compat_tests.support import FIXTURES, NAMES, command

NETPATH = os.environ.get("AQUADECK_WATEQFP_PAGE")  # Examples/class.out of the USGS's NETPATH-XL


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


@pytest.mark.parametrize("program", ["wateqf", "phreeqe"])
def test_the_deck_brings_the_pages_constants_on_its_own_cards(program):
    page = site_page(aquadeck.example(program), MgSO4=0.13, Gypsum=-0.2)
    recovery = aquadeck.recover(page)
    assert shifts_in(recovery.constants) == pytest.approx({"MgSO4": 0.13, "Gypsum": -0.2}, abs=2e-4)
    assert aquadeck.validate(recovery.deck, page, machine="double").ok


def test_a_listed_table_with_what_no_card_can_change_is_written_as_a_data_file(tmp_path):
    deck = RIVER.replace("201010000", "201001110")  # the table, and few results
    table = site_table(load(deck, {}), {}).replace("119.0514  5.4", "119.0514  4.5")
    (tmp_path / "page").write_text(aquadeck.run(deck, database=table).printout())
    assert command("recover", tmp_path / "page", "-o", tmp_path / "deck").exit_code == 0
    assert (tmp_path / "deck.dat").read_text() == table


def test_digits_that_the_page_does_not_repeat_are_fitted():
    """Its totals were in ppm, so their molalities have more digits than are printed."""
    assert recovered(aquadeck.example("phreeqe")).validation.ok


def test_a_difference_beyond_the_rounding_of_the_input_fails():
    page = aquadeck.run(aquadeck.example("phreeqe")).printout()
    strength = f"{aquadeck.run(aquadeck.example('phreeqe'))[0].ionic_strength:.4f}"
    assert not aquadeck.recover(page.replace(strength, "0.7111")).ok


def test_samples_stay_apart_when_their_headings_are_misread_or_lost():
    page = aquadeck.run(aquadeck.example("watspec")).printout()
    whole = waters(aquadeck.recover(page).deck)
    assert waters(aquadeck.recover(page.replace("*****", "xkeke")).deck) == whole
    assert waters(aquadeck.recover(page.replace("***** SAMPLE NUMBER", "")).deck) == whole


@pytest.mark.parametrize("deck", ["sias/published", "wateqf/case-2-river"])
def test_a_zero_for_every_letter_o_changes_only_the_titles(deck):
    page = aquadeck.run(FIXTURES / f"{deck}.deck").printout()
    assert aquadeck.recover(page.replace("O", "0")).deck == aquadeck.recover(page).deck.replace(
        "O", "0"
    ).replace("C0NC", "CONC")


@pytest.mark.skipif(not NETPATH, reason="needs the USGS page, which is no part of the project")
def test_the_page_of_wateqfp_gives_its_analyses_and_constants():
    recovery = aquadeck.recover(Path(NETPATH))
    assert len(waters(recovery.deck)) == 13
    log_k = {constant.name: constant.page for constant in recovery.constants}
    assert [log_k[name] for name in ("Calcite", "Gypsum", "Quartz")] == pytest.approx(
        [-8.48, -4.581, -3.98], abs=1e-3
    )
