"""Made-up waters in the shapes that agencies and programs give out, and the options."""

import io
import pickle
import re
import shlex

import openpyxl
import pytest

import aquadeck
from compat_tests.legacy_io.tables.support import holds, mmol_l, read, refusal, said
from compat_tests.support import ROOT, command

PORTAL = """\
ActivityIdentifier,ActivityMediaName,ActivityStartDate,ResultDetectionConditionText,CharacteristicName,\
ResultSampleFractionText,ResultMeasureValue,ResultMeasure/MeasureUnitCode,MeasureQualifierCode,USGSPCode,\
DetectionQuantitationLimitMeasure/MeasureValue,DetectionQuantitationLimitMeasure/MeasureUnitCode
A,Water,1985-06-01,,pH,Total,7.9,std units,,00403,,
A,Water,1985-06-01,,Calcium,Total Recoverable,50,mg/l,,,,
B,Water,1985-07-01,,Calcium,Dissolved,20039,ug/l,J,,,
A,Water,1985-06-01,,Calcium,Dissolved,40.08,mg/l,,00915,,
A,Water,1985-06-01,,pH,Total,7.4,std units,,00400,,
A,Water,1985-06-01,,Iron,Suspended,900,ug/l,,,,
A,Water,1985-06-01,Not Detected,Iron,Dissolved,,,,01046,111.69,ug/l
A,Sediment,1985-06-01,,Zinc,Total,80,mg/kg,,,,
A,Water,1985-06-01,,Nitrate,Dissolved,1.4007,mg/l as N,,,,
B,Water,1985-07-01,,pH,,6.5,None,,,,
C,Water,1985-08-01,,Calcium,Dissolved,3,mg/l,,,,
"""


def test_the_water_quality_portal():
    first, second = read(PORTAL, below_detection="half")
    assert (first.title, first.date, first.ph, second.ph) == ("A", "1985-06-01", 7.4, 6.5)
    assert mmol_l(first) == pytest.approx({"Ca": 1, "Fe": 0.001, "NO3": 0.1}, rel=1e-3)
    holds(second, Ca=0.5)
    assert re.search("(?s)not of water.*row 4 .*is an estimate.*row 12: the sample has no pH", said(PORTAL))


def test_a_fault_among_results_names_its_own_row():
    assert "row 10 (Nitrate, Dissolved (mg/l as N)): expected a number" in refusal(
        PORTAL.replace("1.4007", "x")
    )


RESULTS = {
    "NWIS": "agency_cd\tsite_no\tsample_dt\tparm_cd\tremark_cd\tresult_va\n5s\t15s\t10d\t5s\t1s\t12s\n"
    "X\t1\t1985-06-01\t00400\t\t7.4\nX\t1\t1985-06-01\t00915\t\t40.08\nX\t1\t1985-06-01\t01046\t<\t111.69\n",
    "detect flags": "sys_sample_code,chemical_name,result_value,result_unit,detect_flag\n"
    "1,pH,7.4,SU,Y\n1,Calcium,40.08,mg/L,Y\n1,Iron,0.11169,mg/L,N\n",
    "one sample": "Report 17\nParameter;Result;Units;MDL\npH;7,4;;\n"
    "Calcium;40,08;mg/L;0,1\nIron;ND;mg/L;0,11169\n",
    "transposed": "Well A\nGroup,Analyte,Method,Units,MDL,A,Q\nField,pH,x,,,7.4,\nMetals,,,,,,\n"
    ",Calcium,y,mg/L,0.1,40.08,\n,Iron,y,ug/L,5,111.69,U\n",
    "transposed, with units in the names": ",17\npH,7.4\nCa (mg/L),40.08\nFe (ug/L),<111.69\n",
    "flags after": "pH,Ca (mg/L),Q,Fe (ug/L),Q\n7.4,40.08,,111.69,U\n",
    "flags before, without headings": "Site,pH,,Ca (mg/L),,Fe (ug/L)\nA,7.4,,40.08,<,111.69\n",
    "flags elsewhere": "pH,Calcium (mg/L),Iron (ug/L),Calcium_qual,Iron_qual\n7.4,40.08,111.69,,U\n",
    "censored": "pH,Ca (mg/L),Fe (ug/L),Fe_cen\n7.4,40.08,111.69,TRUE\n",
    "codes in a CSV": "site_no,p00400,p00915,r01046,p01046\n1,7.4,40.08,<,111.69\n",
    "flags without a heading": "pH,Ca (mg/L),Fe (ug/L),\n7.4,40.08,111.69,U\n",
    "units among other words": "Site,Date,Kind,pH,Ca,Fe\nID,d/m/y,text,,mg/L,ug/L\nA,1,x,7.4,40.08,<111.69\n",
    "two rows of headings": "Site,pH,Total,,Dissolved,\n,,Ca (ppm),Fe (ppb),Ca (ppm),Fe (ppb)\n"
    "A,7.4,50,900,40.08,<111.69\n",
    "units above": ",,mg/L,ug/L\nSite,pH,Ca,Fe\nA,7.4,40.08,<111.69\n",
    "limits and units": "Site,pH,Ca,Fe\nLOD,,0.1,5\nUnits,,mg/L,ug/L\nA,7.4,40.08,ND<111.69\nMean,7,1,1\n",
}


