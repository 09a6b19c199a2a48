import math
import re
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.page_lines import lines_of
from compat_tests.strategies.archem import problem_of, problems
from compat_tests.support import FIXTURES, assert_same_as_listing, printed_cells, printed_value, read_tsv
from legacy_io.archem.deck import write
from models.archem.constants import JURBANITE, SPECIES
from models.core.names import charge_of, elements_of

HERE = FIXTURES / "archem"
EXAMPLE = aquadeck.example("archem")

# The cells of the published page that lie one last digit from ours.
TIES = {
    "AL molarity": "1300 ug/L is exactly 4.8295E-05 mol/L",
    "COMPUTED PERCENT DIFFERENCE IN CATIONS VS ANIONS": "1.2054995 is closer to a tie than single precision",
}
TEXTS = ("DATE", "DATE RUN ON ARCHEM.F77", "FAILS IONBAL AT")


def test_the_published_page():
    rows = read_tsv(HERE / "published.tsv")
    numbers = [row for row in rows if row["label"] not in TEXTS]
    cells = [cell for _, cell in printed_cells(HERE / "published.deck", edition="printout")]
    assert len(numbers) == len(cells) == 163
    differing = {
        row["label"]: (printed_value(row["ocr"]), printed_value(cell.text))
        for row, cell in zip(numbers, cells, strict=True)
        if row["ocr"] != cell.text.strip()
    }
    assert differing.keys() == TIES.keys()
    for published, ours in differing.values():
        assert abs(published - ours).scaleb(-published.as_tuple().exponent) == 1
    # The date of the run was typed at a prompt, and is in no deck.
    date, _, limit = (row["ocr"] for row in rows if row["label"] in TEXTS)
    printout = aquadeck.run(HERE / "published.deck", edition="printout").printout()
    assert f"DATE:  {date}" in printout
    assert f"FAILS IONBAL AT {limit}%" in printout


def test_the_printout_edition_has_the_words_of_the_published_page():
    def letters(text):
        return re.sub(r"E-\d\d|[^A-Za-z]", "", text)

    printout = aquadeck.run(EXAMPLE, edition="printout").printout()
    assert letters(printout) == letters((HERE / "published.ocr.txt").read_text())


@pytest.mark.parametrize("listed", sorted(HERE.glob("*.out")), ids=lambda listed: listed.stem)
def test_the_restored_listing(listed):
    # The listing was compiled in double precision, in which nothing underflows.
    run = aquadeck.run(listed.with_suffix(".deck"), fix="hexafluoride-underflow")
    theirs = listed.read_text().replace("4/12/87", "")
    broken = assert_same_as_listing(run.printout(carriage_control=True), theirs, "SITE ID")
    assert broken == ([4, 5] if listed.stem == "case-garbage" else [])


def test_the_published_sample_takes_10_passes():
    assert aquadeck.run(EXAMPLE)[0].extra["iterations"] == 10


def test_each_failure_names_its_cause():
    run = aquadeck.run(HERE / "case-endless.deck")
    failed = [run[0], run[1], aquadeck.run(HERE / "case-garbage.deck")[3]]
    failed += [aquadeck.run(EXAMPLE.replace("10.50", "-1.00"))[0]]
    causes = ["ionic strength is negative", "swing ever wider", "organic aluminium", "oxygen is negative"]
    for result, cause in zip(failed, causes, strict=True):
        assert (result.status, result.species) == ("failed", {})
        assert cause in result.warnings[0]
    assert run[2].status == "converged"
    assert aquadeck.run(HERE / "case-endless.deck", fix="carbonate-update")[1].status == "converged"


def test_warm_samples_compound_the_constants_until_they_overflow():
    deck = EXAMPLE.replace("   0.5", "  30.0") * 700
    kept = aquadeck.run(deck)
    assert f"{kept[19].species['Al+3'].concentration:.3e}" == "6.080e-08"
    assert kept[-1].status == "failed"
    assert "--fix compounding-constants" in kept[-1].warnings[0]
    fixed = aquadeck.run(deck, fix="compounding-constants")
    assert fixed[-1].species == kept[0].species


def test_a_division_by_zero_spoils_only_its_ratios():
    run = aquadeck.run(HERE / "case-garbage.deck")
    assert run[4].status == "converged"
    assert "Na/Cl" not in run[4].extra["analytical_ratios"]
    assert "no chloride" in "".join(run[4].warnings)
    assert "NA/CL= **********" in run.printout()


