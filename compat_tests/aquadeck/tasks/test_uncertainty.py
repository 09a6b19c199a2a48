"""WATEQ2's additions: SIGMA(A), SIGMA(T), the propagated deviation, and Eh from each couple."""

import csv
import io
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.outputs.records import records_of
from aquadeck.registry import program_named
from aquadeck.tasks.uncertainty import with_uncertainty
from aquadeck.tasks.uncertainty.punched import last_digit
from compat_tests.support import FIXTURES, NAMES, command
from models.core.analysis import volts_per_pe
from models.core.problem import Job, Redox

DECK = aquadeck.example("watspec")
WATER_PROGRAMS = [name for name in NAMES if program_named(name).system]
# Its second water alone, for speed: every total costs two runs.
GYPSUM_WATER = "".join(DECK.splitlines(keepends=True)[5:])
MIXING = """TWO HARD WATERS
001000000  3 0
SOLUTION 1
FIRST
 2  0 1           7.        4.       25.
   4        2.0  15        4.5
SOLUTION 2
SECOND
 2  0 1          7.3        4.       25.
   4        3.0  15        6.5
STEPS
        .9        .5        .1
END
"""
LABORATORY = {"totals": "5%", "pH": 0.05}
EXACT = {"totals": "0%", "pH": 0}


def solved(case):
    return [record for results in case.solve() for record in records_of(results)]


def drawn(case, random, copies=1):
    """The case with its jobs repeated, and every water's totals, pH and Eh drawn afresh."""

    def draw(water):
        totals = {name: total * random.normal(1, 0.05) for name, total in water.totals.items()}
        redox = water.redox._replace(eh_v=water.redox.eh_v and random.normal(water.redox.eh_v, 0.01))
        if redox.pe is not None:
            redox = redox._replace(pe=random.normal(redox.pe, 0.01 / volts_per_pe(water.temperature_c)))
        return replace(water, totals=totals, ph=random.normal(water.ph, 0.05), redox=redox)

    jobs = [replace(job, waters=tuple(map(draw, job.waters))) for job in case.problem.jobs * copies]
    return replace(case, problem=replace(case.problem, jobs=tuple(jobs)))


def assert_matches_monte_carlo(case, draws=800):
    ours = solved(with_uncertainty(case, LABORATORY | {"Eh": 0.01}))
    chunks = list(drawn(case, np.random.default_rng(1979), draws).solve())
    assert ours[-1].saturation_indices
    for name in {name for result in ours for name in result.saturation_indices}:
        indices = [one.saturation_indices.get(name, np.full(len(one), np.nan)) for one in chunks]
        spreads = np.concatenate(indices).reshape(draws, len(ours)).std(axis=0, ddof=1)
        for result, spread in zip(ours, spreads, strict=True):
            if name in result.saturation_indices:
                sigma = result.extra["sigma_propagated"][name]
                assert sigma == pytest.approx(spread, rel=0.1, abs=1e-6), name
    return ours


def test_sigma_a_matches_a_hand_calculation():
    sea = aquadeck.run(DECK, sigma={"Ca": "2%", "Mg": 1.5, "alkalinity": "4%", "Si": "10%"})[0].extra[
        "sigma_a"
    ]
    assert sea["Calcite"] == pytest.approx(math.hypot(0.02, 0.04) / 2.303, rel=2e-4)
    assert sea["Dolomite"] == pytest.approx(math.hypot(0.02, 1.5 / 50, 2 * 0.04) / 2.303, rel=2e-4)
    assert sea["Talc"] == pytest.approx(math.hypot(3 * 1.5 / 50, 4 * 0.1) / 2.303, rel=2e-4)
    # Punched as 483.5 and 550., and for the sulphide that the sulphate implies as .5E-04 and 30.
    assert sea["Halite"] == pytest.approx(math.hypot(0.1 / 483.5, 1 / 550) / 2.303, rel=2e-4)
    assert sea["Pyrite"] == pytest.approx(math.hypot(1 / 5, 2 / 30) / 2.303, rel=2e-4)


def test_a_punched_zero_after_the_point_counts():
    coarse, fine = (
        aquadeck.run(deck, uncertainty=True)[0]
        for deck in (GYPSUM_WATER, GYPSUM_WATER.replace("  12.5", " 12.50"))
    )
    assert coarse.extra["sigma_a"]["Gypsum"] == pytest.approx(math.hypot(1 / 12, 1 / 125) / math.log(10))
    assert fine.extra["sigma_a"]["Gypsum"] == pytest.approx(math.hypot(1 / 12, 1 / 1250) / math.log(10))
    assert any("the pH has no decimals" in warning for warning in coarse.warnings)


@pytest.mark.parametrize(
    ("text", "units"), [("12.50", 1250), (" .7   E-01", 7), ("-1.20D+3", 120), ("0,05", 5), ("23  ", 23)]
)
def test_the_last_digit_is_a_fraction_of_the_number(text, units):
    assert last_digit(text) == 1 / units


