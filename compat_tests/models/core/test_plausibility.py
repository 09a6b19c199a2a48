"""What no real water has is said in the sample's own row, whichever program runs it."""

import pytest

import aquadeck
from aquadeck.registry import names
from compat_tests.support import FIXTURES, command

TABLES = FIXTURES / "tables"
FLAGS = ("charge imbalance", "stability of water", "more CO2", "is negative", "kelvin", "true density")
WATERS = """\
Sample,T (C),pH,Eh (mV),Ca (mg/L),Cl (mg/L),SO4 (mg/L),Alkalinity (meq/L)
Sound,12,7.4,300,44,5,2,2
Ten times the calcium,12,7.4,300,400.8,5,2,2
Below hydrogen,12,7.4,-460,44,5,2,2
Above oxygen,12,7.4,900,44,5,2,2
Acid,12,4.5,300,44,5,2,2
"""


def flags_of(result):
    return [flag for flag in FLAGS if any(flag in warning for warning in result.warnings)]


@pytest.mark.parametrize("program", names())
def test_every_program_flags_the_sample_concerned(program):
    sound, unbalanced, *unstable, acid = aquadeck.run(
        WATERS, program=program, corrected=True, keep_going=True
    )
    assert flags_of(sound) == []
    assert any(f"charge imbalance (+{percent} %)" in str(unbalanced.warnings) for percent in (79, 80, 81))
    assert all("stability of water" in flags_of(result) for result in unstable)
    assert "more CO2" in flags_of(acid)


@pytest.mark.parametrize("program", ["wateqf", "watspec", "phreeqe", "archem"])
def test_kelvin_is_named_even_where_the_sample_fails(program):
    warm, kelvin = aquadeck.run(TABLES / "kelvin.csv", program=program)
    assert "kelvin" not in flags_of(warm)
    assert any("kelvin (which would be 20 C)" in warning for warning in kelvin.warnings)


def test_a_token_alkalinity_in_an_acid_water():
    (result,) = aquadeck.run(TABLES / "acid-token-alkalinity.csv", program="phreeqe")
    assert (result.totals["C"] > 2, "more CO2" in flags_of(result)) == (True, True)


def test_a_density_is_asked_for_only_where_it_matters():
    brine = (TABLES / "brine-no-density.csv").read_text()
    with_density = brine.replace("pH,", "pH,Density (g/cm3),").replace(",7,", ",7,1.18,")
    assumed, measured = (aquadeck.run(table, program="phreeqe")[0] for table in (brine, with_density))
    error = 100 * (assumed.totals["Na"] / measured.totals["Na"] - 1)
    stated = next(text for text in assumed.warnings if "true density" in text).split("about ")[1].split()[0]
    assert (int(stated), flags_of(measured)) == (pytest.approx(error, abs=4), [])
    assert flags_of(aquadeck.run(brine.replace("g/L", "g/kg"), program="phreeqe")[0]) == []


def test_a_negative_total_fails_the_run_and_leaves_its_page_alone():
    deck = TABLES / "negative-calcium.deck"
    ran = command("run", deck, "--format", "csv")
    assert (ran.exit_code, "the total of Ca is negative" in ran.stdout) == (1, True)
    assert not aquadeck.run(deck).ok
    assert "negative" not in aquadeck.run(deck).printout().lower()


def test_many_imbalances_are_one_line_of_standard_error():
    table = "pH,T (C),Ca (mg/L),Cl (mg/L)\n" + "".join(f"7,10,{40 + 9 * n},5\n" for n in range(30))
    assert command("run", "-", "--program", "wateqf", stdin=table).stderr.count("charge imbalance") == 1


def test_compare_says_it_too():
    assert "charge imbalance (+81 %)" in command("compare", TABLES / "charge-imbalance.csv").output


@pytest.mark.parametrize("name", ["archem", "wateqf", "watspec", "sias", "sias-copper", "phreeqe-pyrite"])
def test_the_published_waters_are_not_flagged(name):
    assert not any(map(flags_of, aquadeck.run(aquadeck.example(name))))