@pytest.mark.parametrize("shape", RESULTS)
def test_each_shape_gives_the_same_water(shape):
    (water,) = read(RESULTS[shape], below_detection="half")
    assert (water.ph, mmol_l(water)) == (7.4, pytest.approx({"Ca": 1, "Fe": 0.001}, rel=1e-3))


def test_results_of_different_samples_are_never_merged_in_silence():
    table = "Point,Parameter,Value,Unit\nA,pH,7,\nA,Ca,40,mg/L\nB,pH,8,\nB,Ca,4,mg/L\n"
    assert [(water.title, water.ph) for water in read(table)] == [("A", 7), ("B", 8)]
    assert "row 5 (Ca (mg/L)): is not read, as the sample has another" in said(table.replace("B,", "A,"))
    assert read(table + "B,,9,mg/L\n")[1].totals == {"Ca": 4}
    foreign = table.replace("Parameter,Value", "Stoff,Wert")
    assert "one result to a row" in refusal(foreign)
    assert len(read(foreign, columns={"Stoff": "Parameter", "Wert": "Value"})) == 2


@pytest.mark.parametrize(("last", "count"), [(",7.1,41", 2), (",14.2,82", 2), (",7.1,45", 3)])
def test_a_last_row_without_a_name_is_a_sample_unless_it_sums_up(last, count):
    assert len(read(f"Site,pH,Ca (mg/L)\nA,7,40\nB,7.2,42\n{last}\n")) == count


def test_a_plain_table_is_not_mistaken_for_another_shape():
    lettered = "Site,pH,Ca (mg/L)\n" + "".join(f"{site},7,40\n" for site in "ABCDEFGHIJK")
    assert len(read(lettered)) == 11
    assert len(read("Test,Field pH,Ca (mg/L),Result\nA,7,40,passed\nB,7,41,failed\n")) == 2


def test_a_fault_in_a_transposed_table_names_its_own_cell():
    assert "row 3, column C (Ca (mg/L)): expected a number" in refusal("x,A,B\npH,7,7\nCa (mg/L),1,y\n")


