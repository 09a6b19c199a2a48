import math
import re
from collections import Counter

import pytest
from hypothesis import given, settings

import aquadeck
from compat_tests.models.wateqf.cards import CONDITIONS, card, sample
from compat_tests.strategies.wateqf import problem_of, problems
from compat_tests.support import FIXTURES, assert_same_as_listing, imbalance, read_tsv
from legacy_io.wateqf.deck import write
from models.core.names import elements_of, parse_reaction
from models.core.problem import Water
from models.core.quirks import Settings
from models.wateqf.constants import table_of
from models.wateqf.minerals import WRONG_FORMULAS, MineralTable
from models.wateqf.options import EDITIONS, MEASURES, Controls, UnitFlag

HERE = FIXTURES / "wateqf"
SEA = aquadeck.example("wateqf")
RESIDUALS = re.compile(r"^( +\d+) +(?:-?\d\.\d{6}E[-+]\d\d *){5}$", re.MULTILINE)


def case(number, **options):
    return aquadeck.run(next(HERE.glob(f"case-{number}-*.deck")), **options)


@pytest.mark.parametrize("listed", sorted(HERE.glob("*.out")), ids=lambda path: path.stem)
def test_the_restored_listing(listed):
    """The residuals of 1976 are rounding noise, so only their lines are counted."""
    run = aquadeck.run(listed.with_suffix(".deck"))
    # The restoration has the less likely reading of the last label in the echo of a LOGK card.
    theirs = re.sub(r"(NEW DATA.*)/T\*\*2", r"\1*T**2", listed.read_text())
    pages = [RESIDUALS.sub(r"\1", page) for page in (run.printout(carriage_control=True), theirs)]
    broken = assert_same_as_listing(*pages, "\n1     ")
    assert all(run[number - 1].status == "failed" for number in broken)


def gammas_at(strengths, name, **options):
    """At 25 C. Bromide forms no pairs, so it sets the ionic strength."""
    waters = [
        Water("T", 25, 7, 1, totals={"Br": 2 * strength, "Sr": 1e-9}, measures=MEASURES[UnitFlag.MOLAL])
        for strength in strengths
    ]
    for water in waters:
        water.totals |= dict.fromkeys(("Ca", "Mg", "Na", "K", "Cl", "SO4", "C"), 1e-9)
        water.options = Controls(unscreened=True, davies=name == "Sr+2")
    return [result.species[name].gamma for result in aquadeck.run(write(problem_of(waters)), **options)]


@pytest.mark.parametrize("edition", ["1976", "wateq-1974"])
def test_wateqs_table_3(edition):
    rows = [row for row in read_tsv(HERE / "wateq-table-3.tsv") if row["species"] != "Davies"]
    differing = []
    for name in dict.fromkeys(row["species"] for row in rows):
        own = {float(row["ionic_strength"]): float(row["gamma"]) for row in rows if row["species"] == name}
        found = zip(own.items(), gammas_at(own, name, edition=edition), strict=True)
        differing += [(name, at) for (at, gamma), ours in found if not abs(ours - gamma) <= 0.0025]
    # The table's 0.266 repeats the mean salt value under it; its own parameters give 0.260.
    assert (len(rows), differing) == (56, [("Ca+2", 0.5)])


def test_only_the_fixed_davies_equation_gives_table_3():
    rows = [row for row in read_tsv(HERE / "wateq-table-3.tsv") if row["species"] == "Davies"]
    strengths, published = ([float(row[key]) for row in rows] for key in ("ionic_strength", "gamma"))
    assert gammas_at(strengths, "Sr+2", fix="davies") == pytest.approx(published, abs=0.0025)
    assert gammas_at(strengths, "Sr+2") == pytest.approx([0.648, 0.301, 0.101], abs=0.001)


# Where WATSPEC's published page differs by over 0.5 percent, or by over 0.01 in an index.
DIFFERENCES = {
    **dict.fromkeys(
        ("CO3-2", "CaSO4", "MgSO4", "H2SiO4-2", "Al+3", "FeSO4+", "FeSO4", "FeCl2+", "Chlorite"),
        "at 10 C its Debye-Huckel A is 0.4965, and WATEQF's 0.4988",
    ),
    "Fe(OH)3-": "it forms the species with one water fewer",
    **dict.fromkeys(("H3BO3", "H2BO3-"), "it gives borate an ion size of 0"),
    **dict.fromkeys(("Gypsum", "Hematite", "Magnetite"), "it has another constant"),
}


