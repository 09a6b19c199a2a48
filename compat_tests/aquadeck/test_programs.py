"""What every program in the registry must do, on every one of its fixtures."""

import csv
import io
import json
from dataclasses import replace
from functools import lru_cache

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.registry import program_named
from aquadeck.tasks.run import Run
from compat_tests.page_lines import lines_of
from compat_tests.support import DECKS, NAMES, deck_id, options_for

every_deck = pytest.mark.parametrize("deck", DECKS, ids=deck_id)
QUIRKS = [(name, quirk) for name in NAMES for quirk in program_named(name).quirks]


@every_deck
def test_the_program_is_detected(deck):
    assert aquadeck.explain(deck, **options_for(deck)).program == deck.parent.name


@every_deck
def test_a_written_deck_reads_back_the_same(deck):
    case = load(deck, options_for(deck))
    written = case.program.write(case.problem)
    assert load(written, options_for(deck)).problem == case.problem
    assert "read as" not in "".join(aquadeck.explain(written, **options_for(deck)).warnings)


@every_deck
@pytest.mark.parametrize(("corrected", "size"), [(False, 2), (True, 1)])
def test_results_do_not_depend_on_chunk_size(deck, corrected, size):
    """Pairs test what a sample leaves to the next, and single samples the order of sums."""
    case = load(deck, options_for(deck)).fixing(corrected=corrected)
    whole, pieces = Run(case), Run(replace(case, settings=replace(case.settings, chunk_size=size)))
    assert pieces.results == whole.results
    assert pieces.printout() == whole.printout()
    assert pieces.warnings == whole.warnings


@every_deck
def test_no_format_holds_nan_and_every_failure_has_a_cause(deck):
    run = aquadeck.run(deck, **options_for(deck))
    results = json.loads(run.to_json(), parse_constant=pytest.fail)["results"]
    rows = list(csv.DictReader(io.StringIO(run.to_csv())))
    assert len(results) == len(rows) == len(run) > 0
    assert not {"nan", "inf", "-inf"} & {cell for row in rows for cell in row.values()}
    assert not any(word in run.printout() for word in ("NaN", "nan", "Inf"))
    for result in results:
        if result["status"] != "converged":
            assert any(warning.startswith(result["status"]) for warning in result["warnings"])


@every_deck
def test_page_lines_are_the_printout(deck):
    case = load(deck, options_for(deck))
    for results in case.solve():
        page = case.program.page(results)
        lines = lines_of(page)
        assert "".join(f"{line.text}\n" for line in lines) == page.encode(True).decode()
        for line in lines:
            assert all(line.text[cell.start :].startswith(cell.text) for cell in line.cells)


@every_deck
def test_a_corrected_run_names_no_quirk(deck):
    assert "--fix" not in "".join(aquadeck.run(deck, corrected=True, **options_for(deck)).warnings)


@lru_cache(maxsize=32)
def outcome(deck, fix):
    run = aquadeck.run(deck, fix=fix, **options_for(deck))
    return [replace(result, warnings=[]) for result in run], run.printout()


@pytest.mark.parametrize(("program", "quirk"), QUIRKS, ids=lambda value: getattr(value, "name", value))
def test_fixing_a_quirk_changes_some_fixture(program, quirk):
    decks = [deck for deck in DECKS if deck.parent.name == program]
    assert any(outcome(deck, ()) != outcome(deck, quirk.name) for deck in decks)
