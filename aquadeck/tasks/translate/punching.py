"""A conversion as a deck, which is read back to learn what its columns could not hold."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter

from aquadeck.inputs.reading import input_error
from aquadeck.outputs.progress import with_progress
from aquadeck.registry.program import Program
from legacy_io.cards.deck import read_deck
from legacy_io.cards.reading import Reading
from models.core.analysis import Change
from models.core.conversion import ConvertedSample, jobs_of
from models.core.problem import Job, Problem, Water
from models.core.provenance import AquadeckError
from models.core.quirks import Settings
from models.core.results import each_result

BATCH = 10_000  # samples that are read back at once
_NOISE = 1e-12
_MOST_NAMED = 11
_CONDITIONS = (
    "temperature",
    "pH",
    "density",
    "Eh",
    "calomel reading",
    "Zobell reading",
    "oxygen",
    "-log oxygen",
    "-log sulphide",
    "pe",
)
_measured = attrgetter("temperature_c", "ph", "density_g_cm3")


def punch(program: Program, settings: Settings, samples: Sequence[ConvertedSample]) -> str:
    """The deck of the waters that fit. The others are refused; roundings and failures to come are noted.

    Each sample's job becomes what its cards hold, so that a large table is not kept twice.
    """
    taken = _taken(samples)
    decks = [_read_back(program, settings, taken[n : n + BATCH]) for n in range(0, len(taken), BATCH)]
    if not (taken := _taken(taken)):
        return ""
    problem = program.problem_of(jobs_of(taken))
    solved = with_progress(program.solve(problem, settings), len(taken), "Checking", len)
    for converted, (results, n) in zip(taken, each_result(solved), strict=True):
        if not results.outcomes.sound[n]:
            converted.outcome = results.outcomes.cause(n)
    if len(decks) == 1:
        return decks[0]
    if program.join and not any(job.system for job in problem.jobs):
        return program.join(decks)
    return program.write_deck(problem)


def _taken(samples: Iterable[ConvertedSample]) -> list[ConvertedSample]:
    return [converted for converted in samples if converted.job]


def _read_back(program: Program, settings: Settings, samples: Sequence[ConvertedSample]) -> str:
    try:
        deck, read = _punched(program, settings, samples)
    except AquadeckError:
        _refuse_misfits(program, settings, samples)
        if not (samples := _taken(samples)):
            return ""
        deck, read = _punched(program, settings, samples)
    jobs = [Job((water,)) for water in read.waters] if program.has_one_job else read.jobs
    for converted, job in zip(samples, jobs, strict=True):
        _note_rounding(converted, job)
        converted.job = job
    return deck


def _refuse_misfits(program: Program, settings: Settings, samples: Sequence[ConvertedSample]) -> None:
    """By halving, as one water in thousands may be too wide for its cards."""
    try:
        _punched(program, settings, samples)
    except AquadeckError as error:
        if len(samples) == 1:
            samples[0].refuse(str(error).partition("\n")[0])
        else:
            _refuse_misfits(program, settings, samples[: len(samples) // 2])
            _refuse_misfits(program, settings, samples[len(samples) // 2 :])


def _punched(program: Program, settings: Settings, samples: Sequence[ConvertedSample]) -> tuple[str, Problem]:
    deck = program.write_deck(program.problem_of(jobs_of(samples)))
    cards = replace(read_deck(deck), name="the written deck")
    reading = Reading(cards, edition=settings.edition, database=settings.database)
    read = program.read_deck(reading)
    if reading.faults:
        raise input_error(reading)
    reading.blocks.clear()  # they refer back to it, and would keep each batch's cards in memory
    return deck, read


def _note_rounding(converted: ConvertedSample, job: Job) -> None:
    meant, water = converted.job or job, job.waters[0]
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
        others = ", ".join([other for _, other, _, _ in changes if other != name])
        others = f"{len(changes) - 1} others" if len(changes) > _MOST_NAMED else others
        detail = f"{name} {old:.10g} to {new:.10g}" + f"; less so {others}" * bool(others)
        converted.note(Change.ROUNDED, "numbers, to the columns of their fields", detail)


def _pairs(meant: Job, job: Job, read: Water) -> Iterable[tuple[str, float | None, float | None]]:
    """The name of each value that may have changed, with what was meant and what was read."""
    water = meant.waters[0]
    before, after = _measured(water) + water.redox, _measured(read) + read.redox
    pairs = list(zip(_CONDITIONS, before, after, strict=True)) if before != after else []
    if water.totals != read.totals:
        # A SIAS deck has no names for its components, but keeps their order.
        labels = read.totals if water.totals.keys().isdisjoint(read.totals) else water.totals
        pairs += zip(water.totals, water.totals.values(), map(read.totals.get, labels), strict=False)
    if meant.system and job.system:
        pairs += [
            (f"log K of {old.name}", old.constant.log_k_25c, new.constant.log_k_25c)
            for old, new in zip(meant.system.species, job.system.species, strict=False)
        ]
    return pairs
