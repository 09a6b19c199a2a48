"""The made-up files of fixtures/tables, with amounts worked out by hand. An alkalinity is in meq/L."""

import json
import re
import shlex

import pytest

import aquadeck
from compat_tests.legacy_io.tables.support import holds, mmol_l, read, refusal, said
from compat_tests.support import FIXTURES, command

TABLES = FIXTURES / "tables"
HALF = {"below_detection": "half"}
AS_CACO3 = {"columns": {"Meas_Alk": "Alkalinity (mg/L as CaCO3)"}}

# A file, its options, its number of samples, the first one's amounts, and what a run must say.
CASES = [
    (
        "missing-code-alkalinity.csv",
        {},
        2,
        {"Ca": 1, "Alkalinity": 2},
        "row 3, column G .*-999 .*missing-value",
    ),
    ("missing-code-eh.csv", {}, 1, {"Ca": 1}, "row 2, column D .*-999 .*missing-value"),
    ("unknown-alkalinity-and-temperature.csv", AS_CACO3, 1, {"Ca": 1, "Alkalinity": 1.699}, ""),
    ("unit-with-dot.csv", {}, 1, {"Ca": 2, "SO4": 1, "Alkalinity": 2}, ""),
    (
        "other-spellings.csv",
        {},
        1,
        {"Alkalinity": 0.1, "SO4": 0.05, "NO3": 0.01, "PO4": 1e-3, "Fe": 1e-3},
        "",
    ),
    ("r-column-names.csv", {}, 1, {"Ca": 1, "Alkalinity": 2}, ""),
    ("dic-lost-to-negative-anc.csv", {}, 1, {"C": 0.0999}, "the inorganic carbon is measured"),
    ("lab-carbonate-alkalinity.csv", {}, 1, {"Alkalinity": 2.198}, "HCO3, CO3"),
    ("advice-drops-column.csv", {}, 1, {"Ca": 1}, ""),
    ("advice-in-a-circle.csv", {}, 1, {"Ca": 1}, "must be converted to Eh"),
    ("no-units.csv", {"units": "mg/L"}, 1, {"Ca": 1, "Alkalinity": 3}, ""),
    ("field-and-lab.csv", {}, 1, {"Ca": 2, "PO4": 1e-3}, r"field value is preferred \(pH, Conductance\)"),
    ("flag-columns.csv", HALF, 1, {"Ca": 0.005, "NH4": 0.001}, r"below detection \(NH4\)"),
    ("limit-row.csv", {}, 1, {"Ca": 1}, "row 3: .*limits"),
    ("nwis.rdb", {}, 1, {"Ca": 1, "Alkalinity": 2}, ""),
    ("long-format.csv", {}, 1, {"Ca": 1, "Alkalinity": 2}, ""),
    ("transposed.csv", {}, 2, {"Ca": 2, "Alkalinity": 4}, ""),
    ("spread.pqi", {}, 1, {"Ca": 1.5, "SO4": 0.5, "Alkalinity": 2}, ""),
    ("solution.pqi", {}, 1, {"Ca": 1.5, "SO4": 0.5, "Alkalinity": 2}, ""),
    ("ph-unit-none.csv", {}, 1, {"Ca": 1}, ""),
    ("ph-with-method.csv", {}, 1, {"Ca": 1}, "pH_closed_cell.* is taken for the pH"),
    ("total-row.csv", {}, 3, {"Ca": 1}, "row 5: .*summary"),
    ("all-as-caco3.csv", {}, 1, {"Ca": 2, "Mg": 0.5, "Na": 1, "Cl": 1, "SO4": 0.5, "Alkalinity": 4}, ""),
    ("hardness.csv", {}, 1, {"Ca": 2, "Mg": 0.5}, "Mg by difference"),
    ("valence.csv", {}, 1, {"Mn": 0.0473}, ""),
    ("agency-names.csv", {}, 1, {"NH4": 0.01, "NO3": 0.1, "PO4": 0.001}, ""),
    ("per-cubic-metre.csv", {}, 1, {"Ca": 1, "Cl": 2, "Fe": 0.001}, ""),
    ("orp.csv", {}, 1, {"Ca": 1}, "ORP needs its reference electrode"),
    ("thousands.csv", {}, 1, {"Na": 468.4, "Cl": 545.9}, ""),
    ("wide.xlsx", {}, 1, {"Ca": 0.998}, ""),
]


@pytest.mark.parametrize(("name", "options", "count", "amounts", "warning"), CASES, ids=[c[0] for c in CASES])
def test_a_file_gives_its_amounts(name, options, count, amounts, warning):
    analyses = read(TABLES / name, **options)
    assert len(analyses) == count
    holds(analyses[0], **amounts)
    if warning:
        assert re.search(warning, said(TABLES / name, **options))


