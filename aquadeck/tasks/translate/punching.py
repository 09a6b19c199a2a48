"""A conversion as a deck, which is read back to learn what its columns could not hold."""

from collections.abc import Iterator
from dataclasses import replace

from aquadeck.inputs.conversion import Conversion
from aquadeck.inputs.reading import input_error
from aquadeck.registry.program import Case
from legacy_io.cards.deck import read_deck
from legacy_io.cards.reading import Reading
from models.core.analysis import Change
from models.core.conversion import ConvertedSample, jobs_of
from models.core.problem import Job, Problem, Water
from models.core.provenance import AquadeckError
from models.core.results import each_result

_NOISE = 1e-12


def punch(conversion: Conversion) -> str:
    """The deck of the waters that fit. The others are refused; roundings and failures to come are noted."""
    case = conversion.case
    if not conversion.taken:
        return ""
    try:
        deck, read = _punched(case, case.program.problem_of(jobs_of(conversion.taken)))
    except AquadeckError:
        for converted in conversion.taken:
            try:
                _punched(case, case.program.problem_of(jobs_of([converted])))
            except AquadeckError as error:
                converted.refuse(str(error).partition("\n")[0])
        if not conversion.taken:
            return ""
        deck, read = _punched(case, case.program.problem_of(jobs_of(conversion.taken)))
    punched = [(job, water) for job in read.jobs for water in job.waters]
    for converted, (job, water) in zip(conversion.taken, punched, strict=True):
        _note_rounding(converted, job, water)
    for converted, (results, n) in zip(
        conversion.taken, each_result(replace(case, problem=read).solve()), strict=True
    ):
        if not results.outcomes.sound[n]:
            converted.outcome = results.outcomes.cause(n)
    return deck


def _punched(case: Case, problem: Problem) -> tuple[str, Problem]:
    deck = case.program.write_deck(problem)
    cards = replace(read_deck(deck), name="the written deck")
    reading = Reading(cards, edition=case.settings.edition, database=case.settings.database)
    read = case.program.read_deck(reading)
    if reading.faults:
        raise input_error(reading)
    return deck, read


def _note_rounding(converted: ConvertedSample, job: Job, water: Water) -> None:
    meant = converted.job or job
    title = meant.waters[0].title.strip()
    if water.title.strip() and len(water.title.strip()) < len(title):
        converted.note(Change.ROUNDED, "the title, to the columns of its card")
    changes = [
        (abs(new - old) / abs(old), name, old, new)
        for name, old, new in _pairs(meant, job, water)
        if old and new is not None and abs(new - old) > _NOISE * abs(old)
    ]
    if changes:
        _, name, old, new = max(changes)
        others = f"; less so {', '.join(one[1] for one in changes if one[1] != name)}" * (
            1 < len(changes) < 12
        )
        others += f"; less so {len(changes) - 1} others" * (len(changes) >= 12)
        converted.note(
            Change.ROUNDED,
            "numbers, to the columns of their fields",
            f"{name} {old:.10g} to {new:.10g}{others}",
        )


def _pairs(meant: Job, job: Job, read: Water) -> Iterator[tuple[str, float | None, float | None]]:
    water = meant.waters[0]
    yield "temperature", water.temperature_c, read.temperature_c
    yield "pH", water.ph, read.ph
    yield "density", water.density_g_cm3, read.density_g_cm3
    names = ("Eh", "calomel reading", "Zobell reading", "oxygen", "-log oxygen", "-log sulphide", "pe")
    yield from zip(names, water.redox, read.redox, strict=True)
    # A SIAS deck has no names for its components, but keeps their order.
    labels = list(water.totals if water.totals.keys() & read.totals.keys() else read.totals)
    for (name, total), label in zip(water.totals.items(), labels, strict=False):
        yield name, total, read.totals.get(label)
    if meant.system and job.system:
        for old, new in zip(meant.system.species, job.system.species, strict=False):
            yield f"log K of {old.name}", old.constant.log_k_25c, new.constant.log_k_25c
