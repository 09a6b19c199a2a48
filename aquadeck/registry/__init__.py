"""The registry: one entry for each program, and the only place that names them all."""

from collections.abc import Callable, Collection
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from legacy_io.archem.signature import recognise as recognise_archem
from legacy_io.cards.deck import Deck
from legacy_io.cards.signature import Match
from legacy_io.phreeqe.signature import recognise as recognise_phreeqe
from legacy_io.phrqpitz.signature import recognise as recognise_phrqpitz
from legacy_io.sias.signature import recognise as recognise_sias
from legacy_io.wateqf.signature import recognise as recognise_wateqf
from legacy_io.watspec.signature import recognise as recognise_watspec
from models.core.provenance import AquadeckError, file_error

if TYPE_CHECKING:
    from aquadeck.registry.program import Program


class Entry(NamedTuple):
    """A program, or where it stands as "module:name", so that a run imports only the one that it uses."""

    name: str
    program: "Program | str"
    recognise: Callable[[Deck], Match] | None = None  # None for a program that has no deck
    # The totals for which a user is sent to this program, when another has no place for them.
    special_totals: tuple[str, ...] = ()
    parent: str = ""  # a program that shares its cards, and gives way where both claim a deck


ENTRIES = [
    Entry("archem", "aquadeck.registry.archem:PROGRAM", recognise_archem),
    Entry("wateqf", "aquadeck.registry.wateqf:PROGRAM", recognise_wateqf),
    Entry("watspec", "aquadeck.registry.watspec:PROGRAM", recognise_watspec),
    Entry("sias", "aquadeck.registry.sias:PROGRAM", recognise_sias),
    Entry("phreeqe", "aquadeck.registry.phreeqe:PROGRAM", recognise_phreeqe),
    Entry("phrqpitz", "aquadeck.registry.phrqpitz:PROGRAM", recognise_phrqpitz, parent="phreeqe"),
    Entry(
        "wateq2",
        "aquadeck.registry.wateq2:PROGRAM",
        special_totals=(
            *("Ag", "As", "As(III)", "As(V)", "Cd", "Cs", "Cu", "Ni", "Pb", "Rb", "Zn"),
            *("Fe(II)", "Fe(III)", "I", "NO2", "Fulvate", "Humate"),
        ),
    ),
]


def names() -> list[str]:
    return [entry.name for entry in ENTRIES]


def deck_names() -> list[str]:
    """The programs that have a card deck."""
    return [entry.name for entry in ENTRIES if entry.recognise]


def programs() -> list["Program"]:
    return [program_named(name) for name in names()]


def program_named(name: str) -> "Program":
    for entry in ENTRIES:
        if entry.name == name.lower():
            program: Program = (
                resolve_name(entry.program) if isinstance(entry.program, str) else entry.program
            )
            return program
    raise AquadeckError(f"unknown program {name!r}; choose from {', '.join(names())}")


def speciation_program() -> "Program":
    """For a conversion that takes a speciation, and has no program of its own: WATEQF has most species."""
    return program_named("wateqf")


def couples_program() -> "Program":
    """For the pe of a redox couple that `speciation_program` does not have."""
    return program_named("wateq2")


def phreeqc_ancestor() -> "Program":
    """The program that counts a water's carbon for modern PHREEQC."""
    return program_named("phreeqe")


def refuse_unknown_quirks(quirks: Collection[str]) -> None:
    """For a call that runs several programs, each of which fixes the quirks that it has."""
    known = {quirk.name for program in programs() for quirk in program.quirks} if quirks else set()
    if unknown := set(quirks) - known:
        raise AquadeckError(f"no program has a quirk {min(unknown)!r}")


def detect(deck: Deck) -> "Program":
    matches = {entry.name: entry.recognise(deck) for entry in ENTRIES if entry.recognise}
    best = max(matches.values())
    if best == Match.NONE:
        raise file_error(
            deck.name, f"is not a deck of {', '.join(matches)}; if it is, name it with --program"
        )
    parents = {entry.parent for entry in ENTRIES if matches.get(entry.name) == best}
    candidates = [name for name, match in matches.items() if match == best and name not in parents]
    if len(candidates) > 1:
        raise file_error(deck.name, f"could be a deck of {' or '.join(candidates)}; choose with --program")
    return program_named(candidates[0])
