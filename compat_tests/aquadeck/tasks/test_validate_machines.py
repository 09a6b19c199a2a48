"""Pages in the arithmetic of old machines agree, and a small change to one does not."""

import json
from dataclasses import replace
from functools import cache

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.tasks.run import Run
from aquadeck.tasks.validate import check
from aquadeck.tasks.validate.rerun import Rerun
from compat_tests.support import FIXTURES, command
from legacy_io.printout.lines import read_printout

MACHINES = FIXTURES / "machines"
NAMES = {"ibm": "ibm360", "icl": "icl1900", "23bit": "prime", "ieee": "ieee"}


@cache
def rerun_of(deck):
    return Rerun(load(MACHINES / f"{deck}.deck", {}))


def validated(page, old="", new="", machine=None):
    text = (MACHINES / f"{page}.out").read_text()
    assert old in text
    return check(rerun_of(page.split(".")[0]), read_printout(text.replace(old, new, 1)), machine)


def differences(validation):
    return [finding.quantity for finding in validation.findings if finding.verdict == "different"]


@pytest.mark.parametrize("page", sorted(path.stem for path in MACHINES.glob("*.out")))
def test_a_machines_page_agrees_and_its_machine_is_found(page):
    validation = validated(page)
    assert (validation.ok, validation.counts["last-digit"], validation.counts["misread"]) == (True, 0, 0)
    if page == "archem-1.23bit":  # no digit of it is moved
        assert (validation.machine, validation.counts["round-off"]) == ("double", 0)
    else:
        assert validation.machine == NAMES[page.split(".")[1]]
        assert validation.counts["round-off"] > 0


@pytest.mark.parametrize(
    ("page", "machine"),
    [("watspec-1.ibm", "double"), ("watspec-1.ibm", "icl1900"), ("archem-1.ieee", "prime")],
)
def test_it_differs_in_finer_arithmetic_or_with_other_underflow(page, machine):
    validation = validated(page, machine=machine)
    assert (validation.ok, validation.machine) == (False, machine)


@pytest.mark.parametrize(
    ("page", "old", "new", "quantity"),
    [
        ("wateqf-sea.ibm", "9.47732E-03", "9.47832E-03", "species Ca+2 molality"),  # 0.01 %
        ("wateqf-sea.ibm", "-1.8506", "-1.8606", "species Mg+2 log_activity"),  # as OCR might misread it
        ("watspec-published.ibm", "CALCITE   -0.10", "CALCITE   -0.11", "saturation index Calcite"),
        ("archem-1.ieee", "0.1524E-22", "0.1539E-22", "molarity AlF5-2"),  # which underflow has moved by 12 %
    ],
)
def test_a_small_change_of_one_number_is_a_difference(page, old, new, quantity):
    assert differences(validated(page, old, new)) == [quantity]


def test_a_difference_of_large_sums_gets_a_wider_allowance_than_a_concentration():
    def allowance(quantity):
        findings = validated("watspec-1.ibm").findings
        finding = next(finding for finding in findings if finding.quantity.startswith(quantity))
        return float(finding.evidence.split()[-1]) / abs(float(finding.rerun))

    assert allowance("summary cation_excess") > 10 * allowance("molality")


def test_a_digit_can_be_misread_on_top_of_round_off_once_the_page_shows_ocr():
    text = (MACHINES / "wateqf-sea.ibm.out").read_text().replace("2.49398E-01", "2.99398E-01")
    text = "\n".join(" ".join(line[1:].split()) for line in text.split("\n"))
    validation = check(rerun_of("wateqf-sea"), read_printout(text))
    misread = [finding.evidence for finding in validation.findings if finding.verdict == "misread"]
    assert (validation.ok, misread) == (True, ["4 read as 9; the rest is round-off"])


def test_a_stopping_rule_may_trip_a_pass_later():
    case = load(aquadeck.example("archem"), {})

    def with_aluminium(amount):
        water = replace(case.problem.waters[0], totals={**case.problem.waters[0].totals, "Al": amount})
        return replace(
            case, problem=case.program.problem_of([replace(case.problem.jobs[0], waters=(water,))])
        )

    def passes(amount):
        return next(with_aluminium(amount).solve()).extra["iterations"][0]

    low, high = 100.0, 5000.0
    first = passes(low)
    assert passes(high) != first
    while high - low > 1e-9 * low:
        middle = (low + high) / 2
        low, high = (middle, high) if passes(middle) == first else (low, middle)
    rerun, page = Rerun(with_aluminium(low)), read_printout(Run(with_aluminium(high)).printout())
    assert not check(rerun, page, "double").ok
    assert check(rerun, page).ok


def test_underflow_on_the_way_to_a_result_is_allowed_for():
    # A listing that chops as an IBM 360 prints these zeros: K times H2S underflows before H+ divides it.
    deck = "10    1.0000\n25.0  7.0   1.0   1.0   1.0   0.1   1.0   2.0   1.0\n1    0.3100\n99\n"
    page = aquadeck.run(deck, program="watspec").printout()
    (hydrosulphide,) = [line.split()[3] for line in page.split("\n") if "H2SAQ" in line]
    assert 1e-76 < float(hydrosulphide) < 1e-71
    validation = aquadeck.validate(deck, page.replace(hydrosulphide, "0.0000E 00"), machine="ibm360")
    assert [(finding.verdict, finding.evidence) for finding in validation.findings] == [
        ("round-off", "ibm360: underflow")
    ]


def test_the_flag_and_the_json():
    files = MACHINES / "watspec-published.deck", MACHINES / "watspec-published.ibm.out"
    assert json.loads(command("validate", *files, "--format", "json").stdout)["machine"] == "ibm360"
    outcome = command("validate", *files, "--machine", "ibm360")
    assert (outcome.exit_code, "IBM 360/370" in outcome.stdout) == (0, True)
    assert command("validate", *files, "--machine", "cray").exit_code == 2
    with pytest.raises(aquadeck.AquadeckError, match="no machine 'cray'; choose from ibm360"):
        aquadeck.validate(*files, machine="cray")


def test_a_program_that_computed_in_double_precision_gets_no_allowance():
    deck = aquadeck.example("sias")
    validation = aquadeck.validate(deck, aquadeck.run(deck).printout(), machine="ibm360")
    assert (validation.ok, "computed in double precision" in str(validation)) == (True, True)


def test_trials_leave_later_runs_exact():
    deck = aquadeck.example("watspec")
    before = aquadeck.run(deck).to_json()
    assert validated("watspec-2.ibm", machine="ieee").machine == "ieee"
    assert aquadeck.run(deck).to_json() == before
