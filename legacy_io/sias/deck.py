"""Reads and writes SIAS decks."""

import math
from collections.abc import Sequence

import numpy as np

from legacy_io.cards import reading as ranges
from legacy_io.cards.grammar import Card, Cards, Grammar
from legacy_io.cards.layout import deck_text
from legacy_io.cards.reading import Fields, Reading, warn_outside
from legacy_io.sias.layouts import COLUMNS, COUNTS, JOBS, PH, SPECIES, TEXT, TITLE, totals_cards
from legacy_io.sias.lexer import TERMINALS, lex
from models.core.names import PROTON, WATER
from models.core.options import options_of
from models.core.problem import Job, Problem, Water, blank_as_zero
from models.core.provenance import AquadeckError
from models.core.steps import PhScan
from models.core.system import ChemicalSystem, Component, Constant, Species
from models.core.units import Measure, Unit
from models.sias.options import (
    LIGANDS,
    MAX_OF_A_KIND,
    MAX_SPECIES,
    METALS,
    TEXT_CARDS,
    JobCards,
    Ligand,
    SpeciesCard,
    columns_of,
    ligands_and_metals,
    scanned_ph,
    tag_of,
)

_MOLAR = Measure(Unit.MOL_PER_L)

_GRAMMAR = Grammar(__file__, {"job": Cards}, Cards, TERMINALS)


def read(reading: Reading) -> Problem:
    jobs, results_before = [], 0
    for cards in _GRAMMAR.parse(reading, lex(reading)):
        job = _job(reading, cards, results_before)
        results_before += sum(card.type.endswith("PH") for card in cards)
        if job.waters[0].number not in reading.faulty_samples:
            jobs.append(job)
    return Problem("sias", tuple(jobs), source=reading)


def _job(reading: Reading, cards: Sequence[Card], results_before: int) -> Job:
    number = cards[0].value
    found = [
        [card.index for card in cards if card.type.endswith(kind)]
        for kind in ("TITLE", "TEXT", "SPECIES", "PH")
    ]
    title, text, species, ph = (
        reading.read(layout, indices, [number] * len(indices))
        for layout, indices in zip((TITLE, TEXT, SPECIES, PH), found, strict=True)
    )
    names, totals = _totals(reading, [card for card in cards if card.type.endswith("TOTALS")], number)
    warn_outside(ph, {"ph": ranges.PH})
    ph.warn("ph", np.isnan(ph["ph"]), "is read as 0")
    lines = text.texts("text")
    while lines and not lines[-1]:
        lines.pop()
    components = tuple(
        Component(name, int(name[1:]), options=Ligand() if name in LIGANDS else None) for name in names
    )
    heading = title.texts("title")[0]
    return Job(
        (Water(heading, totals=totals, measures=dict.fromkeys(names, _MOLAR), number=number),),
        heading,
        ChemicalSystem(heading, components, _species(species, names)),
        (PhScan(tuple(blank_as_zero(ph["ph"]).tolist())),),
        JobCards(tuple(lines), results_before),
    )


def _totals(reading: Reading, cards: Sequence[Card], number: int) -> tuple[list[str], dict[str, float]]:
    """The names of the job's components, and the totals that are not blank."""
    totals = {}
    for card in cards:
        fields = reading.read(card.value, [card.index], [number])
        if not card.value.fields and not reading.deck.is_blank(card.index):
            message = f"this card is not used: a count of 0 still takes a blank {card.value.name}"
            reading.warn(reading.deck.place(card.index), message)
        warn_outside(fields, dict.fromkeys(card.value.fields, ranges.CONCENTRATION))
        for name in card.value.fields:
            fields.warn(name, np.isnan(fields[name]), "is read as 0")
            totals[name] = fields[name].item()
    return list(totals), {name: total for name, total in totals.items() if not math.isnan(total)}


