"""Reads PHREEQE decks and databases. `writing.py` writes them."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from legacy_io.cards.grammar import Card, Cards
from legacy_io.cards.reading import Reading
from legacy_io.phreeqe import layouts
from legacy_io.phreeqe.definitions import Definitions
from legacy_io.phreeqe.layouts import Process
from legacy_io.phreeqe.lexer import GRAMMAR, Lexer, Simulation
from legacy_io.phreeqe.signature import DEFINITIONS, is_phreeqc, keyword_of
from legacy_io.phreeqe.solutions import SolutionReader
from legacy_io.phreeqe.steps import read_steps
from legacy_io.phreeqe.values import CardValues
from legacy_io.phreeqe.writing import write_database
from models.core.names import ALKALINITY
from models.core.options import options_of
from models.core.problem import Job, Problem, Water
from models.core.provenance import file_error
from models.core.system import ChemicalSystem
from models.equilibrium.options import (
    FLAT_SURFACE,
    RIGID_SPHERE,
    STANDARD,
    ActivityModel,
    ChargeBalance,
    SimulationOptions,
    SystemOptions,
)

_SINGLE_BLOCKS = ("MINERALS", "TEMP", "STEPS", "REACTION", "NEUTRAL")


def read(reading: Reading, database: ChemicalSystem, is_pitzer: bool = False) -> Problem:
    """`database` is the reading's own, or else the default. `is_pitzer` reads it for PHRQPITZ."""
    if is_phreeqc(reading.deck.cards):
        message = "is input for PHREEQC, the successor of PHREEQE; aquadeck runs only PHREEQE's card decks"
        raise file_error(reading.name, message)
    lexer = Lexer(reading)
    if _is_database(reading.deck.cards):
        raise file_error(reading.name, "is a PHREEQE database, not a deck; pass it with --database")
    parsed = {blocks[0].index: blocks for blocks in GRAMMAR.parse(reading, lexer.deck)}
    values = CardValues(lexer)
    definitions = Definitions(values, database)
    if (values.fields[layouts.OPTIONS]["list_database"] == 1).any():
        definitions.system = _with_cards(database)
    reader = _Reader(definitions, _edition(values), is_pitzer)
    faulty = sorted(_faulty_cards(reading, 0))
    jobs = []
    for number, (start, stop) in enumerate(pairwise([*lexer.titles, len(reading.deck.cards)]), 1):
        before = len(reading.faults)
        job = reader.job(parsed.pop(start), number) if start in parsed else None
        faults = faulty[bisect_left(faulty, start) : bisect_left(faulty, stop)]
        faults += _faulty_cards(reading, before)
        if job and not faults and len(reading.faults) == before:
            jobs.append(job)
        else:
            reader.lose(start, stop, faults)
    reader.solution_reader.name_repeated_totals()
    if not reading.faults and not any(job.waters for job in jobs):
        reading.fault(reading.deck.place(0), "expected a SOLUTION in the deck, found none")
    return Problem("phreeqe", tuple(jobs), reader.edition, reading)


def read_database(reading: Reading) -> ChemicalSystem:
    cards = reading.deck.cards
    if is_phreeqc(cards):
        raise file_error(reading.name, "is a database for PHREEQC; expected PHREEQE's fixed columns")
    if not any(keyword_of(card) == "SPECIES" for card in cards):
        raise file_error(reading.name, "is not a PHREEQE database: it has no SPECIES block")
    lexer = Lexer(reading)
    parsed = GRAMMAR.parse(reading, lexer.database)
    empty = ChemicalSystem(reading.name, options=SystemOptions(cards=tuple(cards)))
    definitions = Definitions(CardValues(lexer), empty)
    definitions.amend(block for blocks in parsed for block in blocks)
    if not reading.faults and not {1, 2, 3} <= set(definitions.species):
        raise file_error(reading.name, "must define species 1, 2 and 3, as H+, the electron and water")
    return definitions.system