@pytest.mark.parametrize(
    ("quirk", "form", "name", "fixed"),
    [
        ("gas-constant", "molarity", "OH-", "0.6710E-11"),
        ("aluminium-strength", "summary", "ionic_strength", "0.1038E-02"),
        ("iron-strength", "summary", "ionic_strength", "0.8874E-03"),
        ("final-bicarbonate", "summary", "predicted_conductance_us_cm", "127.366"),
        ("sulphate-only-test", "molarity", "CaSO4", "0.8542E-06"),
        ("complex-charges", "summary", "computed_balance_percent", "2.435"),
        ("analytical-fluoride", "summary", "analytical_balance_percent", "6.744"),
        ("hexafluoride-underflow", "molarity", "AlF6-3", "0.1276E-29"),
        ("shifted-ratios", "ratio", "Ca/Mg", "0.9706"),
    ],
)
def test_a_fix_gives_what_the_mended_listing_gives(quirk, form, name, fixed):
    case = load(EXAMPLE, {}).fixing(quirk)
    lines = lines_of(case.program.page(next(case.solve())))
    assert [c.text.strip() for line in lines for c in line.cells if (c.form, c.key) == (form, name)] == [
        fixed
    ]


def test_nitrate_conducts_once_fixed():
    rain = "".join((HERE / "case-carry.deck").read_text().splitlines(keepends=True)[18:24])
    kept, fixed = (aquadeck.run(rain, fix=fix)[0] for fix in ((), "nitrate-conductance"))
    assert [round(result.extra["predicted_conductance_us_cm"], 3) for result in (kept, fixed)] == [
        25.27,
        27.1,
    ]
    assert "--fix nitrate-conductance" in "".join(kept.warnings)


def test_results_have_the_right_labels_and_no_other_samples_values():
    run = aquadeck.run(HERE / "case-carry.deck")
    ratios = run[4].extra["analytical_ratios"]
    assert (round(ratios["Ca/Mg"], 4), round(ratios["H/SO4"], 3), "SO4/NO3" in ratios) == (
        0.9706,
        1.065,
        False,
    )
    assert ("AlF+2" in run[5].species, run[5].saturation_indices) == (False, {})
    assert run[5].species["Al+3"].concentration == run[5].totals["Al"]
    assert f"{10 ** run[0].saturation_indices['Jurbanite']:.3e}" == "4.550e-03"


def test_what_earlier_samples_leave_is_warned_of():
    run = aquadeck.run(HERE / "case-carry.deck")
    concerned = {
        quirk: [result.number for result in run if f"--fix {quirk}" in "".join(result.warnings)]
        for quirk in ("compounding-constants", "stale-ratios", "stale-aluminium", "no-sulphate")
    }
    assert list(concerned.values()) == [[2, 3, 4, 5, 7], [5, 6, 7], [6], [7]]


def test_the_ions_of_each_balance_add_up_to_the_published_sums():
    extra = aquadeck.run(EXAMPLE)[0].extra
    kinds = [f"{kind}_{side}_ueq_l" for kind in ("analytical", "computed") for side in ("cations", "anions")]
    assert [round(sum(extra[kind].values()), 1) for kind in kinds] == [658.7, 570.3, 625.7, 610.8]


def test_every_reaction_balances():
    reactions = [
        {**species.formed_from, name: -1} for name, species in SPECIES.items() if species.formed_from
    ]
    for reaction in [*reactions, {**JURBANITE.dissolves_to, JURBANITE.formula: -1}]:
        balance = Counter()
        for species, count in reaction.items():
            balance.update({element: n * count for element, n in elements_of(species).items()})
            balance["charge"] += charge_of(species) * count
        assert not any(balance.values()), reaction


@given(problems())
def test_corrected_runs_conserve_mass(problem):
    # An electrode reads no total.
    waters = [replace(w, options=replace(w.options, fluoride_is_total=True)) for w in problem.waters]
    for result in aquadeck.run(write(problem_of(waters)), corrected=True):
        assert result.status == "converged"
        found = Counter({"Al": result.extra.get("organic_aluminium_mol_l", 0)})
        for name, species in result.species.items():
            found.update({e: n * species.concentration for e, n in elements_of(name).items()})
        wanted = Counter()
        for name, total in result.totals.items():
            wanted[{"SO4": "S", "NO3": "N", "NH4": "N", "PO4": "P"}.get(name, name)] += total
        for element in wanted.keys() - {"Alkalinity"}:
            assert math.isclose(found[element], wanted[element], rel_tol=1e-8), element


@settings(max_examples=15)
@given(problems())
def test_corrected_runs_do_not_depend_on_sample_order(problem):
    forwards = aquadeck.run(write(problem), corrected=True)
    backwards = aquadeck.run(write(problem_of(problem.waters[::-1])), corrected=True)
    assert forwards.printout().split("\f") == backwards.printout().split("\f")[::-1]
    for first, other in zip(forwards, backwards[::-1], strict=True):
        assert (first.species, first.extra) == (other.species, other.extra)


def test_the_signed_charge_balance_is_that_of_the_species():
    extra = aquadeck.run(aquadeck.example("archem"))[0].extra
    cations, anions = (sum(extra[f"computed_{side}_ueq_l"].values()) for side in ("cations", "anions"))
    assert extra["charge_balance_percent"] == pytest.approx(100 * (cations - anions) / (cations + anions))
