import pytest

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.models.phrqpitz import modern
from compat_tests.support import deck_faults

DECK = """Brine
0000020001 0 0
SOLUTION 1

 2  0 0        7.000     4.000    25.000     1.000
   6         4.  14         4.
END
"""
TABLE = (
    "Sample,Temperature (C),pH,Density (g/cm3),Ca (mg/L),Mg (mg/L),Na (mg/L),Sr (mg/L),Li (mg/L),B (mg/L),"
    "Cl (mg/L),Br (mg/L),SO4 (mg/L),H2S (mg/L),Alkalinity (meq/L)\n"
    "Oil field,55,5.9,1.22,38000,3500,70000,2200,170,150,185000,5000,200,200,1.6\n"
)


def test_iopt_6_chooses_the_program():
    assert aquadeck.run(DECK).program == "phrqpitz"
    assert aquadeck.run(DECK.replace("0000020001", "     2   1")).program == "phrqpitz"
    assert aquadeck.run(DECK.replace("0000020001", "0000000000")).program == "phreeqe"
    assert "--program phrqpitz" in aquadeck.run(DECK, program="phreeqe")[0].warnings[0]


def test_another_activity_model_is_taken_as_pitzers_with_a_note():
    run = aquadeck.run(DECK.replace("0000020001", "0000010001"), program="phrqpitz")
    assert run.results == aquadeck.run(DECK).results
    assert "is taken as 2" in run.warnings[0]


def test_an_unknown_scale_is_a_fault():
    assert deck_faults(DECK.replace("0000020001", "0000020003")) == [
        (2, (10, 10), "expected 0 or 1, found 3")
    ]


def test_mean_gam_is_read_past():
    run = aquadeck.run(DECK.replace("END", "MEAN GAM\n 2   6 1.  14 1.\n\nEND"))
    assert "MEAN GAM is read past" in run.warnings[0]
    assert run[0].extra["mean_activity_coefficients"]["NaCl"] == pytest.approx(0.783, abs=0.002)


def test_an_old_deck_runs_as_in_1988_and_a_table_as_corrected():
    table = aquadeck.run(TABLE, program="phrqpitz")
    translated = aquadeck.run(aquadeck.translate(TABLE, "phrqpitz").text)
    assert (aquadeck.run(DECK).edition, table.edition, translated.edition) == ("1988", "1992", "1992")
    assert translated[0].saturation_indices == pytest.approx(table[0].saturation_indices, abs=1e-6)
    assert aquadeck.run(DECK, edition="1992").results == aquadeck.run(DECK, corrected=True).results


def test_sulphide_is_dropped_and_not_taken_for_sulphate():
    run = aquadeck.run(TABLE, program="phrqpitz")
    assert run[0].totals["S"] / run[0].totals["Cl"] == pytest.approx(
        200 / 96.06 / (185000 / 35.453), rel=1e-3
    )
    assert any("no place for (H2S)" in warning for warning in run.warnings)


def test_a_species_of_the_deck_without_parameters_is_pointed_out():
    pair = "SPECIES\n200\nNACL        200     0.000\n    -3.000\n  6  1.000 14  1.000\n\nSOLUTION"
    assert any(
        "NACL has no Pitzer parameters" in text
        for text in aquadeck.run(DECK.replace("SOLUTION", pair))[0].warnings
    )


def test_the_page_gives_the_osmotic_and_mean_coefficients():
    run = aquadeck.run(DECK, edition="1992")
    lines, extra = [" ".join(line.split()) for line in run.printout().splitlines()], run[0].extra
    assert f"OSMOTIC COEFFICIENT= {extra['osmotic_coefficient']:.4f}" in lines
    assert f"NACL {extra['mean_activity_coefficients']['NaCl']:.5E}".replace("E-", "D-") in lines


def test_the_scale_and_edition_are_recovered_from_the_page():
    recovery = aquadeck.recover(aquadeck.run(DECK).printout())
    case = load(recovery.deck, {})
    assert (recovery.ok, case.program.name, case.settings.edition) == (True, "phrqpitz", "1988")
    assert case.problem.jobs[0].options.is_macinnes


def test_a_deck_with_its_constants_runs_in_phreeqc(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    deck = aquadeck.example("phrqpitz-evaporation")
    translation = aquadeck.translate(deck, "phreeqc", legacy_constants=True)
    rows = modern.run(translation.database, f"SELECTED_OUTPUT; -reset false; -pH; -mu\n{translation.text}")
    ours = [(result.ph, result.ionic_strength) for result in aquadeck.run(deck)]
    assert rows == [pytest.approx(values, rel=0.002) for values in ours]


def test_compare_includes_it_for_brines_only():
    assert "phrqpitz" in aquadeck.compare(TABLE).to_json()
    assert "phrqpitz" not in aquadeck.compare(aquadeck.example("seawater")).to_json()