def _is_database(cards: Sequence[str]) -> bool:
    if len(cards) < 2 or cards[1][:9].isdigit():
        return False
    return {"ELEMENTS", "SPECIES"} <= set(map(keyword_of, cards)) <= {*DEFINITIONS, "END", None}


def _with_cards(database: ChemicalSystem) -> ChemicalSystem:
    """A database that is kept as a table is listed as the cards that would hold it."""
    options = options_of(database.options, SystemOptions)
    if options.cards:
        return database
    return replace(database, options=replace(options, cards=tuple(write_database(database).splitlines())))


def _faulty_cards(reading: Reading, first: int) -> list[int]:
    """The indices of the cards with faulty fields. Where the grammar fails, nothing is parsed at all."""
    places = [fault.place for fault in reading.faults[first:]]
    return [bisect_left(reading.deck.numbers, place.card or 0) for place in places if place.columns]


def _edition(values: CardValues) -> str | None:
    """Falck's programs skip the text of their extra card, but it tells which of them the deck is for."""
    reading, cards = values.reading, values.fields[layouts.HUMIC]
    if not len(cards) or reading.edition == STANDARD:
        names = values.fields[layouts.NAME]
        names.warn("gamma_formula", names["gamma_formula"] == 2, "acts as 0 without Falck's humic card")
        return None
    remark = cards.texts("remark")[0].upper()
    named = (
        RIGID_SPHERE if "ACID" in remark else FLAT_SURFACE if "SITE" in remark or "DENS" in remark else None
    )
    edition = reading.edition or named or (FLAT_SURFACE if cards["humic_charge"][0] > 0 else RIGID_SPHERE)
    if named is None and reading.edition is None:
        message = f"edition {edition} is chosen by the sign of this value; --edition chooses the other"
        reading.warn(cards.place(0, "humic_charge"), message)
    elif named not in (None, edition):
        reading.warn(cards.place(0, "remark"), f"the card is for edition {named}, but {edition} is run")
    if edition == RIGID_SPHERE:
        cards.warn("humic_charge", cards["humic_charge"] > 0, "is positive, but an acid's charge is negative")
    else:
        cards.warn("humic_charge", cards["humic_charge"] < 0, "is negative, but a site density is positive")
    return edition


