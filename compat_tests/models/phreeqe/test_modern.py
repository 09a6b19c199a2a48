"""The port against modern PHREEQC, on the same constants.

AQUADECK_PROBLEMS=1000 runs the full number of random problems; add `-s` to see the counts.
"""

import os
import random
import re
from dataclasses import replace

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.registry import program_named
from compat_tests.models.phreeqe.modern import Successor, differences
from compat_tests.strategies.phreeqe import (
    DATABASE,
    assert_balanced,
    held,
    random_problem,
    reactants,
    simulation,
    solve,
    water,
)
from compat_tests.support import FIXTURES, NAMES
from legacy_io.phreeqc.input import write_input
from models.core.quirks import Settings
from models.core.steps import Mixing, Reaction, TemperatureSteps, Titration, plan_of

PH, PE, MAJOR_SPECIES = 0.01, 0.05, 0.01
PROBLEMS = int(os.environ.get("AQUADECK_PROBLEMS", "40"))

SEA = water(8.2, 8.4, Ca=0.0107, Mg=0.055, Na=0.485, K=0.0106, Cl=0.566, S=0.0293, Alkalinity=0.0024)
GROUND = water(7.2, 2.0, 9.5, Ca=2e-3, Mg=5e-4, Na=1e-3, Cl=6e-4, S=4e-4, C=5e-3, Si=3e-4, Fe=1e-5, F=2e-5)
ACID = water(1.1, solution=2, Cl=0.1)
AERATED = water(7.0, 13.6, Na=1e-3, Cl=1e-3)

# Each with whether its pe is buffered.
CASES = {
    "speciation of sea water": (simulation([SEA]), True),
    "speciation of ground water": (simulation([GROUND]), True),
    "calcite and CO2": (simulation([water()], held(Calcite=0, CO2_g=-2)), False),
    "gypsum over temperature": (
        simulation([water()], TemperatureSteps((5, 85), ramp=True, ramp_steps=5), held(Gypsum=0)),
        False,
    ),
    "mixing": (
        simulation([SEA, water(7.3, 4, 10, 2, Ca=2e-3, C=4.5e-3)], Mixing((0.1, 0.5, 0.9)), held(Calcite=0)),
        False,
    ),
    "titration": (simulation([water(10.5, Na=0.01, C=0.006), ACID], Titration(50, (1, 2, 4, 5, 7))), False),
    "phase boundary": (
        simulation(
            [water()], Reaction(reactants("CaSO4"), to_phase_boundary=True), held(Gypsum=0, Calcite=0)
        ),
        False,
    ),
    "dedolomitisation": (
        simulation(
            [water(7.5, Ca=1.2e-3, Mg=1e-3, C=4.5e-3)],
            Reaction(reactants("CaSO4"), (0.015,), 5),
            held(Calcite=0, Dolomite=0),
        ),
        False,
    ),
    "pyrite oxidation across the redox front": (
        simulation(
            [AERATED],
            Reaction(reactants("FeS2"), (1e-5, 3e-5, 5e-5, 7e-5, 1e-4, 1e-3)),
            held(Goethite=0),
            pe_from_balance=True,
        ),
        True,
    ),
    "pyrite oxidation by added oxygen": (load(aquadeck.example("phreeqe-pyrite"), {}).problem, True),
}


@pytest.fixture(scope="module")
def successor():
    return Successor(DATABASE)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # PHREEQC leaves a file behind when it fails


def assert_alike(results, modern, is_buffered):
    for result, theirs in zip(results, modern, strict=True):
        ph, pe, species = differences(result, theirs)
        assert ph < PH
        assert species < MAJOR_SPECIES
        assert pe < PE or not is_buffered


@pytest.mark.parametrize("name", CASES)
def test_phreeqc_gives_the_same(successor, name):
    problem, is_buffered = CASES[name]
    assert_alike(solve(problem), successor.run(problem), is_buffered)


def test_the_redox_front_is_crossed():
    steps = solve(CASES["pyrite oxidation across the redox front"][0])[1:]
    assert steps[0].pe > 15
    assert steps[-1].pe < 0


@pytest.mark.parametrize("name", ["case-1-solutions", "case-2-reactions"])
def test_whole_decks_give_the_same(name):
    deck = FIXTURES / "phreeqe" / f"{name}.deck"
    assert_alike(aquadeck.run(deck), Successor(DATABASE).run(load(deck, {}).problem), is_buffered=False)


def test_the_comparison_can_fail(successor):
    problem = CASES["calcite and CO2"][0]
    with pytest.raises(AssertionError):
        assert_alike(
            solve(simulation([water()], held(Calcite=0.05, CO2_g=-2))), successor.run(problem), False
        )


def is_solved(problem, modern):
    """PHREEQC also ends without error when a phase has run out, or when its water activity has reached 0."""
    equilibria = plan_of(problem.jobs[0].steps)[0].equilibria
    targets = zip(equilibria.phases, equilibria.target_indices, strict=True)
    return (
        modern is not None
        and sum(modern[-1].molality.values()) < 40
        and all(abs(modern[-1].indices[phase.name] - target) < 1e-4 for phase, target in targets)
    )


def test_random_problems_that_phreeqc_solves(successor):
    theirs, missed = 0, []
    for seed in range(2 * PROBLEMS):
        problem = random_problem(random.Random(seed))
        results, counts = solve(problem), is_solved(problem, successor.run(problem))
        theirs += counts
        if all(result.status == "converged" for result in results):
            assert_balanced(problem.jobs[0], results)
        elif counts:
            missed.append(seed)
        if theirs == PROBLEMS:
            break
    print(f"Of {seed + 1} problems PHREEQC solved {theirs}, and the port all of those but {missed}")
    assert theirs == PROBLEMS
    assert len(missed) <= 0.005 * PROBLEMS


@pytest.mark.parametrize("name", [name for name in NAMES if program_named(name).system])
def test_every_programs_constants_make_a_database(name):
    program = program_named(name)
    system = program.system(Settings(program.editions[0]))
    plain = replace(water(Ca=2e-3, SO4=2e-3), options=None)
    (modern,) = Successor(system).run(simulation([plain]))
    paired = modern.molality.get("CaSO4", 0)
    assert modern.molality["Ca+2"] + paired == pytest.approx(2e-3, rel=1e-4)
    assert 0.1 < paired / 2e-3 < 0.2 or name == "phrqpitz"  # whose Pitzer terms take the place of the pair


def test_names_that_are_no_formulas_make_a_database():
    """Falck's ligands as ordinary species."""
    text = re.sub(r"(?m)^(.{13})22(?= +-?[01]\.000 )", r"\g<1>00", aquadeck.example("phreeqe-humic"))
    text = re.sub("SPECIFIC.*\n", "", text).replace("1450.000", " 100.000").replace("003000000", "003010000")
    case = load(text, {})
    successor = Successor(case.problem.jobs[0].system)
    assert_alike(solve(case.problem), successor.run(case.problem), is_buffered=False)


def test_a_title_stays_a_title():
    assert "\nSOLUTION 1 a END b\n" in "\n" + write_input(simulation([replace(water(), title="a; END #b\\")]))
