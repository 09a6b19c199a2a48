"""Published problems, and decks that release 0.1.0 got wrong, all with the default database."""

import csv
import math

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.registry.phreeqe import default_database
from compat_tests.aquadeck.tasks.test_translate_phreeqc import modern
from compat_tests.models.phreeqe.test_database import NETPATH_DATABASE
from compat_tests.support import FIXTURES, command
from legacy_io.cards.deck import read_deck
from legacy_io.cards.reading import Reading
from legacy_io.phreeqc.formulas import Formulas
from legacy_io.phreeqe.deck import read_database
from models.core.options import options_of
from models.core.steps import plan_of
from models.equilibrium.options import SimulationOptions
from models.phreeqe import activity

PROBLEMS, FAULTS = FIXTURES / "phreeqe" / "problems", FIXTURES / "phreeqe" / "faults"
FELDSPAR_MOL = [2.671e-8, 2.179e-6, 2.001e-5, 1.909e-4, 3.023e-6, 3.268e-5]


def test_the_feldspar_problem_gives_its_published_amounts():
    """Example 6 of PHREEQC's manual (Parkhurst and Appelo, 1999), which is PHREEQE's test problem 5."""
    steps = [result for result in aquadeck.run(PROBLEMS / "ex6-feldspar.deck") if result.extra["step"]]
    assert [step.extra["reaction_mol"] for step in steps] == pytest.approx(FELDSPAR_MOL, rel=5e-4, abs=0)


@pytest.mark.skipif(not NETPATH_DATABASE.exists(), reason="NETPATH's printout is no part of the project")
def test_netpaths_printed_molalities():
    folder = NETPATH_DATABASE.parent.parent
    numbers = {
        species.name: species.number
        for species in read_database(Reading(read_deck(NETPATH_DATABASE))).species
    }
    names = {species.number: species.name for species in default_database().species} | {23: "NH4+"}
    rows = list(csv.DictReader((folder / "netpath-waters.tsv").read_text().splitlines(), delimiter="\t"))

    def beyond_tolerance(deck):
        run = aquadeck.run(deck)
        found = (run[int(row["water"]) - 1].species[names[numbers[row["species"]]]] for row in rows)
        return [
            row["species"]
            for row, species in zip(rows, found, strict=True)
            if not abs(species.concentration / float(row["molality"]) - 1) < 0.002
        ]

    deck = (folder / "netpath-waters.deck").read_text()
    assert (len(rows), beyond_tolerance(deck)) == (254, ["MgOH+"] * 5)
    # NETPATH printed them with its mistyped enthalpy.
    species = (
        "SPECIES\n 85\nMgOH+       300        1.\n    -11.44    15.592\n  5     1.  3     1.  1    -1.\n\n"
    )
    assert beyond_tolerance(deck.replace("SOLUTION 1", f"{species}SOLUTION 1", 1)) == []


def test_an_undefined_element_of_netpaths_is_kept_from_the_pe():
    water = " 2  0 0           7.       12.       25.\n  23     0.0001  14     0.0001"
    deck = f"A\n000000000\nSOLUTION 1\nB\n{water}\nEND\n"
    for text in (deck, aquadeck.translate(deck, "phreeqe").text):
        run = aquadeck.run(text)
        assert run[0].species["NH4+"].concentration == pytest.approx(1e-4, rel=0.01)
        assert "NO3-" not in run[0].species
    assert "taken as in NETPATH's database" in aquadeck.run(deck).warnings[0]


@pytest.mark.parametrize("name", sorted(path.stem for path in PROBLEMS.glob("*.deck")))
def test_a_problem_agrees_with_phreeqc_on_the_same_constants(name, monkeypatch):
    if name == "acid-mine":
        # PHREEQC's Debye-Huckel A and B, here at 20 C, cannot be set, and it uses up 0.4 % of the water.
        # Unless both are allowed for, pe differs by up to 0.0043 and a species by 0.59 %.
        monkeypatch.setattr(
            activity, "debye_huckel_constants", lambda t: (0 * t + 0.505756, 0 * t + 0.327699)
        )
    deck = PROBLEMS / f"{name}.deck"
    jobs = load(deck, {}).problem.jobs
    systems = {id(job.system): job.system or default_database() for job in jobs}.values()
    formulas = {name: formula for system in systems for name, formula in Formulas(system).formula.items()}
    del formulas["e-"], formulas["H2O"]
    translation = aquadeck.translate(deck, "phreeqc", legacy_constants=True)
    selection = f"-pH; -pe; -water; -molalities {' '.join(formulas.values())}"
    follows_reaction = [
        options_of(job.options, SimulationOptions).pe_from_balance
        for job in jobs
        for _ in (*job.waters, *(plan_of(job.steps)[1] if job.steps else ()))
    ]
    rows = modern(translation.text, selection, translation.database)
    for result, has_own_pe, (ph, pe, water_kg, *molalities) in zip(
        aquadeck.run(deck), follows_reaction, rows, strict=True
    ):
        theirs = dict(zip(formulas, molalities, strict=True))
        if name == "acid-mine":
            theirs = {species: water_kg * molality for species, molality in theirs.items()}
        major = [name for name, molality in theirs.items() if molality > 0.01 * sum(theirs.values())]
        assert result.ph == pytest.approx(ph, abs=0.002)
        assert {name: result.species[name].concentration for name in major} == {
            name: pytest.approx(theirs[name], rel=0.005, abs=0) for name in major
        }
        # Without iron, sulphide or oxygen, the pe follows from traces far below either program's tolerance.
        is_buffered = max(theirs["Fe+2"], theirs["HS-"], theirs["O2"], theirs["N2"]) > 1e-12
        if has_own_pe and is_buffered:
            assert result.pe == pytest.approx(pe, abs=0.002)