class _Reader:
    """Turns simulations into jobs, and keeps what one leaves to the next."""

    def __init__(self, definitions: Definitions, edition: str | None, is_pitzer: bool) -> None:
        self.definitions = definitions
        self._is_pitzer = is_pitzer
        self.values = definitions.values
        self.reading = definitions.values.reading
        self.edition = edition
        is_humic = (self.reading.edition or edition) in (RIGID_SPHERE, FLAT_SURFACE)
        self.solution_reader = SolutionReader(definitions, is_humic)
        self._solutions: dict[int, bool] = {}  # those defined so far, and whether they are sound
        self._latest_read = -1  # the title card of the last simulation whose definitions were applied
        self._definitions_are_lost = False

    def job(self, simulation: Simulation, number: int) -> Job | None:
        """None if the simulation rests on a faulty one."""
        title, card, *blocks = simulation
        options, definitions = self.values.named(card), self.definitions
        if (
            options["process"] > Process.PHASE_BOUNDARY
            or options["activity_model"] > 2
            or options["charge_balance"] > 2
        ):
            return None
        if self._definitions_are_lost:
            self._skip(title, "an earlier simulation's ELEMENTS, SPECIES, LOOK MIN or SUMS may be faulty")
            return None
        definitions.amend(blocks)
        self._latest_read = title.index
        by_word: dict[str, Cards] = {}
        for block in blocks:
            if block[0].type in by_word and block[0].type in _SINGLE_BLOCKS:
                self.values.warn(block[0], "keyword", "this block replaces an earlier one of the simulation")
            by_word[block[0].type] = block
        waters = self._waters([block for block in blocks if block[0].type == "SOLUTION"], options)
        steps = read_steps(definitions, card, options, by_word)
        neutral = (0, 0)
        if options["charge_balance"] == ChargeBalance.BY_NEUTRAL and "NEUTRAL" in by_word:
            neutral = self._neutral(by_word["NEUTRAL"][1])
        if self._is_pitzer and options["activity_model"] != ActivityModel.PITZER:
            self.values.warn(card, "activity_model", "is taken as 2, as PHRQPITZ runs Pitzer's equations")
            options["activity_model"] = ActivityModel.PITZER
        if self._is_pitzer and options["scale"] not in (0, 1):
            self.values.fault(card, "scale", f"expected 0 or 1, found {options['scale']:g}")
        if not self._has_solutions(title, card, options):
            return None
        record = SimulationOptions(
            options["list_database"] == 1,
            ChargeBalance(int(options["charge_balance"])),
            options["pe_from_balance"] == 1,
            ActivityModel(int(options["activity_model"])),
            int(options["save_as"]),
            neutral,
            number,
            definitions.database,
            self._is_pitzer and options["scale"] == 1,
        )
        system = None if definitions.system is definitions.database else definitions.system
        return Job(waters, self.values.text(title), system, steps, record)

    def lose(self, start: int, stop: int, faulty_cards: Sequence[int]) -> None:
        """Note what a simulation that cannot be run would have left to later ones."""
        cards, word = self.reading.deck.cards[start + 1 : stop], None
        faulty = set(faulty_cards)
        for index, card in enumerate(cards, start + 1):
            word = keyword_of(card) or word
            self._definitions_are_lost |= word in DEFINITIONS and (
                index in faulty or start != self._latest_read
            )
        # The number may have moved from column 10, or stand there behind a stray character.
        numbers = [
            digit for card in cards if keyword_of(card) == "SOLUTION" for digit in card[8:].strip()[:2]
        ]
        for number in [*numbers, *(card[6:7] for card in cards[:1])]:
            if number in ("1", "2"):
                self._solutions[int(number)] = False

    def _has_solutions(self, title: Card, card: Card, options: Mapping[str, float]) -> bool:
        process = options["process"]
        for number in (1, 2) if process in (Process.MIXING, Process.TITRATION) else (1,) if process else ():
            if number not in self._solutions:
                message = f"option {process:g} needs solution {number}, which is neither given nor saved"
                self.values.fault(card, "process", message)
            elif not self._solutions[number]:
                self._skip(title, f"solution {number} comes from a faulty simulation")
                return False
        if process and options["save_as"]:
            self._solutions[int(options["save_as"])] = True
        return True

    def _skip(self, title: Card, reason: str) -> None:
        self.reading.warn(self.reading.deck.place(title.index), f"this simulation is left out: {reason}")

    def _neutral(self, card: Card) -> tuple[int, int]:
        given = self.values.named(card)
        for key, sign in (("cation", 1), ("anion", -1)):
            element = self.definitions.element_at(card, key, given[key])
            if element and (master := self.definitions.species[element.number]).charge * sign < 0:
                self.values.fault(
                    card, key, f"expected the element of the {key}, found that of {master.name}"
                )
        return int(given["cation"]), int(given["anion"])

    def _waters(self, blocks: Sequence[Cards], options: Mapping[str, float]) -> tuple[Water, ...]:
        waters, given = [], set()
        for block in blocks:
            water, solution = self.solution_reader.water(block)
            if solution in given:
                self.values.warn(
                    block[0], "solution", "this solution replaces an earlier one of the simulation"
                )
            if ALKALINITY in water.totals and options["charge_balance"] == ChargeBalance.BY_PH:
                message = (
                    "alkalinity fixes the charge, so pH cannot balance it (IOPT(2) = 1); give total carbon"
                )
                self.values.fault(block[2], "carbon_number", message)
            given.add(solution)
            self._solutions[solution] = True
            waters.append(water)
        return tuple(waters)
