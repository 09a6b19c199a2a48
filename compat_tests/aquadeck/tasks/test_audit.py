import json
import math

import pytest

import aquadeck
from aquadeck.registry import program_named
from aquadeck.tasks.audit import effects
from compat_tests.support import FIXTURES, NAMES, command

AMMONIUM = FIXTURES / "watspec" / "case-3-ammonium-silica.deck"


def effects_of(deck):
    return {effect.quirk: effect for effect in aquadeck.audit(deck).effects}


def test_the_compounding_constants_come_first_on_a_deck_that_carries_them():
    assert next(iter(effects_of(FIXTURES / "archem" / "case-carry.deck"))) == "compounding-constants"


def test_wateqfs_sea_water_shows_rhodonite_and_magnetite():
    effects = list(effects_of(FIXTURES / "wateqf" / "case-1-seawater.deck").values())
    changes = [
        (one.quantity, round(one.old, 2), round(one.corrected, 2))
        for effect in effects[:2]
        for one in effect.changes
    ]
    assert changes == [
        ("saturation index Rhodonite", -15.67, -6.41),
        ("saturation index Magnetite", 1.95, 10.40),
    ]


def test_a_change_holds_the_values_of_the_two_runs():
    change = effects_of(AMMONIUM)["ammonium-sulphate"].changes[0]
    assert change.quantity == "concentration NH4+"
    runs = aquadeck.run(AMMONIUM), aquadeck.run(AMMONIUM, fix="ammonium-sulphate")
    old, corrected = (run[change.sample - 1].species["NH4+"].concentration for run in runs)
    assert (change.old, change.corrected) == (old, corrected)
    assert change.size == pytest.approx(math.log10(corrected / old))


def test_an_index_that_changes_sign_stands_out():
    cards = "".join(
        f"\n{15 + step / 20:6.2f}  7.28    2.    .8   1.5    .1   1.2   4.5   .75\n" for step in range(101)
    )
    audit = aquadeck.audit(cards + "99\n")
    flips = [change for effect in audit.effects for change in effect.changes if change.changes_sign]
    assert [change.quantity for change in flips] == ["saturation index Calcite"]
    assert flips[0].old < 0 < flips[0].corrected
    assert str(audit).split("\n\n")[1].startswith("SATURATION INDICES THAT CHANGE SIGN")


def test_a_sample_that_a_fix_rescues_outranks_any_number():
    change = aquadeck.audit(FIXTURES / "watspec" / "case-6-failures.deck").effects[0].changes[0]
    assert (change.quantity, change.old, change.corrected) == ("status", "failed", "converged")


def test_a_quirk_of_the_page_alone_is_listed_with_what_is_printed():
    changes = effects_of(FIXTURES / "sias" / "case-polynuclear.deck")["unweighted-total"].changes
    assert [(change.quantity, change.corrected) for change in changes[:1]] == [
        ("printed distribution of M1 total_mol_l", "1.000D-02")
    ]


@pytest.mark.parametrize("program", NAMES)
def test_every_quirk_of_the_edition_is_accounted_for_in_order_of_size(program):
    outcome = command("audit", "-", "--format", "json", stdin=aquadeck.example(program))
    audit = json.loads(outcome.stdout, parse_constant=pytest.fail)
    assert (outcome.exit_code, audit["schema"]) == (0, 1)
    quirks = [
        one.name
        for one in program_named(program).quirks
        if audit["edition"] in (one.editions or [audit["edition"]])
    ]
    assert sorted([effect["quirk"] for effect in audit["effects"]] + audit["without_effect"]) == sorted(
        quirks
    )
    sizes = [effect["changes"][0]["size"] for effect in audit["effects"]]
    sizes = [math.inf if size is None else size for size in sizes]
    assert sizes == sorted(sizes, reverse=True)


def test_a_large_deck_is_audited_as_a_small_one_is(monkeypatch):
    deck = FIXTURES / "watspec" / "case-1-eh-options.deck"
    whole = aquadeck.audit(deck).to_json()
    monkeypatch.setattr(effects, "_LARGE_DECK", 1)
    monkeypatch.setattr(effects, "_WATERS_SAMPLED", 1)
    assert aquadeck.audit(deck).to_json() == whole
