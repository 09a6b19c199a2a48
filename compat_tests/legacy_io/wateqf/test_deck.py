from functools import partial

import pytest
from hypothesis import given

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.models.wateqf.cards import CONDITIONS, card, sample
from compat_tests.strategies.wateqf import problems, waters_with_cards
from compat_tests.support import FIXTURES, deck_faults
from legacy_io.wateqf.deck import write
from legacy_io.wateqf.layouts import REACTION_ROW, SPECIES_ROW
from models.core.problem import Problem
from models.core.quirks import Settings
from models.wateqf.constants import table_of

SEA = aquadeck.example("wateqf")
RIVER_1974 = aquadeck.example("wateq-1974")


faults = partial(deck_faults, program="wateqf")


@given(problems(waters_with_cards()))
def test_write_then_read_gives_the_same_problem(problem):
    assert load(write(problem), {"program": "wateqf"}).problem == problem


def test_another_programs_waters_are_written_in_true_units():
    waters = load(FIXTURES / "watspec" / "case-1-eh-options.deck", {}).problem
    ours = aquadeck.run(write(Problem("wateqf", waters.jobs)), program="wateqf")
    theirs = aquadeck.run(FIXTURES / "watspec" / "case-1-eh-options.deck")
    for first, other in zip(ours, theirs, strict=True):
        assert first.totals["SO4"] == pytest.approx(other.totals["SO4"], rel=1e-4)
        assert first.pe == pytest.approx(other.pe, abs=0.01)


def test_a_value_knows_its_card_and_columns():
    sources = [load(deck, {}).problem.source for deck in (SEA, RIVER_1974)]
    places = [source.locate(1, key) for source in sources for key in ("Br", "Alkalinity")]
    assert [(place.card, place.columns) for place in places] == [
        (6, (24, 35)),
        (4, (1, 12)),
        (4, (31, 35)),
        (3, (25, 28)),
    ]


def test_all_faults_come_in_one_pass():
    text = sample(card("CONC", (116, 1), (70, 1)), conditions=CONDITIONS.replace("8.01", "8,01"))
    text += sample("  194", card("TABL", (-1, 2)), flags="201010000  0  1")
    text += sample(flags="201010000121") + sample().removesuffix("\n") + sample()
    assert faults(text) == [
        (2, (8, 13), "expected a number (F6.0), found '8,01'"),
        (5, (6, 8), "expected a species number of 1 to 115, found 116"),
        (5, (21, 23), "expected the number of a dissolved species, found 70"),
        (11, (1, 5), "expected a reaction number of 1 to 193, found 194"),
        (12, (6, 8), "expected a reaction number of 1 to 193, found -1"),
        (15, (56, 58), "expected a count of 0 to 120, found 121"),
        (
            23,
            None,
            "expected an option card, the blank card that ends the sample or the end of the deck,"
            " found the title card",
        ),
    ]


def test_a_deck_cut_short_is_an_error():
    assert faults(f"RIVER\n{CONDITIONS}\n") == [
        (3, None, "expected the first analysis card, found the end of the deck")
    ]


def test_a_list_cut_short_is_an_error():
    text = sample(flags="201010000  3").removesuffix("\n")
    assert faults(text) == [(5, None, "expected a KSPEC card or a KMIN card, found the end of the deck")]


def test_the_limits_on_option_cards():
    ((number, _, message),) = faults(sample(*(card("LOGK", (n, -5)) for n in range(100, 136))))
    assert (number, "at most 35 new expressions" in message) == (40, True)
    assert "limit of 250 cards" in faults(sample(*[card("TABL", (19, -4.6))] * 250))[0][2]


