import json
import pickle
from dataclasses import replace

import pytest
from hypothesis import given

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.registry.phreeqe import PROGRAM, wateqf_database
from compat_tests.strategies.phreeqe import DATABASE, problems, simulation, water
from compat_tests.support import FIXTURES, command
from legacy_io.phreeqc.database import write_database as write_modern_database
from legacy_io.phreeqc.input import write_input
from legacy_io.phreeqe.writing import write_database
from models.core.units import Measure, Unit
from models.phreeqe.database import WATEQF_FILE

HERE = FIXTURES / "phreeqe"
FALCK = (HERE / "published.deck").read_text()
SMALL_DATABASE = (HERE / "published.dat").read_text()
SOLUTION = (
    "SOLUTION 1",
    "WELL",
    " 2  0 1           7.        4.       25.",
    "   4         1.  14         2.",
)
CALCITE = ("CALCITE    2           4.    -8.475    -2.585     0", "   4         1.  15         1.")
CHLORIDE_PAIR = ("200", "CACL+       200        1.", "       -1.", "  4     1. 14     1.")


def deck(options, *cards):
    return "".join(f"{card}\n" for card in ("TITLE", options, *cards, "END"))


def changed(cards, old, new):
    assert any(old in card for card in cards)
    return [card.replace(old, new) for card in cards]


def faults(text, **options):
    with pytest.raises(aquadeck.InputError) as error:
        aquadeck.run(text, program="phreeqe", **options)
    return [(fault.place.card, fault.place.columns, fault.message) for fault in error.value.faults]


@given(problems())
def test_write_then_read_gives_the_same_problem(problem):
    assert load(PROGRAM.write(problem), {}).problem == problem


def test_plain_waters_get_a_simulation_each_and_the_weights_of_their_formulas():
    measures = {"Alkalinity": Measure(Unit.PPM, "CaCO3"), "SO4": Measure(Unit.PPM, "SO4")}
    plain = replace(water(Alkalinity=100.09, SO4=96.06), measures=measures, options=None)
    run = aquadeck.run(PROGRAM.write(simulation([plain] * 3)))
    assert [result.extra["simulation"] for result in run] == [1, 2, 3]
    assert (run[2].extra["alkalinity_eq_kg"], run[2].totals["S"]) == pytest.approx((2e-3, 1e-3), rel=1e-3)


def test_fields_that_run_together_are_cut_by_column():
    text = deck(
        "003000000  1 1", *SOLUTION[:3], "   464.          142.", "STEPS", ".1", "REACTION", "   68.567   0."
    )
    (job,) = load(text, {}).problem.jobs
    assert (job.waters[0].totals, job.steps[0].reactants[0].coefficient) == ({"Ca": 64, "Cl": 2}, 8.567)


def test_a_value_knows_its_card_and_columns():
    source = load(aquadeck.example("phreeqe"), {}).problem.source
    places = [source.locate(1, key) for key in ("ph", "Alkalinity")]
    assert [(place.card, place.columns) for place in places] == [(8, (11, 20)), (10, (5, 15))]


def test_a_solution_that_repeats_anothers_elements_is_checked_and_named_like_it():
    first = deck("000000000", *SOLUTION)
    problem = load(first + deck("000000000", *changed(SOLUTION, "   2.", "   3.")), {}).problem
    assert [water.totals for water in problem.waters] == [{"Ca": 1, "Cl": 2}, {"Ca": 1, "Cl": 3}]
    place = problem.source.locate(2, "Cl")
    assert (place.card, place.columns) == (13, (20, 30))
    assert faults(first + deck("000000000", *changed(SOLUTION, " 2.", "-2.")))[0][:2] == (13, (20, 30))
    beyond = deck("000000000", *SOLUTION[:3], SOLUTION[3] + "             5.")
    assert "beyond the count" in aquadeck.run(first + beyond).warnings[0]
    renamed = deck("000000000", "ELEMENTS", "CALCIUM    4        40.08", "", *SOLUTION)
    assert list(load(first + renamed, {}).problem.waters[1].totals) == ["CALCIUM", "Cl"]