def test_watspecs_published_samples():
    run, agreeing, differing = case(7), Counter(), set()
    rows = read_tsv(HERE / "watspec-samples.tsv")
    for row in rows:
        result, name, published = run[int(row["sample"]) - 1], row["name"], float(row["published"])
        if row["quantity"] == "molality":
            agrees = abs(result.species[name].concentration / published - 1) <= 0.005
        else:
            agrees = abs(result.saturation_indices[name] - published) <= 0.01
        agreeing[row["quantity"]] += agrees
        differing |= set() if agrees else {name}
    assert Counter(row["quantity"] for row in rows) == {"molality": 72, "saturation index": 47}
    assert (agreeing, differing) == ({"molality": 61, "saturation index": 42}, set(DIFFERENCES))


@pytest.mark.parametrize(
    ("deck", "number", "quirk", "mineral", "kept", "fixed"),
    [
        (1, 1, "magnetite", "Magnetite", 1.95, 10.40),
        (1, 1, "rhodonite", "Rhodonite", -15.67, -6.41),
        (1, 1, "artinite", "Artinite", -3.99, -2.44),
        (1, 1, "magadiite", "Magadiite", -8.15, -6.43),
        (3, 5, "davies", "Calcite", 0.67, 0.74),
        (4, 7, "iron-without-pe", "Gypsum", -17.12, -1.45),
    ],
)
def test_a_fix_gives_what_the_mended_listing_gives(deck, number, quirk, mineral, kept, fixed):
    before, after = (case(deck, fix=fix)[number - 1] for fix in ((), quirk))
    assert [round(result.saturation_indices[mineral], 2) for result in (before, after)] == [kept, fixed]
    assert [f"--fix {quirk})" in "".join(result.warnings) for result in (before, after)] == [True, False]


def test_testing_the_cations_gives_what_500_passes_of_the_listing_give():
    results = [case(6, fix=fix)[2] for fix in ((), "cation-test")]
    assert [f"{result.species['Al+3'].concentration:.2e}" for result in results] == ["4.58e-04", "6.13e-04"]


def test_each_failure_names_its_cause():
    causes = ["exceed the alkalinity", "density is blank", "critical point", "activity of water is negative"]
    for result, cause in zip(case(8)[5:], causes, strict=True):
        assert (result.status, result.species) == ("failed", {})
        assert cause in result.warnings[0]
    never_formed = sample(card("CONC", (93, 1))).replace("         9.9         7.7", " " * 21 + "7.7")
    assert "logarithm of zero" in aquadeck.run(never_formed)[0].warnings[0]


def test_a_tolerance_that_cannot_be_met_does_not_converge():
    run = aquadeck.run(sample(card("EROR", *[(0, -1)] * 5)))
    assert (run[0].status, run[0].extra["iterations"]) == ("not-converged", 25)
    assert "CONVERGENCE DID NOT OCCUR" in run.printout()
    assert "DISTRIBUTION OF SPECIES" not in run.printout()


def test_doubtful_and_unknown_constants_are_marked():
    run = aquadeck.run(SEA)
    indices, doubts = run[0].saturation_indices, run[0].extra["doubtful_constants"]
    marks = [doubts.get(name) for name in ("Calcite", "Quartz", "Gypsum", "Hematite", "Fluorapatite")]
    assert marks == [None, None, "one-source", "disputed", "inferred"]
    assert doubts.keys() <= indices.keys()
    unknown = run[0].extra["log_iap_without_constant"]
    assert unknown.keys() == {"Erionite", "Clinoptilolite", "Mordenite", "Greenalite"} - indices.keys()
    assert len(unknown) == 4
    assert f"{unknown['Erionite']:9.4f}     0.0000" in run.printout()


def test_a_constant_from_a_card_is_the_users_own():
    cards = card("CONC", (51, 0.01)), card("TABL", (19, -4.6), (56, -20))
    before, _, after = aquadeck.run(sample(cards[0]) + sample(*cards) + sample(cards[0]))
    assert ["Gypsum" in result.extra["doubtful_constants"] for result in (before, after)] == [True, False]
    product = before.extra["log_iap_without_constant"]["Erionite"]
    assert after.saturation_indices["Erionite"] == pytest.approx(product + 20)


