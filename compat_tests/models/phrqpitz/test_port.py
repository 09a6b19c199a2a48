"""PHRQPITZ against its report, and against modern PHREEQC.

AQUADECK_BRINES=500 runs the full number of random brines; add `-s` to see the largest differences.
"""

import math
import os
import random
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aquadeck
from compat_tests.models.phrqpitz import modern
from compat_tests.strategies.phreeqe import reactants, water
from compat_tests.strategies.phrqpitz import (
    DATABASE,
    PHASES,
    SEA_WATER,
    SHIELD_BRINE,
    held,
    job,
    random_brine,
    solve,
)
from compat_tests.support import FIXTURES, ROOT, printed_value, read_tsv
from legacy_io.phreeqc.database import write_database
from legacy_io.phrqpitz.phreeqc import pitzer_lines
from models.core.steps import Reactant, Reaction, TemperatureSteps
from models.equilibrium.options import WATER_NUMBER, ChargeBalance
from models.phrqpitz import pitzer
from models.phrqpitz.water import a_phi

BRINES = int(os.environ.get("AQUADECK_BRINES", "40"))
REPORT_DECK = ROOT.parent / "shared/reference/phreeqe/public/phrqpitz.deck"
EXPECTED = ROOT.parent / "shared/reference/phrqpitz/expected.tsv"
needs_shared = pytest.mark.skipif(
    not REPORT_DECK.exists(), reason="the USGS's files are not part of the project"
)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # PHREEQC leaves a file behind when it fails


@cache
def problems_of_the_report():
    brine, _, boundary, _, *halite = solve(
        job([SHIELD_BRINE], is_macinnes=True),
        job([water()], Reaction(reactants("NaCl"), to_phase_boundary=True), held(Anhydrite=0, Gypsum=0)),
        job([water()], TemperatureSteps((0, 25, 100)), held(Halite=0)),
        edition="1988",
    )
    return {("1a", 18): brine, ("3", 25): boundary} | {("4", step.temperature_c): step for step in halite}


QUANTITIES = {
    "alkalinity eq/kg": lambda result: result.extra["alkalinity_eq_kg"],
    "H2CO3 molal": lambda result: result.species["H2CO3"].concentration,
    "HCO3- plus H2CO3 molal": lambda result: sum(result.species[n].concentration for n in ("HCO3-", "H2CO3")),
    "Na and Cl molal": lambda result: result.totals["Na"],
    "Ca and S molal": lambda result: result.totals["Ca"],
    "pH": lambda result: result.ph,
    "water activity": lambda result: result.extra["water_activity"],
    "osmotic coefficient": lambda result: result.extra["osmotic_coefficient"],
    "mean gamma NaCl": lambda result: result.extra["mean_activity_coefficients"]["NaCl"],
    "log K anhydrite": lambda result: math.log10(
        result.species["Ca+2"].activity * result.species["SO4-2"].activity
    ),
}


def test_the_figures_of_the_report():
    rows, inexact = read_tsv(FIXTURES / "phrqpitz/report-figures.tsv"), []
    for row in rows:
        ours = QUANTITIES[row["quantity"]](
            problems_of_the_report()[row["problem"], float(row["temperature_c"])]
        )
        printed = printed_value(row["printed"].upper())
        if not abs(ours - float(printed)) <= 10.0 ** printed.as_tuple().exponent / 2:
            inexact.append(abs(ours / float(printed) - 1))
    print(inexact)
    assert len(rows) == 25
    assert all(difference < 5e-5 for difference in inexact)


@pytest.mark.parametrize(
    ("is_macinnes", "fix", "expected"),
    [
        (True, ["macinnes-sign"], 2.8421e-3),
        (True, ["macinnes-sign", "acid-alkalinity"], 2.8488e-3),
        (True, ["acid-alkalinity"], 3.2815e-2),
        (False, [], 9.9064e-3),
    ],
)
def test_only_both_quirks_give_the_reports_carbon(is_macinnes, fix, expected):
    """The values are from a separate calculation."""
    result = aquadeck.run(FIXTURES / "phrqpitz/case-1-brines.deck", fix=fix)[0 if is_macinnes else 1]
    assert result.species["H2CO3"].concentration == pytest.approx(expected, rel=2e-4)


