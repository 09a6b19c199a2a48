import re
from dataclasses import replace

import pytest
from hypothesis import given

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.strategies.sias import problem_of, problems
from compat_tests.support import deck_faults
from legacy_io.sias.deck import write
from models.core.problem import Job, Water
from models.core.system import ChemicalSystem, Component, Constant, Species
from models.core.units import Measure, Unit
from models.sias.options import Ligand

ACID = "HGLY                 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0-1        9.5700 0"
COMPLEX = "CUGLY                1 0 0 0 0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0        8.1500 1"


def job(text=5, counts=" 1 1  2", last=COMPLEX, totals=(" 0.100E-01", " 0.100E-02"), ph=("    5.00001",)):
    return ["COPPER", *[""] * text, counts, ACID, last, *totals, *ph]


def deck(*jobs, count=None):
    return "".join(f"{card}\n" for cards in ([f"{count or len(jobs):2}"], *jobs) for card in cards)


faults = deck_faults


@given(problems())
def test_write_then_read_gives_the_same_problem(problem):
    assert load(write(problem), {}).problem == problem


def test_a_blank_is_not_a_zero():
    assert load(deck(job(totals=("", "        0."))), {}).problem.waters[0].totals == {"M1": 0.0}


def test_a_value_knows_its_card_and_columns():
    source = load(aquadeck.example("sias"), {}).problem.source
    places = [source.locate(1, key) for key in ("L2", "M10", "2 PU3LACT")]
    assert [(place.card, place.columns) for place in places] == [
        (57, (11, 20)),
        (59, (11, 20)),
        (10, (69, 76)),
    ]


def test_all_faults_come_in_one_pass():
    text = deck(
        job(last=COMPLEX.replace("8.1500 1", "8,150011")),
        job(text=4),
        job(counts="11 1201"),
        job(ph=("    5.0000",)),
        job(ph=("    five  1",)),
    )
    assert faults(text) == [
        (10, (69, 76), "expected a number (F8.4), found '8,1500'"),
        (10, (77, 78), "expected a metal's number up to 10 (the original overwrites its memory), found 11"),
        (19, None, "expected a text card (a job has five), found the counts card"),
        (31, (1, 2), "expected 0 to 10 ligands, found 11"),
        (31, (5, 7), "expected 1 to 200 species, found 201"),
        (
            49,
            None,
            "expected a pH card or the last pH card (marked in column 11), found the title of another job",
        ),
        (60, (1, 10), "expected a number (F10.4), found 'five'"),
    ]


@pytest.mark.parametrize(
    ("counts", "card", "message"),
    [
        (" 1 1  3", 8, "expected 2, the number of species cards"),
        (" 1 1  1", 10, "found 'CUGLY'"),
        (" 0 0  2", 8, "a metal"),
    ],
)
def test_a_wrong_count_is_an_error(counts, card, message):
    (first, _, text), *_ = faults(deck(job(counts=counts, ph=("    4.0000", "    5.00001"))))
    assert first == card
    assert message in text


def test_a_retyped_deck_is_sent_to_be_repaired():
    with pytest.raises(aquadeck.InputError, match="explain --repair"):
        aquadeck.run(re.sub(" +", " ", deck(job())))


def test_a_deck_cut_short_is_an_error():
    assert faults(deck(job()[:-2])) == [
        (12, None, "expected the ligand totals or the metal totals, found the end of the deck")
    ]


