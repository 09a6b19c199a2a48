"""What the memo of April 1977 changes, item by item, and what WATEQ's paper has otherwise."""

import math
import re

import pytest

import aquadeck
from compat_tests.models.wateqf.cards import CONDITIONS, card, sample
from compat_tests.support import FIXTURES
from models.core.names import elements_of

SEA = aquadeck.example("wateqf")
RIVER_1974 = aquadeck.example("wateq-1974")


def both(text):
    return [aquadeck.run(text, edition=edition) for edition in ("1976", "1977")]


def test_item_2_the_table_has_other_values_for_bisulphate():
    rows = [re.search(r" 90  KHSO4 +(\S+) +(\S+)\*", run.printout()).groups() for run in both(SEA)]
    assert rows == [("4.9100", "1.9870"), ("4.9104", "1.9869")]


def test_item_3_the_anions_are_really_tested():
    runs = both(SEA.rstrip() + f"\n{card('EROR', *[(0, 1e-10)] * 5)}\n\n")
    first = [float(re.search(r"\n +1 +\S+ +(\S+E\S+)( +\S+){3} *\n", run.printout())[1]) for run in runs]
    assert abs(first[0]) < 1e-15 < 1e-3 < abs(first[1])
    assert runs[0][0].extra["iterations"] == 5 < runs[1][0].extra["iterations"]


def test_item_4_calcium_fluoride_is_no_carbon():
    excesses = []
    for (result,) in both(SEA):
        carbon = sum(
            species.concentration * elements_of(name).get("C", 0) for name, species in result.species.items()
        )
        excesses.append((result.extra["total_carbon_mol_kg"] - carbon) / result.species["CaF+"].concentration)
    assert excesses == pytest.approx([1, 0], abs=1e-6)


@pytest.mark.parametrize(("number", "ion"), [(8, "Fe+2"), (101, "Mn+2")])
@pytest.mark.parametrize("flags", ["200", "201", "202"])
def test_item_5_iron_or_manganese_without_redox_data_gets_pe_0(number, ion, flags):
    no_data = CONDITIONS.replace("0.44", " 9.9").replace("10.94", "   0.")
    old, new = both(sample(card("CONC", (number, 0.1)), flags=flags, conditions=no_data))
    assert (old[0].pe, new[0].pe) == (None, 0)
    assert ["SET TO ZERO" in run.printout() for run in (old, new)] == [False, True]
    assert "without a pe" in "".join(old.warnings)
    assert new[0].species[ion].concentration == pytest.approx(new[0].totals[ion[:2]], rel=0.1)


def test_item_6_flag_0_is_millimoles():
    old, new = both(sample(flags="0011"))
    assert (old[0].status, new[0].status) == ("rejected", "converged")
    assert new[0].totals["Ca"] == pytest.approx(12.2e-3, rel=0.01)


def test_item_7_coralk_3_counts_ammonia_among_the_bases():
    def carbonate(flags):
        runs = both(sample(card("CONC", (39, 9)), flags=flags))
        return [run[0].extra["carbonate_alkalinity_eq_kg"] for run in runs], runs[1][0].species["NH3"]

    (old, new), ammonia = carbonate("231")
    (old_0, new_0), _ = carbonate("201")
    assert old == old_0
    assert new_0 - new == pytest.approx(ammonia.concentration, rel=0.02)


def test_item_8_epm_comes_from_ppm():
    printed = [re.search(r"ANALYTICAL EPMCAT = +(\d+\.\d)", run.printout())[1] for run in both(SEA)]
    assert printed == ["627.7", "605.6"]


def test_item_9_flags_balance_and_alkalinities_are_printed():
    old, new = (run.printout() for run in both(SEA))
    for words in (
        "FLAG CORALK PECALC IDAVES",
        "  3    0      1      0",
        "TOT ALK =",
        "CARB ALK =",
        "ELECT   =",
    ):
        assert (words in old, words in new) == (False, True)
    bicarbonate_meq_kg = 141.682 / 61.0173 / (1 - 0.035164)
    assert float(re.search(r"TOT ALK = +(\S+)", new)[1]) == pytest.approx(bicarbonate_meq_kg, rel=1e-4)


