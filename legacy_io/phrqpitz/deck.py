"""Reads and writes PHRQPITZ decks.

A deck does not tell which edition it was for, so it runs as that of the report. Those that we write for the
corrected program say so in columns 73-80 of the first option card, which the original does not read.
"""

from dataclasses import replace

from legacy_io.cards.deck import DATA_WIDTH
from legacy_io.cards.reading import Reading
from legacy_io.phreeqe import deck, layouts, writing
from models.core.problem import Problem
from models.core.system import ChemicalSystem
from models.equilibrium.options import STANDARD, ActivityModel, with_options
from models.phrqpitz.quirks import CORRECTED, REPORT

_CORRECTED_MARK = f"ED. {CORRECTED}"


def read(reading: Reading, database: ChemicalSystem) -> Problem:
    edition, reading.edition = reading.edition, STANDARD  # for PHREEQE's reader: there are no humic cards
    problem = deck.read(reading, database, is_pitzer=True)
    reading.edition = edition
    options = (
        reading.deck.cards[index] for index, layout in reading.layouts().items() if layout is layouts.OPTIONS
    )
    is_marked = any(card[DATA_WIDTH:].upper() == _CORRECTED_MARK for card in options)
    return replace(problem, program="phrqpitz", edition=CORRECTED if is_marked else REPORT)


def write(problem: Problem, default_database: ChemicalSystem) -> str:
    jobs = tuple(with_options(job, activity_model=ActivityModel.PITZER) for job in problem.jobs)
    text = writing.write(replace(problem, jobs=jobs), default_database)
    if problem.edition == REPORT or not jobs:
        return text
    title, options, rest = text.split("\n", 2)
    return f"{title}\n{options:<{DATA_WIDTH}}{_CORRECTED_MARK}\n{rest}"
