"""Phase boundaries that are hard to find, and what is said where there is none."""

import pytest

import aquadeck
from compat_tests.strategies.phreeqe import held, reactants, simulation, solve, water
from compat_tests.support import FIXTURES
from models.core.steps import Reaction
from models.equilibrium import boundary

NARROW = FIXTURES / "phreeqe/solver-faults/boundary-narrow-window.deck"


def boundary_of(start, reagent, **targets):
    return solve(simulation([start], Reaction(reactants(reagent), to_phase_boundary=True), held(**targets)))[
        1
    ]


def test_narrow_windows_are_found():
    """The values are modern PHREEQC's on the same constants. The fourth window is 0.07 % wide."""
    steps = aquadeck.run(NARROW, database="wateqf")[1::2]
    amounts = [0.013339, 0.00106747, 0.000494899, 0.0999796, 0.0065147]
    assert [step.extra["reaction_mol"] for step in steps] == pytest.approx(amounts, rel=2e-4)
    assert [step.ph for step in steps] == pytest.approx([4.0198, 4.8902, 4.0740, 8.8959, 4.5821], abs=1e-3)


def test_a_boundary_that_the_index_barely_touches_is_found_and_one_just_above_is_not():
    acid = water(3, Al=1e-6, Cl=1e-3)
    low, high = 1.0e-3, 1.2e-3
    for _ in range(3):
        amounts = [low + (high - low) * n / 40 for n in range(41)]
        steps = solve(simulation([acid], Reaction(reactants("NaOH"), tuple(amounts))))[1:]
        peak, n = max((step.saturation_indices["Gibbsite"], n) for n, step in enumerate(steps))
        low, high = amounts[n - 1], amounts[n + 1]
    touched = boundary_of(acid, "NaOH", Gibbsite=peak - 1e-6)
    assert touched.extra["reaction_mol"] == pytest.approx(low, rel=1e-4)
    assert "no amount of the reaction" in boundary_of(acid, "NaOH", Gibbsite=peak + 1e-4).warnings[0]


def test_a_boundary_in_the_last_trace_of_a_reactant_is_found():
    step = boundary_of(water(Na=1e-3, Cl=2e-3), "NaCl", Halite=-20)
    assert step.extra["reaction_mol"] == pytest.approx(-1e-3)
    assert step.saturation_indices["HALITE"] == pytest.approx(-20)


def test_a_search_that_is_cut_short_does_not_say_that_there_is_no_boundary(monkeypatch):
    monkeypatch.setattr(boundary, "_ROUNDS", 1)
    (warning,) = boundary_of(water(3, Al=1e-6, Cl=1e-3), "NaOH", Gibbsite=0).warnings
    assert warning == "failed: the search for the boundary of GIBBSITE did not finish"


def test_a_failed_result_keeps_its_place():
    failed = [
        result
        for result in aquadeck.run(FIXTURES / "phreeqe/case-4-failures.deck")
        if result.status == "failed"
    ]
    assert [tuple(result.extra[key] for key in ("simulation", "kind", "step")) for result in failed[:3]] == [
        (1, "equilibrium", 1),
        (2, "mixing", 1),
        (3, "phase boundary", 1),
    ]