@needs_shared
@pytest.mark.parametrize(("has_their_a_phi", "tolerance"), [(False, 5e-4), (True, 1e-4)])
def test_the_thirteen_simulations_agree_with_phreeqc(has_their_a_phi, tolerance, monkeypatch):
    """PHREEQC tracks the mass of water, and away from 25 C has another A-phi."""
    if has_their_a_phi:
        theirs = {18: 0.38692, 0: 0.37673, 100: 0.46058}
        monkeypatch.setattr(
            pitzer,
            "a_phi",
            lambda t: np.array([theirs.get(c, own) for c, own in zip(t, a_phi(t), strict=True)]),
        )
    run = aquadeck.run(REPORT_DECK, corrected=True)
    assert (run.program, run.ok, {result.extra["simulation"] for result in run}) == (
        "phrqpitz",
        True,
        set(range(1, 14)),
    )
    rows = [row for row in read_tsv(EXPECTED) if row["problem"] not in ("1c", "1d other root")]
    results = [result for result in run if result.extra["step"] or result.extra["simulation"] in (1, 2, 11)]
    worst = defaultdict(float)
    for result, row in zip(results, rows, strict=True):
        if result.temperature_c > 100:
            continue
        indices = {name.upper()[:8]: index for name, index in result.saturation_indices.items()}
        pairs = {"ph": result.ph, "water_activity": result.extra["water_activity"]}
        pairs |= {"osmotic": result.extra["osmotic_coefficient"]}
        pairs |= {key: indices[key[3:11].upper()] for key in row if key.startswith("si_") and row[key]}
        worst["log"] = max(worst["log"], *(abs(value - float(row[key])) for key, value in pairs.items()))
        totals = result.totals | {"ionic_strength": result.ionic_strength}
        worst["totals"] = max(
            worst["totals"], *(abs(value / float(row[key]) - 1) for key, value in totals.items())
        )
    print(dict(worst))
    assert worst["log"] < tolerance
    assert worst["totals"] < tolerance
    hot = [
        (step.totals["Na"], step.extra["osmotic_coefficient"], step.ph)
        for step in results
        if step.temperature_c > 100
    ]
    assert hot == [
        pytest.approx(figures, rel=3e-4) for figures in ((7.838, 1.05894, 4.678), (10.21, 0.7256, 3.616))
    ]
    assert [round(step.extra["concentration_factor"], 3) for step in results[-2:]] == [3.490, 3.056]


def largest_differences(database, names):
    waters = [random_brine(random.Random(seed)) for seed in range(BRINES)]
    # At 25 C PHRQPITZ takes an A-phi of 0.392, and PHREEQC 0.3915.
    waters = [replace(brine, temperature_c=25.1) if brine.temperature_c == 25 else brine for brine in waters]
    species = [species.name for species in DATABASE.species if species.name != "e-"]
    rows = modern.run(database, modern.their_input(waters, species, PHASES, names))
    worst = defaultdict(float)
    for result, row in zip(solve(*(job([brine], is_macinnes=True) for brine in waters)), rows, strict=True):
        ours = {name: math.log10(solute.activity) for name, solute in result.species.items()}
        ours |= result.saturation_indices | {"H2O": math.log10(result.extra["water_activity"])}
        theirs = {name: value for name, value in zip([*species, *PHASES], row, strict=True) if value > -900}
        assert ours.keys() == theirs.keys()
        for name, value in theirs.items():
            worst[name] = max(worst[name], abs(ours[name] - value))
    print(sorted(worst.items(), key=lambda entry: -entry[1])[:5])
    return worst


@needs_shared
def test_random_brines_agree_with_phreeqc_on_its_file_of_2005():
    worst = largest_differences(modern.PITZER_2005.read_text(), modern.NAMES_2005)
    assert {name for name, difference in worst.items() if not difference < 0.002} == {"Magnesite", "Brucite"}