@pytest.mark.parametrize("program", WATER_PROGRAMS)
def test_a_table_keeps_its_own_units_and_digits_in_every_program(program):
    table = "pH,Ca (mg/L),Al (ug/L),SO4 (mg/L),Alkalinity (meq/L)\n5.50,40.0,250,96,0.10\n"
    sigma = aquadeck.run(table, program=program, sigma={"SO4": 4.8})[0].extra["sigma_a"]
    phase, other = ("Jurbanite", 1 / 250) if program == "archem" else ("Gypsum", 1 / 400)
    assert sigma[phase] == pytest.approx(math.hypot(0.05, other) / math.log(10))


def test_sigma_t_is_given_or_absent():
    sea, gypsum_water = aquadeck.run(DECK, sigma={"Calcite": 0.02, "halite": "0.01"})
    assert sea.extra["sigma_t"] == {"Calcite": 0.02, "Halite": 0.01}
    assert gypsum_water.extra["sigma_t"] == {"Calcite": 0.02}


def test_only_the_propagated_deviation_feels_the_ph():
    extra = aquadeck.run(GYPSUM_WATER, sigma={"totals": "0%", "pH": 0.1})[0].extra
    assert extra["sigma_a"]["Brucite"] == 0
    assert extra["sigma_propagated"]["Brucite"] == pytest.approx(0.2, rel=0.01)


@pytest.mark.parametrize("program", WATER_PROGRAMS)
def test_the_propagated_deviation_matches_monte_carlo(program):
    case = load(aquadeck.example(program), {})
    if program == "archem":  # or else each copy of the sample would get other constants
        case = case.fixing("compounding-constants")
    assert_matches_monte_carlo(case)


def test_the_two_waters_of_a_mixture_err_independently():
    case = load(MIXING, {})
    steps = [result.extra for result in assert_matches_monte_carlo(case) if result.extra["kind"] == "mixing"]
    assert [sorted(key for key in step if "sigma" in key) for step in steps] == [["sigma_propagated"]] * 3


def test_an_end_point_is_called_rough():
    steps = aquadeck.run(aquadeck.example("phreeqe-titration"), sigma=LABORATORY)
    assert [any("rough" in warning for warning in steps[n].warnings) for n in (7, 13)] == [False, True]


def test_an_inherited_value_brings_the_deviation_of_the_sample_that_left_it():
    sea = DECK.splitlines(keepends=True)[:5]
    deck = "".join([*sea, *sea[:2], "0\n", *sea[3:], "99\n"])  # Eh option 0 takes the Eh before it
    first, second = aquadeck.run(deck, sigma=EXACT | {"Eh": 0.02, "Fe": "5%"})
    assert second.extra["sigma_propagated"] == pytest.approx(first.extra["sigma_propagated"], rel=1e-3)
    assert second.extra["sigma_propagated"]["Pyrite"] > 1


def test_a_calomel_reading_carries_the_deviation_of_the_eh():
    case = load(DECK, {})
    sea = case.problem.waters[0]
    deviations = []
    for redox in (Redox(eh_v=0.2), Redox(calomel_v=0.2 - 0.244 - 0.00086 * 15)):
        deck = case.program.write(replace(case.problem, jobs=(Job((replace(sea, redox=redox),)),)))
        deviations.append(
            aquadeck.run(deck, sigma=EXACT | {"Eh": 0.02})[0].extra["sigma_propagated"]["Pyrite"]
        )
    assert deviations[1] == pytest.approx(deviations[0], rel=1e-3)
    assert deviations[0] > 1


def test_a_result_that_rests_on_too_many_samples_gets_no_figure():
    # ARCHEM's constants compound, so that the ninth sample rests on the temperatures of all nine.
    results = aquadeck.run(aquadeck.example("archem") * 9, sigma=EXACT | {"temperature": 0.5})
    assert ["sigma_propagated" in result.extra for result in results] == [True] * 8 + [False]
    assert any("no deviation is propagated" in warning for warning in results[8].warnings)


def test_a_couple_gives_back_the_eh_that_the_original_takes_from_it():
    results = aquadeck.run(FIXTURES / "watspec" / "case-1-eh-options.deck", sigma=EXACT)
    assert "couple_eh_v" not in results[0].extra  # its sulphide is implied by the Eh, not measured
    for result, couple in [(results[3], "H2O/O2"), (results[4], "H2S/SO4")]:
        eh_v = result.pe * 1.98422e-4 * (result.temperature_c + 273.15)
        assert result.extra["couple_eh_v"][couple] == pytest.approx(eh_v, abs=2e-4)


def test_the_couples_agree_with_those_that_wateqf_prints():
    river = aquadeck.run(FIXTURES / "wateqf" / "case-4-redox.deck", sigma=EXACT)[0]
    for couple, source in [("H2O/O2", "oxygen"), ("H2O2/O2", "sato"), ("H2S/SO4", "sulphide")]:
        eh_v = river.extra[f"pe_from_{source}"] * volts_per_pe(river.temperature_c)
        assert river.extra["couple_eh_v"][couple] == pytest.approx(eh_v, abs=2e-4)