def test_phreeqcs_own_conventions():
    text = """TITLE A test
    SOLUTION 3 Spring; -units mg/l # a comment
        pH 7.4 charge
        -temp 9
        Alkalinity 100.09
        Si 60.08
        N(5) 1.4007
        N(-3) 0.18039 as NH4
        S(6) 48.03 gfw 96.06
        Na 58.44 as NaCl
        Fe(+2) 55.845 \\
            ug/l
        U 3 ug/l
        O(0) 0.5 mmol/l
        redox O(0)/O(-2)
    EQUILIBRIUM_PHASES; Calcite 0
    END
    SOLUTION 4
        Ca 1
    """
    first, second = read(text)
    expected = {"Alkalinity": 2, "Si": 1, "NO3": 0.1, "NH4": 0.01, "SO4": 0.5, "Na": 1, "Fe(II)": 0.001}
    assert mmol_l(first) == pytest.approx(expected, rel=1e-3)
    assert (first.title, first.temperature_c, first.pe_from) == ("Spring", 9, "oxygen")
    assert first.oxygen_mg_l == pytest.approx(8, rel=1e-3)
    assert (second.ph, second.totals, str(second.measures["Ca"])) == (7, {"Ca": 0.001}, "mol/kg")
    assert re.search(r"(?s)not EQUILIBRIUM_PHASES.*PHREEQC would adjust it \(charge\)", said(text))


def test_a_spread_has_defaults_and_a_line_of_units():
    text = "SOLUTION_SPREAD\n-temp 8\n-units mg/l\nDescription\tpH\tAlkalinity\tFe\n\t\tas HCO3\tug/l\n"
    first, second = read(text + "Ash well\t7.4\t122.03\t55.845\nElm\t7\t\t111.69\n")
    assert (first.title, first.temperature_c) == ("Ash well", 8)
    holds(first, Alkalinity=2, Fe=0.001)
    assert mmol_l(second) == pytest.approx({"Fe": 0.002})


def test_what_translate_writes_for_phreeqc_reads_back():
    river = aquadeck.example("river")
    holds(read(aquadeck.translate(river, "phreeqc").text)[0], **mmol_l(read(river)[0]))


@pytest.mark.parametrize("version", ["2.0", "2.14"])
def test_netpaths_two_layouts(version):
    values = dict(enumerate([""] * 45)) | {0: "9.", 1: "7.4", 3: "100.09", 6: "40.08", 7: "0.3", 22: "1.4007"}
    values |= {14: "60.08", 20: "< 0.1"}
    if version == "2.14":
        cells = [f"{values[n]:>15}{'# pH' * (n == 1):>50}" for n in range(41)]
        lines = ["2.14", "2130Ash well", *[""] * 8, *cells, ""]
    else:
        cards = ["".join(f"{values[n]:>14}" for n in range(start, start + 5)) for start in range(0, 45, 5)]
        lines = ["2130Ash well", *[""] * 6, *cards, ""]
    file = io.StringIO("\n".join(lines) + "\n")
    file.name = "wells.lon"
    (water,) = read(file)
    assert (water.title, water.temperature_c, water.ph, water.eh_v) == ("Ash well", 9, 7.4, 0.3)
    holds(water, Ca=1, Alkalinity=2, NO3=0.1, Si=1, Fe=0)


@pytest.mark.parametrize(
    ("heading", "cell", "name", "mmol"),
    [
        ("Calcum (mg/L)", 40.08, "Ca", 1),
        ("Ca by wet chemistry (ug/L)", 40080, "Ca", 1),
        ("S (mg/L)", 32.06, "SO4", 1),
        ("Nitrate test strip (mg/L as N)", 14.007, "NO3", 1),
        ("Alkalinity Hach kit (mg/L as HCO3)", 61.016, "Alkalinity", 1),
    ],
)
def test_the_advice_on_an_unread_column_is_true(heading, cell, name, mmol):
    table = f"pH,K (mg/L),{heading}\n7,1,{cell}\n"
    (warning,) = [warning for warning in aquadeck.explain(table).warnings if heading in warning]
    holds(read(table, columns=shlex.split(warning.partition("--column")[2]))[0], **{name: mmol})


