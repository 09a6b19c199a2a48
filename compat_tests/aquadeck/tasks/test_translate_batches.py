import pytest

import aquadeck
from aquadeck.registry import deck_names

TABLE = """\
Temperature (C),pH,Eh (V),Ca (mg/L),Na (mg/L),Fe (mg/L),Cl (mg/L),SO4 (mg/L),Alkalinity (mg/L as CaCO3)
11.6234567,6.907,,26.3456789,13,,32.8,6.1,52.6
12.1,7.939,0.31,73.9,176,0.2,340.7,173.8,114.7
25,2.5,,10,5,,8,200,
8,7.2,,40,23,,35.5,,100
30,11.9,,1,23,,35.5,1,0.5
"""


@pytest.mark.parametrize("target", deck_names())
def test_a_table_that_is_read_back_in_batches_gives_the_same_translation(target, monkeypatch):
    whole = aquadeck.translate(TABLE, target, keep_going=True)
    for name in ("aquadeck.tasks.translate", "aquadeck.tasks.translate.punching"):
        monkeypatch.setattr(f"{name}.BATCH", 2)
    assert len(whole.notes_by_sample) > 2
    assert aquadeck.translate(TABLE, target, keep_going=True) == whole


def test_a_remark_that_the_written_deck_holds_too_is_not_called_dropped():
    deck = aquadeck.example("phrqpitz")
    assert any(card[72:] for card in deck.splitlines())
    assert not any("73-80" in note for note in aquadeck.translate(deck, "phrqpitz").notes)
    assert any("73-80" in note for note in aquadeck.translate(deck, "csv").notes)


def test_a_constant_that_a_deck_changes_is_defined_once_however_many_batches_it_holds_for(monkeypatch):
    sample = aquadeck.translate(TABLE, "wateqf").text.split("\n\n")[0]
    deck = f"{sample}\n\n{sample}\nTABL  13      -8.123\n\n" + f"{sample}\n\n" * 3
    whole = aquadeck.translate(deck, "phreeqe")
    assert whole.text.count("LOOK MIN") == 1
    monkeypatch.setattr("aquadeck.tasks.translate.punching.BATCH", 2)
    assert aquadeck.translate(deck, "phreeqe") == whole


def test_a_numbered_sias_deck_without_metals_is_translated():
    deck = aquadeck.translate("pH,Alkalinity (meq/L)\n8,2\n", "sias").text
    numbered = "".join(f"{card:72}{10 * n:08d}\n" for n, card in enumerate(deck.splitlines(), 1))
    assert any("73-80" in note for note in aquadeck.translate(numbered, "phreeqe").notes)
