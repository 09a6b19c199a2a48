"""Real scans, damaged pages that must pass, and wrong decks that must not."""

import json
import re
from collections import Counter
from dataclasses import replace

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.tasks.validate import check
from aquadeck.tasks.validate.rerun import Rerun
from compat_tests.aquadeck.tasks.pages import checked
from compat_tests.docs.documents import PUBLISHED, published
from compat_tests.support import FIXTURES, NAMES, command, read_tsv
from legacy_io.printout.lines import read_printout

EXCEPTIONS = ("last-digit", "misread", "different", "unreadable", "round-off")
WATSPEC = aquadeck.example("watspec")
CARRY = FIXTURES / "archem" / "case-carry.deck"


def files_of(program):
    return FIXTURES / program / "published.deck", FIXTURES / program / "published.ocr.txt"


def page_of(deck, **options):
    return aquadeck.run(deck, **options).printout()


def verdicts(validation, *wanted):
    return [
        (finding.verdict, finding.quantity)
        for finding in validation.findings
        if finding.verdict in (wanted or EXCEPTIONS)
    ]


def with_total(deck, name, factor):
    case = load(deck, {})
    water = case.problem.waters[0]
    water.totals = {**water.totals, name: float(f"{water.totals[name] * factor:.4g}")}
    return case.program.write(case.problem)


@pytest.mark.parametrize("program", PUBLISHED)
def test_a_published_scan_agrees_and_has_only_the_exceptions_that_its_table_marks(program):
    validation = published(program)
    assert validation.ok
    rows = [
        (row.get("ocr") or row.get("ocr_text"), row) for row in read_tsv(FIXTURES / program / "published.tsv")
    ]
    marked = Counter(text for text, row in rows if row["status"] != "match")
    found = Counter(
        finding.printed.replace("E+", "E ")
        for finding in validation.findings
        if finding.verdict in EXCEPTIONS
    )
    assert found
    assert not found - marked
    assert validation.compared >= 0.9 * sum(bool(text) for text, _ in rows)


def test_the_misread_ph_heading_is_reported_with_its_evidence():
    summary = str(published("sias"))
    assert re.search(r"heading ph +3\.500 +0\.500 +0 read as 3; it would change \d+ agreeing", summary)
    assert "lacks 7 of the rerun's 8 results" in summary


def test_the_edition_that_fits_is_found_and_another_fails():
    validation = published("archem")
    assert (validation.edition, validation.editions["printout"]) == ("printout", 0)
    assert validation.editions["listing"] > 0
    assert command("validate", *files_of("archem"), "--edition", "listing").exit_code == 1


@pytest.mark.parametrize("program", PUBLISHED)
def test_a_concentration_changed_by_2_percent_fails(program):
    deck, scan = files_of(program)
    names = [name for name, total in load(deck, {}).problem.waters[0].totals.items() if total]
    edition = published(program).edition
    for name in names[:: {"sias": 12}.get(program, 3)]:
        assert not checked(with_total(deck, name, 1.02), scan, edition=edition).ok, name


@pytest.mark.parametrize("program", NAMES)
def test_an_empty_file_and_another_programs_printout_fail(program, tmp_path):
    (tmp_path / "empty").touch()
    deck = aquadeck.example(program)
    outcome = command("validate", "-", tmp_path / "empty", stdin=deck)
    assert (outcome.exit_code, "The printout is empty." in outcome.stdout) == (1, True)
    for other in [name for name in PUBLISHED if name != program][:1]:
        outcome = command("validate", "-", files_of(other)[1], stdin=deck)
        assert (outcome.exit_code, f"looks like {other.upper()}'s" in outcome.stdout) == (1, True)


