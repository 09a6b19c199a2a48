import math
import re
from dataclasses import replace

import pytest
from hypothesis import assume, given

import aquadeck
from aquadeck.registry.phreeqe import PROGRAM
from aquadeck.registry.program import Case
from aquadeck.tasks.run import Run
from compat_tests.strategies.phreeqe import (
    assert_balanced,
    held,
    problems,
    reactants,
    simulation,
    solve,
    water,
)
from compat_tests.support import FIXTURES, command, printed_numbers
from models.core.steps import Reaction
from models.equilibrium.options import ActivityModel, ChargeBalance

HERE = FIXTURES / "phreeqe"
FALCK = (HERE / "published.deck").read_text()
FLAT = (HERE / "case-3-flat-surface.deck").read_text()


def falck(text=FALCK, **options):
    return aquadeck.run(text, database=HERE / "published.dat", **options)


# Falck published no printout. These solve his equations by bisection, apart from the port.
@pytest.mark.parametrize(
    ("corrected", "expected"),
    [(False, [4.000, 4.195, 4.480, 4.903, 5.456, 5.932]), (True, [4.000, 4.171, 4.391, 4.685, 5.144, 6.162])],
)
def test_falcks_deck(corrected, expected):
    run = falck(corrected=corrected)
    assert run.edition == "rigid-sphere"
    assert [step.ph for step in run[1:]] == pytest.approx(expected, abs=0.01)


def test_falcks_degree_of_dissociation():
    degrees = [step.extra["degree_of_dissociation"] for step in falck()[1:]]
    assert degrees == pytest.approx([0.233, 0.251, 0.278, 0.320, 0.380, 0.430], abs=0.001)


def proton_shift(result):
    """How far the apparent log K of HL1 lies above the 2.62 of its card."""
    bound, free, proton = (result.species[name].activity for name in ("HL1", "L1-1", "H+"))
    return math.log10(bound / free / proton) - 2.62


@pytest.mark.parametrize("radius_angstrom", [2, 5, 10, 20, 35, 500])
def test_the_sphere_converges_at_any_radius(radius_angstrom):
    """The corrected shift is Tanford's, here from the physical constants."""
    text = FALCK.replace("44.000", f"{radius_angstrom:6.2f}")
    assert falck(text).ok
    step = falck(text, corrected=True)[-1]
    bjerrum_m = 1.602192e-19**2 / (4 * math.pi * 78 * 8.8542e-12 * 1.38062e-23 * 298.15)
    kappa = math.sqrt(8 * math.pi * bjerrum_m * 6.02217e26 * step.ionic_strength)
    radius_m, charge = radius_angstrom * 1e-10, 5.85e-3 * 1450 * step.extra["degree_of_dissociation"]
    energy = charge * bjerrum_m * (1 / (radius_m - 1e-10) - kappa / (1 + kappa * radius_m))
    assert proton_shift(step) == pytest.approx(energy / math.log(10), rel=1e-3)


@pytest.mark.parametrize("density", ["1.00E-08", "3.30E-06", "1.00E-04"])
def test_the_corrected_flat_surface_is_gouy_chapman(density):
    text = FLAT.replace("1.00E-07", density)
    assert aquadeck.run(text).ok
    step = aquadeck.run(text, corrected=True)[-1]
    sigma = float(density) * 96486.7 * step.extra["degree_of_dissociation"]
    potential = 2 * math.asinh(
        sigma / math.sqrt(8 * 78 * 8.8542e-12 * 8.3143 * 298.15 * 1000 * step.ionic_strength)
    )
    assert proton_shift(step) == pytest.approx(potential / math.log(10), rel=1e-3)


def test_a_radius_within_the_closest_approach_fails():
    assert "must exceed 1 angstrom" in falck(FALCK.replace("44.000", " 1.000"))[0].warnings[0]


@given(problems())
def test_mass_charge_and_electrons_are_conserved(problem):
    results = solve(problem)
    assume(all(result.status == "converged" for result in results))
    assert_balanced(problem.jobs[0], results)


def test_the_audit_of_balances_can_fail():
    problem = simulation([water(Na=1e-3)], Reaction(reactants("O2"), (1e-4,)), pe_from_balance=True)
    other = replace(problem.jobs[0], steps=(Reaction(reactants("H2"), (1e-4,)),))
    with pytest.raises(AssertionError, match="valence"):
        assert_balanced(other, solve(problem))