def test_a_blank_zobell_field_is_0_volts():
    text = sample(conditions=CONDITIONS.replace("0.44    9.9    9.9", " 9.9    0.2       "))
    assert [round(aquadeck.run(text, fix=fix)[0].pe, 2) for fix in ((), "blank-eh")] == [11.88, 8.15]


@pytest.mark.parametrize("edition", EDITIONS)
def test_every_reaction_balances(edition):
    table = table_of(Settings(edition))
    reactions = {
        reaction.name: parse_reaction(reaction.equation) for reaction in table.reactions if reaction.equation
    }
    assert len(reactions) == (157 if edition == "wateq-1974" else 190)
    excesses = {name: excess for name, result in reactions.items() if (excess := imbalance(result)) > 1e-9}
    # The three formulas are published with rounded coefficients.
    assert excesses == pytest.approx(
        {"Ca-Montmorillonite": 0.004, "Montmorillonite-BelleFourche": 0.01, "Montmorillonite-Aberdeen": 0.03}
    )


def test_the_listings_products_depart_from_the_reactions_only_where_a_quirk_says():
    table = table_of(Settings("1976"))
    unbalanced = set()
    for name, products in MineralTable(table, Settings("1976")).reactions.items():
        reaction = Counter({table.minerals[name].formula: -1})
        for species, count in products.items():
            reaction[re.sub(r"\(\w+,.*", "Na+", species)] += count  # a sum of cations stands for sodium
        if imbalance(reaction) > 0.005:
            unbalanced.add(name)
    assert unbalanced == set(WRONG_FORMULAS)


@settings(max_examples=15)
@given(problems())
def test_corrected_runs_conserve_mass_in_any_order(problem):
    forwards = aquadeck.run(write(problem), corrected=True, program="wateqf")
    backwards = aquadeck.run(write(problem_of(problem.waters[::-1])), corrected=True, program="wateqf")
    for result, other in zip(forwards, backwards[::-1], strict=True):
        assert result.status == "converged"
        assert (result.species, result.saturation_indices) == (other.species, other.saturation_indices)
        found, wanted = Counter(), Counter()
        for name, species in result.species.items():
            found.update({element: n * species.concentration for element, n in elements_of(name).items()})
        found["Alkalinity"] = result.extra["total_alkalinity_eq_kg"]
        found["Carbonate alkalinity"] = result.extra["carbonate_alkalinity_eq_kg"]
        for name, total in result.totals.items():
            wanted[{"SO4": "S", "H2S": "S", "NO3": "N", "NH4": "N", "PO4": "P"}.get(name, name)] += total
        for element in wanted:
            assert math.isclose(found[element], wanted[element], rel_tol=1e-8), element


def test_the_input_test_passes_ph_3_and_11_and_nothing_beyond():
    cards = [sample(conditions=CONDITIONS.replace("  8.01", f"{ph:6.2f}")) for ph in (2.99, 3, 11, 11.01)]
    assert [result.status == "rejected" for result in aquadeck.run("".join(cards))] == [
        True,
        False,
        False,
        True,
    ]


def test_the_input_test_passes_charges_up_to_30_percent_apart():
    """The listing divides by 1 + cations + anions, in meq/kg."""
    measures = MEASURES[UnitFlag.MOLAL]
    waters = [
        Water("T", 25, 7, 1, totals={"Na": na, "Cl": 0.0345}, measures=measures) for na in (0.0644, 0.0646)
    ]
    assert [result.status for result in aquadeck.run(write(problem_of(waters)))] == ["converged", "rejected"]


def test_methane_ends_at_1e_78_and_both_gases_at_a_pe_of_19():
    conditions = [CONDITIONS.replace("  0.44", f"{eh_v:6.3f}") for eh_v in (0.25, 0.26, 1.06, 1.07)]
    run = aquadeck.run("".join(sample(conditions=card) for card in conditions))
    assert -78 < run[0].extra["log_pch4"] < -77
    assert "log_pch4" not in run[1].extra
    assert [(result.pe < 19, "log_po2" in result.extra) for result in run[2:]] == [
        (True, True),
        (False, False),
    ]
