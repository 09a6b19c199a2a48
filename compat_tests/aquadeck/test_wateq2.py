"""The reconstruction, as a user meets it."""

import math

import pytest

import aquadeck
from compat_tests.support import command

RIVER = aquadeck.example("river-metals")
MINE = aquadeck.example("acid-mine")


def with_column(table, heading, value):
    headings, row = table.splitlines()
    return f"{headings},{heading}\n{row},{value}\n"


def test_the_page_says_what_it_is():
    page = aquadeck.run(with_column(MINE, "Zn (mg/L)", 10), program="wateq2").printout()
    assert "WATEQ2 (RECONSTRUCTION)" in page
    assert "AQUADECK'S OWN" in page
    lines = {line.split()[0]: line.split()[1:] for line in page.splitlines() if line.strip()}
    assert lines["Jarosite-K"][-2:] == ["1.100", "PAPER"]
    assert lines["ZnSO4"][-1] == "BOTH"


def test_a_water_without_a_result_has_its_cause_on_the_page():
    page = aquadeck.run("pH,Alkalinity (meq/L),Na (mg/L)\n11,0.01,1\n", program="wateq2").printout()
    assert "NO RESULT. REJECTED: THE BASES" in page
    assert "SPECIES" not in page


def test_there_is_no_deck_and_the_error_names_the_report():
    result = command("translate", "-", "--to", "wateq2", stdin=RIVER)
    assert result.exit_code == 2
    assert "78-116" in result.output


def test_a_program_that_drops_a_metal_points_here():
    assert any("--program wateq2" in line for line in aquadeck.run(RIVER, program="wateqf").warnings)


def test_a_column_chooses_the_couple():
    [measured] = aquadeck.run(MINE, program="wateq2")
    [chosen] = aquadeck.run(with_column(MINE, "pe from", "Fe(II)/Fe(III)"), program="wateq2")
    assert chosen.pe / measured.pe == pytest.approx(measured.extra["couple_eh_v"]["Fe(II)/Fe(III)"] / 0.622)


def test_the_ligands_take_the_papers_weights_and_say_so():
    run = aquadeck.run("pH,Cu (ug/L),Fulvate (mg/L),Humate (mg/L)\n6,10,6.5,2\n", program="wateq2")
    assert (run[0].totals["Fulvate"], run[0].totals["Humate"]) == pytest.approx((1e-5, 1e-6), rel=1e-4)
    assert all(word in " ".join(run.warnings) for word in ("650 g/mol", "2000 g/mol", "oxalate"))


def test_sigma_a_takes_each_state_of_iron_from_its_own_total():
    sigma = {"Fe(II)": "2%", "Fe(III)": "5%", "Gypsum": 0.1}
    extra = aquadeck.run(MINE, program="wateq2", sigma=sigma)[0].extra
    assert extra["sigma_a"]["Magnetite"] == pytest.approx(math.hypot(0.02, 2 * 0.05) / math.log(10))
    assert extra["sigma_t"] == {"Jarosite-K": 1.1, "Jarosite-Na": 1.0, "Gypsum": 0.1}
    assert "Fe(II)/Fe(III)" in extra["couple_eh_v"]


@pytest.mark.parametrize(("name", "free_ions"), [("river", 0.01), ("seawater", 0.03)])
def test_major_ions_agree_with_wateqf_but_for_what_compare_traces(name, free_ions):
    table = aquadeck.example(name)
    ours, theirs = (aquadeck.run(table, program=program)[0] for program in ("wateq2", "wateqf"))
    for ion in ("Ca+2", "Mg+2", "Na+", "K+", "Cl-", "SO4-2", "HCO3-"):
        assert ours.species[ion].activity == pytest.approx(theirs.species[ion].activity, rel=free_ions), ion
    [water] = aquadeck.compare(table, programs=["wateqf", "wateq2"]).results
    parts = {entry["mineral"]: entry["parts"] for entry in water["attribution"]}
    assert parts["Gypsum"]["equilibrium_constant"] == pytest.approx(4.848 - 4.759, abs=1e-3)
    assert parts["Calcite"]["equilibrium_constant"] == pytest.approx(0, abs=1e-3)
    for mineral in ("Calcite", "Dolomite", "Gypsum", "Halite", "Quartz"):
        assert abs(parts[mineral]["input_conversion"]) < 0.005, mineral
        assert abs(parts[mineral]["activity_coefficients"]) < 0.005, mineral


def test_another_programs_deck_runs():
    deck = aquadeck.example("wateqf")
    ours, theirs = (aquadeck.run(deck, program=program)[0] for program in ("wateq2", "wateqf"))
    assert ours.saturation_indices["Calcite"] == pytest.approx(theirs.saturation_indices["Calcite"], abs=0.02)