def test_a_step_that_adds_nothing_keeps_even_an_unbuffered_pe():
    start = water(7.5, 4.0, Ca=0.01, S=0.01, C=1e-3)
    step = solve(simulation([start], Reaction(reactants("NaCl"), (0.0,)), pe_from_balance=True))[1]
    assert (step.ph, step.pe) == pytest.approx((7.5, 4.0), abs=1e-8)


@pytest.mark.parametrize("model", [ActivityModel.DEBYE_HUCKEL, ActivityModel.DAVIES])
def test_the_activity_formulas(model):
    (result,) = solve(simulation([water(Na=0.1, Cl=0.1, Ba=1e-3, Si=1e-4)], activity_model=model))
    a, b, strength = 0.51087, 0.32865, result.ionic_strength
    root = math.sqrt(strength)
    davies = -a * (root / (1 + root) - 0.3 * strength)
    expected = {
        "Na+": -a * root / (1 + 4 * b * root) + 0.075 * strength,
        "Ba+2": 4 * (davies if model else -a * root / (1 + 5 * b * root)),
        "H+": davies if model else -a * root / (1 + 9 * b * root),
        "H4SiO4": 0.1 * strength,
    }
    assert {name: math.log10(result.species[name].gamma) for name in expected} == pytest.approx(
        expected, rel=1e-4
    )
    solutes = sum(species.concentration for species in result.species.values())
    assert result.extra["water_activity"] == pytest.approx(1 - 0.017 * solutes)


@pytest.mark.parametrize(
    ("units", "total"), [(0, 1 / 0.9770102), (1, 1100.0), (2, 25288.78), (3, 22989.8), (4, 1000.0)]
)
def test_all_units_give_the_same_molality(units, total):
    conditions = f" 1  0 {units}           7.        4.       25.       1.1"
    text = f"\n000000000\nSOLUTION 1\n\n{conditions}\n   6{total:11.5f}\nEND\n"
    assert aquadeck.run(text)[0].totals == {"Na": pytest.approx(1 / 0.9770102, rel=1e-5)}


@pytest.mark.parametrize(("totals", "added"), [({"Ca": 1e-3}, {"Cl": 2e-3}), ({"S": 1e-3}, {"Na": 2e-3})])
def test_neutral_adds_the_ion_that_is_lacking(totals, added):
    (result,) = solve(simulation([water(**totals)], charge_balance=ChargeBalance.BY_NEUTRAL, neutral=(6, 14)))
    assert result.extra["added_to_balance_mol_kg"] == pytest.approx(added, rel=1e-4)
    assert (result.ph, result.extra["cation_excess_eq_kg"]) == pytest.approx((7, 0), abs=1e-12)


def test_a_boundary_behind_the_start_is_reached_backwards():
    start = water(Ca=0.05, S=0.05)
    step = solve(simulation([start], Reaction(reactants("CaSO4"), to_phase_boundary=True), held(Gypsum=0)))[1]
    assert step.extra["reaction_mol"] == pytest.approx(step.totals["Ca"] - 0.05)
    assert step.warnings == ["the phase boundary is reached by running the reaction backwards"]


def test_a_pe_that_is_held_while_the_ph_rises_makes_oxygen():
    start, step = solve(simulation([water(pe=10)], Reaction(reactants("NaOH"), (1e-3,))))
    assert (start.warnings, step.pe) == ([], 10)
    assert "more O2 or H2 than 1 atm dissolves" in step.warnings[0]


def test_each_failure_names_its_cause():
    assert [result.warnings for result in aquadeck.run(HERE / "case-4-failures.deck") if result.warnings] == [
        ["failed: the phase rule is broken: CALCITE and ARAGONIT cannot be held together"],
        ["failed: a solution that this step starts from has failed"],
        ["failed: no amount of the reaction within 50 mol either way brings CALCITE to its boundary"],
        ["failed: the reaction takes more Na than the solution holds"],
        ["failed: at this pH the other bases exceed the alkalinity, which leaves no carbon"],
        ["failed: water itself is not stable at this pH and pe"],
    ]


@pytest.mark.parametrize(
    ("phases", "frees_pe", "cause"),
    [
        (held(O2_g=-0.7), False, "O2 GAS cannot be held at a fixed pe; IOPT(5) = 1 frees it"),
        (
            held(Calcite=0, Quartz=0, Magnesite=0, Dolomite=0),
            False,
            "CALCITE and MAGNESIT and DOLOMITE cannot",
        ),
        (held(Mackinawite=0), False, "no equilibrium was found at the pe that is held"),
        (held(Pyrite=0, O2_g=-0.7), True, "may react with each other without end"),
    ],
)
def test_phases_that_cannot_coexist(phases, frees_pe, cause):
    step = solve(simulation([water()], phases, pe_from_balance=frees_pe))[1]
    assert (step.status, step.ph, step.species) == ("failed", None, {})
    assert cause in step.warnings[0]


