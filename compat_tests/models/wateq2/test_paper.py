"""The figures and statements of Ball, Jenne and Nordstrom (1979) that can be checked."""

import math
import re

import numpy as np
import pytest

import aquadeck
from compat_tests.models.wateq2.waters import solve, speciate, water
from compat_tests.support import imbalance
from models.core.analysis import COUPLE_TOTALS
from models.wateq2 import constants
from models.wateq2.minerals import EXCHANGEABLE, allophane_reaction, silica_fraction
from models.wateq2.redox import DRIVING_COUPLES

SALT = {"Na": 1e-3, "Cl": 1e-3}
RICH = dict.fromkeys(("Ca", "Mg", "Na", "K", "Cl", "SO4", "C", "Si", "F"), 1e-3)
RICH |= dict.fromkeys(("Fe", "Al", "PO4", "As", "Mn", "Ba", "Li", "Sr", "Rb", "Cs", "NO3"), 1e-5)


def log_product(result, reaction):
    activity = {name: species.activity for name, species in result.species.items()}
    activity |= {"H2O": result.extra["water_activity"], "e-": 10 ** -(result.pe or 0)}
    return sum(count * math.log10(activity[name]) for name, count in reaction.items())


@pytest.fixture(scope="module")
def rich():
    return speciate(RICH, ph=4.0, pe=12.0)


HF, HF2 = {"H+": -1, "F-": -1, "HF": 1}, {"HF": -1, "F-": -1, "HF2-": 1}


@pytest.mark.parametrize(
    ("reaction", "log_k"),
    [
        ({"Na+": -1, "SO4-2": -1, "NaSO4-": 1}, 0.70),
        (HF, 3.169),
        (HF2, 0.58),
        ({"HF": -2, "H2F2": 1}, 0.43),
        ({"Fe+3": -1, "H2O": -3, "Fe(OH)3": 1, "H+": 3}, -13.6),
        ({"H3AsO4": -1, "F-": -1, "HAsO3F-": 1, "H2O": 1}, 2.832),
        ({"H3AsO4": -1, "F-": -1, "AsO3F-2": 1, "H2O": 1, "H+": 1}, -3.037),
    ],
)
def test_the_activities_obey_its_constants_of_solutes(rich, reaction, log_k):
    assert log_product(rich, reaction) == pytest.approx(log_k, abs=1e-6)


APATITE = {"Ca+2": 9.316, "Na+": 0.36, "Mg+2": 0.144, "PO4-3": 4.8, "CO3-2": 1.2, "F-": 2.48}
JAROSITE = {"Fe+3": 3, "SO4-2": 2, "H2O": 6, "H+": -6}


@pytest.mark.parametrize(
    ("mineral", "reaction", "log_k"),
    [
        ("Jarosite-K", JAROSITE | {"K+": 1}, -14.8),
        ("Jarosite-Na", JAROSITE | {"Na+": 1}, -11.2),
        ("Melanterite", {"Fe+2": 1, "SO4-2": 1, "H2O": 7}, -2.47),
        ("Fe3(OH)8(s)", {"Fe+2": 1, "Fe+3": 2, "H2O": 8, "H+": -8}, 20.222),
        (
            "Fe(OH)2.7Cl0.3(s)",
            {"Fe+3": 1, "Cl-": 0.3, "H2O": 2.7, "H+": -2.7},
            -3.04,
        ),  # given for its formation
        ("Carbonate-fluorapatite", APATITE, -114.4),
        ("SiO2(am)", {"H4SiO4": 1, "H2O": -2}, -2.71),
    ],
)
def test_the_indices_rest_on_its_constants_of_minerals(rich, mineral, reaction, log_k):
    assert rich.saturation_indices[mineral] == pytest.approx(log_product(rich, reaction) - log_k, abs=1e-6)


def test_its_other_figures_for_constants(rich):
    with_hydroxide = log_product(rich, {"K+": 1, "Fe+3": 3, "SO4-2": 2, "OH-": 6})
    assert with_hydroxide - rich.saturation_indices["Jarosite-K"] == pytest.approx(-98.80, abs=0.015)
    assert -11.0 < log_product(rich, {"Ca+2": 1, "F-": 2}) - rich.saturation_indices["Fluorite"] < -10.5
    assert log_product(rich, {"Al+3": -1, "H2O": -3, "Al(OH)3": 1, "H+": 3}) <= -15.0
    sigma_t = {"Jarosite-K": 1.1, "Jarosite-Na": 1.0, "Fluorite": 0.25, "Fe(OH)2.7Cl0.3(s)": 0.05}
    assert rich.extra["sigma_t"] == sigma_t