def test_the_faults_after_a_misplaced_card_are_found_too():
    text = deck("000000000", "SUMS", "A          1", "   4", *changed(SOLUTION, "7.", "7,"))
    assert sorted(fault[0] for fault in faults(text)) == [6, 8]


@pytest.mark.parametrize("name", ["phreeqe-pyrite", "phreeqe-humic"])
def test_a_run_pickles(name):
    run = aquadeck.run(aquadeck.example(name))
    copy = pickle.loads(pickle.dumps(run))
    assert (copy.to_json(), copy.printout()) == (run.to_json(), run.printout())


def test_explain_names_every_element_that_a_deck_selects():
    assert "element number [Si]" in str(aquadeck.explain(FALCK))
    listing = str(aquadeck.explain(FALCK, database=SMALL_DATABASE))
    assert [listing.count(f"element number [{name}]") for name in ("NA", "CL", "L1-1")] == [2, 1, 1]


@pytest.mark.parametrize(
    ("text", "card", "columns", "message"),
    [
        (deck("000000000", *changed(SOLUTION, "14", "27")), 6, (16, 19), "found 27, which is not defined"),
        (deck("000000000", *changed(SOLUTION, " 2  0", " 3  0")), 6, (31, 34), "expected 3 totals (NTOTS)"),
        (deck("000000000", *changed(SOLUTION, " 2  0", " 7  0")), 7, None, "card of totals, found END"),
        (deck("000000000", *changed(SOLUTION, " 2.", "-2.")), 6, (20, 30), "a total of 0 or more"),
        (deck("000000000", *changed(SOLUTION, "N 1", "N 3")), 3, (10, 10), "expected 1 or 2, found 3"),
        (deck("007000000", *SOLUTION), 2, (3, 3), "expected 0 to 6, found 7"),
        (deck("003000000  1 1", *SOLUTION, "REACTION", "   6      1."), 2, None, "needs a STEPS block"),
        (deck("020000000", *SOLUTION), 2, None, "needs a NEUTRAL block"),
        (
            deck("020000000", *SOLUTION, "NEUTRAL", "   14   14"),
            8,
            (1, 5),
            "of the cation, found that of Cl-",
        ),
        (deck("001000000  1", *SOLUTION, "STEPS", "        .5"), 2, (3, 3), "needs solution 2"),
        (deck("010000000", *changed(SOLUTION, "2  0", "2 14")), 5, (3, 5), "pH cannot balance it"),
        (deck("005000000", *SOLUTION, "MINERALS", *CALCITE), 10, None, "a blank card, found END"),
        (
            deck("005000000", *SOLUTION, "MINERALS", *changed(CALCITE, " 15", "240"), ""),
            9,
            (16, 19),
            "found 240",
        ),
        (
            deck("000000000", "SPECIES", *changed(CHLORIDE_PAIR, "14", "34"), "", *SOLUTION),
            7,
            (11, 13),
            "a master",
        ),
        (deck("000000000", *SOLUTION, "SOLUTOIN 2"), 7, None, "found a card that is no keyword"),
        (
            deck("000000000", *SOLUTION).removesuffix("END\n") + deck("000000000", *SOLUTION),
            7,
            None,
            "title card",
        ),
        (FALCK.replace(" 5  0 1", " 5  0 2"), 36, (6, 7), "Falck's editions take only mmol/L"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_located_and_its_cause_named(text, card, columns, message):
    (fault,) = faults(text)
    assert fault[:2] == (card, columns)
    assert message in fault[2]


def test_keep_going_leaves_out_what_rests_on_a_faulty_simulation():
    faulty = deck("000000000", *changed(SOLUTION, "7.", "7,"))
    text = faulty + deck("005000000", "MINERALS", *CALCITE, "") + deck("000000000", *SOLUTION)
    run = aquadeck.run(text, keep_going=True)
    assert [result.extra["simulation"] for result in run] == [3]
    assert "left out: solution 1 comes from a faulty simulation" in "".join(run.warnings)


def test_a_faulty_simulations_solution_is_lost_whatever_stands_before_its_number():
    faulty = deck("000000000", "SOLUTION;1", *changed(SOLUTION, " 7.", " 7x")[1:])
    reacting = deck("005000000", "MINERALS", *CALCITE, "")
    run = aquadeck.run(faulty + reacting + deck("000000000", *SOLUTION), keep_going=True)
    assert [result.extra["simulation"] for result in run] == [3]


def test_all_faults_come_in_one_pass():
    first = deck("000000000", "SPECIES", *CHLORIDE_PAIR, "", *changed(SOLUTION, "7.", "7,"))
    assert [fault[0] for fault in faults(first + deck("000000000", *changed(SOLUTION, "14", "27")))] == [
        11,
        19,
    ]


@pytest.mark.parametrize(
    ("cards", "warning"),
    [
        (("KNOBS", "  10.   20.", *SOLUTION), "KNOBS is read past"),
        ((*SOLUTION, "MINERALS", *CALCITE, ""), "this block is not used"),
        (changed(SOLUTION, " 2  0", " 1  0"), "beyond the count in NTOTS"),
        (changed(SOLUTION, " 7.", "  7"), "read as 0.007, not 7"),
        (changed(changed(SOLUTION, "2  0 1", "2 15 2"), "14", "15"), "weight of CO2"),
        (("ELEMENTS", "ZN        22   65.38", "", *SOLUTION), "ZN replaces Br, but is speciated as Br-"),
        (
            ("LOOK MIN", "CAF        2", "   4         1.  20         1.", "", *SOLUTION),
            "leaves a charge of +1",
        ),
        (("SUMS", "PAIRS      1", "  42", "", *SOLUTION), "species 42 is HS- in the default database, but"),
        (
            ("SUMS", "PAIRS      1", " 190", "", *SOLUTION),
            "species 190 is taken as 130, FeH2PO4+2; --database wateqf",
        ),
        (("SPECIES", "190", *CHLORIDE_PAIR[1:], "", *SOLUTION), "is now 130; --database wateqf"),
        (
            ("SPECIES", *changed(CHLORIDE_PAIR, "  4  ", "  8  "), "", *SOLUTION),
            "species 105, FeCl+; both count; --database wateqf",
        ),
        (("SPECIES", " 79", *CHLORIDE_PAIR[1:], "", *SOLUTION), "replaces CaHSO4+, whose number was free"),
        (
            ("SPECIES", " 21", "X           100", "", " 21     1.", "", *SOLUTION),
            "X replaces Li+, and now forms LiOH",
        ),
        (
            ("LOOK MIN", *changed(CALCITE, " 4.  ", " 0.  "), "", *SOLUTION),
            "0 is used, but the reaction implies 4",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_doubtful_input_is_run_with_a_warning(cards, warning):
    run = aquadeck.run(deck("000000000", *cards))
    assert len(run) == 1
    assert warning in "\n".join(run.warnings)


def test_definitions_last_and_keep_their_names_as_written():
    adding = deck("000000000", "SPECIES", *CHLORIDE_PAIR, "", *SOLUTION)
    removing = deck("000000000", "SPECIES", "200", "", "", *SOLUTION)
    text = adding + deck("000000000", *SOLUTION) + removing
    run = aquadeck.run(text)
    assert [{"Ca+2", "CACL+"} & set(result.species) for result in run] == [{"Ca+2", "CACL+"}] * 2 + [{"Ca+2"}]
    assert not run.warnings
    problem = load(text, {}).problem
    assert load(PROGRAM.write(problem), {}).problem == problem


def test_an_expression_in_t_squared_is_told_by_its_value_at_25_c():
    species = (
        "200",
        "CACL+       210        1.",
        f"{'-0.111':>10}{'-1.':>22}{'1.E-05':>36}",
        CHLORIDE_PAIR[3],
    )
    run = aquadeck.run(deck("000000000", "SPECIES", *species, "", *SOLUTION))
    pair, calcium, chloride = (run[0].species[name].activity for name in ("CACL+", "Ca+2", "Cl-"))
    assert pair / calcium / chloride == pytest.approx(10**-0.111, rel=1e-3)
    assert "T squared" in run.warnings[0]


@pytest.mark.parametrize(
    ("card", "edition", "warning"),
    [
        ("SITE DENSITY [eq/m2]:       3.30E-06", "flat-surface", False),
        ("                           -5.85E-03", "rigid-sphere", True),
    ],
)
def test_the_extra_card_chooses_the_edition(card, edition, warning):
    run = aquadeck.run(FALCK.replace("SPECIFIC ACIDITY [eq/g]:   -5.85E-03", card), database=SMALL_DATABASE)
    assert (run.edition, "chosen by the sign" in "".join(run.warnings)) == (edition, warning)


def test_an_edition_that_contradicts_the_deck_is_refused():
    assert "edition 1980 has no such card" in faults(FALCK, edition="1980")[0][2]
    assert "expected the humic card" in faults(deck("000000000", *SOLUTION), edition="flat-surface")[0][2]


def test_a_deck_of_phrqpitz_parses_but_does_not_run_as_phreeqes():
    text = deck("0060020001 1 1", *SOLUTION, "MINERALS", *CALCITE, "", "REACTION", "   3 1.0")
    assert aquadeck.explain(text, program="phreeqe").ok
    ran = command("run", "-", "--program", "phreeqe", stdin=text)
    assert ran.exit_code == 1
    assert "--program phrqpitz" in ran.stderr
    assert "PH=" not in ran.stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (write_input(simulation([water(Ca=1e-3)])), "is input for PHREEQC"),
        ("TITLE Example\n\nSOLUTION 1 Sea\n\tunits ppm\n\tpH 8.22\nEND\n", "is input for PHREEQC"),
        ("SOLUTION 1\nREACTION 1\n NaCl 1\n 0.1 moles\nEND\n", "is input for PHREEQC"),
        (SMALL_DATABASE, "is a PHREEQE database, not a deck"),
    ],
    ids=["written", "typed", "bare", "database"],
)
def test_what_is_mistaken_for_a_deck_is_named(text, message):
    ran = command("run", "-", stdin=text)
    assert (ran.exit_code, ran.stderr.count("\n")) == (2, 1)
    assert message in ran.stderr


@pytest.mark.parametrize(
    ("database", "message"),
    [
        (write_modern_database(DATABASE), "is a database for PHREEQC"),
        ("ELEMENTS\n\nEND\n", "it has no SPECIES block"),
        (SMALL_DATABASE.replace("  1    -1.  3", "  1    -1.  9"), "found 9, which is not defined"),
    ],
    ids=["modern", "empty", "undefined"],
)
def test_a_faulty_database(database, message):
    assert message in faults(FALCK, database=database)[0][2]


def test_a_database_may_hold_comments_between_its_blocks():
    commented = "Notes\n\n" + SMALL_DATABASE.replace("\nSPECIES", "\nMore notes\nSPECIES") + "Sources\n"
    assert (
        aquadeck.run(FALCK, database=commented).results
        == aquadeck.run(FALCK, database=SMALL_DATABASE).results
    )


def test_the_database_of_wateqf_is_an_ordinary_file():
    text = aquadeck.example("phreeqe")
    named, given = (aquadeck.run(text, database=database) for database in ("wateqf", WATEQF_FILE))
    assert (given.printout().split("\n")[3:], given.warnings) == (named.printout().split("\n")[3:], [])
    assert given[0].saturation_indices["CALCITE"] == named[0].saturation_indices["Calcite"]
    assert json.loads(given.to_json())["database"] == str(WATEQF_FILE)
    assert WATEQF_FILE.read_text().startswith(write_database(wateqf_database()))


def test_a_real_card_of_carbon_dioxide_is_pointed_out_where_species_35_holds_a_water():
    gas = ("PCO2       1           4.    -1.468", "  35         1.")
    text = deck("005000000", *SOLUTION, "MINERALS", *gas, "")
    assert not aquadeck.run(text).warnings
    assert "add species 3 with coefficient -1" in aquadeck.run(text, database="wateqf").warnings[0]


def test_look_min_replaces_a_phase_by_its_label_in_netpaths_database_too():
    silica = ("CHALCEDY   2           0.       -3.", "  13         1.   3        -2.")
    (result,) = aquadeck.run(deck("000000000", "LOOK MIN", *silica, "", *changed(SOLUTION, "14", "13")))
    assert result.saturation_indices.keys() & {"Chalcedony", "CHALCEDY"} == {"CHALCEDY"}