def test_each_result_says_where_it_lies_on_the_path():
    run = aquadeck.run(HERE / "case-2-reactions.deck")
    keys = ("simulation", "kind", "step")
    assert [tuple(result.extra[key] for key in keys) for result in run[:4]] == [
        (1, "solution", 0),
        (1, "equilibrium", 1),
        (2, "solution", 0),
        (2, "mixing", 1),
    ]
    assert run[1].extra["dissolved_mol_kg"]["CALCITE"] == pytest.approx(run[1].totals["Ca"])
    assert [(step.extra["reaction_mol"], step.temperature_c) for step in run[6:10]] == [
        (0.001, 10),
        (0.002, 20),
        (0.003, 30),
        (0.004, 40),
    ]
    assert run[6].totals["Cl"] == pytest.approx(run[5].totals["Cl"] + 0.001)


def test_the_page_follows_the_formats_of_ptot():
    run = aquadeck.run(HERE / "case-2-reactions.deck")
    lines = run.printout(carriage_control=True).splitlines()
    step, calcium = run[14], run[1].species["Ca+2"]
    cells = (f"{value:12.5E}    {math.log10(value):8.4f}" for value in vars(calcium).values())
    assert f"{'':8}  4  CA+2      2.0   {'    '.join(cells)}".replace("E", "D") in lines
    assert f"{'':55}PH= {step.ph:8.4f}" in lines
    assert f"{'':21}**ANHYDRIT   0.000000D+00      -4.5480      -4.5480       0.0000" in lines
    assert any(
        line.startswith(f"   ** {step.extra['reaction_mol']:.6f}D+00 MOLES OF REACTION") for line in lines
    )


def test_the_database_is_listed_once():
    text = aquadeck.example("phreeqe").replace("000000000", "100000000")
    printout = aquadeck.run(text + aquadeck.example("phreeqe-titration") + text).printout()
    assert printout.count("DATA: CARD IMAGES FROM DISK") == printout.count("\nLOOK MIN") == 1


def test_falcks_files(tmp_path):
    output = tmp_path / "humic.RES"
    command(
        "run", HERE / "published.deck", "--database", HERE / "published.dat", "--side-files", "-o", output
    )
    step = falck()[-1]

    def last(extension, start):
        lines = output.with_suffix(extension).read_text().splitlines()
        return [float(n) for n in printed_numbers([line for line in lines if line.startswith(start)][-1])]

    assert (
        last(".SUM", "HL2")
        == last(".SPC", "HL2")
        == [pytest.approx(step.species["HL2"].concentration, rel=1e-4)]
    )
    assert last(".SPC", "SUM (MOLALITY) OF SPECIES CONTAINING NA") == [
        pytest.approx(step.totals["NA"], rel=1e-5)
    ]
    assert last(".LGK", "127 HL1")[0] == pytest.approx(2.62 + proton_shift(step), abs=0.005)


@pytest.mark.parametrize(
    ("density", "fix", "expected"),
    [
        ("3.30E-06", [], [4.181, 4.425, 4.742, 5.125, 5.481]),
        ("3.30E-06", ["surface-restraint"], [4.281, 5.111, 7.605, 8.695, 9.190]),
        ("1.00E-07", [], [4.177, 4.407, 4.702, 5.102, 5.597]),
        ("1.00E-07", ["surface-restraint"], [4.245, 4.682, 5.460, 6.350, 7.000]),
    ],
)
def test_the_restraint_of_the_flat_surface(density, fix, expected):
    """Falck's deck with a site density. The values are from a separate solver."""
    run = falck(re.sub("SPECIFIC.*", f"SITE DENSITY [eq/m2]:       {density}", FALCK), fix=fix)
    assert [step.ph for step in run[2:]] == pytest.approx(expected, abs=0.001)
    assert any("--fix surface-restraint" in warning for warning in run.warnings) == (not fix)


def test_a_negative_alkalinity_counts_the_acids_whatever_the_quirk():
    problem = simulation([water(3.7, Na=1e-4, Cl=2e-4, Alkalinity=-1.9e-4)])
    corrected = Run(Case(PROGRAM, problem, PROGRAM.corrected()))[0]
    assert solve(problem)[0].totals == pytest.approx(corrected.totals)
    assert corrected.warnings == []


def test_a_step_whose_solution_is_not_in_the_problem_fails():
    (step,) = solve(simulation([], held(Calcite=0)))
    assert step.warnings == ["failed: a solution that this step starts from has failed"]
