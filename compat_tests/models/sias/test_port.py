import math
import re
from dataclasses import replace

import pytest
from hypothesis import given

import aquadeck
from aquadeck.inputs.loading import load
from compat_tests.strategies.sias import jobs, problem_of
from compat_tests.support import FIXTURES, assert_same_as_listing, printed_cells, read_tsv
from legacy_io.sias.deck import write
from models.core.steps import PhScan

HERE = FIXTURES / "sias"

# The results that the scan misreads.
MISREAD = {
    "pH": "3.500 for 0.500: the report's first pH is 0.5, and the printed free lactate needs it",
    "free metal 2": "2.500D-08 for 2.560D-08, which the table of metal 2 prints",
    "free metal 10": "a copy of the cell below; the table of metal 10 prints 5.795D-07",
    "% free metal 10": "3.795D+01 for 5.795D+01, which the table of metal 10 prints",
}


def published_numbers():
    """Each number of the published page, with the text that we print in its place."""
    rows = [row for row in read_tsv(HERE / "published.tsv") if not row["label"].endswith("name number")]
    cells = [cell for sample, cell in printed_cells(HERE / "published.deck") if sample == 0]
    return [(row, cell.text.strip()) for row, cell in zip(rows, cells, strict=True)]


def changed(deck, *replacements, ph=None, **options):
    """Run the first job of a fixture with some text replaced, or at other pH values."""
    text = (HERE / f"{deck}.deck").read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    job = load(text, {}).problem.jobs[0]
    return aquadeck.run(write(problem_of([replace(job, steps=(PhScan(ph),)) if ph else job])), **options)


def sums(run):
    """The percentage and the concentration on each TOTAL line."""
    return re.findall(r"TOTAL (\d\S+) +(\S+)", run.printout())


def test_the_published_page():
    results = [(row, text) for row, text in published_numbers() if not row["label"].startswith("echo")]
    # The scan reads many a D as 0.
    differing = {row["label"] for row, text in results if row["ocr"] not in (text, text.replace("D", "0"))}
    assert differing == set(MISREAD)
    # The page's other numbers are the serial numbers in the names of the 46 species that it lists.
    names = re.findall(r"^ {39}([ \d]\d) ", aquadeck.run(HERE / "published.deck").printout(), re.MULTILINE)
    serials = [
        row["ocr"] for row in read_tsv(HERE / "published.tsv") if re.match("metal.*name", row["label"])
    ]
    assert [name.strip() for name in names[:46]] == serials
    assert len(results) - len(differing) + len(serials) == 254


def test_the_published_echo_differs_only_where_the_scan_is_damaged():
    echo = [(row, text) for row, text in published_numbers() if row["label"].startswith("echo")]
    differing = [row for row, text in echo if row["ocr"] != text]
    assert (len(echo), len(differing)) == (1080, 52)
    assert all(row["status"] == "ocr-damage" and row["reason"] for row in differing)


@pytest.mark.parametrize("deck", sorted(HERE.glob("*.deck")), ids=lambda deck: deck.stem)
def test_the_restored_listing(deck):
    run = aquadeck.run(deck)
    ours, listed = run.printout(carriage_control=True), deck.with_suffix(".out").read_text()
    broken = assert_same_as_listing(ours, listed, "PH =")
    assert broken == [result.number for result in run if result.status == "failed"]
    assert broken or ours == listed


@pytest.mark.parametrize(("fix", "last"), [((), 26), ("warm-start", 37)])
def test_the_published_example_takes_22_passes_and_more_from_a_cold_start(fix, last):
    passes = [result.extra["iterations"] for result in aquadeck.run(HERE / "published.deck", fix=fix)]
    assert (passes[:2], passes[-1]) == ([22, 25], last)


def test_results_name_their_job_and_each_species_share():
    run = aquadeck.run(HERE / "case-jobs.deck")
    assert [(result.number, result.extra["job"]) for result in run] == list(
        enumerate([1, 2, 2, 2, 3, 3, 3, 3], 1)
    )
    result = run[2]
    assert (result.title, result.basis, result.totals) == (
        "JOB 2 COPPER GLYCINE",
        "mol/L",
        {"M1": 1e-3, "L1": 1e-2},
    )
    shares = result.extra["percent"]["L1"]
    assert list(shares) == ["L1", "HGLY", "H2GLY", "CUGLY", "CU(GLY)2"]
    assert shares["CU(GLY)2"] == pytest.approx(100 * 2 * result.species["CU(GLY)2"].concentration / 1e-2)


@pytest.mark.parametrize(
    ("deck", "quirk", "line", "kept", "fixed"),
    [
        ("case-polynuclear", "unweighted-total", 3, ("1.000D+02", "3.343D-03"), ("1.000D+02", "1.000D-02")),
        ("case-mixed", "tagged-listing", 3, ("2.048D+01", "1.024D-04"), ("1.000D+02", "5.000D-04")),
        ("case-mixed", "unweighted-total", 0, ("1.000D+02", "6.440D-04"), ("1.000D+02", "5.000D-04")),
    ],
)
def test_a_fix_makes_a_table_add_up(deck, quirk, line, kept, fixed):
    assert (sums(changed(deck))[line], sums(changed(deck, fix=quirk))[line]) == (kept, fixed)
    assert f"--fix {quirk}" in "".join(changed(deck).warnings)


