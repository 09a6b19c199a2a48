"""A table of analyses as the input of a command."""

import csv
import io
import subprocess
import sys

import openpyxl
import pytest

import aquadeck
from aquadeck.inputs.conversion import read_waters
from compat_tests.legacy_io.tables.test_grid import workbook
from compat_tests.support import DECKS, ROOT, command, deck_id
from legacy_io.tables.headings import read_heading
from legacy_io.tables.signature import is_table
from models.core.units import Measure, Unit

RIVER = aquadeck.example("river")
CELLS = list(csv.reader(io.StringIO(RIVER)))


def analysis(headings, cells, **options):
    return read_waters(f"pH,Temperature (C),{headings}\n7.5,10,{cells}\n", options).analyses[0]


FORMS = {
    "semicolons and decimal commas": RIVER.replace(",", ";").replace(".", ","),
    "tabs": RIVER.replace(",", "\t"),
    "title and empty rows": "Waters of the 1979 comparison\n,,,\n" + RIVER.replace("\n", "\n\n"),
    "capitals": RIVER.upper().replace("RIVER WATER", "River water"),
    "lower case": RIVER.lower().replace("river", "River"),
    "micro sign": RIVER.replace("Al (mg", "Al (\u00b5g").replace(",0.005,", ",5,").encode("cp1252"),
    "mu": RIVER.replace("Al (mg", "Al (\u03bcg").replace(",0.005,", ",5,").encode("utf-16"),
    "capital mu": RIVER.replace("Al (mg/L", "AL (\u039cG/L").replace(",0.005,", ",5,"),
    "u": RIVER.replace("Al (mg", "Al (ug").replace(",0.005,", ",5,").replace("\n", "\r"),
    "ebcdic": RIVER.encode("cp037"),
    "workbook": workbook(data=[CELLS[0], [CELLS[1][0], *map(float, CELLS[1][1:])]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_results(form):
    options = {"encoding": "cp037"} if form == "ebcdic" else {}
    ran = aquadeck.run(FORMS[form], program="watspec", **options)
    assert ran.results == aquadeck.run(RIVER, program="watspec").results


# The millimoles are worked out by hand from the atomic weights.
@pytest.mark.parametrize(
    ("heading", "name", "mmol_l"),
    [
        ("Ca (mg/L)", "Ca", 1 / 40.078),
        ("Calcium, dissolved [mg/l]", "Ca", 1 / 40.078),
        ("Ca2+ (meq/L)", "Ca", 0.5),
        ("ca_mg_l", "Ca", 1 / 40.078),
        ("Ca (mg/L as CaCO3)", "Ca", 1 / 100.086),
        ("Mg (mg/L as CaCO3)", "Mg", 1 / 100.086),
        ("Na (epm)", "Na", 1),
        ("Alkalinity, Bicarbonate (mg/L as CaCO3)", "Alkalinity", 2 / 100.086),
        ("Mg mg/L", "Mg", 1 / 24.305),
        ("Mg (mg L-1)", "Mg", 1 / 24.305),
        ("Na (g/L)", "Na", 1000 / 22.99),
        ("K (mM)", "K", 1),
        ("Cl- (\u00b5mol/L)", "Cl", 0.001),
        ("SO\u2084\u00b2\u207b (meq/L)", "SO4", 0.5),
        ("SO4-S (mg/L)", "SO4", 1 / 32.06),
        ("NO3 (mg/L)", "NO3", 1 / 62.004),
        ("NO3-N (mg/L)", "NO3", 1 / 14.007),
        ("NO3- (mg N/L)", "NO3", 1 / 14.007),
        ("Nitrate as N (ug/L)", "NO3", 0.001 / 14.007),
        ("NH3 (mg/L)", "NH4", 1 / 17.031),
        ("PO4 (mg/L as P2O5)", "PO4", 2 / 141.943),
        ("SiO2 (mg/L)", "Si", 1 / 60.083),
        ("Si (mg/L)", "Si", 1 / 28.085),
        ("Alkalinity (mg/L as CaCO3)", "Alkalinity", 2 / 100.086),
        ("Total alkalinity (mmol/L as CaCO3)", "Alkalinity", 2),
        ("Alk (ueq/L)", "Alkalinity", 0.001),
        ("HCO3 (mg/L)", "Alkalinity", 1 / 61.016),
        ("CO3 (mmol/L)", "Alkalinity", 2),
        ("DIC (mg/L as C)", "C", 1 / 12.011),
        ("Sr (ppb)", "Sr", 0.001 / 87.62),
        ("Sr (umol/kg)", "Sr", 0.001),
    ],
)
def test_a_heading_gives_the_unit_and_the_basis(heading, name, mmol_l):
    read = analysis(f'"{heading}"', "1")
    assert read.total_in(name, Measure(Unit.MMOL_PER_L)) == pytest.approx(mmol_l, rel=1e-6)


@pytest.mark.parametrize("heading", ["Ca/Mg", "Ca error", "Cl2 (mg/L)", "DO (%)", "Depth (m)"])
def test_what_only_resembles_a_total_is_not_read_and_is_named(heading):
    assert read_heading(heading) is None
    assert heading in aquadeck.explain(f"pH,Ca (mg/L),{heading}\n7,1,1\n").warnings[0]


def test_other_units_of_the_conditions():
    read = read_waters("pH,Temp (\u00b0F),Eh (mV),Density (kg/m3),K (ppm)\n7,50,250,1020,1\n", {}).analyses[0]
    assert (read.temperature_c, read.eh_v, read.density_g_cm3) == (10, 0.25, 1.02)


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Ca", "1", "row 1, column C (Ca): expected a unit such as mg/L"),
        ("Eh", "1", "expected a unit (V, mV)"),
        ("Nitrate (mg/L)", "1", "(as NO3 or as N)"),
        ("Alkalinity (mg/L)", "1", "(as HCO3 or as CaCO3 or as CO3)"),
        ("Si (meq/L)", "1", "its equivalents are ambiguous"),
        ("Na (mg/L as NaCl)", "1", "expected Na as Na"),
        ("Fe (mg/L)", "<0.01", "row 2, column C (Fe (mg/L)): <0.01 needs a rule: pass --below-detection"),
        ("Fe (mg/L)", "-0.01", "expected 0 or more"),
        ("Eh (V),K (ppm)", "250,1", "expected -8 to 8 V"),
        ("Ca (mg/L),Ca (meq/L)", "1,2", "Ca is also given in column C"),
        ("Na (mol/L)", "480", "the dissolved solids weigh more than the solution"),
        ("pe from,K (ppm)", "Eh,1", "for which the row has no data"),
    ],
)
def test_nothing_is_guessed(headings, cells, message):
    ran = command("run", "-", "--program", "watspec", stdin=f"pH,T (C),{headings}\n7.5,10,{cells}\n")
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr


@pytest.mark.parametrize(("rule", "mg_l"), [("zero", 0), ("half", 0.005), ("limit", 0.01)])
def test_a_value_below_detection_follows_the_stated_rule(rule, mg_l):
    read = analysis("Fe (mg/L)", "<0.01", below_detection=rule)
    assert read.totals["Fe"] == mg_l
    assert "below detection (Fe)" in str(read.notes[0])


def test_bicarbonate_and_carbonate_add_up_to_the_alkalinity():
    read = analysis("HCO3 (mg/L),CO3 (mg/L)", "61.016,30.004")
    assert read.total_in("Alkalinity", Measure(Unit.MEQ_PER_L)) == pytest.approx(2)


def test_run_needs_a_program_and_says_what_that_drops():
    assert "choose its program with --program" in command("run", "-", stdin=RIVER).stderr
    ran = command("run", "-", "--program", "watspec", stdin=RIVER)
    assert (ran.exit_code, "no place for (Mn, F, PO4)" in ran.stderr) == (0, True)


def test_keep_going_delivers_the_sound_rows_under_their_own_numbers():
    table = RIVER + RIVER.splitlines()[1].replace("12.2", "12.x") + "\n" + RIVER.splitlines()[1] + "\n"
    ran = aquadeck.run(table, program="watspec", keep_going=True)
    assert ([result.number for result in ran], ran.ok) == ([1, 3], False)
    assert "row 3, column E (Ca (mg/L)): expected a number, found '12.x'" in ran.warnings[0]


def test_explain_shows_how_each_column_is_read():
    lines = [" ".join(line.split()) for line in command("explain", "-", stdin=RIVER).stdout.splitlines()]
    assert "L Si (mg/L as SiO2) Si, mg/L as SiO2" in lines


def test_a_title_stays_text_in_csv_and_html():
    for title in ("=1+1", "<script>"):
        written = aquadeck.translate(RIVER.replace("River water", title), "csv")
        assert not written.text.splitlines()[1].startswith("=")
        assert "<script>" not in written._repr_html_()
        assert read_waters(written.text, {}).analyses[0].title == title


@pytest.mark.parametrize("deck", DECKS, ids=deck_id)
def test_no_deck_is_taken_for_a_table(deck):
    lines = deck.read_text().splitlines()
    assert not is_table(deck.name, lines)


def test_a_deck_is_run_without_the_code_for_tables():
    script = "import aquadeck, sys; aquadeck.run(aquadeck.example('watspec')).printout(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout
    assert "aquadeck.inputs.loading" in modules.split()
    assert not {"legacy_io.tables.grid", "aquadeck.tasks.translate", "models.core.analysis"} & set(
        modules.split()
    )


def test_a_table_has_no_columns_to_repair():
    assert "no fixed columns to repair" in command("explain", "-", "--repair", stdin=RIVER).stderr


@pytest.mark.parametrize("rule", ["zero", "half", "limit"])
def test_undetected_oxygen_does_not_make_a_water_oxic(rule):
    water = analysis("DO (mg/L),SO4 (mg/L),H2S (mg/L)", "<0.1,30,0.5", below_detection=rule)
    assert (water.pe_from, water.pe < 0) == ("sulphide", True)
    assert "assumed: no oxygen, as none was detected" in map(str, water.notes)


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        (
            "HCO3 (mg/L as CaCO3),Carbonate alkalinity (mg/L as CaCO3)",
            "180,6",
            "if it is CO3 alone, pass --column",
        ),
        ("Fe (mg/L),Q,Mn (mg/L)", "1,<,0.05", "column D .*'Q=flag Mn' or --column 'Q=flag Fe'"),
    ],
)
def test_a_laboratorys_habit_that_would_be_misread_is_an_error(headings, cells, message):
    with pytest.raises(aquadeck.InputError, match=message):
        analysis(headings, cells)


