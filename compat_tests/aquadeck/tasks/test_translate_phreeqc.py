"""`translate --to phreeqc`, held against the modern program itself."""

import re

import pytest
from phreeqc import Phreeqc

import aquadeck
from compat_tests.support import FIXTURES, command, read_tsv


def modern(text, selection, database=None, built_in="phreeqc.dat"):
    """The selected columns of each result, with phreeqc.dat unless a database is given."""
    engine = Phreeqc()
    errors = engine.LoadDatabaseString(database) if database else engine.LoadBuiltInDatabase(built_in)
    errors = errors or engine.RunString(
        f"SELECTED_OUTPUT; -reset false; -high_precision; {selection}\n{text}"
    )
    assert not errors, engine.GetErrorString()
    return list(zip(*engine.GetSelectedOutput().values(), strict=True))


def test_the_legacy_constants_give_watspecs_published_indices(tmp_path):
    deck, database = FIXTURES / "watspec" / "published.deck", tmp_path / "watspec.dat"
    ran = command("translate", deck, "--to", "phreeqc", "--legacy-constants", database)
    indices = modern(ran.stdout, "-si Calcite Gypsum", database.read_text())
    rows = read_tsv(FIXTURES / "watspec" / "published.tsv")
    published = [float(row["ocr_text"]) for row in rows if row["label"] in ("CALCITE", "GYPSUM")]
    assert [index for sample in indices for index in sample] == pytest.approx(published, abs=0.02)
    assert len(published) == 4


@pytest.mark.parametrize("name", ["river", "seawater", "archem", "wateqf", "watspec", "phreeqe"])
def test_a_water_runs_with_phreeqcs_own_database(name):
    text = aquadeck.example(name)
    results = aquadeck.run(text, **({"program": "wateqf"} if name in ("river", "seawater") else {}))
    totals = modern(aquadeck.translate(text, "phreeqc").text, "-pH; -totals Ca Cl")
    expected = [(one.ph, one.totals["Ca"], one.totals.get("Cl", 0)) for one in results]
    assert totals == [pytest.approx(row, rel=1e-3) for row in expected]


@pytest.mark.parametrize("legacy_constants", [False, True])
@pytest.mark.parametrize("name", ["phreeqe-pyrite", "phreeqe-titration"])
def test_reaction_steps_follow_phreeqes(name, legacy_constants):
    text = aquadeck.example(name)
    translation = aquadeck.translate(text, "phreeqc", legacy_constants=legacy_constants)
    ph = [row[0] for row in modern(translation.text, "-pH", translation.database)]
    # phreeqc.dat has other constants for the dissolved species.
    assert ph == pytest.approx(
        [result.ph for result in aquadeck.run(text)], abs=0.01 if legacy_constants else 0.1
    )


@pytest.mark.parametrize("deck", ["published", "case-jobs", "case-polynuclear"])
def test_a_sias_system_needs_no_database_of_its_own(deck):
    source = FIXTURES / "sias" / f"{deck}.deck"
    text = aquadeck.translate(source, "phreeqc").text
    masters = re.findall(r"^ +\[M1(?:_\d)?\] (\S+)", text, re.MULTILINE)
    free = [max(row) for row in modern(text, f"-molalities {' '.join(masters)}")]
    expected = [one.species["M1"].concentration for one in aquadeck.run(source)]
    assert free == pytest.approx(expected, rel=1e-3, abs=0)


def test_a_table_takes_the_constants_of_the_program_named():
    river = aquadeck.example("river")
    with pytest.raises(aquadeck.AquadeckError, match="--program"):
        aquadeck.translate(river, "phreeqc", legacy_constants=True)
    translation = aquadeck.translate(river, "phreeqc", legacy_constants=True, program="wateqf")
    ((calcite,),) = modern(translation.text, "-si Calcite", translation.database)
    own = aquadeck.run(river, program="wateqf")[0].saturation_indices["Calcite"]
    assert calcite == pytest.approx(own, abs=0.005)


def test_a_deck_with_its_own_species_is_not_run_with_others():
    with pytest.raises(aquadeck.AquadeckError, match="--legacy-constants"):
        aquadeck.translate(FIXTURES / "phreeqe" / "case-1-solutions.deck", "phreeqc")


WATER = """SOLUTION 1

 4 15 1        8.200     4.000    25.000     1.000
   4 2.0000E+00   6 2.0000E+00  15 4.0000E+00  16 1.0000E+00
"""


def test_a_minerals_constant_does_not_outlast_its_simulation():
    gypsum = (
        "MINERALS\nGYPSUM     3        6.000    -4.000\n   4      1.000  16      1.000   3      2.000\n\n"
    )
    deck = f"One\n005000000\n{WATER}{gypsum}END\nTwo\n000000000\n{WATER}END\n"
    translation = aquadeck.translate(deck, "phreeqc", legacy_constants=True)
    (index,) = modern(translation.text, "-si Gypsum", translation.database)[-1]
    assert index == pytest.approx(aquadeck.run(deck)[-1].saturation_indices["Gypsum"], abs=0.01)
    assert any("MINERALS replace" in note for note in aquadeck.translate(deck, "phreeqc").notes)


