"""`translate` between the five programs, and the conversion that `compare` shares with it."""

from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aquadeck
from aquadeck.inputs.conversion import analyses_of, convert, read_waters
from aquadeck.registry import program_named
from aquadeck.tasks.run import Run
from compat_tests.support import DECKS, FIXTURES, NAMES, command, decimals, deck_id, options_for, punched
from models.core.analysis import SOLUTES, Change
from models.core.units import Measure, Unit

WATER_PROGRAMS = ("archem", "wateqf", "watspec", "phreeqe")
RIVER, SEA = aquadeck.example("river"), aquadeck.example("seawater")
AWKWARD = [
    deck for deck in DECKS if any(word in deck.stem for word in ("failures", "garbage", "units", "zero"))
]
MOLAR = Measure(Unit.MMOL_PER_L)

# What each pair of programs can both hold is what they have in common here.
EVERYWHERE = {"Ca", "Mg", "Na", "K", "Cl", "SO4", "Alkalinity", "Fe", "Al", "Br"}
HELD = {
    "archem": EVERYWHERE | {"Mn", "F", "PO4", "NO3", "NH4", "oxygen"},
    "wateqf": EVERYWHERE | {"Mn", "F", "PO4", "NO3", "NH4", "Si", "B", "Sr", "oxygen", "pe", "density"},
    "watspec": EVERYWHERE | {"NO3", "NH4", "Si", "B", "Sr", "pe", "density"},
    "phreeqe": EVERYWHERE | {"Mn", "F", "PO4", "Si", "B", "Sr", "pe", "density"},
}
# Half a unit of the last digit, for the least that a field of these waters holds: .10000 in WATSPEC's.
PRECISION = {"archem": 1e-11, "wateqf": 5e-6, "watspec": 5e-5, "phreeqe": 5e-6}


def analysis_of(source, **options):
    return read_waters(source, options).analyses[0]


def table(**columns):
    return "".join(",".join(map(str, cells)) + "\n" for cells in (columns, columns.values()))


@st.composite
def tables(draw, waters=1):
    unit = draw(st.sampled_from(["mg/L", "ppm", "mmol/L", "mmol/kg"]))
    low, high = (12, 900) if unit in ("mg/L", "ppm") else (0.15, 20)
    columns = {"T (C)": decimals(1, 60, 1), "pH": decimals(5.5, 9, 2), "Eh (V)": decimals(0.1, 0.5, 3)}
    columns |= {"DO (mg/L)": decimals(1, 12, 1), "Density (g/cm3)": decimals(1, 1.03, 3)}
    for name in ("Ca", "Mg", "Na", "K", "Cl", "SO4", "HCO3"):
        columns[f"{name} ({unit})"] = punched(low, high, 4)
    for name in ("Fe", "Al", "Br", "Mn", "F", "PO4", "NO3", "NH4", "SiO2", "B", "Sr"):
        columns[f"{name} ({unit})"] = st.just("") | punched(low / 100, high / 1000, 4)
    rows = draw(st.lists(st.tuples(*columns.values()), min_size=waters, max_size=waters, unique=True))
    return "".join(",".join(map(str, cells)) + "\n" for cells in (columns, *rows))


def quantities(analysis):
    others = {"oxygen": analysis.oxygen_mg_l, "pe": analysis.pe, "density": analysis.density_g_cm3}
    totals = {name: analysis.total_in(name, MOLAR) for name in analysis.totals}
    return {"t": analysis.temperature_c, "pH": analysis.ph, **others, **totals}


@pytest.mark.parametrize(("first", "second"), list(permutations(WATER_PROGRAMS, 2)))
@settings(max_examples=4)
@given(tables(waters=8))
def test_there_and_back_keeps_every_shared_quantity(first, second, text):
    """32 waters for each pair, eight to a deck."""
    deck = aquadeck.translate(text, first).text
    back = aquadeck.translate(aquadeck.translate(deck, second).text, first).text
    assert aquadeck.explain(back).program == first
    waters = [map(quantities, read_waters(cards, {}).analyses) for cards in (deck, back)]
    for before, after in zip(*waters, strict=True):
        shared = (HELD[first] & HELD[second] | {"t", "pH"}) & before.keys()
        assert len(shared) >= 9
        for name in shared:
            assert after[name] == pytest.approx(before[name], rel=PRECISION[first] + PRECISION[second]), name


@pytest.mark.parametrize("program", WATER_PROGRAMS)
@settings(max_examples=5)
@given(tables())
def test_the_conversion_itself_loses_no_digit(program, text):
    waters = read_waters(text, {})
    case = convert(waters.analyses, program_named(program)).case
    (converted,) = analyses_of(case)
    before, after = quantities(waters.analyses[0]), quantities(converted)
    # A molal water that loses a total has a little more room for water in a litre.
    tolerance = 1e-3 if "mmol/kg" in text and converted.basis != "litre" else 1e-9
    for name in (HELD[program] | {"t", "pH"}) & before.keys():
        assert after[name] == pytest.approx(before[name], rel=tolerance), name


