import pickle

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.support import DECKS, deck_faults, deck_id, options_for

FREE_FIELD = aquadeck.example("wateq-1974")


@pytest.mark.parametrize("deck", DECKS, ids=deck_id)
def test_a_case_can_be_pickled(deck):
    case = load(deck, options_for(deck))
    copy = pickle.loads(pickle.dumps(case))
    assert (copy.problem, copy.settings) == (case.problem, case.settings)
    assert copy.problem.source.locate(1, "ph") == case.problem.source.locate(1, "ph")
    assert copy.program.write_deck(copy.problem) == case.program.write_deck(case.problem)


@pytest.mark.parametrize("name", ["archem", "sias", "wateq-1974", "wateqf", "watspec"])
def test_a_run_can_be_pickled(name):
    run = aquadeck.run(aquadeck.example(name))
    copy = pickle.loads(pickle.dumps(run))
    assert (copy.printout(), copy.warnings, list(copy)) == (run.printout(), run.warnings, list(run))


@pytest.mark.parametrize(
    ("program", "text", "meaning"),
    [
        ("watspec", "\n   10.   7.5    2.    1.    1. <0.01    1.    4.  1.05\n99\n", "below detection"),
        ("watspec", "\n   10.   7.5    2.    1.    1.  n.d.    1.    4.  1.05\n99\n", "below detection"),
        ("watspec", "\n   10.   7.5    2.    1.    1.  >10.    1.    4.  1.05\n99\n", "above the range"),
        ("wateqf", aquadeck.example("wateqf").replace("E+02", "E&02", 1), "026 keypunch"),
        ("wateqf", FREE_FIELD.replace(" 1.4 ", " <1.4 "), "below detection"),
        ("archem", aquadeck.example("archem").replace(" 0. ", " <.1 ", 1), "below detection"),
    ],
    ids=lambda value: value[:16].strip(),
)
def test_what_stands_for_a_number_is_explained(program, text, meaning):
    [(_, _, message)] = deck_faults(text, program=program)
    assert meaning in message