def test_a_phase_boundary_comes_with_ours_to_check_it_by():
    calcite = "MINERALS\nCALCITE    2        4.000    -8.480\n   4      1.000  15      1.000\n\n"
    deck = f"CO2\n006000000  0 1\n{WATER}REACTION\n  15   1.000   4.000\n{calcite}END\n"
    notes = "\n".join(aquadeck.translate(deck, "phreeqc").notes)
    assert f"may end at another (simulation 1 at pH {aquadeck.run(deck)[-1].ph:.3f}" in notes


WELL = """Name,Temp (C),pH,Ca (mg/L),Mg (mg/L),Na (mg/L),Cl (mg/L),SO4 (mg/L),Alkalinity (mg/L as CaCO3)
Well,12,7.2,120,25,20,30,150,280
"""


@pytest.mark.parametrize("program", ["archem", "wateqf", "watspec", "phreeqe"])
def test_the_legacy_constants_keep_sulphate_and_alkalinity(program):
    translation = aquadeck.translate(WELL, "phreeqc", legacy_constants=True, program=program)
    ((alkalinity, strength, sulphur),) = modern(
        translation.text, "-ionic_strength; -totals S; -alkalinity", translation.database
    )
    (own,) = aquadeck.run(WELL, program=program, corrected=True)
    assert strength == pytest.approx(own.ionic_strength, rel=0.005)
    assert [sulphur, alkalinity] == pytest.approx([150 / 96.06e3, 280 / 50.04e3], rel=0.002)
    assert not [note for note in translation.notes if "no place" in note]


def test_phreeqes_constants_keep_the_oxidation_states_that_were_analysed():
    text = aquadeck.translate(
        aquadeck.example("seawater"), "phreeqc", legacy_constants=True, program="phreeqe"
    ).text
    assert {"S(6)", "N(5)", "N(-3)", "P", "Alkalinity"} <= {line.split()[0] for line in text.splitlines()}


def test_a_state_that_the_legacy_constants_lack_is_dropped_with_a_note():
    table = "pH,Temperature (C),Na (mmol/L),NO3 (mmol/L),NO2 (mmol/L)\n7,25,1,0.9,0.1\n"
    translation = aquadeck.translate(table, "phreeqc", legacy_constants=True, program="wateqf")
    assert modern(translation.text, "-totals N_b", translation.database) == [(pytest.approx(9e-4, rel=1e-3),)]
    assert any("no place for (NO2)" in note for note in translation.notes)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            {"Fe(II)": 3, "Fe(III)": 1, "As(III)": 2, "As(V)": 5},
            {"Fe(2)": 3, "Fe(3)": 1, "As(3)": 2, "As(5)": 5},
        ),
        ({"Fe": 4, "Fe(II)": 3, "As": 7, "As(V)": 5}, {"Fe(2)": 3, "Fe(3)": 1, "As(3)": 2, "As(5)": 5}),
        ({"Fe": 9, "Fe(II)": 3, "Fe(III)": 1, "As": 2}, {"Fe(2)": 3, "Fe(3)": 1, "As": 2}),
        (dict.fromkeys(["Ag", "Cs", "Ni", "Rb", "I", "Cu", "Fulvate", "Humate"], 2), None),
    ],
)
def test_trace_metals_and_oxidation_states_reach_phreeqc(given, expected):
    headings = ",".join(f"{name} (mmol/L)" for name in given)
    cells = ",".join(str(value / 1000) for value in given.values())
    table = f"pH,Temperature (C),pe,{headings}\n4,25,5,{cells}\n"
    translation, expected = aquadeck.translate(table, "phreeqc"), expected or given
    (totals,) = modern(translation.text, f"-totals {' '.join(expected)}", built_in="wateq4f.dat")
    assert dict(zip(expected, totals, strict=True)) == {
        name: pytest.approx(value * 1e-6, rel=1e-3) for name, value in expected.items()
    }
    assert any("wateq4f.dat" in note for note in translation.notes)


@pytest.mark.parametrize(("calcium", "ion"), [("3.0000", "Cl"), ("1.9900", "Na")])
def test_neutral_becomes_the_charge_of_the_ion_that_phreeqe_adds(calcium, ion):
    deck = f"One\n020000000\n{WATER.replace('4 2.0000', f'4 {calcium}')}NEUTRAL\n    6   14\nEND\n"
    translation = aquadeck.translate(deck, "phreeqc", legacy_constants=True)
    ((total,),) = modern(translation.text, f"-totals {ion}", translation.database)
    assert total == pytest.approx(aquadeck.run(deck)[0].totals[ion], rel=1e-3)
    assert translation.notes == ["sample 1: converted: NEUTRAL to `charge` on the ion that is lacking"]


def test_an_acid_water_has_phreeqes_carbon_under_its_constants():
    deck = "One\n000000000\n" + WATER.replace("8.200", "5.000").replace("4.0000E+00", "1.0000E-02") + "END\n"
    translation = aquadeck.translate(deck, "phreeqc", legacy_constants=True)
    ((carbon,),) = modern(translation.text, "-totals C", translation.database)
    assert carbon == pytest.approx(aquadeck.run(deck)[0].totals["C"], rel=1e-3)
    assert carbon < 0.6 * aquadeck.run(deck, corrected=True)[0].totals["C"]