def test_a_basis_above_the_headings_counts():
    above = read_waters(",,as N\nSite,pH,NO3 (mg/L)\nWell,7,2\n", {}).analyses[0]
    assert above.measures["NO3"] == Measure(Unit.MG_PER_L, "N")


def test_headings_of_laboratory_reports():
    assert read_heading("pH (25 C)").key == "pH"
    assert read_heading("P Alkalinity (mg/L as CaCO3)") is None


def test_a_summary_row_is_left_out_with_a_warning():
    run = aquadeck.run(RIVER + RIVER.splitlines()[1].replace("River water", "Mean"), program="watspec")
    assert len(run) == 1
    assert any("row 3: the row is taken for a summary" in warning for warning in run.warnings)


@pytest.mark.parametrize("program", ["watspec", "archem"])
def test_an_acid_water_gets_no_invented_carbon_in_silence(program):
    table = "pH,Temperature (C),Ca (mg/L),SO4 (mg/L),Cl (mg/L),Alkalinity (meq/L)\n3,10,40,150,5,{}\n"
    with pytest.raises(aquadeck.InputError, match="an alkalinity of 0 would invent much"):
        aquadeck.run(table.format(""), program=program)
    for alkalinity, warned in ((0, True), (-1.2, False)):
        warnings = aquadeck.run(table.format(alkalinity), program=program)[0].warnings
        assert any("more CO2 than 1 atm" in warning for warning in warnings) == warned


def test_a_workbooks_formats_give_detection_limits_and_digits():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["pH", "Ca (mg/L)", "Alkalinity (meq/L)", "Fe (mg/L)"])
    book.active.append([7.2, 60, 3.5, 0.01])
    for cell, shown in zip(book.active[2], ["0.00", "0.0", "General", '"<"0.00'], strict=True):
        cell.number_format = shown
    book.save(file)
    table = "pH,Ca (mg/L),Alkalinity (meq/L),Fe (mg/L)\n7.20,60.0,3.5,<0.01\n"
    options = {"program": "watspec", "below_detection": "half", "uncertainty": True}
    assert aquadeck.run(file.getvalue(), **options).results == aquadeck.run(table, **options).results
