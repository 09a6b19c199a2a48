import pytest
from hypothesis import given
from hypothesis import strategies as st

import aquadeck
from compat_tests.models.wateq2.waters import RANGES, results_of, seeded_waters, speciate, water
from models.core.analysis import OXIDATION_STATES, PART_OF
from models.core.makeup import makeup_of


@given(
    st.dictionaries(st.sampled_from([*RANGES, *PART_OF, "H2S"]), st.floats(-10, -1.5), min_size=8),
    st.floats(1, 12),
    st.floats(0, 20),
    st.floats(0, 90),
)
def test_every_mass_balance_closes(powers, ph, pe_plus_ph, temperature_c):
    """By the species' formulas, which the solver does not use."""
    totals = {name: 10**power for name, power in powers.items()}
    result = speciate(totals, ph=ph, pe=pe_plus_ph - ph, temperature_c=temperature_c)
    assert result.status == "converged"
    for element, states in OXIDATION_STATES.items():
        if by_state := sum(totals.pop(state, 0) for state in states):
            totals[element] = by_state
    for name, total in totals.items():
        found = sum(
            species.concentration * makeup_of(ion).get(name, 0) for ion, species in result.species.items()
        )
        assert found == pytest.approx(total, rel=1e-5, abs=0), name


@pytest.mark.parametrize("sulphide", [1e-7, 0.999e-4, 1e-4, 1.001e-4, 1e-2])
def test_a_metal_and_sulphide_may_limit_each_other(sulphide):
    result = speciate({"Ag": 1e-4, "H2S": sulphide})
    assert result.status == "converged"
    bound = sum(
        species.concentration for name, species in result.species.items() if "Ag" in name and "S" in name
    )
    assert bound == pytest.approx(min(1e-4, sulphide), rel=2e-3)


def test_results_do_not_depend_on_the_chunk():
    waters = [*seeded_waters(6), water({"Na": 1e-3, "Cl": 1e-3}), water({})]
    for whole, alone in zip(results_of(waters), results_of(waters, chunk_size=1), strict=True):
        assert whole.saturation_indices == pytest.approx(alone.saturation_indices, abs=1e-10)
        assert (whole.species.keys(), whole.warnings) == (alone.species.keys(), alone.warnings)


def test_the_three_kinds_of_carbon_agree():
    totals = {"Ca": 2e-3, "B": 1e-3, "Si": 1e-3}
    first = speciate(totals | {"Alkalinity": 4e-3}, ph=9.0)
    carbonate = sum(
        species.concentration * (1 if "HCO3" in name else 2)
        for name, species in first.species.items()
        if "CO3" in name and name != "H2CO3"
    )
    assert carbonate < 3.6e-3
    for carbon in ({"C": first.extra["total_carbon_mol_kg"]}, {"Carbonate alkalinity": carbonate}):
        indices = speciate(totals | carbon, ph=9.0).saturation_indices
        assert indices == pytest.approx(first.saturation_indices, abs=1e-4)


def test_an_impossible_water_gets_a_cause_and_spares_the_others():
    waters = [
        water({"Alkalinity": 1e-5}, ph=11.0),
        water({"Alkalinity": 1e-2}, ph=1.0),
        water({"Mn": 1e-5}, pe=500.0),
        water({"Na": 1e-3, "Alkalinity": 1e-3}),
    ]
    results = results_of(waters)
    assert [result.status for result in results] == ["rejected", "failed", "failed", "converged"]
    assert all(result.warnings[0].startswith(result.status) for result in results[:3])


def test_a_result_says_when_it_rests_on_later_constants():
    plain = speciate({"Na": 1e-3, "Cl": 1e-3})
    assert not plain.warnings
    assert "later_constants" not in plain.extra
    hard = speciate({"Na": 5e-3, "Alkalinity": 5e-3, "Cd": 1e-8}, ph=8.0)
    later = hard.extra["later_constants"]
    assert (later["CdCO3"], later["Cd(OH)2(a)"]) == ("one descendant", "both descendants")
    assert "Cd(OH)4-2" not in later
    assert hard.extra["doubtful_constants"]["Otavite"] == "one descendant"
    assert ["CdCO3" in warning for warning in hard.warnings] == [False, True]


def test_a_total_beside_its_oxidation_states():
    headings = "pH,Cl (mM),As (uM),As(III) (uM),Fe (uM),Fe(II) (uM),Fe(III) (uM)"
    agreeing, differing = aquadeck.run(f"{headings}\n3,1,9,2,10,6,4\n3,1,1,2,20,6,4\n", program="wateq2")
    assert agreeing.totals["As(V)"] == pytest.approx(7e-6, rel=1e-3)
    assert not differing.totals.get("As(V)")
    assert not any("ignored" in warning for warning in agreeing.warnings)
    assert any("differs by over 5 %" in warning for warning in differing.warnings)