def test_the_examples_run_without_a_warning():
    assert [aquadeck.run(aquadeck.example(name)).warnings for name in ("sias", "sias-copper")] == [[], []]


def test_fixes_rescue_the_samples_that_a_quirk_fails():
    kept, fixed = (aquadeck.run(HERE / "case-noconverge.deck", fix=fix) for fix in ((), "pass-limit"))
    assert [result.number for result in kept if result.status == "not-converged"] == [2, 5]
    assert fixed.ok
    assert sum(fixed[4].extra["percent"]["M1"].values()) == pytest.approx(100, rel=1e-10)
    (result,) = changed("case-zero-total", fix="zero-total")
    assert (result.status, list(result.extra["percent"])) == ("converged", ["M1", "L1", "L2"])
    assert not any("M2" in name for name in result.species)


def test_a_false_convergence_at_an_equivalence_point_is_warned_of():
    """With equal totals the free metal is the root of a quadratic."""
    scan = tuple(n / 2 for n in range(2, 15))
    kept, fixed = (changed("case-noconverge", ph=scan, corrected=on)[-1] for on in (False, True))
    conditional = 10**18.8 / (1 + 10 ** (10.2 - 7) + 10 ** (16.3 - 14))
    exact = (math.sqrt(1 + 4e-3 * conditional) - 1) / (2 * conditional)
    assert (kept.status, kept.species["M1"].concentration > 2 * exact) == ("converged", True)
    assert "--fix loose-test" in kept.warnings[0]
    assert fixed.species["M1"].concentration == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("replacements", "ph", "causes"),
    [
        ([(" 0.100E-01", "-0.100E-01")], (3.0,), ["a total is negative"]),
        ([(" 0.100E-01", "          ")], (3.0,), ["a total is zero"]),
        ([(" 0 5      -15.6300", " 032      -99.6300")], (10.0, 2.0), ["a constant overflows", None]),
        ([(" 1 0 0 0 0 0 0 0 0 0 1 0", "-1 0 0 0 0 0 0 0 0 0 1 0")], (6.0,), ["the iteration diverges"]),
    ],
)
def test_each_failure_names_its_cause(replacements, ph, causes):
    for result, cause in zip(changed("case-polynuclear", *replacements, ph=ph), causes, strict=True):
        assert (result.status, bool(result.species)) == (("failed", False) if cause else ("converged", True))
        assert not cause or cause in result.warnings[0]


def test_a_constant_that_the_ibm_could_not_hold_is_warned_of():
    run = changed("case-polynuclear", (" 0 5      -15.6300", " 0 8      -75.0000"), ph=(9.0, 10.0))
    assert ["IBM 360" in "".join(result.warnings) for result in run] == [False, True]


@given(jobs())
def test_corrected_runs_obey_mass_action_and_conserve_mass(job):
    for result in aquadeck.run(write(problem_of([job])), corrected=True):
        assert result.status == "converged"
        amounts = {name: species.concentration for name, species in result.species.items()} | {
            "H+": 10**-result.ph
        }
        for species in job.system.species:
            logs = [count * math.log10(amounts[name]) for name, count in species.formed_from.items()]
            assert math.isclose(
                math.log10(amounts[species.name]), species.constant.log_k_25c + sum(logs), abs_tol=1e-9
            )
        for name, total in job.waters[0].totals.items():
            held = sum(
                species.formed_from.get(name, 0) * amounts[species.name] for species in job.system.species
            )
            assert math.isclose(amounts[name] + held, total, rel_tol=1e-10), name


@given(jobs())
def test_corrected_runs_do_not_depend_on_sample_order(job):
    backwards = replace(job, steps=(PhScan(job.steps[0].ph_values[::-1]),))
    run = aquadeck.run(write(problem_of([job, backwards])), corrected=True)
    assert [result.species for result in run] == [result.species for result in run[::-1]]


def test_alike_jobs_of_one_ph_share_a_chunk_and_give_what_each_gives_alone():
    rows = ["7.1,1,2,0.5,3", "8.2,2,1,1.5,2", "6.5,3,4,2,6", "7.5,1,2,,4", "7.7,2,2,,6"]
    table = "\n".join(["pH,Ca (mmol/L),Na (mmol/L),SO4 (mmol/L),Alkalinity (meq/L)", *rows, ""])
    together = load(table, {"program": "sias"})
    alone = replace(together, settings=replace(together.settings, chunk_size=1))
    assert [len(results) for results in together.solve()] == [3, 2]
    assert aquadeck.Run(together).printout() == aquadeck.Run(alone).printout()
    assert aquadeck.Run(together).to_json() == aquadeck.Run(alone).to_json()