DAMAGE = {
    "blanks lost": lambda page: re.sub(r" +", " ", page),
    "tabs": lambda page: re.sub(r"  +", "\t", page),
    "lower case": str.lower,
    "Markdown": lambda page: "\n".join(
        f"| {re.sub('  +', ' | ', line)} |".replace("*", r"\*") for line in page.split("\n")
    ),
    "HTML": lambda page: "\n".join(
        f"<tr><td>{re.sub('  +', '</td><td>', line)}</td></tr>" for line in page.split("\n")
    ),
    "blank for plus": lambda page: re.sub(r"(?<=\d[ED])\+", " ", page),
    "labels misread": lambda page: re.sub(r"(?<=[A-Z])O", "0", re.sub(r"(?<=[A-Z])I", "1", page)),
    "page headers": lambda page: re.sub(
        r"((?:.*\n){37})", "\\1JOB 4711  14/03/79  10.32.45  PAGE 12\nCPU TIME 1.25 SEC\n", page
    ),
    "EBCDIC": lambda page: page.replace("\f", "").encode("cp037"),
    "UTF-16 with CRLF": lambda page: page.replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("program", NAMES)
def test_every_number_of_a_page_is_read_back_whatever_its_form(program):
    deck = aquadeck.example(program)
    run = aquadeck.run(deck)
    controlled = run.printout(carriage_control=True)
    rerun = Rerun(load(deck, {}))
    count = check(rerun, read_printout(controlled)).counts["identical"]
    pages = {name: damage(run.printout()) for name, damage in DAMAGE.items()}
    pages["records"] = "".join(line.ljust(133) for line in controlled.splitlines()).encode()
    for name, page in pages.items():
        validation = check(rerun, read_printout(page))
        assert (validation.ok, validation.findings, validation.counts["identical"]) == (True, [], count), name
        if name in ("lower case", "Markdown", "records"):
            marked = vars(validation)["marked"]
            marks = [mark for part in marked.parts for mark in marked.marks(part)]
            shown = [marked.printout.raw[mark.line][mark.start : mark.stop].upper() for mark in marks]
            assert (len(marks), shown) == (count, [mark.rerun for mark in marks]), name


def test_pages_may_be_missing_repeated_or_shuffled():
    pages = page_of(CARRY).split("\f")
    validation = aquadeck.validate(CARRY, "".join(pages[n] for n in (4, 1, 1, 2)))
    assert (validation.ok, validation.missing_samples) == (True, [1, 4, 6, 7])
    assert validation.counts["repeated"] == validation.to_html().count('class="mark repeated"') > 100
    assert "another order" in str(validation)


def test_a_sample_may_break_off_and_another_start_without_its_heading():
    deck = FIXTURES / "watspec" / "case-1-eh-options.deck"
    pages = [page.split("\n") for page in page_of(deck).split("\f")]
    validation = aquadeck.validate(deck, "\n".join(pages[0][:25] + pages[4][25:]))
    assert (validation.ok, verdicts(validation), validation.missing_samples) == (True, [], [2, 3, 4, 6])


def test_lost_repeated_and_reordered_cells():
    page = (
        page_of(WATSPEC)
        .replace("CAOH+  0.7089E-08", "")
        .replace("MGOH+  0.2422E-06", "MGOH+  0.2422E-06 " * 2)
    )
    page = page.replace("KCL0   0.4830E-04", "").replace(
        "BR-    0.8046E-03", "BR- 0.8046E-03 KCL0 0.4830E-04"
    )
    validation = aquadeck.validate(WATSPEC, page)
    assert validation.ok
    assert verdicts(validation, "missing", "repeated") == [
        ("repeated", "molality MgOH+"),
        ("missing", "molality CaOH+"),
    ]


def test_a_row_of_a_table_may_lose_a_cell_and_stand_twice():
    deck = aquadeck.example("phreeqe")
    lines = page_of(deck).split("\n")
    row = next(n for n, line in enumerate(lines) if " CASO4 " in line)
    words = lines[row].split()
    lines[row : row + 1] = [" ".join(words[:4] + words[5:])] * 2
    validation = aquadeck.validate(deck, "\n".join(lines))
    assert [(finding.verdict, finding.quantity) for finding in validation.findings] == [
        ("missing", "species CaSO4 log_molality")
    ]


@pytest.mark.parametrize(
    ("printed", "verdict", "evidence"),
    [
        ("0.8936E-02", "last-digit", ""),
        ("0.8985E-02", "misread", "3 read as 8"),
        ("0.8935E+02", "misread", "- read as +"),
        ("O.893SE-O2", "misread", "0 read as O"),
        ("0.89350-02", "misread", "E read as 0"),
        ("08935E-02", "misread", "the point is lost"),
        ("0.89?5E-02", "unreadable", "a character is illegible"),
        ("0.89", "unreadable", "its end is lost"),
        ("0.8915E-02", "different", "-0.22 % from the rerun"),
        ("0.3985E-02", "different", "0.446 times the rerun"),
        ("0.71?5E-02", "different", "its legible digits differ"),
        ("NaN", "different", "the printout has no number"),
        ("***********", "different", "the printout has no number"),
    ],
)
def test_the_verdict_on_one_number(printed, verdict, evidence):
    validation = checked(WATSPEC, page_of(WATSPEC).replace("0.8935E-02", printed), "double")
    assert [(finding.quantity, finding.verdict, finding.evidence) for finding in validation.findings] == [
        ("molality Ca+2", verdict, evidence)
    ]
    assert validation.ok == (verdict != "different")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"0.8935E": "0.3935E", "0.4456E": "0.4466E", "0.1911E": "0.1971E", "-2.47": "-7.47"}, "4 numbers"),
        ({"-0.10 ": "-0.13 ", "CALCITE    0.00": "CALCITE   -0.03"}, "2 samples"),
        ({"-0.10 ": "-0.13 ", "-5.10": "-5.13"}, "a related number"),
    ],
)
def test_misreadings_that_form_a_pattern_are_differences(changes, reason):
    page = page_of(WATSPEC)
    for old, new in changes.items():
        page = page.replace(old, new)
    validation = checked(WATSPEC, page, "double")
    assert (validation.ok, validation.counts["misread"]) == (False, 0)
    assert reason in validation.findings[0].evidence