def test_random_brines_agree_with_phreeqc_on_our_constants():
    database = write_database(DATABASE).removesuffix("END\n") + "\n".join(pitzer_lines(DATABASE))
    assert (
        max(largest_differences(database, {"H2CO3": "CO2", "Boric_acid,s": "Boric_acid_s"}).values()) < 0.002
    )


@settings(max_examples=6)
@given(st.randoms(use_true_random=True))
def test_no_index_depends_on_the_scale_unless_the_measured_ph_enters(random):
    brine = random_brine(random)
    without_acids = replace(
        brine, ph=7.0, totals={n: t for n, t in brine.totals.items() if n not in ("B", "C")}
    )
    balanced = {"charge_balance": ChargeBalance.BY_PH}
    (unscaled, own_ph), (scaled, scaled_own_ph) = (
        solve(job([without_acids], is_macinnes=scale), job([brine], is_macinnes=scale, **balanced))
        for scale in (False, True)
    )
    assert scaled_own_ph.saturation_indices == pytest.approx(own_ph.saturation_indices, abs=1e-7)
    for name, index in unscaled.saturation_indices.items():
        if PHASES[name].dissolves_to.keys().isdisjoint(("H+", "OH-")):
            # The pH still sets a trace of HSO4- and MgOH+.
            assert scaled.saturation_indices[name] == pytest.approx(index, abs=0.005)


def test_a_measured_ph_makes_calcite_depend_on_the_scale():
    scaled, unscaled = solve(job([SHIELD_BRINE], is_macinnes=True), job([SHIELD_BRINE]))
    assert scaled.saturation_indices["Calcite"] - unscaled.saturation_indices["Calcite"] == pytest.approx(
        0.44, abs=0.01
    )


def test_on_the_macinnes_scale_chloride_is_as_in_kcl_even_where_there_is_none():
    kcl, sulphate, trace = solve(
        *(
            job([water(**totals)], is_macinnes=True)
            for totals in ({"K": 3, "Cl": 3}, {"Na": 2, "S": 1}, {"Na": 2, "S": 1, "Cl": 1e-9})
        )
    )
    assert trace.species["Cl-"].gamma == pytest.approx(
        kcl.extra["mean_activity_coefficients"]["KCl"], rel=1e-5
    )
    assert sulphate.species["Na+"].gamma == pytest.approx(trace.species["Na+"].gamma, rel=1e-7)


def test_water_as_a_reactant_concentrates_what_no_phase_takes():
    evaporation = Reaction((Reactant(WATER_NUMBER, -1.0),), (0.8 * 55.50837, 60.0))
    start, step, dry = solve(job([SEA_WATER], evaporation, held(Gypsum=0)))
    assert step.extra["concentration_factor"] == pytest.approx(5)
    assert step.totals["Cl"] == pytest.approx(5 * start.totals["Cl"])
    # The transfer is for the kilogram of water that there was.
    assert step.totals["Ca"] / 5 == pytest.approx(
        start.totals["Ca"] + step.extra["dissolved_mol_kg"]["GYPSUM"]
    )
    assert dry.warnings == ["failed: the reaction takes more water than the solution holds"]


def test_sea_water_evaporates_to_gypsum_and_halite():
    *_, gypsum, halite = aquadeck.run(aquadeck.example("phrqpitz-evaporation"))
    first, second = gypsum.extra["concentration_factor"], halite.extra["concentration_factor"]
    assert (first, first * second) == pytest.approx((3.62, 10.66), abs=0.01)
    assert (gypsum.saturation_indices["Gypsum"], halite.saturation_indices["Halite"]) == pytest.approx(
        (0, 0), abs=1e-8
    )
    assert gypsum.warnings == halite.warnings == []


def test_an_impossible_brine_fails_alone():
    brine, absurd = solve(job([water(Na=4, Cl=4)]), job([water(Na=200, Cl=200)]))
    assert (brine.status, absurd.status) == ("converged", "failed")
