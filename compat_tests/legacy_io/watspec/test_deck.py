from functools import partial

import pytest
from hypothesis import given

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.strategies.watspec import problems
from compat_tests.support import deck_faults
from legacy_io.watspec.deck import write

ANALYSIS = "   15.   7.2    2.    .8   1.5    .1   1.2   4.5   .75"


def deck(*cards):
    return "".join(f"{card}\n" for card in cards)


faults = partial(deck_faults, program="watspec")


@given(problems())
def test_write_then_read_gives_the_same_problem(problem):
    assert load(write(problem), {}).problem == problem


def test_a_blank_is_not_a_zero():
    water = load(deck("", "   15.   7.2    0.         1.5", "99"), {}).problem.waters[0]
    assert (water.totals, water.density_g_cm3) == ({"Ca": 0.0, "Na": 1.5}, None)


def test_a_value_knows_its_card_and_columns():
    source = load(aquadeck.example("watspec"), {}).problem.source
    places = [source.locate(*value) for value in ((1, "Br"), (1, "eh_v"), (2, "ph"))]
    assert [(place.card, place.columns) for place in places] == [(5, (27, 36)), (3, (2, 11)), (7, (7, 12))]


def test_all_faults_come_in_one_pass():
    text = deck("", ANALYSIS.replace("7.2", "7,2"), "01", ANALYSIS, "73       0.1", "10", ANALYSIS, "99")
    assert faults(text) == [
        (2, (7, 12), "expected a number (F6.0), found '7,2'"),
        (5, (1, 2), "expected a species number of 1 to 18 (the original overwrites its memory), found 73"),
        (8, None, "expected the Eh card, found the end card"),
    ]


def test_a_deck_cut_short_is_an_error():
    assert faults(deck("01", ANALYSIS)) == [
        (3, None, "expected the minor species card, found the end of the deck")
    ]


def test_keep_going_delivers_the_sound_samples_under_their_own_numbers():
    run = aquadeck.run(deck("", ANALYSIS.replace("7.2", "7,2"), "", ANALYSIS, "10"), keep_going=True)
    assert ([result.number for result in run], run.ok) == ([2], False)
    assert "SAMPLE NUMBER   2" in run.printout()


@pytest.mark.parametrize(
    ("cards", "warning"),
    [
        (("", ANALYSIS, "", ""), "has no 99 card"),
        (("", ANALYSIS, "99", "", ANALYSIS), "this card is not read"),
        (("", ANALYSIS.replace(" 7.2", " 75."), "99"), "75 is outside 0 to 14"),
        (("", ANALYSIS.replace("    2.", "12    "), "99"), "read as 120000, not 12"),
        (("", ANALYSIS.replace("    2.    .8", "     12.5   "), "99"), "12.5 straddles two fields"),
        (("", ANALYSIS + "   1.5", "99"), "1.5 lies outside the fields"),
        (("01", ANALYSIS, " 9   1.5E-3", "99"), "read as 1.5e-30, not 0.0015"),
        (("10", ANALYSIS, "1      200.", "99"), "the unit is volts"),
        (("01", ANALYSIS, " 1        3.", "99"), "1 names a total that is already given, and replaces it"),
        (("01", ANALYSIS, "72        3.", "99"), "72 names no total"),
        (("01", ANALYSIS, "16       -.1", "99"), "-0.1 cannot be negative"),
        (("03", ANALYSIS, "", "", "99"), "3 acts as 2"),
    ],
)
def test_unlikely_input_is_run_with_a_warning(cards, warning):
    run = aquadeck.run(deck(*cards))
    assert len(run) == 1
    assert warning in "\n".join(run.warnings)


def test_blanks_can_be_ignored():
    text = deck("01", ANALYSIS.replace("    2.", " 12   "), " 9   1.5E-3", "99")
    problem = load(text, {"blanks": "ignore"}).problem
    assert (problem.waters[0].totals["Ca"], problem.waters[0].totals["Fe"]) == (12, 0.0015)
    assert not problem.source.warnings


def test_a_missing_control_card_is_named_and_the_later_samples_are_kept():
    analysis = "   15.   7.5    2.    1.    2.   0.1    2.    4.    1."
    text = "\n".join(["00", analysis, analysis, "00", analysis, "99"])
    with pytest.raises(
        aquadeck.InputError, match=r"card 3: expected the control card, found an analysis card"
    ):
        aquadeck.run(text)
    run = aquadeck.run(text, keep_going=True)
    assert [result.number for result in run] == [1, 3]
    assert any("a sample can affect the next" in warning for warning in run.warnings)


def test_a_99_card_is_told_from_a_temperature_among_samples_with_the_same_flags():
    def sample(temperature_c):
        return f"00\n{temperature_c:<6.1f}7.0   1.0\n"

    deck = sample(10) + sample(20) + sample(99.5) + sample(30)
    run = aquadeck.run(deck + "99\n" + sample(40), program="watspec")
    assert [result.temperature_c for result in run.results] == [10, 20, 99.5, 30]
    with pytest.raises(aquadeck.InputError, match="card 10: expected the analysis card"):
        aquadeck.run(deck + "00\n99\n" + sample(40), program="watspec")