def test_its_enthalpies(rich):
    warm = speciate(RICH, ph=4.0, pe=12.0, temperature_c=50.0)
    kcal_per_log = 4.5757e-3 / (1 / 298.15 - 1 / 323.15)
    for reaction, enthalpy in ((HF, 3.46), (HF2, 1.09)):
        rise = log_product(warm, reaction) - log_product(rich, reaction)
        assert rise * kcal_per_log == pytest.approx(enthalpy, abs=1e-3)
    [results] = solve([water(RICH, pe=12.0, temperature_c=t) for t in (25.0, 50.0)])
    for mineral, enthalpy in (("Jarosite-K", -31.28), ("Melanterite", 2.86)):
        assert np.diff(results.phase_log_k[mineral])[0] * kcal_per_log == pytest.approx(enthalpy, abs=1e-3)


def test_every_reaction_balances():
    for species in constants.species().values():
        if species.formed_from:
            reaction = {**species.formed_from, species.name: -1}
            if re.search("S[2-6]", species.name):  # a polysulphide takes up free sulphur, and nothing else
                reaction["S"] = imbalance(reaction)
            assert imbalance(reaction) < 1e-9, species.name
    for phase in constants.minerals().values():
        products = {"Na+" if name in EXCHANGEABLE else name: n for name, n in phase.dissolves_to.items()}
        is_clay = "Si3." in phase.formula  # whose formulas are rounded
        assert imbalance(products | {phase.formula: -1}) < (0.05 if is_clay else 1e-6), phase.name
    assert max(imbalance(reaction) for reaction, _ in constants.COUPLES.values()) < 1e-9


def test_what_it_drops_and_adds(rich):
    names = constants.species().keys() | constants.minerals().keys()
    assert not names & {"NaCl", "KCl", "LiOH", "NaOH", "HMnO2-", "Manganosite", "Tephroite", "Rhodonite"}
    assert names >= {"Fe2(OH)2+4", "Fe3(OH)4+5", "Fe(HS)2", "Fe(HS)3-", "BF(OH)3-", "BaF2(s)", "SrF2(s)"}
    assert [name for name in rich.species if name[:2] in ("Rb", "Cs")] == ["Rb+", "Cs+"]
    oxides = {"Cryptomelane", "Hollandite", "Psilomelane", "Todorokite", "Lithiophorite", "Rancieite"}
    assert oxides <= rich.extra["log_iap_without_constant"].keys()
    assert not oxides & rich.saturation_indices.keys()
    rancieite = {"Ca+2": 0.44, "Mn+2": 4.56, "H2O": 12, "H+": -18, "e-": -8}
    assert rich.extra["log_iap_without_constant"]["Rancieite"] == pytest.approx(log_product(rich, rancieite))


def test_the_allophanes(rich):
    x = 1.24 - 0.135 * 4
    log_iap = log_product(rich, {"Al+3": 1 - x, "H4SiO4": x, "H2O": 3 - 5 * x, "H+": 3 * x - 3})
    assert rich.saturation_indices["Allophane(a)"] == pytest.approx(log_iap - (-5.7 + 1.68 * 4))
    assert rich.saturation_indices["Allophane(field)"] == pytest.approx(log_iap - (-5.4 + 1.52 * 4))
    assert "Allophane(a)" not in speciate(RICH, ph=9.5, pe=4.0).saturation_indices


def test_equation_10_follows_from_the_inferred_reaction():
    """With the paper's amorphous silica, every pH must ask for the same constant of amorphous alumina."""
    ph = np.array([4.0, 6.0, 9.0])
    reaction = allophane_reaction(silica_fraction(ph))
    alumina = (-5.7 + 1.68 * ph + 2.71 * reaction["H4SiO4"]) / reaction["Al+3"]
    assert np.ptp(alumina) < 0.02


def test_exchangeable_cations_are_added(rich):
    magnesium, sodium, potassium = (rich.species[name].activity for name in ("Mg+2", "Na+", "K+"))
    framework = log_product(rich, {"Al(OH)4-": 2.33, "H4SiO4": 3.67, "H+": 2, "H2O": -12})
    log_iap = framework + 0.33 * math.log10(magnesium**0.5 + sodium + potassium)
    assert rich.saturation_indices["Beidellite"] == pytest.approx(log_iap + 45.272)


def test_which_ions_take_which_activity_coefficient():
    result = speciate({"Na": 0.4, "Cl": 0.4, "Ca": 1e-3, "Zn": 1e-6, "H2S": 1e-4}, ph=8.0)
    strength = result.ionic_strength
    root, slope = strength**0.5, 4 * 0.5092
    for ion, log_gamma in {
        "Zn+2": -slope * (root / (1 + root) - 0.3 * strength),
        "Ca+2": -slope * root / (1 + 0.3283 * 5 * root) + 0.165 * strength,
        "S4-2": -slope * root / (1 + 0.3283 * 10 * root),
    }.items():
        assert math.log10(result.species[ion].gamma) == pytest.approx(log_gamma, abs=2e-3)


def held(result, *names):
    return sum(result.species[name].concentration for name in names)