@pytest.mark.parametrize("deck", AWKWARD, ids=deck_id)
def test_an_awkward_deck_gives_input_that_parses_or_a_reason(deck):
    for to in (*NAMES, "csv"):
        try:
            translation = aquadeck.translate(deck, to, keep_going=True, **options_for(deck))
        except aquadeck.InputError as refusal:
            assert f"cannot be translated to {to}: " in str(refusal)  # noqa: PT017
            continue
        own = options_for(deck) if to == deck.parent.name else {}
        explanation = aquadeck.explain(translation.text, **own)
        assert (explanation.program, explanation.faults) == (to.replace("csv", "table"), [])


@pytest.mark.parametrize("deck", [deck for deck in AWKWARD if deck.parent.name != "sias"], ids=deck_id)
def test_csv_reads_back_as_the_same_analyses(deck):
    sound = [one for one in read_waters(deck, options_for(deck)).analyses if not one.refusal]
    written = aquadeck.translate(deck, "csv", keep_going=True, **options_for(deck)).text
    for before, after in zip(sound, read_waters(written, {}).analyses, strict=True):
        assert after.totals == {name: total for name, total in before.totals.items() if name in SOLUTES}
        assert (after.pe_from, after.pe) == (before.pe_from, pytest.approx(before.pe, abs=0.05))


def test_the_sea_water_is_wateqfs_first_case():
    ours = aquadeck.run(SEA, program="wateqf")[0]
    theirs = aquadeck.run(FIXTURES / "wateqf" / "case-1-seawater.deck")[0]
    assert (ours.species, ours.saturation_indices) == (theirs.species, theirs.saturation_indices)


@pytest.mark.parametrize("program", WATER_PROGRAMS)
@pytest.mark.parametrize("text", [RIVER, SEA], ids=["river", "sea"])
def test_each_program_holds_the_same_calcium(program, text):
    result = aquadeck.run(aquadeck.translate(text, program).text, corrected=True)[0]
    # 12.2 mg/L; and 412.3 ppm, which is 0.010662 molal in 35.1 g/kg of salts and 0.010524 molar.
    expected = 3.0445e-4 if text == RIVER else 0.010524 if program == "archem" else 0.010662
    assert (result.status, result.totals["Ca"]) == ("converged", pytest.approx(expected, rel=3e-4))


@pytest.mark.parametrize("ph", [4.5, 7.5, 10.5])
@pytest.mark.parametrize("program", ["watspec", "phreeqe"])
@pytest.mark.parametrize("kind", ["DIC", "Carbonate alkalinity"])
def test_another_kind_of_carbon_is_kept_through_speciation(kind, program, ph):
    text = table(**{"pH": ph, "Na (mol/kg)": 0.01, "Si (mol/kg)": 0.001, f"{kind} (mol/kg)": 0.002})
    species = aquadeck.run(text, program=program, corrected=True)[0].species
    bases = {"HCO3-": 1, "NaHCO3": 1, "CO3-2": 2, "NaCO3-": 2, "H2CO3": 0}
    held = sum(species[name].concentration * (1 if kind == "DIC" else eq) for name, eq in bases.items())
    assert held == pytest.approx(0.002, rel=1e-5)


@pytest.mark.parametrize("deck", ["watspec/case-1-eh-options.deck", "wateqf/case-4-redox.deck"])
@pytest.mark.parametrize("to", ["wateqf", "watspec", "phreeqe"])
def test_every_way_to_give_the_redox_state_keeps_its_pe(deck, to):
    source = FIXTURES / deck
    translated = aquadeck.run(aquadeck.translate(source, to).text)
    pairs = [
        (a.pe, b.pe)
        for a, b in zip(aquadeck.run(source), translated, strict=True)
        if None not in (a.pe, b.pe)
    ]
    assert len(pairs) >= 5
    # From oxygen or sulphide each program finds pe with its own constants and activity coefficients.
    assert [b for _, b in pairs] == pytest.approx([a for a, _ in pairs], abs=0.05)


def test_what_is_lost_is_listed():
    ran = command("translate", "-", "--to", "watspec", stdin=RIVER)
    assert (ran.exit_code, ran.stdout.endswith("\n99\n")) == (0, True)
    for words in (
        "dropped: what WATSPEC has no place for (Mn, F, PO4)",
        "assumed: the pe",
        "K 0.03580745818 to 0.03581",
    ):
        assert words in ran.stderr
    assert aquadeck.translate(RIVER, "watspec").notes_by_sample[1][0].startswith(tuple(Change))