def test_the_other_couples_match_a_hand_calculation():
    deck = "11\n   25.    7.   .01   .01   .01   .01   .01   .05   .01\n4 4.\n13     1.E-318     1.E-5\n99\n"
    eh_v = aquadeck.run(deck, corrected=True, sigma=EXACT)[0].extra["couple_eh_v"]
    assert eh_v["H2O2/O2"] == pytest.approx(0.05916 * (11.385 - 7 - 4 / 4), abs=2e-4)
    assert eh_v["NH4/NO3"] == pytest.approx(0.05916 * (119.077 - 70 + 2) / 8, abs=2e-4)


@pytest.mark.parametrize("program", WATER_PROGRAMS)
def test_the_page_and_the_results_are_those_of_a_plain_run(program):
    plain, uncertain = (
        aquadeck.run(aquadeck.example(program), sigma=sigma) for sigma in (None, {"totals": "0%"})
    )
    page, supplement = uncertain.printout().rsplit("\f", 1)
    assert (page, supplement[:17]) == (plain.printout(), "Added by aquadeck")
    for one, other in zip(plain, uncertain, strict=True):
        assert (one.status, one.saturation_indices) == (other.status, other.saturation_indices)
        assert one.extra.items() <= other.extra.items()


def test_chunks_do_not_matter():
    case = with_uncertainty(load(GYPSUM_WATER.replace("99", GYPSUM_WATER.replace("12.5", "8.25")), {}))
    assert solved(replace(case, settings=replace(case.settings, chunk_size=1))) == solved(case)


@pytest.mark.parametrize("program", ["wateqf", "phreeqe"])
def test_a_water_in_a_batch_gets_the_deviation_that_it_gets_alone(program, monkeypatch):
    monkeypatch.setattr("aquadeck.tasks.uncertainty.propagation._BATCH", 2)
    monkeypatch.setattr("aquadeck.tasks.uncertainty._CHUNK_SIZE", 3 if program == "wateqf" else 6)
    heading = "pH,Ca (mmol/L),Alkalinity (meq/L)\n"
    rows = [f"{7 + n / 5},{1 + n / 2},{2 + n}\n" for n in range(5)]

    def calcite(table):
        run = aquadeck.run(table, program=program, sigma=LABORATORY)
        return [result.extra["sigma_propagated"]["Calcite"] for result in run.results]

    alone = [calcite(heading + row)[0] for row in rows]
    assert calcite(heading + "".join(rows)) == pytest.approx(alone, rel=1e-7)
    assert min(np.abs(np.diff(alone))) > 1e-5


def test_every_format_holds_the_deviations():
    arguments = ("run", "-", "--sigma", "totals=5%", "--sigma", "pH=0.05", "--sigma", "Calcite=0.02")
    document = json.loads(command(*arguments, "--format", "json", stdin=GYPSUM_WATER).stdout)
    row = next(csv.DictReader(io.StringIO(command(*arguments, "--format", "csv", stdin=GYPSUM_WATER).stdout)))
    assert document["sigma"] == {"totals": "5%", "pH": "0.05", "Calcite": "0.02"}
    keys = ("sigma_a", "sigma_t", "sigma_propagated")
    sigmas = [document["results"][0]["extra"][key]["Calcite"] for key in keys]
    assert [float(row[f"extra:{key}:Calcite"]) for key in keys] == sigmas
    shown = "Calcite 0.005 " + " ".join(f"{sigma:.3f}" for sigma in sigmas)
    assert shown in " ".join(command(*arguments, stdin=GYPSUM_WATER).stdout.split())
    assert shown in " ".join(repr(aquadeck.run(GYPSUM_WATER, sigma=document["sigma"])[0]).split())


@pytest.mark.parametrize(
    ("sigmas", "message"),
    [
        (["Ca"], "expected NAME=VALUE"),
        (["Ca=-1"], "expected a number from 0"),
        (["Ca=nan"], "expected a number from 0"),
        (["pH=5%"], "only a total takes a percentage"),
        (["Calcite=5%"], "only a total takes a percentage"),
        (["totals=5"], "expected a percentage"),
        (["Ca=1", "ca=2"], "given twice"),
        (["Calcium=5%"], "choose from pH, Eh, temperature, totals, Ca,"),
    ],
)
def test_a_wrong_sigma_exits_2(sigmas, message):
    ran = command("run", "-", *(f"--sigma={sigma}" for sigma in sigmas), stdin=DECK)
    assert (ran.exit_code, ran.stdout, message in ran.stderr) == (2, "", True)


def test_a_program_without_indices_has_no_uncertainty():
    ran = command("run", "-", "--uncertainty", stdin=aquadeck.example("sias"))
    assert (ran.exit_code, "sias computes no saturation indices" in ran.stderr) == (2, True)


def test_among_several_decks_a_name_that_one_lacks_is_a_warning(tmp_path):
    (tmp_path / "deck").write_text(GYPSUM_WATER)
    ran = command("run", tmp_path, "--sigma", "Mn=5%", "--format", "json")
    assert (ran.exit_code, "sigma of Mn is not used" in ran.stderr) == (0, True)