@pytest.mark.parametrize(("word", "value", "log_k"), [("TABL", -8.0, -8.0), ("DELH", 1.0, -8.37)])
def test_item_10_delh_and_tabl_cancel_an_expression(word, value, log_k):
    runs = both(sample(card(word, (13, value)), conditions=CONDITIONS.replace(" 9.5", " 25.")))
    printed = [float(re.search(r"13 CALCITE (?: +\S+){3} +(\S+)", run.printout()[-9000:])[1]) for run in runs]
    assert printed == [round(13.543 - 0.0401 * 298.16 - 3000 / 298.16, 4), log_k]


def test_item_11_two_passes_can_be_enough():
    runs = both(sample(card("EROR", *[(0, 0.5)] * 5)))
    assert [run[0].extra["iterations"] for run in runs] == [5, 2]


BALANCED_IN_MILLIMOLES = sample(flags="0").replace("75.2", "27.5")


@pytest.mark.parametrize(
    ("text", "edition"),
    [
        (sample(), "1976"),
        (sample() + sample(flags="23"), "1977"),
        (sample(flags="0"), "1977"),
        (sample() + BALANCED_IN_MILLIMOLES, "1977"),
        (sample() + sample(flags="0"), "1976"),
    ],
    ids=["plain", "CORALK 3", "all FLAG 0", "one FLAG 0 that balances", "one FLAG 0 that does not"],
)
def test_a_deck_that_only_makes_sense_in_1977_is_run_so(text, edition):
    run = aquadeck.run(text)
    assert (run.edition, "came in 1977" in "".join(run.warnings)) == (edition, edition == "1977")


def test_wateq_has_its_papers_pairs_and_constants():
    sea = aquadeck.run(FIXTURES / "wateqf" / "case-10-wateq.deck", corrected=True)[0]
    log = {name: math.log10(species.activity) for name, species in sea.species.items()}
    constants = {
        1.512: log["Na2SO4"] - 2 * log["Na+"] - log["SO4-2"],
        0.672: log["Na2CO3"] - 2 * log["Na+"] - log["CO3-2"],
        0.226: log["NaSO4-"] - log["Na+"] - log["SO4-2"],
        -8.370: log["Ca+2"] + log["CO3-2"] - sea.saturation_indices["Calcite"],
        -6.379: log["HCO3-"] - sea.ph - log["H2CO3"],
        -1.452: log["H2CO3"] - sea.extra["log_pco2"] - math.log10(sea.extra["water_activity"]),
    }
    assert list(constants.values()) == pytest.approx(list(constants), abs=5e-4)
    assert not {"CaF+", "Mn+2"} & sea.species.keys()
    sodium = sum(
        species.concentration * elements_of(name).get("Na", 0) for name, species in sea.species.items()
    )
    assert sodium == pytest.approx(sea.totals["Na"], rel=1e-8)


def test_wateqs_pe_from_nitrogen_is_that_at_which_nitrate_and_ammonium_agree():
    run = aquadeck.run(RIVER_1974.replace("9.5 ", "25 "))
    species, pe = run[0].species, run[0].extra["pe_from_nitrogen"]
    log_ratio = math.log10(species["NH4+"].activity / species["NO3-"].activity)
    assert log_ratio + 10 * 8.01 + 8 * pe == pytest.approx(119.077, abs=1e-3)
    assert f"PE CALC N = {pe:13.6E}" in run.printout()


@pytest.mark.parametrize(
    ("eh", "statements", "source"),
    [("0.44", "", "eh"), ("9.9", "", "oxygen"), ("9.9", "EMPOX=1,", "sato"), ("9.9", "EHMC=0.1,", "eh")],
)
def test_wateq_takes_eh_before_oxygen(eh, statements, source):
    result = aquadeck.run(RIVER_1974.replace("0.44", eh).replace("DENS", f"{statements}DENS"))[0]
    assert result.pe == result.extra[f"pe_from_{source}"]