def _species(cards: Fields, components: Sequence[str]) -> tuple[Species, ...]:
    labels, tags = cards.texts("name"), cards.integers("tag")
    cards.refuse(
        "tag",
        (cards["tag"] < 0) | (cards["tag"] > MAX_OF_A_KIND),
        f"a metal's number up to {MAX_OF_A_KIND} (the original overwrites its memory)",
    )
    metals = sum(name in METALS for name in components)
    cards.warn("tag", cards["tag"] > metals, "is not a metal of this job")
    if metals and np.isnan(cards["tag"]).all():
        remark = "here and on every other species card: check that they were not cut at column 72"
        cards.warn("tag", np.arange(len(cards)) == 0, remark)
    cards.warn("log_beta", np.isnan(cards["log_beta"]), "is read as 0")
    for column in LIGANDS + METALS:
        key = f"count {column}"
        if column not in components:
            cards.warn(key, np.abs(cards[key]) > 0, "is ignored: the counts card leaves this column out")
    names = cards.meanings["log_beta"] = _names(labels, components)
    counts = zip(*(cards.integers(f"count {column}") for column in COLUMNS), strict=True)
    rows = zip(names, labels, counts, blank_as_zero(cards["log_beta"]).tolist(), tags, strict=True)
    species = []
    for number, (name, label, (*held, hydroxide), log_beta, tag) in enumerate(rows, 1):
        punched = {column: count for column, count in zip(COLUMNS, held, strict=False) if count}
        formed_from = {column: punched.pop(column) for column in components if column in punched}
        species.append(
            Species(
                name,
                label,
                number,
                formed_from=formed_from | ({PROTON: -hydroxide} if hydroxide else {}),
                constant=Constant(log_beta),
                options=SpeciesCard(tag, punched),
            )
        )
    return tuple(species)


def _names(labels: Sequence[str], components: Sequence[str]) -> list[str]:
    """The labels, with the species' number after any that is blank or already taken."""
    names, taken = [], {"", PROTON, *components}
    for number, label in enumerate(labels, 1):
        name = label.strip()
        while name in taken:
            name = f"{name} #{number}".lstrip()
        names.append(name)
        taken.add(name)
    return names


def write(problem: Problem) -> str:
    """Each water becomes a job of its own, at the pH values of its scan or else at its own pH."""
    jobs = [(job, water) for job in problem.jobs for water in job.waters]
    return deck_text([JOBS.punch({"jobs": len(jobs)}), *(card for job in jobs for card in _job_cards(*job))])


def _job_cards(job: Job, water: Water) -> list[str]:
    system = job.system or ChemicalSystem()
    ligands, metals = ligands_and_metals(system)
    for kind, count, least, most in (
        ("ligands", len(ligands), 0, MAX_OF_A_KIND),
        ("metals", len(metals), int(not ligands), MAX_OF_A_KIND),
        ("species", len(system.species), 1, MAX_SPECIES),
    ):
        if not least <= count <= most:
            raise AquadeckError(f"a SIAS job takes {least} to {most} {kind}, not {count}")
    ph_values: Sequence[float | None] = scanned_ph(job) or [water.ph]
    *others, last = ph_values
    if last is None:
        raise AquadeckError("a SIAS job needs a pH")
    text = (*options_of(job.options, JobCards).text, *[""] * TEXT_CARDS)[:TEXT_CARDS]
    return [
        TITLE.punch({"title": job.title or water.title}),
        *(TEXT.punch({"text": line}) for line in text),
        COUNTS.punch({"ligands": len(ligands), "metals": len(metals), "species": len(system.species)}),
        *(_species_card(species, ligands, metals) for species in system.species),
        *_totals_cards(water, "ligand", dict(zip(LIGANDS, ligands, strict=False))),
        *_totals_cards(water, "metal", dict(zip(METALS, metals, strict=False))),
        *(PH.punch({"ph": ph}) for ph in others),
        PH.punch({"ph": last, "last": 1}),
    ]


def _species_card(species: Species, ligands: Sequence[str], metals: Sequence[str]) -> str:
    for name, count in species.formed_from.items():
        if name != WATER and (name not in (*ligands, *metals, PROTON) or count != round(count)):
            raise AquadeckError(
                f"{species.name} holds {count:g} {name}; SIAS takes whole numbers of metals, ligands and H+"
            )
    counts = {f"count {column}": count for column, count in columns_of(species, ligands, metals).items()}
    # A species that was read keeps its label even if that is blank.
    label = species.label if species.label or species.name == f"#{species.number}" else species.name
    return SPECIES.punch(
        {"name": label, **counts, "log_beta": species.constant.log_k_25c, "tag": tag_of(species, metals)}
    )


def _totals_cards(water: Water, kind: str, names: dict[str, str]) -> list[str]:
    for name in names.values():
        if water.measures.get(name, _MOLAR).unit != _MOLAR.unit:
            raise AquadeckError(f"SIAS takes totals in {_MOLAR}, and {name} is in {water.measures[name]}")
    totals = {column: water.totals.get(name) for column, name in names.items()}
    return [layout.punch(totals) for layout in totals_cards(kind, list(names))]
