import numpy as np
import pytest

from models.chemistry import redox
from models.chemistry.temperature import add_vant_hoff, analytic_log_k, vant_hoff_log_k
from models.core.names import parse_reaction

R_LN_10 = 4.5757e-3
LOG_K, PH, LOG_WATER, LOG_ACTIVITY = np.array([[12.0], [7.3], [-0.2], [-3.1]])


@pytest.mark.parametrize(
    ("pe_of", "reaction", "species"),
    [
        (redox.oxygen_pe, "0.5 H2O = 0.25 O2 + H+ + e-", "O2"),
        (redox.sulphide_pe, "SO4-2 + 10 H+ + 8 e- = H2S + 4 H2O", "SO4-2"),
        (redox.ammonium_pe, "NO3- + 10 H+ + 8 e- = NH4+ + 3 H2O", "NO3-"),
    ],
)
def test_the_pe_of_a_couple_obeys_its_mass_action_law(pe_of, reaction, species):
    logs = {
        species: LOG_ACTIVITY,
        "H+": -PH,
        "H2O": LOG_WATER,
        "e-": -pe_of(LOG_K, LOG_ACTIVITY, PH, LOG_WATER),
    }
    assert sum(
        count * logs.get(name, 0) for name, count in parse_reaction(reaction).items()
    ) == pytest.approx(LOG_K)


def test_two_reactions_add_up_at_every_temperature():
    kelvin, terms = np.array([273.15, 298.15, 350.0]), (28.6, 0.012, 1573.0, -13.2, 40.0, 1e-6)
    expected = analytic_log_k(terms, kelvin) + vant_hoff_log_k(-14.0, 13.3, kelvin, 298.15, R_LN_10)
    assert analytic_log_k(add_vant_hoff(terms, -14.0, 13.3, 298.15, R_LN_10), kelvin) == pytest.approx(
        expected
    )
