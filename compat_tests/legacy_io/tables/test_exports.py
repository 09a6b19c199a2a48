"""Made-up exports with other units, languages and layouts. Amounts are worked out by hand, in mmol/L."""

import pytest

import aquadeck
from compat_tests.legacy_io.tables.support import holds, mmol_l, read, refusal, said
from compat_tests.support import command
from legacy_io.tables.headings import plain_spelling
from legacy_io.tables.units import split_unit
from models.core.analysis import Basis


def table(headings, cells):
    return f"Site;pH;Li (mg/L);{headings}\nA;7;1;{cells}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "name", "amount"),
    [
        ("SO4= (mg/L)", "96.06", "SO4", 1),
        ("NO3- -N (mg/L)", "14.007", "NO3", 1),
        ("NO3 (mg/L-N)", "14.007", "NO3", 1),
        ("Si-SiO2 (mg/L)", "28.09", "Si", 1),
        ("Si (mg/L SiO2)", "60.08", "Si", 1),
        ("Fe (mcg/L)", "55.85", "Fe", 1e-3),
        ("Fe (pg/mL)", "55.85", "Fe", 1e-6),
        ("SO4 (cmol/L)", "0.1", "SO4", 1),
        ("Ca (mN)", "2", "Ca", 1),
        ("Na (10^-3 mol/L)", "2", "Na", 2),
        ("Cl (wt. %)", "0.3545", "Cl", 100),
        ("Cl (g/100 g)", "0.3545", "Cl", 100),
        ("Na, мг/дм3", "22.99", "Na", 1),
        ("Ca, мг-экв/л", "2", "Ca", 1),
        ("Säurekapazität bis pH 4,3 [mmol/l]", "2", "Alkalinity", 2),
        ("Ammonium-Stickstoff [mg/l]", "14.007", "NH4", 1),
        ("Kupfer, gelöst [µg/l]", "63.55", "Cu", 1e-3),
        ("TAC (°F)", "10", "Alkalinity", 2),
        ("Cloreto (mg/L)", "35.45", "Cl", 1),
        ("Ca (mg/L)", "40.08*", "Ca", 1),
        ("Ca (mg/L)", "ND(80.16)", "Ca", 1),
    ],
)
def test_spellings(heading, cell, name, amount):
    holds(read(table(heading, cell), below_detection="half")[0], **{name: amount})


@pytest.mark.parametrize(
    "text", ["mmol/dL", "cmol/kg", "g/100 mL", "meq/mL", "ng/m3", "pg/m3", "wt%", "°dH", "epm"]
)
def test_an_advised_unit_is_the_one_that_was_stated(text):
    unit = split_unit(plain_spelling(f" {text}"))[0]
    assert split_unit(plain_spelling(f" {unit}"))[0] == unit
    assert (unit.per == Basis.SOLUTION) == (text in ("wt%", "epm"))


def test_advice_does_not_drop_a_factor_or_a_unit():
    assert "--column" not in said(table("Ca (mg/L x 10);Fe susp (mg/L)", "400;1"))
    assert "leave it out with --column Ba=" in refusal(table("Ba (lb/bbl)", "1"))
    assert "'Eh=Eh (mV)'" in refusal(table("Eh", "300"))


def test_volts_under_a_heading_of_millivolts():
    assert "pass --column 'Eh=Eh (V)'" in said(table("Eh (mV)", "0.3"))
    assert "volts" not in said(table("Eh (mV)", "30"))


def test_a_saturation_index_is_not_silicon():
    assert "Si" not in read("Site,pH,Ca,SI\nA,7,40,0.2\n", units="mg/L")[0].totals
    assert "Si" in read("SITE,PH,CA,SI\nA,7,40,0.2\n", units="mg/L")[0].totals


@pytest.mark.parametrize("options", [{}, {"units": "mg/L"}])
@pytest.mark.parametrize(
    "text",
    [
        "Site,pH,Units,Ca,Ca flag,Na\nA,7,mg/L,40.08,,22.99\nB,7,meq/L,4,<,1\n",
        "Site,pH,Ca,Ca flag,Ca_unit,Na_unit,Na\nA,7,40.08,,mg/L,mmol/L,1\nB,7,4,<,meq/L,mmol/L,1\n",
        "Site,pH,Ca,Unit,Na,Unit\nA,7,40.08,mg/L,1,mmol/L\nB,7,<4,meq/L,22990,ug/L\n",
    ],
)
def test_units_in_a_column(text, options):
    first, second = read(text, below_detection="half", **options)
    holds(first, Ca=1, Na=1)
    holds(second, Ca=1, Na=1)