def test_a_water_for_sias_gives_the_published_free_ions():
    sea = aquadeck.run(aquadeck.translate(aquadeck.example("watspec"), "sias").text)[0]
    # Ca+2, Mg+2 and SO4-2, as Wigley's page prints them.
    free = [sea.species[name].concentration for name in ("M1", "M2", "L2")]
    assert free == pytest.approx([0.8935e-2, 0.4456e-1, 0.1621e-1], rel=4e-4)


@pytest.mark.parametrize("text", [RIVER, SEA], ids=["river", "sea"])
def test_sias_finds_the_speciation_that_its_constants_came_from(text):
    conversion = convert(read_waters(text, {}).analyses, program_named("sias"))
    ours, theirs = Run(conversion.case)[0], aquadeck.run(text, program="wateqf", corrected=True)[0]
    assert len(ours.species) > 60
    for name, species in ours.species.items():
        assert species.concentration == pytest.approx(theirs.species[name].concentration, rel=1e-3, abs=0), (
            name
        )


@pytest.mark.parametrize("deck", ["published", "case-jobs", "case-polynuclear"])
def test_phreeqe_solves_a_sias_system_as_sias_does(deck):
    source = FIXTURES / "sias" / f"{deck}.deck"
    translated = aquadeck.run(aquadeck.translate(source, "phreeqe").text)
    for theirs, ours in zip(aquadeck.run(source), translated, strict=True):
        for name in theirs.totals:
            assert ours.species[name].concentration == pytest.approx(
                theirs.species[name].concentration, rel=1e-3, abs=0
            )


def test_what_has_no_meaning_is_refused_with_its_reason():
    ran = command("translate", "-", "--to", "watspec", stdin=aquadeck.example("sias"))
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert "unnamed metals and ligands" in ran.stderr


def test_keep_going_writes_the_waters_that_are_not_refused():
    text = "pH,T (C),Na (mmol/L),Cl (mmol/L)\n7,10,1,\n7,10,1,1\n"
    assert "Pass --keep-going" in command("translate", "-", "--to", "sias", stdin=text).stderr
    ran = command("translate", "-", "--to", "sias", "--keep-going", stdin=text)
    assert (ran.exit_code, ran.stdout.splitlines()[:2]) == (2, [" 1", "Sample 2"])
    assert "sample 1 cannot be translated to sias: it forms no complexes" in ran.stderr


def test_a_water_alone_is_free_of_what_earlier_ones_leave():
    waters = read_waters(FIXTURES / "archem" / "case-carry.deck", {})
    conversion = convert(waters.analyses, program_named("archem"))
    together = Run(conversion.case)
    alone = replace(conversion.case.settings, each_alone=True)
    first, second = Run(replace(conversion.case, settings=alone))[:2]
    assert first.species == second.species == together[0].species != together[1].species


def test_the_output_is_never_an_input(tmp_path):
    (path := tmp_path / "river.csv").write_text(RIVER)
    ran = command("translate", path, "--to", "csv", "-o", path)
    assert (ran.exit_code, path.read_text()) == (2, RIVER)


def test_a_failure_to_come_is_foretold():
    (warning,) = aquadeck.translate(table(pH=8, **{"Na (mg/L)": 1}), "watspec").warnings
    assert warning.startswith("sample 1 will not run to the end in watspec: rejected")


def test_numbers_that_are_no_water_are_refused():
    with pytest.raises(aquadeck.InputError, match="no water has Cl = -550"):
        aquadeck.translate(aquadeck.example("watspec").replace("  550.", " -550."), "wateqf")


def test_the_free_fields_of_wateq_become_columns():
    assert (
        aquadeck.explain(aquadeck.translate(aquadeck.example("wateq-1974"), "wateqf").text).edition == "1976"
    )


def test_a_tables_sulphide_sets_the_pe_of_a_program_that_takes_only_a_number():
    text = table(pH=7, **{"Na (mmol/L)": 4, "SO4 (mmol/L)": 1, "H2S (mmol/L)": 0.1, "HCO3 (mmol/L)": 2})
    species = aquadeck.run(text, program="phreeqe", database="wateqf")[0].species
    assert species["HS-"].concentration + species["H2S"].concentration == pytest.approx(1e-4, rel=0.02)


def test_a_deck_for_another_edition_says_how_to_run_it():
    (warning,) = aquadeck.translate(aquadeck.example("river"), "wateqf", edition="wateq-1974").warnings
    assert "run it with --edition wateq-1974" in warning


def test_a_deck_of_wateq_keeps_its_results_under_the_edition_that_the_warning_names():
    deck = aquadeck.example("wateq-1974")
    translation = aquadeck.translate(deck, "wateqf")
    assert "unless --edition wateq-1974" in translation.warnings[0]
    before, after = aquadeck.run(deck)[0], aquadeck.run(translation.text, edition="wateq-1974")[0]
    assert after.saturation_indices["Fluorite"] == pytest.approx(
        before.saturation_indices["Fluorite"], abs=1e-3
    )