def test_an_input_is_taken_for_misread_only_if_results_speak_for_the_deck():
    page = page_of(WATSPEC).replace("BRTOT 0.8000E-03", "BRTOT 0.8300E-03")
    assert verdicts(aquadeck.validate(WATSPEC, page)) == [("misread", "input Br")]
    # The published scan has lost its bromide, so that only the echo can tell 0.83 from 0.8.
    wrong = with_total(WATSPEC, "Br", 0.83 / 0.8)
    assert ("different", "input Br") in verdicts(checked(wrong, files_of("watspec")[1]))


def test_values_that_changed_places_are_differences():
    page = (
        page_of(WATSPEC)
        .replace("0.7089E-08", "?")
        .replace("0.2422E-06", "0.7089E-08")
        .replace("?", "0.2422E-06")
    )
    assert verdicts(aquadeck.validate(WATSPEC, page)) == [
        ("different", "molality CaOH+"),
        ("different", "molality MgOH+"),
    ]


def test_a_sample_or_a_message_that_the_rerun_lacks_is_a_difference():
    case = load(WATSPEC, {})
    first = case.program.write(
        replace(case.problem, jobs=(replace(case.problem.jobs[0], waters=case.problem.waters[:1]),))
    )
    assert aquadeck.validate(WATSPEC, page_of(first)).ok
    assert not aquadeck.validate(first, page_of(WATSPEC)).ok
    rejected = (
        page_of(first)
        + "***** SAMPLE NUMBER 2\nSAMPLE REJECTED : HCO3 < 0, POSSIBLE PH OR ALKALINITY ERROR\n"
    )
    assert not aquadeck.validate(WATSPEC, rejected).ok


def test_samples_that_should_drift_do_not_pass_as_one_page_scanned_thrice():
    sample = aquadeck.example("archem")
    assert not checked(sample * 3, page_of(sample) * 3).ok
    assert aquadeck.validate(sample * 3, page_of(sample) * 3, fix="compounding-constants").ok


def test_headings_and_input_alone_validate_nothing():
    validation = aquadeck.validate(
        WATSPEC, "\n".join(line for line in page_of(WATSPEC).split("\n")[:10] if "IMPLY" not in line)
    )
    assert (validation.ok, validation.counts["identical"], validation.counts["different"]) == (False, 19, 0)
    assert str(validation).startswith("NOT VALIDATED")


def test_json_and_html():
    outcome = command("validate", *files_of("watspec"), "--format", "json")
    validation = json.loads(outcome.stdout)
    assert (validation["schema"], validation["ok"], validation["counts"]["misread"]) == (1, True, 2)
    assert validation["findings"][0] == {
        "verdict": "misread",
        "sample": 1,
        "quantity": "molality MgHCO3+",
        "line": 20,
        "printed": "0.2923E-03",
        "rerun": "0.2925E-03",
        "evidence": "5 read as 3",
    }
    html = aquadeck.validate(WATSPEC, page_of(WATSPEC) + "<script>= 0.1E-03\n")._repr_html_()
    assert "&lt;SCRIPT&gt;" in html


def test_aquadecks_own_page_of_deviations_is_not_compared():
    validation = aquadeck.validate(WATSPEC, page_of(WATSPEC, uncertainty=True))
    assert (validation.ok, validation.findings) == (True, [])
    assert "aquadeck's own addition" in validation.warnings[0]


@pytest.mark.parametrize("program", NAMES)
def test_a_printout_given_as_a_deck_is_named(program):
    with pytest.raises(aquadeck.InputError, match=f"is a printout of {program.upper()}.*validate"):
        aquadeck.run(page_of(aquadeck.example(program)))
