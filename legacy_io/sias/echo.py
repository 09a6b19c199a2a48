"""The input that SIAS's page repeats."""

import re
from collections.abc import Sequence

from legacy_io.printout.echo import Echo, forms_among
from legacy_io.printout.numbers import likeness, numbers_of
from legacy_io.printout.sheet import LOST, Name, Sheet, number_in, words_of
from legacy_io.sias import forms
from legacy_io.sias.implied import CONSTANTS
from legacy_io.sias.layouts import COLUMNS
from models.core.names import PROTON
from models.core.problem import Job, Problem, Water
from models.core.steps import PhScan
from models.core.system import ChemicalSystem, Component, Constant, Species
from models.sias.options import LIGANDS, METALS, TEXT_CARDS, JobCards, Ligand, SpeciesCard

_JOB = "L1 L2 L3 L4 L5 L6 L7 L8 L9 L10 M1 M2 M3 M4 M5 M6 M7 M8 M9 M10 OH LOG BETA"
_ROW_WIDTH, _LABEL_WIDTH = 112, 15
_COUNT = re.compile(r"-?[0-9OIL]{1,2}")


def _is_input(name: Name, _heading: str) -> bool:
    return name.form in ("species", "total") or name.key == "ph"


def _read(sheets: Sequence[Sheet], _system: ChemicalSystem | None) -> Problem:
    jobs: list[list[Sheet]] = []
    for sheet in sheets:
        if sheet.heading == _JOB:
            jobs.append([])
        if jobs:
            jobs[-1].append(sheet)
    return Problem("sias", tuple(job for head, *pages in jobs if (job := _job(head, pages))))


def _job(head: Sheet, pages: Sequence[Sheet]) -> Job | None:
    rows = [
        n for n, line in enumerate(head.lines) if sum(map(bool, map(_COUNT.fullmatch, line.split()))) > 15
    ]
    totals, first_total = _totals(head)
    ph_values = tuple(ph for page in pages if (ph := _ph(page)) is not None)
    if not (rows and totals and ph_values):
        return None
    tags = _tags(pages)
    species = tuple(_species(head, row, number, list(totals), tags) for number, row in enumerate(rows, 1))
    text = [line.strip() for line in head.raw[rows[-1] + 1 : first_total] if line.strip()]
    components = tuple(
        Component(name, int(name[1:]), options=Ligand() if name in LIGANDS else None) for name in totals
    )
    title = head.title()
    water = Water(title, totals={name: total for name, total in totals.items() if total is not None})
    system = ChemicalSystem(title, components, species)
    return Job((water,), title, system, (PhScan(ph_values),), JobCards(tuple(text[:TEXT_CARDS])))


def _totals(head: Sheet) -> tuple[dict[str, float | None], int]:
    """The totals of ligands, then of metals, and the line of the first."""
    found: dict[str, float | None] = {}
    first = len(head.lines)
    for n, line in enumerate(head.lines):
        words = words_of(line)
        if likeness(words[:11], "TOTALCONCOF") < 0.8 or not (numbers := numbers_of(line)):
            continue
        first = min(first, n)
        names = max((LIGANDS, "LIGAND"), (METALS, "METAL"), key=lambda kind: likeness(words[11:17], kind[1]))[
            0
        ]
        number = number_in(numbers[0].text) if len(numbers) > 1 else None
        position = int(number) if number and 1 <= number <= 10 else 1 + sum(name in found for name in names)
        for name in names[:position]:
            found.setdefault(name, None)
        found[names[:position][-1]] = number_in(numbers[-1].text)
    head.gaps |= {f"total of {name}": LOST for name, total in found.items() if total is None}
    return {name: found[name] for name in LIGANDS + METALS if name in found}, first


def _ph(page: Sheet) -> float | None:
    numbers = numbers_of(page.lines[0])
    if not numbers or (ph := number_in(numbers[-1].text)) is None:
        page.gaps["pH card"] = "is illegible, and is left out"
        return None
    return ph


def _tags(pages: Sequence[Sheet]) -> dict[int, int]:
    """The metal under which each species is printed, by their numbers."""
    tags: dict[int, int] = {}
    for page in pages[:5]:
        metal = 0
        for line in page.lines:
            texts = [number.text for number in numbers_of(line)]
            if likeness(words_of(line)[:19], "DISTRIBUTIONOFMETAL") > 0.8:
                metal = int(texts[0]) if texts and texts[0].isdigit() and int(texts[0]) <= 10 else metal + 1
            elif 0 < metal <= len(METALS) and len(texts) >= 3 and texts[-3].isdigit():
                tags.setdefault(int(texts[-3]), metal)
    return tags


def _species(head: Sheet, row: int, number: int, components: Sequence[str], tags: dict[int, int]) -> Species:
    *words, last = head.lines[row].split()
    counts: list[int] = []
    while words and len(counts) < len(COLUMNS) and _COUNT.fullmatch(words[-1]):
        counts.insert(0, int(number_in(words.pop()) or 0))
    raw = head.raw[row].rstrip().lstrip("\f")
    in_columns = len(raw) - _ROW_WIDTH in (0, 1) and raw[-_ROW_WIDTH:][:_LABEL_WIDTH].upper().split() == words
    label = raw[-_ROW_WIDTH:][:_LABEL_WIDTH].rstrip() if in_columns else " ".join(words)[:_LABEL_WIDTH]
    field = f"species {number} ({label.strip()})"
    if len(counts) < len(COLUMNS):
        head.gaps[field] = "has lost a coefficient, so the others may be in the wrong columns"
        counts[-1:-1] = [0] * (len(COLUMNS) - len(counts))
    if (log_beta := number_in(last)) is None:
        head.gaps[f"log beta of {field}"] = LOST
    punched = {column: count for column, count in zip(COLUMNS[:-1], counts, strict=False) if count}
    formed_from: dict[str, float] = {name: punched.pop(name) for name in components if name in punched}
    tag = tags.get(number, 0)
    if tag and METALS[tag - 1] not in formed_from:
        head.gaps[field] = "lacks the metal that it is printed under; check its coefficients"
    return Species(
        label.strip() or f"#{number}",
        label,
        number,
        formed_from=formed_from | ({PROTON: -counts[-1]} if counts[-1] else {}),
        constant=Constant(log_beta or 0.0),
        options=SpeciesCard(tag, punched),
    )


ECHO = Echo(
    headings=(_JOB, "PH ="),
    forms=forms_among(vars(forms).values()),
    is_input=_is_input,
    read=_read,
    precision="totals to 3 significant digits, pH to 0.001, log beta to 0.0001",
    opens_job=_JOB,
    after_title=(),
    constants=CONSTANTS,
)
