"""Random decks through run, print, validate and recover."""

from dataclasses import replace
from functools import cache
from importlib import import_module

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.registry import program_named
from aquadeck.tasks.run import Run
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import CONFUSED
from compat_tests.aquadeck.tasks.pages import checked
from compat_tests.support import NAMES, printed_cells, printed_value
from legacy_io.printout.lines import read_printout
from legacy_io.printout.numbers import numbers_of, value_of
from models.core.system import Constant

every_program = pytest.mark.parametrize("program", NAMES)
few = settings(max_examples=max(3, settings().max_examples // 12))


def decks(program):
    return import_module(f"compat_tests.strategies.{program}").problems().map(program_named(program).write)


@every_program
@few
@given(data=st.data())
def test_a_page_reads_back_as_the_values_that_were_printed(program, data):
    deck = data.draw(decks(program))
    page = aquadeck.run(deck, program=program).printout()
    cells = [cell.text for _, cell in printed_cells(deck, program=program) if cell.text.strip()]
    # Without its columns, and with a mark on each line, so that no line is taken whole.
    scan = "".join(" ".join(line.split()) + " ,\n" for line in page.split("\n"))
    read = (value_of(number.text) for line in read_printout(scan).lines for number in numbers_of(line))
    assert all(printed_value(text) in read for text in cells if "*" not in text)  # in order
    validation = aquadeck.validate(deck, scan, program=program)
    assert (validation.findings, validation.counts["identical"]) == ([], len(cells))


@every_program
@few
@given(data=st.data())
def test_a_recovered_deck_gives_the_same_results(program, data):
    run = aquadeck.run(data.draw(decks(program)), program=program)
    assume(run.ok)
    recovery = aquadeck.recover(run.printout())
    again = aquadeck.run(recovery.deck, program=program, edition=recovery.validation.edition)
    for result, other in zip(again, run, strict=True):
        amounts = {name: species.concentration for name, species in result.species.items()}
        # The coarsest echo is of a pH to 0.001 or a total to 3 digits, and species take them to some power.
        for name, species in other.species.items():
            assert amounts.get(name, 0) == pytest.approx(species.concentration, rel=0.02, abs=1e-20), name


@cache
def example_page(program):
    """The page, and its computed numbers that are neither zero nor a filler."""
    rerun = Rerun(load(aquadeck.example(program), {}))
    cells = [
        cell
        for section in rerun.sections[1:4] + rerun.sections[:1] * bool(rerun.sections[0].heading)
        for line in range(section.start, section.stop)
        for cell in rerun.printed(line)
        if cell.name
        and cell.number.is_real
        and not rerun.is_input(cell)
        and rerun.echo.round_off(cell.name) < 1e-20
    ]
    return rerun.raw, [cell for cell in cells if value_of(cell.number.text)]


@every_program
@few
@given(data=st.data())
def test_an_injected_misreading_is_classed_so(program, data):
    lines, cells = example_page(program)
    cell = data.draw(st.sampled_from(cells))
    line = lines[cell.line]
    misreadings = [
        (column, *(pair - {line[column]}))
        for column in range(cell.start, cell.start + cell.width)
        for pair in sorted(CONFUSED, key=sorted)
        if line[column] in pair and line[column].isdigit()
    ]
    column, read = data.draw(st.sampled_from(misreadings))
    page = [*lines[: cell.line], line[:column] + read + line[column + 1 :], *lines[cell.line + 1 :]]
    validation = checked(aquadeck.example(program), "\n".join(page))
    (finding,) = validation.findings
    assert (validation.ok, finding.line) == (True, cell.line + 1)
    if finding.verdict not in ("last-digit", "round-off"):  # as 8 for 9 may be
        assert (finding.verdict, finding.evidence) == ("misread", f"{line[column]} read as {read}")


def with_log_k(entries, name, step):
    def moved(constant):
        analytic = constant.analytic and (constant.analytic[0] + step, *constant.analytic[1:])
        return Constant(constant.log_k_25c + step, constant.enthalpy_kcal, analytic)

    return tuple(
        replace(entry, constant=moved(entry.constant)) if entry.name == name else entry for entry in entries
    )


STEPS = st.sampled_from([0.003, 0.01, 0.02, 0.03, 0.05, 0.3, 1.0, 3.0]).flatmap(
    lambda size: st.sampled_from([size, -size])
)


@few
@given(st.integers(0, 47), STEPS)
def test_a_changed_sias_constant_is_no_misreading(number, step):
    case = load(aquadeck.example("sias"), {})
    (job,) = case.problem.jobs
    system = replace(
        job.system, species=with_log_k(job.system.species, job.system.species[number].name, step)
    )
    page = Run(replace(case, problem=replace(case.problem, jobs=(replace(job, system=system),)))).printout()
    assert not checked(aquadeck.example("sias"), page).ok


@few
@given(st.data(), STEPS)
def test_a_changed_phreeqe_constant_is_no_misreading(data, step):
    deck = aquadeck.example("phreeqe")
    case, (result,) = load(deck, {}), aquadeck.run(deck)
    (job,) = case.problem.jobs
    complexes = [
        entry.name for entry in job.system.species if entry.formed_from and entry.name in result.species
    ]
    name = data.draw(st.sampled_from([*complexes, *result.saturation_indices]))
    assume(name in result.saturation_indices or result.species[name].concentration > 1e-28)
    changed = {key: with_log_k(getattr(job.system, key), name, step) for key in ("species", "phases")}
    jobs = (replace(job, system=replace(job.system, **changed)),)
    page = Run(replace(case, problem=replace(case.problem, jobs=jobs))).printout()
    validation = checked(deck, page)
    assert (validation.ok, validation.counts["misread"]) == (False, 0)


@few
@given(st.sampled_from([13, 19, 22, 23, 25, 26, 28, 36, 71, 72, 76, 79]), STEPS)
def test_a_changed_wateqf_constant_is_no_misreading(reaction, step):
    deck = aquadeck.example("wateqf")
    cells = printed_cells(deck)
    log_k = next(
        cell.value
        for _, cell in cells
        if (cell.form, cell.row, cell.key) == ("data table", str(reaction), "log_k_25c")
    )
    page = aquadeck.run(f"{deck.rstrip()}\nLOGK {reaction:3d}{log_k + step:12.5f}\n\n").printout()
    unannounced = "".join(line for line in page.splitlines(keepends=True) if "NEW DATA" not in line)
    validation = checked(deck, unannounced)
    assert (validation.ok, validation.counts["misread"]) == (False, 0)