def test_fluoride_in_acid_waters():
    acid, neutral = (speciate(SALT | {"F": 1e-3}, ph=ph) for ph in (4.0, 6.0))
    assert held(acid, "HF") > 1e-4 > 50 * held(neutral, "HF")
    with_silica = [speciate({"F": 0.02, "Si": 1e-3}, ph=ph) for ph in (3.0, 7.0)]
    assert held(with_silica[0], "SiF6-2") > 0.9e-3 > 1e3 * held(with_silica[1], "SiF6-2")


def test_arsenic_fluorides_are_minor_with_the_mended_constants():
    for ph in (2.0, 5.0, 8.0):
        result = speciate(SALT | {"As(V)": 1e-6, "F": 1e-4}, ph=ph)
        assert held(result, "AsO3F-2", "HAsO3F-") < 0.01e-6


def test_polysulphides_lower_the_oversaturation_of_silver_sulphide():
    result = speciate({"Na": 0.4, "Cl": 0.4, "Ag": 1e-9, "H2S": 1e-4}, ph=8.2)
    assert held(result, "Ag(HS)S4-2", "Ag(S4)2-3", "AgS4S5-3") > 0.5e-9


def test_copper_ferrites_are_oversaturated_by_orders_of_magnitude_in_surface_waters():
    indices = aquadeck.run(aquadeck.example("seawater-metals"), program="wateq2")[0].saturation_indices
    assert min(indices["Cuprous-ferrite"], indices["Cupric-ferrite"]) > 3


def test_the_electrode_agrees_with_the_iron_couple_in_an_acid_mine_water():
    [result] = aquadeck.run(aquadeck.example("acid-mine"), program="wateq2")
    assert result.extra["couple_eh_v"]["Fe(II)/Fe(III)"] == pytest.approx(0.622, abs=0.01)


def test_the_rules_for_iron():
    def iron(result):
        return {name for name in ("Fe+2", "Fe+3") if name in result.species}

    ferrous = speciate(SALT | {"Fe": 9e-5, "Fe(II)": 1e-5}, ph=3.0, pe=15.0)
    assert iron(ferrous) == {"Fe+2"}
    assert held(ferrous, "Fe+2") == pytest.approx(1e-5, rel=1e-3)
    assert any("total Fe is ignored" in warning for warning in ferrous.warnings)
    assert iron(speciate(SALT | {"Fe(III)": 1e-5}, pe=-5.0)) == {"Fe+3"}
    total = speciate(SALT | {"Fe": 1e-5}, pe=4.0)
    assert iron(total) == {"Fe+2", "Fe+3"}
    assert "couple_eh_v" not in total.extra
    bypassed = speciate(SALT | {"Fe": 1e-5})
    assert iron(bypassed) == set()
    assert any("Fe is left out" in warning for warning in bypassed.warnings)


@pytest.mark.parametrize(
    ("couple", "reaction", "log_k"),
    [
        ("Fe(II)/Fe(III)", {"Fe+3": -1, "e-": -1, "Fe+2": 1}, 13.032),
        ("As(III)/As(V)", {"H3AsO4": -1, "H+": -2, "e-": -2, "H3AsO3": 1, "H2O": 1}, 19.444),
        ("NO2/NO3", {"NO3-": -1, "H+": -2, "e-": -2, "NO2-": 1, "H2O": 1}, 28.57),
        ("H2S/SO4", {"SO4-2": -1, "H+": -10, "e-": -8, "H2S": 1, "H2O": 4}, 40.644),
    ],
)
def test_a_chosen_couple_distributes_the_other_redox_species(couple, reaction, log_k):
    totals = {name: 1e-5 for names in COUPLE_TOTALS.values() for name in names} | SALT | {"Cu": 1e-6}
    [choice] = (choice for choice, name in DRIVING_COUPLES.items() if name == couple)
    result = speciate(totals, ph=5.0, couple=choice)
    assert log_product(result, reaction) == pytest.approx(log_k, abs=1e-4)
    assert log_product(result, {"Cu+2": -1, "e-": -1, "Cu+": 1}) == pytest.approx(2.72, abs=1e-6)
    assert result.extra["couple_eh_v"].keys() == set(DRIVING_COUPLES.values())
    assert result.extra["couple_eh_v"][couple] == pytest.approx(0.05916 * result.pe, abs=1e-4)


def test_oxygen_gives_two_couples_and_no_pe():
    result = speciate(SALT, oxygen_mg_l=8.0)
    assert result.pe is None
    assert result.extra["couple_eh_v"] == pytest.approx({"H2O/O2": 0.804, "H2O2/O2": 0.206}, abs=1e-3)


def test_an_imbalance_over_30_percent_is_reported():
    for chloride, is_reported in ((0.6e-3, False), (0.5e-3, True)):
        warnings = speciate({"Na": 1e-3, "Cl": chloride}).warnings
        assert any("out of balance" in warning for warning in warnings) == is_reported
