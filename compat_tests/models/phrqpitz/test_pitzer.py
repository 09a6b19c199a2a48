"""Pitzer's equations against their definitions."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from compat_tests.strategies.phrqpitz import DATABASE
from compat_tests.support import imbalance
from models.core.quirks import Settings
from models.equilibrium.options import SimulationOptions
from models.equilibrium.thermodynamics import WATER_MOL_KG
from models.phrqpitz.activity import PitzerModel
from models.phrqpitz.database import interactions
from models.phrqpitz.pitzer import j_function
from models.phrqpitz.water import a_phi

SOLUTES = [species for species in DATABASE.species if species.name not in ("e-", "H2O")]
STEP = 1e-5


def coefficients(ln_molality, temperature_c, is_macinnes=False):
    model = PitzerModel(DATABASE, SimulationOptions(is_macinnes=is_macinnes), Settings("1992"))
    samples = np.arange(len(ln_molality))
    brines = model.activities(np.arange(len(DATABASE.species)), np.full(len(samples), temperature_c), samples)
    found = brines.coefficients(samples, ln_molality)
    return found._replace(
        ln_gamma=found.ln_gamma[:, brines.used], gamma_slope=found.gamma_slope[:, brines.used]
    )


def neutral_mixture(random):
    charges = np.array([species.charge for species in SOLUTES])
    molality = np.array([10 ** random.uniform(-4, 0.3) for _ in SOLUTES])
    anions = charges < 0
    molality[anions] *= (molality @ np.maximum(charges, 0)) / (molality @ np.maximum(-charges, 0))
    return molality


@settings(max_examples=15)
@given(st.randoms(use_true_random=True), st.floats(0, 100), st.booleans())
def test_gibbs_duhem_holds(random, temperature_c, is_macinnes):
    """sum m d ln(m gamma) = d(phi sum m), for any change that keeps a solution neutral."""
    molality = neutral_mixture(random)
    change = neutral_mixture(random)
    change *= STEP * (molality / change).min()
    ends = np.log([molality - change, molality + change])
    found = coefficients(ends, temperature_c, is_macinnes)
    solutes = molality @ np.diff(ends + found.ln_gamma, axis=0)[0]
    water = -WATER_MOL_KG * np.diff(found.ln_water)[0]
    assert solutes == pytest.approx(water, abs=1e-5 * change.sum())


@pytest.mark.parametrize("is_macinnes", [False, True])
def test_the_slopes_are_those_of_the_coefficients(is_macinnes):
    here = np.log(np.random.default_rng(1).uniform(0.01, 0.6, len(SOLUTES)))
    steps = STEP * np.eye(len(here))
    above, below, found = (
        coefficients(at, 40.0, is_macinnes) for at in (here + steps, here - steps, here[None])
    )
    assert found.gamma_slope[0] == pytest.approx((above.ln_gamma - below.ln_gamma).T / (2 * STEP), abs=1e-4)
    assert found.water_slope[0] == pytest.approx((above.ln_water - below.ln_water) / (2 * STEP), abs=1e-6)


@pytest.mark.parametrize("x", [0.01, 0.3, 1.0, 1.5, 10.0, 60.0])
def test_j_is_its_integral(x):
    def integrand(y):
        q = -x / y * math.exp(-y)
        return (q + q * q / 2 - math.expm1(q)) * y * y

    j, _ = j_function(np.array([x]))
    assert j[0] == pytest.approx(quad(integrand, 0, 40, points=[x / 10, 1], epsabs=1e-13)[0] / x, abs=1e-8)


@pytest.mark.parametrize(
    ("temperature_c", "expected", "tolerance"),
    [
        (0, 0.37673, 2e-5),
        (18, 0.38692, 2e-5),
        (25, 0.392, 0),
        (100, 0.4606, 1e-4),
        (200, 0.6228, 5e-5),
        (300, 0.9595, 5e-5),
    ],
)
def test_the_debye_huckel_slope(temperature_c, expected, tolerance):
    """Below 25 C the values are PHREEQC's, whose density of water is up to 1E-4 lower."""
    assert a_phi(np.array([float(temperature_c)]))[0] == pytest.approx(expected, abs=tolerance)


def test_the_database_is_balanced_and_sourced():
    for species in DATABASE.species:
        if species.formed_from and species.name != "H2CO3":
            assert imbalance({species.name: -1, **species.formed_from}) < 1e-9, species.name
            assert species.constant.source
    for phase in DATABASE.phases:
        # Species 35 is named H2CO3, and lacks its water.
        water = phase.dissolves_to.get("H2O", 0) - phase.dissolves_to.get("H2CO3", 0)
        assert imbalance({phase.formula: -1, **phase.dissolves_to, "H2O": water}) < 1e-9, phase.name
        assert phase.constant.source
    named = {name for key in (*interactions().salts, *interactions().mixtures) for name in key}
    assert named <= {species.name for species in SOLUTES}
