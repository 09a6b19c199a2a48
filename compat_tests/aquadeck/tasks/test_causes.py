import json
from dataclasses import replace

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.tasks.validate.causes import with_page_constants
from compat_tests.support import FIXTURES, command
from legacy_io.printout.implied import shifted
from legacy_io.wateqf.listed_table import data_table, table_cards
from models.wateqf.constants import table_of

RIVER = (FIXTURES / "wateqf" / "case-2-river.deck").read_text()  # at 9.5 C, without the table


def page_of(case):
    return "".join(case.program.page(results).encode().decode() for results in case.solve())


def site_page(deck, **shifts):
    """The page of a site that edited constants. A shift is of log K, or a tuple that `shifted` takes."""
    case = load(deck, {})
    shifts = {name: shift if isinstance(shift, tuple) else (shift,) for name, shift in shifts.items()}
    if case.program.name == "wateqf":
        return aquadeck.run(deck, database=site_table(case, shifts)).printout()

    def edited(entries):
        return tuple(
            replace(entry, constant=shifted(entry.constant, *shifts[entry.name]))
            if entry.name in shifts
            else entry
            for entry in entries
        )

    system = case.problem.jobs[0].system or case.program.system_for(case.settings)
    system = replace(system, species=edited(system.species), phases=edited(system.phases))
    jobs = tuple(replace(job, system=job.system and system) for job in case.problem.jobs)
    return page_of(
        replace(
            case, problem=replace(case.problem, jobs=jobs), settings=replace(case.settings, database=system)
        )
    )


def site_table(case, shifts):
    table = table_of(case.settings)
    cards = data_table(table)
    constants = [shifted(row.constant, *shifts.get(row.name, (0,))) for row in table.reactions]
    rows = [
        row._replace(log_k_25c=constant.log_k_25c, enthalpy_kcal=constant.enthalpy_kcal)
        for row, constant in zip(cards.reactions, constants, strict=True)
    ]
    return table_cards(replace(cards, reactions=tuple(rows)))


def shifts_in(constants):
    return {constant.name: constant.page - constant.ours for constant in constants}


def test_a_changed_constant_is_reported_once_as_the_cause(tmp_path):
    deck = aquadeck.example("wateqf")
    (tmp_path / "page").write_text(site_page(deck, CaSO4=-0.059))
    outcome = command(
        "validate",
        "-",
        tmp_path / "page",
        "--format",
        "json",
        "--edition",
        "1976",
        "--machine",
        "double",
        stdin=deck,
    )
    report = json.loads(outcome.stdout)
    assert report["constants"] == [{"name": "CaSO4", "ours": 2.309, "page": 2.25, "temperature_c": 25.0}]
    assert (outcome.exit_code, report["causes"]["differences_left"]) == (1, 0)


@pytest.mark.parametrize(
    ("deck", "shifts", "within"),
    [
        (RIVER, {"OH-": 0.1, "Fe+3": -0.37, "MgSO4": 0.02, "Quartz": 0.5, "oxygen": 0.2}, 2e-4),
        (aquadeck.example("phreeqe"), {"HCO3-": 0.05, "MgSO4": -0.3, "Gypsum": 0.02}, 2e-4),
        (aquadeck.example("watspec"), {"MgSO4": 0.3, "Calcite": -0.1}, 0.006),  # an index has two decimals
        (aquadeck.example("archem"), {"AlSO4+": 0.2, "AlF+2": -0.1}, 0.002),
    ],
    ids=["wateqf", "phreeqe", "watspec", "archem"],
)
def test_the_constants_are_read_from_the_results(deck, shifts, within):
    validation = aquadeck.validate(
        deck, site_page(deck, **shifts), edition=load(deck, {}).settings.edition, machine="double"
    )
    assert shifts_in(validation.constants) == pytest.approx(shifts, abs=within)
    assert (validation.ok, validation.causes.differences_left) == (False, 0)


def test_a_constant_of_a_sias_deck_is_named():
    deck = aquadeck.example("sias-copper")
    shifts = {load(deck, {}).problem.jobs[0].system.species[0].name: 0.25}
    assert shifts_in(aquadeck.validate(deck, site_page(deck, **shifts)).constants) == pytest.approx(shifts)


