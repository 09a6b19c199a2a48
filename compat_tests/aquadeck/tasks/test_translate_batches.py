import math
import random

import pytest

import aquadeck
from aquadeck.registry import deck_names
from compat_tests.support import command
from legacy_io.cards.layout import Layout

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


def _varied_table(rows):
    """Most waters are alike but for their numbers. The others differ from them in one cell."""
    draw = random.Random(rows)
    ranges = {
        "Temperature (C)": (1, 60),
        "pH": (2.5, 11.5),
        "Density (g/cm3)": (0.99, 1.1),
        "Eh (V)": (-0.2, 0.5),
    }
    ranges |= {
        "Dissolved oxygen (mg/L)": (1, 9),
        "Conductance (uS/cm)": (9, 900),
        "Alkalinity (meq/L)": (1, 5),
    }
    ranges |= {f"{name} (mg/L)": (1, 200) for name in ("Ca", "Na", "Cl", "SO4", "NO3", "NH4", "DOC")}
    ranges |= {f"{name} (ug/L)": (0.01, 90) for name in ("Fe", "Zn", "H2S")}
    odd = [(heading, cell) for heading in ("Sample", "Date", *list(ranges)[2:]) for cell in ("", "0")]
    odd.remove(("Density (g/cm3)", "0"))
    odd += [("Density (g/cm3)", "1"), ("Alkalinity (meq/L)", "-0.1")]
    lines = [",".join(["Sample", "Date", *ranges])]
    for n in range(rows):
        cells = {"Sample": f"Well {n}", "Date": "1980-05-01"}
        cells |= {
            name: f"{draw.uniform(*limits):.{draw.choice([3, 4, 12])}g}" for name, limits in ranges.items()
        }
        lines.append(",".join((cells | dict(odd[n // 2 : n // 2 + n % 2])).values()))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("target", ["wateqf", "phreeqe", "phrqpitz", "watspec", "archem", "phreeqc"])
def test_waters_that_are_converted_and_punched_together_come_out_as_they_do_alone(target, monkeypatch):
    table = _varied_table(190)
    together = aquadeck.translate(table, target, keep_going=True)
    assert len(together.notes_by_sample) > 180
    for module in ("models.core.sample_groups", "legacy_io.cards.layout"):
        monkeypatch.setattr(f"{module}.positions_by", lambda keys: [[n] for n, _ in enumerate(keys)])
    assert aquadeck.translate(table, target, keep_going=True) == together


def test_a_number_that_does_not_fit_is_named_among_many_that_do():
    cards = Layout("test card", "I2,F6.0", {"count": "count", "depth": "depth"})
    assert cards.punch_columns([7, [0.5, None, 1e-7] * 50], 150) == [" 7   0.5", " 7", " 71.E-07"] * 50
    for value in (math.nan, -1e-20):
        with pytest.raises(
            aquadeck.AquadeckError, match=f"depth is {value}, which does not fit the 6 columns"
        ):
            cards.punch_columns([7, [0.5] * 149 + [value]], 150)


@pytest.mark.parametrize("target", ["wateqf", "phreeqe"])
@pytest.mark.parametrize("table", [_varied_table(12), TABLE.split("\n12.1")[0] + "\n" + TABLE.split("\n")[1]])
def test_the_command_sums_up_the_same_notes_as_the_function(table, target, tmp_path):
    (path := tmp_path / "wells.csv").write_text(table)
    translation = aquadeck.translate(path, target)
    assert any(note.startswith("samples 1, 2") and "rounded: numbers" in note for note in translation.notes)
    ran = command("translate", path, "--to", target)
    assert ran.stdout == translation.text
    assert ran.stderr.splitlines() == [
        *(f"warning: {line}" for line in translation.warnings),
        *(f"note: {line}" for line in translation.notes),
    ]