@pytest.mark.parametrize(
    "heading", ["P Alkalinity (mg/L as CaCO3)", "Na+K (mg/L)", "Ca SD (mg/L)", "Air temp (C)"]
)
def test_no_advice_leads_to_a_wrong_reading(heading):
    (warning,) = aquadeck.explain(f"pH,Cl (mg/L),{heading}\n7,1,1\n").warnings
    assert "--column" not in warning


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("pH,T (C),Calc\n7,9,1\n", {}, "no column is read as a solute, and these are not known: 'Calc'"),
        ("pH,Ca\n7,1\n", {"units": "mgs"}, "--units must be a concentration"),
        ("pH,Ca\n7,1\n", {"columns": ["Ca"]}, "--column must be OLD=NEW"),
        (
            "pH,Ca\n7,1\n",
            {"columns": ["Cb=Ca (mg/L)"]},
            "has no column 'cb' for --column; choose from 'pH', 'Ca'",
        ),
        ("pH,Ca\n7,1\n", {"columns": ["Ca=Kalk"]}, "expected --column to give a heading that is known"),
        ("pH,Ca (oz/gal)\n7,1\n", {"units": "mg/L"}, "expected a unit such as mg/L"),
        ("pH,Alkalinity\n7,1\n", {"units": "mg/L"}, "what the mass is reported as"),
        ("pH,Temp,Ca (mg/L)\n7,54,1\n", {}, "expected a unit (C, F, K)"),
        ("Site,pH,Ca (mg/L)\nA,7,1\nB,,1\n", {}, "row 3: expected a pH"),
    ],
)
def test_what_cannot_be_known_is_refused(table, options, message):
    assert message in refusal(table, **options)


def test_units_never_replace_a_stated_one():
    table = "pH,Ca,Mg_meq,Fe (ug/L),Temp,I\n7,40.08,1,55.845,12,0.01\n"
    (water,) = read(table, units="mg/L")
    assert (water.temperature_c, mmol_l(water)) == (
        12,
        pytest.approx({"Ca": 1, "Mg": 0.5, "Fe": 1e-3}, rel=1e-3),
    )


def test_each_row_takes_the_best_column_that_it_fills():
    table = "pH (lab),pH (field),Fe total (mg/L),Fe diss (mg/L)\n8,7,n.d.,1\n8,,3,\n8,7,3,<1\n"
    waters = read(table, below_detection="zero")
    assert [(water.ph, water.totals["Fe"]) for water in waters] == [(7, 1), (8, 3), (7, 0)]


def test_nitrate_is_the_sum_less_the_nitrite():
    holds(read("pH,NO3+NO2 (mg/L as N),NO2 (umol/L)\n7,1.4007,10\n")[0], NO3=0.09, NO2=0.01)


def test_nitrite_and_nitrate_set_the_pe_only_when_asked():
    table = "pH,NO3 (mg/L),NO2 (mg/L),pe from\n7,1,1,\n7,1,1,nitrite\n"
    assert [water.pe_from for water in read(table)] == [None, "NO2/NO3"]


@pytest.mark.parametrize(
    "call",
    [
        "run --program wateqf",
        "explain",
        "translate --to csv",
        "compare --programs watspec",
        "audit --program watspec",
    ],
)
def test_every_command_takes_the_options(call):
    name, *arguments = call.split()
    options = ["--units", "mg/L", "--column", "Alk=Alkalinity (meq/L)", "--missing", "-9,n.d."]
    table = "pH,T (C),Ca,Fe,Alk\n7,9,40,-9,2\n7,9,40,n.d.,2\n"
    assert command(name, "-", *arguments, stdin=table).exit_code == 2
    assert command(name, "-", *arguments, *options, stdin=table).exit_code == 0


def test_a_survey_takes_the_options_and_the_shapes():
    values = [f"{1.2**n:.2f}" for n in range(30)]
    plain = "Site,Cu\n" + "".join(f"S{n},{value}\n" for n, value in enumerate(values))
    results = "Site,Analyte,Result,Unit\n" + "".join(f"S{n},Copper,{v},ug/L\n" for n, v in enumerate(values))
    found = [
        aquadeck.survey(plain, "Cu"),
        aquadeck.survey(plain.replace("Cu", "x") + "T,-9\n", "Cu", columns={"x": "Cu"}, missing=-9),
        aquadeck.survey(results, "Cu"),
        aquadeck.survey(results, "Result", by="Analyte"),
    ]
    assert len({survey.populations[0].threshold for survey in found}) == 1


