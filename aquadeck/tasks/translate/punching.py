"""A conversion as a deck, which is read back to learn what its columns could not hold."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from aquadeck.inputs.reading import input_error
from aquadeck.outputs.progress import with_progress
from aquadeck.registry.program import Program
from aquadeck.tasks.translate.rounding import Roundings
from legacy_io.cards.deck import read_deck
from legacy_io.cards.reading import Reading
from models.core.conversion import ConvertedSample, jobs_of
from models.core.problem import Job, Problem
from models.core.provenance import AquadeckError
from models.core.quirks import Settings

BATCH = 10_000  # samples that are read back at once


def punch(
    program: Program, settings: Settings, samples: Sequence[ConvertedSample], roundings: Roundings
) -> str:
    """The deck of the waters that fit. The others are refused; roundings and failures to come are noted.

    Each sample's job becomes what its cards hold, so that a large table is not kept twice.
    """
    taken = _taken(samples)
    decks = [
        _read_back(program, settings, taken[n : n + BATCH], roundings) for n in range(0, len(taken), BATCH)
    ]
    if not (taken := _taken(taken)):
        return ""
    problem = program.problem_of(jobs_of(taken))
    chunks = with_progress(program.outcomes_of(problem, settings), len(taken), "Checking", len)
    outcomes = ((chunk, n) for chunk in chunks for n in range(len(chunk)))
    for converted, (chunk, n) in zip(taken, outcomes, strict=True):
        if not chunk.sound[n]:
            converted.outcome = chunk.cause(n)
    if len(decks) == 1:
        return decks[0]
    if program.join and not any(job.system for job in problem.jobs):
        return program.join(decks)
    return program.write_deck(problem)


def _taken(samples: Iterable[ConvertedSample]) -> list[ConvertedSample]:
    return [converted for converted in samples if converted.job]


def _read_back(
    program: Program, settings: Settings, samples: Sequence[ConvertedSample], roundings: Roundings
) -> str:
    try:
        deck, read = _punched(program, settings, samples)
    except AquadeckError:
        _refuse_misfits(program, settings, samples)
        if not (samples := _taken(samples)):
            return ""
        deck, read = _punched(program, settings, samples)
    jobs = [Job((water,)) for water in read.waters] if program.has_one_job else read.jobs
    for converted, job in zip(samples, jobs, strict=True):
        roundings.note(converted, job)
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