@pytest.mark.parametrize(
    ("name", "options", "title", "temperature_c", "ph"),
    [
        ("unknown-alkalinity-and-temperature.csv", AS_CACO3, "1401", 6, 8.2),
        ("r-column-names.csv", {}, "Ash well", 12, 7.4),
        ("advice-in-a-circle.csv", {}, "Ash well", 12, 7.4),
        ("field-and-lab.csv", {}, "Ash well", 12, 7.1),
        ("field-and-lab.csv", {"columns": ["pH lab=pH"]}, "Ash well", 12, 7.9),
        ("field-and-lab.csv", {"columns": ["pH field="]}, "Ash well", 12, 7.9),
        ("nwis.rdb", {}, "00000001", 12, 7.4),
        ("transposed.csv", {}, "MW-1", 11, 7.2),
        ("solution.pqi", {}, "Ash well", 12, 7.4),
    ],
)
def test_a_file_gives_its_conditions(name, options, title, temperature_c, ph):
    first = read(TABLES / name, **options)[0]
    assert (first.title, first.temperature_c, first.ph) == (title, temperature_c, ph)


@pytest.mark.parametrize(
    "name", ["no-units.csv", "unknown-alkalinity-and-temperature.csv", "nondetect-words-and-codes.csv"]
)
def test_a_refusal_prints_the_option_that_gets_past_it(name):
    refused = command("translate", TABLES / name, "--to", "csv")
    advice = re.search(r"--(?:units|column|missing) (?:'[^']*'|\S+)", refused.stderr.splitlines()[-1])
    assert refused.exit_code == 2
    assert command("translate", TABLES / name, "--to", "csv", *shlex.split(advice[0])).exit_code == 0


def test_codes_for_no_value_lose_no_sample():
    analyses = read(TABLES / "nondetect-words-and-codes.csv", missing="n.d.,bdl,-0.002,-9.0")
    assert ["Fe" in analysis.totals for analysis in analyses] == [False] * 4 + [True]
    holds(analyses[4], Ca=1, Fe=0.001)


def test_a_missing_value_code_is_named_in_its_own_row():
    sound, coded = aquadeck.run(TABLES / "missing-code-alkalinity.csv", program="phreeqe")
    assert "-999" not in str(sound.warnings)
    assert (
        "Alkalinity (mg/L as CaCO3): -999 is taken for a missing-value code, and left out" in coded.warnings
    )


def test_letters_in_cells():
    path = TABLES / "qualifiers.csv"
    assert re.fullmatch(r".*row 3, column E .*'>70.9', which is above the range.*", refusal(path, **HALF))
    _, estimated, undetected = read(path, missing=[">70.9"], **HALF)
    holds(estimated, Ca=1, Fe=0.000895)
    holds(undetected, Ca=0.998, Fe=0.000448)
    ran = aquadeck.run(path, program="wateqf", missing=[">70.9"], **HALF)
    assert [sum("is an estimate" in text for text in result.warnings) for result in ran] == [0, 2, 1]


@pytest.mark.parametrize(
    ("heading", "eh_v"),
    [
        ("Eh (mV)", 0.12),
        ("ORP (mV vs SHE)", 0.12),
        ("ORP (mV, Ag/AgCl, 3 M KCl)", 0.333),
        ("ORP vs SCE", 0.368),
    ],
)
def test_an_orp_is_taken_once_its_electrode_is_given(heading, eh_v):
    assert read(TABLES / "orp.csv")[0].eh_v is None
    assert read(TABLES / "orp.csv", columns={"ORP": heading})[0].eh_v == pytest.approx(eh_v, abs=1e-3)


def test_a_survey_reads_a_column_of_flags():
    flagged, plain = (
        json.loads(aquadeck.survey(TABLES / f"survey-flag-column{kind}.csv", "NH4").to_json())["populations"]
        for kind in ("", ".reference")
    )
    assert flagged == plain
    assert (plain[0]["below_detection"], plain[0]["anomalous"]) == (5, [])
    assert plain[0]["threshold"] == pytest.approx(0.130, abs=5e-4)


def test_an_uncalculated_formula_is_no_zero():
    assert "row 2, column G (SO4 (mg/L)): expected a number, found '=4.8*10'" in refusal(
        TABLES / "xlsxwriter-formula.xlsx"
    )


def test_a_less_than_sign_counts_anywhere_in_a_format():
    analyses = read(TABLES / "less-than-formats.xlsx", below_detection="zero")
    assert [mmol_l(analysis)["Fe"] for analysis in analyses] == [0] * 4


def test_a_merged_cell_holds_for_each_row():
    assert [analysis.totals["Ca"] for analysis in read(TABLES / "merged-cell.xlsx")] == [40, 40]


def test_an_endless_row_is_refused_before_it_is_parsed():
    assert "more cells in a row" in refusal(TABLES / "one-row.xlsx")