def test_keep_going_says_that_a_change_is_lost_with_its_sample():
    faulty = sample(card("TABL", (19, -4.6)), conditions=CONDITIONS.replace("8.01", "8,01"))
    run = aquadeck.run(faulty + sample(), keep_going=True)
    assert [result.number for result in run] == [2]
    assert "later samples lose the change" in "\n".join(run.warnings)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (sample().removesuffix("\n"), "the last sample has no blank card"),
        (sample() + "\n", "a surplus blank card is skipped"),
        (sample(card("CONK", (51, 1))), "this card is of no known kind"),
        (sample(card("TABL", (19, -4)), card("CONC", (51, 1))), "out of the order CONC, EROR"),
        (sample(card("CONC", (1, 20))), "Ca is already given"),
        (sample(card("CONC", (0, 20))), "names nothing, so its value is ignored"),
        (sample("CONC  51          23"), "read as 0.00023, not 23"),
        (sample("EROR"), "only chance can meet"),
        (sample(card("    ", (51, 1))).removesuffix("\n"), "ends the sample unread"),
        (sample(conditions=CONDITIONS.replace("0.44", "440.")), "the unit is volts"),
        (sample(flags="271"), "7 acts as 0"),
        (RIVER_1974.replace("3\n", "5\n", 1), "the title and the analysis take 3 cards"),
        (RIVER_1974.replace("8.01", "80.1"), "80.1 is outside 0 to 14"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_unlikely_input_is_run_with_a_warning(text, warning):
    run = aquadeck.run(text)
    assert len(run) == 1
    assert warning in "\n".join(run.warnings)


def test_a_blank_title_is_a_card_and_a_surplus_blank_is_not():
    run = aquadeck.run(sample() + "\n" + sample() + sample().replace("RIVER", ""))
    assert [result.title for result in run] == ["RIVER", "RIVER", "Sample 3"]


def test_a_sequence_number_is_no_fifth_value():
    plain = card("LOGK", (13, -8.48))
    runs = [aquadeck.run(sample(text)) for text in (plain, f"{plain:72}WAT00050")]
    assert runs[0].results == runs[1].results


def test_free_fields_give_the_numbers_of_the_same_water_on_cards():
    on_cards = aquadeck.run(FIXTURES / "wateqf" / "case-2-river.deck", edition="wateq-1974")[0]
    free = aquadeck.run(
        RIVER_1974.replace("18.227", "8.52").replace("12.2 ", "12.2,\n").replace("DOX=", "dox = ")
    )[0]
    assert (on_cards.species, on_cards.saturation_indices) == (free.species, free.saturation_indices)
    assert on_cards.warnings == ["WATEQ has no manganese, so it is left out"]


def test_the_river_has_8_52_mg_of_silicon_not_of_silica():
    assert aquadeck.run(RIVER_1974)[0].totals["Si"] == pytest.approx(8.52e-3 / 28.086, rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (" 0.898", "", (4, None, "expected a number, found a statement such as DENS=1.02")),
        ("12.2 ", "12.2,,", (3, None, "expected a number, found two commas with no value between them")),
        ("12.2", "I2.2", (3, (1, 4), "expected a number, found 'I2.2'")),
        ("MG/L'", "G/L'", (2, (15, 19), "expected one of MEQ/L, MG/L, PPM, MOL, found 'G/L'")),
        ("(97)", "(100)", (4, (20, 30), "expected DENS, CORALK")),
        (";", "", (5, None, "expected a statement such as DENS=1.02 or the semicolon")),
    ],
)
def test_faults_in_free_fields(old, new, fault):
    ((number, columns, message),) = faults(RIVER_1974.replace(old, new), edition="wateq-1974")
    assert (number, columns, message[: len(fault[2])]) == fault


def table_cards(**log_k):
    """The rebuilt table in the original's cards, with the named labels' log K changed."""
    table = table_of(Settings("1976"))
    species = [
        SPECIES_ROW.punch(vars(slot) | {"weight_g_mol": weight})
        for slot, weight in zip(table.slots, table.weights_g_mol, strict=True)
    ]
    reactions = [
        REACTION_ROW.punch(
            vars(reaction.constant)
            | {"label": reaction.label, "log_k_25c": log_k.get(reaction.label, reaction.constant.log_k_25c)}
        )
        for reaction in table.reactions
    ]
    return [f"{n:3d}{text[3:]}\n" for part in (species, reactions) for n, text in enumerate(part, 1)]


def test_the_rebuilt_table_on_cards_gives_the_same_page():
    run = aquadeck.run(SEA, database="".join(table_cards()))
    assert (run.printout(), run.warnings) == (aquadeck.run(SEA).printout(), aquadeck.run(SEA).warnings)


def test_a_users_table_is_used_and_not_doubted():
    ours, own = (
        aquadeck.run(SEA, database=table) for table in (None, "".join(table_cards(GYPSUM=-4.6, ERIONITE=-20)))
    )
    indices, extra = own[0].saturation_indices, own[0].extra
    assert indices["Gypsum"] == pytest.approx(ours[0].saturation_indices["Gypsum"] - 0.159)
    assert indices["Erionite"] == pytest.approx(ours[0].extra["log_iap_without_constant"]["Erionite"] + 20)
    assert ("doubtful_constants" in extra, "Mordenite" in extra["log_iap_without_constant"]) == (False, True)


def test_a_table_with_a_card_lost_or_misplaced_is_refused():
    cards = table_cards()
    assert "found 307 cards" in faults(SEA, database="".join(cards[1:]))[0][2]
    cards[200:202] = cards[201], cards[200]
    assert [fault[0] for fault in faults(SEA, database="".join(cards))] == [201, 202]
    cards[1:3] = (f"   {text[3:]}" for text in (cards[2], cards[1]))
    assert "expected the charge of Mg+2" in faults(SEA, database="".join(cards))[0][2]


def test_a_table_in_front_of_its_deck_is_named():
    with pytest.raises(aquadeck.InputError, match=r"starts with WATEQF's data table.*--database"):
        aquadeck.run("".join(table_cards()) + aquadeck.example("wateqf"))


def test_120_species_can_be_listed():
    cards = ["    1" * 16] * 7 + ["    2" * 8]
    [water] = load(sample(*cards, flags="201010000120"), {"program": "wateqf"}).problem.waters
    assert water.options.listed_species == (1,) * 112 + (2,) * 8


def test_9_volts_is_a_zobell_reading_but_no_eh():
    conditions = CONDITIONS.replace("  0.44    9.9    9.9", "    9.     9.     9.")
    [water] = load(sample(conditions=conditions), {"program": "wateqf"}).problem.waters
    assert water.redox[:3] == (None, None, 9)