def test_faults_beside_a_column_of_units_are_located():
    text = "Site,pH,Units,Ca\nA,7,mg/L,40\nB,7,{},{}\n"
    assert "row 3, column D" in refusal(text.format("meq/L", "x"))
    assert "row 3, column C" in refusal(text.format("", "2"))
    assert len(read(text.format("", "2"), units="mg/L", columns={"Units": ""})) == 2


def test_a_unit_that_was_merged_over_two_columns():
    text = "Site,pH,Ca,Na,Fe,Mn\n,,mg/L,,ug/L,\nA,7,40,23,56,55\n"
    assert "'Mn=Mn (ug/L)'" in said(text, units="mg/L")
    assert "Na=" not in said(text, units="mg/L")


@pytest.mark.parametrize("second", [",,meq/L,meq/L", "Site,pH,Na,Ca"])
def test_a_second_table_is_not_read_under_the_first_ones_headings(second):
    text = f"Site,pH,Ca,Na\n,,mg/L,mg/L\nA,7,40,23\n{second}\nB,7,2,1\n"
    with pytest.raises(aquadeck.InputError, match=r"row 4.*a file of its own"):
        aquadeck.run(text, program="wateqf", keep_going=True)


def test_groups_over_the_headings_and_a_row_of_counts():
    (water,) = read("ID,pH,Total,Total,Dissolved\n,,Ca,Na,Ca\n,,mM,mM,mM\nA,7,2,3,1\nn,1,1,1,1\n")
    holds(water, Ca=1, Na=3)


def test_results_of_esdat_and_the_environment_agency():
    rows = "A,pH,7.2,phunits,T\nA,Calcium,50,mg/L,T\nA,Calcium,40.08,mg/L,F\n"
    holds(read(f"SampleCode,ChemName,Result,Result_Unit,Total_or_Filtered\n{rows}")[0], Ca=1)


@pytest.mark.parametrize(
    "text",
    [
        'Site pH Ca Na Cl\n"Ash well" 7.2 40.08 22.99 -\n',
        "# note\nSite pH Ca (meq/L) Na(mmol/L) Cl (mg/L)\nA 7,2 2 1 NA\n",
        "Site name   pH   Ca mg/L   Na mg/L\nAsh well    7.2  40.08     22.99\n",
    ],
)
def test_blanks_as_separators(text):
    assert mmol_l(read(text, units="mg/L")[0]) == pytest.approx({"Ca": 1, "Na": 1}, rel=1e-3)


def test_a_gap_between_blanks_shifts_nothing():
    assert "row 3: expected 4 cells, found 3" in refusal(
        "Site pH Ca Na\nA 7 40 23\nB 7    23\n", units="mg/L"
    )


def test_the_carbonate_of_a_soda_brine_keeps_its_weight():
    (brine,) = read("pH,Density (g/cm3),Na (g/L),HCO3 (g/L),CO3 (g/L)\n10,1.1,47,2,60\n")
    holds(brine, Alkalinity=2032.5)
    assert brine.totals["Alkalinity"] == pytest.approx(60_983, rel=1e-3)  # mg/L as CO3


@pytest.mark.parametrize(("mark", "totals"), [("comma", [1.25, 2500]), ("point", [1250, 2.5])])
def test_a_stated_decimal_mark(mark, totals):
    text = "pH;Na (mg/L);Cl (mg/L)\n7;1,250;2.500\n"
    assert f"--decimal {mark}" in refusal(text)
    written = command("translate", "-", "--to", "csv", "--decimal", mark, stdin=text).stdout
    assert [*read(written)[0].totals.values()] == totals


def test_the_advice_for_a_column_in_several_units_keeps_them():
    text = "Site,pH,Concentration units,Alk\nA,7,mg/L,100.09\nB,7,meq/L,2\n"
    assert "--column 'Alk=Alkalinity as CaCO3'" in refusal(text)
    for water in read(text, columns=["Alk=Alkalinity as CaCO3"]):
        holds(water, Alkalinity=2)
    assert "several units" in refusal(text.replace("Alk", "Ca (mg/L)"))
    holds(read(text.replace("Alk", "Ca (mg/L)"), columns=["Ca=Ca"])[1], Ca=1)


def test_bicarbonate_outweighs_an_alkalinity_of_zero():
    holds(read(table("TA (°F);HCO3 (mg/L)", "0;244.07"))[0], Alkalinity=4)
