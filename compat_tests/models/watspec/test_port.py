import math
from collections import Counter

import pytest
from hypothesis import given

import aquadeck
from compat_tests.strategies.watspec import problem_of, problems
from compat_tests.support import FIXTURES, assert_same_as_listing, printed_cells, printed_value, read_tsv
from legacy_io.watspec.deck import write
from models.core.names import charge_of, elements_of
from models.watspec.constants import MINERALS, SPECIES

HERE = FIXTURES / "watspec"

# The cells of the published page that cannot be compared, or that the scan misreads.
MISREAD = {
    ("1", "MGHCO3"): "0.2923 for 0.2925: a constant that gives it breaks other published numbers",
    ("2", "DENSITY"): "1.0000 for 1.000: the field is F6.3, and the G of GM was read as a digit",
    ("2", "TDS"): "1.98 for 1.96: the input times the formula weights is 1.9623",
}
LOST = {("1", label) for label in ("NACL0", "KCL0", "FEOH4-", "FECL30", "FE++", "NO3-", "HCL0", "BR-")}
LOST |= {("2", label) for label in ("LISO4-", "S--", "O2AQ")}


def test_the_published_page():
    rows = [row for row in read_tsv(HERE / "published.tsv") if "repeated" not in row["reason"]]
    cells = printed_cells(HERE / "published.deck")
    assert len(rows) == len(cells) == 283
    differing, lost = set(), set()
    for row, (sample, cell) in zip(rows, cells, strict=True):
        assert row["sample"] == str(sample + 1)
        if not row["ocr_text"]:
            lost.add((row["sample"], row["label"]))
        elif row["ocr_text"] != cell.text.strip():
            differing.add((row["sample"], row["label"]))
    assert (differing, lost) == (set(MISREAD), LOST)
    assert len(rows) - len(differing) - len(lost) == 269


@pytest.mark.parametrize("deck", sorted(HERE.glob("*.deck")), ids=lambda deck: deck.stem)
def test_the_restored_listing(deck):
    run = aquadeck.run(deck)
    listed = deck.with_suffix(".out").read_text()
    broken = assert_same_as_listing(run.printout(carriage_control=True), listed, "SAMPLE NUMBER")
    assert all(run[number - 1].status == "failed" for number in broken)


def test_the_published_samples_take_9_and_7_passes():
    assert [result.extra["iterations"] for result in aquadeck.run(HERE / "published.deck")] == [9, 7]


def test_each_failure_names_its_cause():
    causes = ["exceed the alkalinity", "no magnesium", "no sulphate", "Eh option 5"]
    causes += ["sulphide implied", "sulphide implied", "dissolved oxygen", "not one of 1 to 5"]
    for result, cause in zip(aquadeck.run(HERE / "case-6-failures.deck"), causes, strict=True):
        assert (result.status, result.species) == ("failed", {})
        assert cause in result.warnings[0]


def test_fixes_rescue_the_samples_that_a_quirk_fails():
    run = aquadeck.run(HERE / "case-6-failures.deck", corrected=True)
    assert [result.number for result in run if result.status == "converged"] == [2, 3, 5, 6]
    assert "Chlorite" not in run[1].saturation_indices


@pytest.mark.parametrize(
    ("deck", "number", "quirk", "species", "kept", "fixed"),
    [
        ("case-3-ammonium-silica", 1, "ammonium-sulphate", "NH4+", "0.1526E-08", "0.4958E-04"),
        ("case-5-density-state", 3, "kept-constants", "OH-", "0.8082E-07", "0.8201E-07"),
    ],
)
def test_a_fix_gives_what_the_mended_listing_gives(deck, number, quirk, species, kept, fixed):
    for fix, expected in (((), kept), (quirk, fixed)):
        result = aquadeck.run(HERE / f"{deck}.deck", fix=fix)[number - 1]
        assert f"{result.species[species].concentration:.3e}" == f"{float(printed_value(expected)):.3e}"


def test_a_slow_drift_of_temperature_is_warned_of():
    cards = "".join(
        f"\n{15 + step / 20:6.2f}   7.2    2.    .8   1.5    .1   1.2   4.5   .75\n" for step in range(101)
    )
    kept, fixed = aquadeck.run(cards + "99\n"), aquadeck.run(cards + "99\n", fix="kept-constants")
    assert [round(run[-1].saturation_indices["Calcite"], 2) for run in (kept, fixed)] == [-0.11, -0.04]
    assert len(kept.warnings) == 1
    assert "--fix kept-constants" in kept.warnings[0]


def test_every_reaction_balances():
    reactions = {
        name: {**species.formed_from, name: -1} for name, species in SPECIES.items() if species.formed_from
    }
    reactions |= {name: {**mineral.dissolves_to, mineral.formula: -1} for name, mineral in MINERALS.items()}
    unbalanced = set()
    for name, reaction in reactions.items():
        balance = Counter()
        for species, count in reaction.items():
            balance.update({element: n * count for element, n in elements_of(species).items()})
            balance["charge"] += charge_of(species) * count
        if any(abs(excess) > 1e-9 for excess in balance.values()):
            unbalanced.add(name)
    # Wigley's FeOOH- goes by its modern name, and his montmorillonite has 0.17 Ca for 0.165.
    assert unbalanced == {"Fe(OH)3-", "Ca-Montmorillonite"}


@given(problems())
def test_corrected_runs_conserve_mass(problem):
    for water, result in zip(problem.waters, aquadeck.run(write(problem), corrected=True), strict=True):
        assert result.status == "converged"
        found = Counter()
        for name, species in result.species.items():
            stated = water.redox.minus_log_sulphide_mol_l is not None and name in ("H2S", "HS-", "S-2")
            found.update(
                {} if stated else {e: n * species.concentration for e, n in elements_of(name).items()}
            )
        wanted = Counter()
        for name, total in result.totals.items():
            wanted[{"SO4": "S", "NO3": "N", "NH4": "N"}.get(name, name)] += total
        for element in wanted.keys() - {"Alkalinity"}:
            assert math.isclose(found[element], wanted[element], rel_tol=1e-8), element


@given(problems())
def test_corrected_runs_do_not_depend_on_sample_order(problem):
    forwards = aquadeck.run(write(problem), corrected=True)
    backwards = aquadeck.run(write(problem_of(problem.waters[::-1])), corrected=True)
    for first, other in zip(forwards, backwards[::-1], strict=True):
        assert (first.species, first.saturation_indices) == (other.species, other.saturation_indices)


def test_the_49th_pass_is_the_last_that_is_tested():
    """The restored listing prints results for the first water, and none for the second."""
    cards = (f"\n   25.   11.{ca:6.1f}{'':24}{2 * ca:6.1f}\n" for ca in (53.5, 54))
    first, second = aquadeck.run("".join(cards) + "99\n", program="watspec")
    assert (first.status, first.extra["iterations"], second.status) == ("converged", 49, "not-converged")


def test_a_rejected_sample_leaves_no_eh_to_the_next():
    sound, rejected = (
        f"   15.   7.2    2.    .8   1.5    .1   1.2{alkalinity:6.1f}   .75" for alkalinity in (4.5, -1)
    )
    first, second, third = aquadeck.run(f"10\n{sound}\n1 .2\n10\n{rejected}\n1 .4\n10\n{sound}\n0\n99\n")
    assert (second.status, third.pe) == ("rejected", first.pe)
