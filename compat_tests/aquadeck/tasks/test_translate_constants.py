"""WATEQF's DELH, TABL and LOGK cards in the programs that a deck is translated for."""

import math

import pytest

import aquadeck
from compat_tests.aquadeck.tasks.test_translate_phreeqc import modern

TABLE = """Name,Temp (C),pH,Ca (mmol/L),Mg (mmol/L),Na (mmol/L),SO4 (mmol/L),H2S (mmol/L),HCO3 (mmol/L)
"""
KELVIN = 283.15


def with_cards(*cards):
    """Three equal waters at 10 C. The second has the cards, which also hold for the third."""
    table = TABLE + "".join(f"{name},10,7.2,2,1,2,2,0.1,4\n" for name in "ABC")
    first, second, rest = aquadeck.translate(table, "wateqf").text.split("\n\n", 2)
    return "\n\n".join([first, "\n".join([second, *cards]), rest])


def card(word, number, *values):
    return f"{word} {number:3d}" + "   ".join(f"{value:12.5E}" for value in values)


def vant_hoff(log_k_25c, enthalpy_kcal):
    return log_k_25c - enthalpy_kcal / (0.00198719 * math.log(10)) * (1 / KELVIN - 1 / 298.15)


DECK = with_cards(
    card("DELH", 24, 6.0),
    card("DELH", 19, 2.0),
    card("TABL", 24, 3.0),
    card("TABL", 19, -4.0),
    card("LOGK", 69, 10.0),
    card("LOGK", 78, 1.0, 0.001, 0.0, 5e-6),
    card("LOGK", 92, -6.5),
    card("LOGK", 13, -5.0, -0.01),
    card("LOGK", 138, -1.0),
)
# Each reaction by the activities in it, with a phase's index, and the log K that the cards give it at 10 C.
REACTIONS = [
    ({"CaSO4": 1, "Ca+2": -1, "SO4-2": -1}, vant_hoff(3.0, 6.0)),
    ({"HCO3-": 1, "CO3-2": -1, "H+": -1}, 10.0),
    ({"CaHCO3+": 1, "Ca+2": -1, "HCO3-": -1}, 1.0 + 0.001 * KELVIN + 5e-6 * KELVIN**2),
    ({"HS-": 1, "H+": 1, "H2S": -1}, -6.5),
    ({"Gypsum": -1, "Ca+2": 1, "SO4-2": 1}, vant_hoff(-4.0, 2.0)),
    ({"Calcite": -1, "Ca+2": 1, "CO3-2": 1}, -5.0 - 0.01 * KELVIN),
]
PHASES = ("Gypsum", "Calcite")
SPECIES = sorted({name for terms, _ in REACTIONS for name in terms} - set(PHASES))


def logs_of(result):
    logs = {name: math.log10(species.activity) for name, species in result.species.items()}
    return logs | result.saturation_indices


def assert_changed_from_the_second(samples):
    for terms, log_k in REACTIONS:
        found = [sum(count * logs[name] for name, count in terms.items()) for logs in samples]
        assert found[1:] == [pytest.approx(log_k, abs=1e-3)] * 2, terms
        assert abs(found[0] - log_k) > 0.1


def test_the_cards_mean_this_in_wateqf():
    assert_changed_from_the_second([logs_of(result) for result in aquadeck.run(DECK)])


@pytest.mark.parametrize("database", [None, "wateqf"])
def test_phreeqe_takes_them_as_species_and_look_min(database):
    translation = aquadeck.translate(DECK, "phreeqe", database=database)
    run = aquadeck.run(translation.text, database=database)
    before, *after = samples = [logs_of(result) for result in run]
    assert_changed_from_the_second(samples)
    assert not run.warnings or all("species 4" in warning for warning in run.warnings)
    assert not [note for note in translation.notes if "dropped: the constants" in note]
    assert after[0]["PCO2"] == pytest.approx(after[0]["H2CO3"] + 1, abs=1e-3)
    # What WATEQF forms from HCO3- keeps its constant with it.
    steps = [logs["MgHCO3+"] - logs["Mg+2"] - logs["HCO3-"] for logs in (before, after[0])]
    assert steps[1] == pytest.approx(steps[0], abs=1e-4)


@pytest.mark.parametrize("legacy_constants", [False, True])
def test_phreeqc_takes_them_as_species_and_phases(legacy_constants):
    translation = aquadeck.translate(DECK, "phreeqc", legacy_constants=legacy_constants)
    names = [
        name.replace("S", "S_b") if legacy_constants and name in ("HS-", "H2S") else name for name in SPECIES
    ]
    names = [{"HS_b-": "S_bH-", "H2S_b": "S_bH2"}.get(name, name) for name in names]
    selection = f"-activities {' '.join(names)}; -saturation_indices {' '.join(PHASES)}"
    rows = modern(translation.text, selection, translation.database)
    assert_changed_from_the_second([dict(zip([*SPECIES, *PHASES], row, strict=True)) for row in rows])


def test_sias_takes_them_into_its_conditional_constants():
    translation = aquadeck.translate(DECK, "sias")
    free = [result.species["M1"].concentration for result in aquadeck.run(translation.text)]
    expected = [result.species["Ca+2"].concentration for result in aquadeck.run(DECK, corrected=True)]
    assert free == pytest.approx(expected, rel=5e-3)
    assert free[1] < 0.9 * free[0]
    assert (
        "samples 2, 3: dropped: the constants that the deck changes (Gypsum, Calcite, CO2(g))"
        in translation.notes
    )


@pytest.mark.parametrize("target", ["archem", "watspec", "csv"])
def test_a_target_without_the_means_names_what_it_drops(target):
    notes = aquadeck.translate(with_cards(card("TABL", 24, 3.0)), target).notes
    assert "samples 2, 3: dropped: the constants that the deck changes (CaSO4)" in notes


def test_a_card_that_wateqf_ignores_is_carried_with_a_note_and_a_couple_is_dropped():
    translation = aquadeck.translate(with_cards(card("TABL", 13, -8.0), card("TABL", 95, 30.0)), "phreeqe")
    notes = "\n".join(translation.notes)
    assert "own program ignores, by a known bug (Calcite)" in notes
    assert "dropped: the constants that the deck changes (methane)" in notes
    before, after, _ = (result.saturation_indices["Calcite"] for result in aquadeck.run(translation.text))
    assert before - after > 0.4