def test_two_temperatures_give_the_enthalpy():
    deck = RIVER + RIVER.replace("   9.5", "   40.")
    (constant,) = aquadeck.validate(
        deck, site_page(deck, CaSO4=(0, 2.5)), edition="1976", machine="double"
    ).constants
    assert (constant.name, constant.ours_enthalpy_kcal) == ("CaSO4", 1.5)
    assert constant.page_enthalpy_kcal == pytest.approx(4.0, abs=1e-3)


def test_constants_are_read_from_a_page_in_an_old_machines_arithmetic():
    """The page has our constants, and the rerun is given others."""
    deck, page = (FIXTURES / "machines" / name for name in ("wateqf-sea.deck", "wateqf-sea.ibm.out"))
    database = site_table(load(deck, {}), {"NaSO4-": (0.2,), "Talc": (-0.03,)})
    validation = aquadeck.validate(deck, page, database=database, edition="1976", machine="ibm360")
    assert shifts_in(validation.constants) == pytest.approx({"NaSO4-": -0.2, "Talc": 0.03}, abs=2e-4)
    assert (validation.machine, validation.causes.differences_left) == ("ibm360", 0)


def test_the_constants_of_one_page_serve_for_another_deck_but_leave_it_its_own():
    constants = aquadeck.validate(
        RIVER, site_page(RIVER, Gypsum=0.1, Quartz=0.2), edition="1976", machine="double"
    ).constants
    other = aquadeck.example("wateqf").rstrip("\n") + "\nTABL  19        -4.6\n\n"
    (results,) = with_page_constants(load(other, {}), constants).solve()
    assert [results.phase_log_k[name][0] for name in ("Gypsum", "Quartz")] == pytest.approx([-4.6, -3.805])


@pytest.mark.parametrize(
    ("program", "punched", "run", "cause"),
    [
        ("watspec", "7.5   10.", "7.5  10.2", (1, "Ca", 10, 10.2)),
        ("watspec", "1 0.2", "1 0.3", (1, "Eh", 0.2, 0.3)),
        ("phreeqe", "1291.8", "129.18", (1, "Mg", 1291.8, 129.18)),
        ("phreeqe", "    25.", "    15.", (1, "temperature", 25, 15)),
    ],
)
def test_one_other_input_is_named_and_not_taken_for_constants(program, punched, run, cause):
    deck = aquadeck.example(program)
    causes = aquadeck.validate(
        deck, aquadeck.run(deck.replace(punched, run)).printout(), machine="double"
    ).causes
    assert [tuple(vars(found).values()) for found in causes.inputs] == [cause]
    assert (causes.constants, causes.differences_left) == ((), 0)


def test_a_corrected_quirk_is_not_taken_for_constants():
    deck = aquadeck.example("archem")
    causes = aquadeck.validate(
        deck, aquadeck.run(deck, fix="gas-constant").printout(), machine="double"
    ).causes
    assert (causes.fixed_quirks, causes.constants, causes.differences_left) == (("gas-constant",), (), 0)


def test_another_edition_is_named():
    page = aquadeck.run(RIVER, edition="1977").printout()
    assert aquadeck.validate(RIVER, page, edition="1976", machine="double").causes.edition == "1977"


def test_one_altered_number_has_no_cause():
    deck = aquadeck.example("watspec")
    page = aquadeck.run(deck).printout().replace("0.1091E-02", "0.1102E-02")
    report = json.loads(aquadeck.validate(deck, page).to_json())
    assert (report["ok"], report["constants"], report["causes"]) == (False, [], None)


def test_a_long_page_is_explained_from_a_few_of_its_samples():
    samples = [(5 + 2 * n, 7 + n / 30, 2 + n, 1 + n / 7, 0, 0, 0, 2 + n / 9, 2 + n) for n in range(20)]
    deck = "".join("\n" + "".join(f"{value:6.2f}" for value in sample) + "\n" for sample in samples) + "99\n"
    validation = aquadeck.validate(deck, site_page(deck, CaSO4=(0.1, 1.0)), machine="double")
    (constant,) = validation.constants
    assert constant.page_enthalpy_kcal - constant.ours_enthalpy_kcal == pytest.approx(1.0, abs=0.02)
    assert validation.causes.differences_left == 0
