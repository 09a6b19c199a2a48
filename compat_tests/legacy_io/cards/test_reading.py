import pickle

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.support import DECKS, deck_faults, deck_id, options_for

ARCHEM = aquadeck.example("archem")
FREE_FIELD = aquadeck.example("wateq-1974")


@pytest.mark.parametrize("deck", DECKS, ids=deck_id)
def test_a_run_can_be_pickled_with_its_reading(deck):
    run = aquadeck.run(deck, **options_for(deck))
    copy = pickle.loads(pickle.dumps(run))
    assert (copy.warnings, list(copy)) == (run.warnings, list(run))


@pytest.mark.parametrize("name", ["archem", "sias", "wateq-1974", "wateqf", "watspec"])
def test_a_pickled_problem_knows_its_cards_and_is_written_the_same(name):
    case = load(aquadeck.example(name), {})
    copy = pickle.loads(pickle.dumps(case.problem))
    assert copy.source.locate(1, "ph").columns == case.problem.source.locate(1, "ph").columns is not None
    assert case.program.write_deck(copy) == case.program.write_deck(case.problem)


@pytest.mark.parametrize(
    ("program", "text", "meaning"),
    [
        ("watspec", "\n   10.   7.5    2.    1.    1. <0.01    1.    4.  1.05\n99\n", "below detection"),
        ("watspec", "\n   10.   7.5    2.    1.    1.  n.d.    1.    4.  1.05\n99\n", "below detection"),
        ("watspec", "\n   10.   7.5    2.    1.    1.  >10.    1.    4.  1.05\n99\n", "above the range"),
        ("wateqf", aquadeck.example("wateqf").replace("E+02", "E&02", 1), "026 keypunch"),
        ("wateqf", FREE_FIELD.replace(" 1.4 ", " <1.4 "), "below detection"),
        ("archem", ARCHEM.replace("0.0100", "<0.01"), "below detection"),
    ],
    ids=lambda value: value[:16].strip(),
)
def test_what_stands_for_a_number_is_explained(program, text, meaning):
    [(_, _, message)] = deck_faults(text, program=program)
    assert meaning in message