def test_explain_shows_preferences_and_flags():
    listing = " ".join(str(aquadeck.explain("pH lab,pH field,flagCa,Ca,U\n8,7,E,1,1\n", units="ppm")).split())
    assert "A pH lab pH, where 'pH field' is empty" in listing
    assert "C flagCa flags of column D D Ca Ca, ppm as Ca E U not read" in listing


def test_a_workbooks_hidden_rows_dates_and_merged_units():
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for row in (
        ["Site", "Date", "pH", "Ca", "Mg"],
        [None, None, None, "mg/L"],
        ["A", 31199, 7, 40.08, 24.305],
    ):
        sheet.append(row)
    sheet.merge_cells("A1:A2")
    sheet.merge_cells("D2:E2")
    sheet["B3"].number_format, sheet["D3"].number_format = "yyyy-mm-dd", '[<0.1]"<"0.00;0.00'
    sheet.row_dimensions[3].hidden = True
    book.save(file)
    (water,) = read(file.getvalue())
    holds(water, Ca=1, Mg=1)
    assert (water.date[:10], "row 3: this row is hidden" in said(file.getvalue())) == ("1985-06-01", True)


def test_a_tables_run_pickles():
    ran = aquadeck.run(PORTAL, program="wateqf")
    assert pickle.loads(pickle.dumps(ran)).results == ran.results


PUBLIC = ROOT.parent / "shared/public/tables"
AS_HCO3 = {"columns": ["alkalinity=Alkalinity (mg/L as HCO3)"]}
AS_CACO3 = {"columns": ["Meas_Alk=Alkalinity (mg/L as CaCO3)"]}


@pytest.mark.skipif(not PUBLIC.exists(), reason="other people's tables are not part of the project")
@pytest.mark.parametrize(
    ("name", "options", "count", "row", "ph", "amounts"),
    [
        ("bcgwcat_aquachem.csv", AS_CACO3, 1, 0, 8.4, {"Ca": 0.1482, "Alkalinity": 1.699}),
        ("hgc_dataset_basic.csv", AS_HCO3, 17, 0, 4.5, {"Ca": 0.02495}),
        ("hgc_dataset_basic.csv", AS_HCO3, 17, 3, 5.5, {"Alkalinity": 0.1147}),
        ("nadp_ntn_me96.csv", {"units": "mg/L"}, 44, 0, 4.669, {"Ca": 0.000424}),
        ("netpath_class.lon", {}, 13, 0, 6.2, {"Ca": 0.078, "Alkalinity": 0.328}),
        ("nwis_qwdata.rdb", {}, 37, 0, 6.7, {"Ca": 0.2196, "Alkalinity": 0.3997}),
        ("usgs_samples_long.csv", {}, 3, 0, 7.9, {"Ca": 1.747, "Cl": 0.846}),
        ("phreeqc_ex1_solution.pqi", {}, 1, 0, 8.22, {"Ca": 10.29 * 1.023, "Alkalinity": 2.322 * 1.023}),
        ("phreeqc_ex16_spread.pqi", {}, 2, 0, 6.2, {"Ca": 0.078, "SO4": 0.01, "Alkalinity": 0.328}),
        ("semarang_groundwater.csv", {"units": "mg/L"}, 58, 0, 7.81, {"Ca": 0.509, "Alkalinity": 4.52}),
    ],
)
def test_public_tables(name, options, count, row, ph, amounts):
    waters = read(PUBLIC / name, **options)
    assert (len(waters), waters[row].ph) == (count, ph)
    holds(waters[row], **amounts)