def test_keep_going_delivers_the_sound_jobs_under_their_own_numbers():
    run = aquadeck.run(deck(job(ph=("    4,0000", "    5.00001")), job()), keep_going=True)
    assert ([(result.number, result.extra["job"]) for result in run], run.ok) == ([(3, 2)], False)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (deck(job(ph=("    5.0000",))), "no pH card is marked as the last"),
        (deck(job(), count=2), "counts 2 jobs, but the deck ends after 1"),
        (deck(job(), job(), count=1), "not read: the first card counts 1 job"),
        (deck(job(ph=("   15.00001",))), "15 is outside 0 to 14"),
        (deck(job(totals=("   1.0E-3", " 0.100E-02"))), "read as 1e-30, not 0.001"),
        (deck(job(totals=(" 0.100E-01 0.200E-01", " 0.100E-02"))), "0.200E-01 lies outside the fields"),
        (deck(job(last=COMPLEX.replace(" 1 0", " 1 2", 1))), "(coefficient of L2): 2 is ignored"),
        (deck(job(last=COMPLEX.replace("8.1500 1", "8.1500 2"))), "2 is not a metal of this job"),
        (deck(job(last=COMPLEX.replace("8.1500", "      "))), "(log beta): a blank is read as 0"),
        (deck([card[:72] for card in job()]), "not cut at column 72"),
        (deck(job(counts=" 0 1  2")), "a count of 0 still takes a blank ligand totals card"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_unlikely_input_is_run_with_a_warning(text, warning):
    run = aquadeck.run(text)
    assert len(run) == 1
    assert warning in "\n".join(run.warnings)


def test_blanks_can_be_ignored():
    problem = load(deck(job(totals=("   1.0E-3", " 0.100E-02"))), {"blanks": "ignore"}).problem
    assert problem.waters[0].totals["L1"] == 0.001
    assert not problem.source.warnings


@pytest.mark.parametrize(("label", "name"), [("HGLY ", "HGLY #2"), ("M1   ", "M1 #2"), ("     ", "#2")])
def test_a_name_that_is_blank_or_taken_gets_its_number(label, name):
    problem = load(text := deck(job(last=COMPLEX.replace("CUGLY", label))), {}).problem
    assert list(aquadeck.run(text)[0].species) == ["M1", "L1", "HGLY", name]
    assert load(write(problem), {}).problem == problem


def built(formed_from=None, ph=6.0, unit=Unit.MOL_PER_L):
    """A job as another program's would be, with no SIAS card behind it."""
    components = (Component("Cu+2"), Component("Cl-", options=Ligand()))
    formed_from = formed_from or {"Cu+2": 1, "Cl-": 1, "H2O": 1, "H+": -1}
    species = Species("CuOHCl", formed_from=formed_from, constant=Constant(-7.123456789))
    water = Water("Well 4", ph=ph, totals={"Cu+2": 1e-5, "Cl-": 0.02}, measures={"Cl-": Measure(unit)})
    return Job((water,), system=ChemicalSystem("", components, (species,)))


def test_any_system_is_written_with_its_tags_and_its_water_s_ph():
    assert write(problem_of([built()])).splitlines()[7:] == [
        " 1 1  1",
        "CuOHCl               1 0 0 0 0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0 1      -7.12346 1",
        "      0.02",
        "   0.00001",
        "        6.1",
    ]


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([built({"Cu+2": 1, "e-": 1})], "CuOHCl holds 1 e-"),
        ([built({"Cu+2": 0.5})], "whole numbers"),
        ([built(ph=None)], "needs a pH"),
        ([built(unit=Unit.MG_PER_L)], "Cl- is in mg/L"),
        ([replace(built(), system=None)], "1 to 10 metals, not 0"),
        ([built()] * 100, "number of jobs is 100"),
    ],
)
def test_what_no_deck_can_hold_is_refused(jobs, message):
    with pytest.raises(aquadeck.AquadeckError, match=message):
        write(problem_of(jobs))


def test_a_job_takes_200_species_and_no_more():
    def with_species(count):
        return deck(job(counts=f" 1 1{count}", totals=(*[COMPLEX] * (count - 2), " 0.100E-01", " 0.100E-02")))

    assert len(load(with_species(200), {}).problem.jobs[0].system.species) == 200
    assert faults(with_species(201), program="sias") == [(8, (5, 7), "expected 1 to 200 species, found 201")]


@pytest.mark.parametrize(("log_beta", "is_beyond"), [("75.8500", False), ("75.8700", True)])
def test_the_largest_constant_of_the_ibm_is_7_24e75(log_beta, is_beyond):
    acid = ACID.replace("-1        9.5700", f"-9       {log_beta}")
    run = aquadeck.run(deck(job(last=acid, ph=("    8.50001",))))
    assert ("IBM 360" in "".join(run.warnings)) == is_beyond