def test_a_real_card_of_carbon_dioxide_holds_its_pressure_in_a_brine():
    deck = (FAULTS / "pco2-card-brine.deck").read_text()
    _, brine, _, sea = aquadeck.run(deck)
    for result, log_pressure in ((brine, -2), (sea, -3.5)):
        logs = {name: math.log10(result.species[name].activity) for name in ("CO3-2", "H+")}
        log_gas = logs["CO3-2"] + 2 * logs["H+"] - math.log10(result.extra["water_activity"])
        assert log_gas == pytest.approx(log_pressure - 18.149, abs=1e-3)
    # PHREEQC's figures are for the release's constants, where the card must take the water away itself.
    watered = deck.replace("PCO2       1", "PCO2       2").replace("  35 1.0", "  35 1.0          3 -1.0")
    assert [result.ph for result in aquadeck.run(watered, database="wateqf")][1::2] == pytest.approx(
        [7.2578, 8.3112], abs=1e-3
    )


def test_the_indices_are_those_of_phreeqcs_database():
    deck = FAULTS / "default-indices.deck"
    names = ("Witherite", "Strontianite", "Gibbsite", "Calcite", "Quartz")
    (theirs,) = modern(aquadeck.translate(deck, "phreeqc").text, f"-si {' '.join(names)}")
    ours = aquadeck.run(deck)[0].saturation_indices
    assert [ours[name] for name in names] == pytest.approx(theirs, abs=0.02)
    # Today's phreeqc.dat has revised the sulphates, so these are from a run with NETPATH's database.
    assert [ours["Celestite"], ours["Gypsum"]] == pytest.approx([-2.785, -2.225], abs=1e-3)


def test_goethite_grows_less_soluble_with_warmth():
    goethite = next(phase for phase in default_database().phases if phase.name == "Goethite")
    assert (goethite.constant.log_k_25c, goethite.constant.enthalpy_kcal) == (-1.0, -14.48)


def test_standard_species_numbers_need_no_database():
    run = aquadeck.run(FAULTS / "standard-species-numbers.deck")
    molality = {name: species.concentration for name, species in run[0].species.items()}
    sums = run[0].extra["sums_mol_kg"]
    assert sums["HF"] == pytest.approx(molality["HF"] + molality["HF2-"])
    assert sums["ALOH"] == pytest.approx(
        sum(molality[name] for name in ("AlOH+2", "Al(OH)2+", "Al(OH)3", "Al(OH)4-"))
    )
    assert not run.warnings


def test_the_acids_count_in_the_alkalinity_only_when_corrected():
    deck = FAULTS / "acid-alkalinity.deck"
    carbon = [aquadeck.run(deck, **options)[0].totals["C"] for options in ({}, {"fix": "acid-alkalinity"})]
    assert carbon == pytest.approx([2.318e-4, 4.662e-4], rel=2e-3)  # figures for the release's constants


@pytest.mark.parametrize("amounts", ["1.E-06    2.E-05", "1.D-6     2.0-05", " 1.0e-6     .2E-4"])
def test_left_justified_exponents_are_read_as_meant(amounts):
    run = aquadeck.run(
        (FAULTS / "left-justified-exponent.deck").read_text().replace("1.E-06    2.E-05", amounts)
    )
    assert [result.ph for result in run][1:] == pytest.approx([4.9125, 3.6457], abs=2e-4)
    assert "read as 1e-06: the blanks after the exponent are not taken for zeros" in run.warnings[0]


def test_a_left_justified_exponent_is_read_in_every_kind_of_card():
    deck = (
        "A\n000000000\nSOLUTION 1\nB\n 2  0 1   7.E0      4.        2.5E+1\n   61.E+2        141.0E2\nEND\n"
    )
    (result,) = aquadeck.run(deck)
    assert (result.temperature_c, result.totals["Na"]) == (25, pytest.approx(0.1, rel=0.01))


def test_the_page_gives_the_cause_of_a_failure():
    ran = command("run", FAULTS / "ex2-both-phases.deck")
    assert ran.exit_code == 1
    assert ran.stdout.count("the phase rule is broken: GYPSUM and ANHYDRIT") == 3


def test_the_pressure_of_carbon_dioxide_agrees_with_wateqf_in_hot_water():
    ours, theirs = (
        aquadeck.run(FAULTS / "hot-waters.csv", program=name, corrected=True)
        for name in ("phreeqe", "wateqf")
    )
    assert [result.saturation_indices["CO2(g)"] for result in ours] == pytest.approx(
        [result.extra["log_pco2"] for result in theirs], abs=0.02
    )
