from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.strategies.archem import problem_of, problems
from compat_tests.support import deck_faults
from legacy_io.archem.deck import write
from legacy_io.archem.layouts import LISTS
from models.archem.options import MEASURES
from models.core.problem import Water
from models.core.units import Measure, Unit

SAMPLE = """\
'S-7' '2/19/1986' 3.7 134 3.8 124 0.5
290 0.0887 4.6 0.1 0.01 18
1300 1.6 1 55 2.8 0.31
0.2 0.0031 -2E-4 14 10.5
0. 2. 2. 2. 1.
0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
"""


def problem(text):
    return load(text, {"program": "archem"}).problem


faults = partial(deck_faults, program="archem")


@given(problems())
def test_write_then_read_gives_the_same_problem(problem):
    assert load(write(problem), {}).problem == problem


def test_a_water_without_options_is_written_as_field_data():
    water = Water("Rain", 12.0, 4.3, totals={"SO4": 2.4, "Cl": 0.5}, measures=MEASURES)
    (result,) = aquadeck.run(write(problem_of([water])))
    assert (result.status, result.temperature_c, result.ph) == ("converged", 12, 4.3)
    with pytest.raises(aquadeck.AquadeckError, match="Cl is in mmol/L, and ARCHEM takes mg/L"):
        write(problem_of([replace(water, measures={"Cl": Measure(Unit.MMOL_PER_L)})]))


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE.replace(" ", ","),
        SAMPLE.replace(" ", " , "),
        SAMPLE.replace(" ", "\t"),
        SAMPLE.replace(" ", "\n"),
        SAMPLE.replace("\n", " ", 3),
        SAMPLE.replace("\n", "\n\n"),
        SAMPLE.replace("'", '"'),
        SAMPLE.replace("2. 2. 2.", "3*2.").replace("0 " * 16, "17*"),
        SAMPLE.replace("-2E-4", "-2D-4").replace("1300", "1.3+3"),
        SAMPLE.replace("2. 1.", "2. 1. / the options"),
    ],
)
def test_any_list_directed_spelling_reads_the_same(text):
    read = load(text * 2, {}).problem
    assert (read, read.source.warnings) == (problem(SAMPLE * 2), [])


@pytest.mark.parametrize("tail", ["{:08d}", "ARC{:05d}", "{:8d}"])
def test_sequence_numbers_are_not_values(tail):
    read = problem("".join(f"{card:72}{tail.format(n)}\n" for n, card in enumerate(SAMPLE.splitlines(), 1)))
    assert read == problem(SAMPLE)
    assert [warning.kind for warning in read.source.warnings] == ["sequence"]


def test_a_value_in_columns_73_to_80_is_read():
    assert problem(SAMPLE.replace(" 18\n", f"{18:57}\n")) == problem(SAMPLE)


def test_a_null_is_not_a_zero():
    (water,) = problem(SAMPLE.replace("290 0.0887 4.6", "0,,1*")).waters
    assert (water.totals["Fe"], "NH4" in water.totals, "Cl" in water.totals) == (0, False, False)


def test_a_water_holds_the_data_that_the_options_choose():
    in_field, in_lab = problem(SAMPLE + SAMPLE.replace("0. 2.", "0. 1.")).waters
    assert (in_field.ph, in_field.temperature_c, in_lab.ph, in_lab.temperature_c) == (3.7, 0.5, 3.8, 25)


def test_a_value_knows_its_card_and_columns():
    source = problem(SAMPLE + SAMPLE.replace("0. 2.", "0. 1.")).source
    places = [source.locate(*value) for value in ((1, "Ca"), (1, "ph"), (2, "ph"))]
    assert [(place.card, place.columns) for place in places] == [(3, (6, 8)), (1, (19, 21)), (7, (27, 29))]


def test_explain_names_every_value():
    listing = str(aquadeck.explain(aquadeck.example("archem")))
    assert all(f"  {label}  " in listing for values in LISTS for label in values.labels.values())
    assert "60-65 not read 3.9000" in " ".join(listing.split())
    assert "Ca, ueq/L" in str(aquadeck.explain(SAMPLE.replace("2. 1.", "2. 2.")))


def test_all_faults_come_in_one_pass():
    text = SAMPLE.replace("4.6", "4.G") + SAMPLE.replace("1300 ", "") + SAMPLE + "1 2 3\n4 5\n"
    text += SAMPLE.replace("55", "0*5") + SAMPLE.replace("'2/19/1986'", "2/19/1986") + SAMPLE[:50]
    assert faults(text) == [
        (2, (12, 14), "expected a number, found '4.G'"),
        (9, None, "expected 6 values on this card, found 5"),
        (13, None, "expected all 17 flags, found a sample's site and date"),
        (19, None, "expected a sample's site and date in quotes, found numbers"),
        (23, (12, 14), "expected a repeat count of 1 to 10000"),
        (27, (8, 8), "expected the site and date in quotes: a slash ends the READ"),
        (35, None, "expected all 22 numbers of the analysis, found the end of the deck"),
    ]
    assert [result.number for result in aquadeck.run(text, keep_going=True)] == [3]


@pytest.mark.parametrize("word", ["nan", "inf", "1_0", "1E999", "\u0663", "<0.1", "'1'"])
def test_only_fortran_numbers_are_numbers(word):
    ((card, _, message),) = faults(SAMPLE.replace("4.6", word))
    assert (card, message.startswith("expected a number")) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("10.5", "10.5 3.9", "what follows the analysis on its card is not read"),
        ("4.6", "4,6", "7 values where the manual has 6"),
        ("14 10.5", "14 /", "the slash ends the analysis"),
        ("'S-7'", "S-7", "S-7 is taken as the site"),
        ("3.8", "38", "38 is outside 0 to 14"),
        ("3.7", "0", "0 is the pH that the options choose"),
        ("2.8", "-2.8", "-2.8 cannot be negative"),
        ("-2E-4", "-200", "the unit is eq/L"),
        ("-2E-4", "0.11", "the unit is eq/L"),
        ("2. 1.", "2. 0.", "0 acts as 1"),
    ],
)
def test_unlikely_input_is_run_with_a_warning(old, new, warning):
    run = aquadeck.run(SAMPLE.replace(old, new))
    assert len(run) == 1
    assert warning in "\n".join(run.warnings)


def test_a_warning_about_every_sample_of_an_archive_is_counted():
    warnings = problem(SAMPLE.replace("2. 1.", "2. 0.") * 203).source.warnings
    assert (len(warnings), warnings[-1].message) == (201, "in 3 further samples too, this value acts as 1")
