"""Where a number on a card may not mean, in the default database, what the deck's author meant by it.

A deck may be for the original's database, which is lost, or for that of aquadeck 0.1.0 (`wateqf`).
"""

from collections.abc import Mapping
from dataclasses import replace

from legacy_io.cards.grammar import Card
from legacy_io.phreeqe.values import CardValues
from models.core.data import constant_of, formation_of
from models.core.system import Component, Constant, Species
from models.equilibrium.options import WATER_NUMBER, ElementOptions
from models.phreeqe.database import phase_rows, species_rows

CARBON_DIOXIDE_NUMBER = 35

_OLD_DECK = "--database wateqf runs a deck of aquadeck 0.1.0 as it did"

# NETPATH's own elements, whose totals the pe does not share out: name, g/mol, and our number of the species.
_NETPATH_ELEMENTS = {
    23: ("NH4", 14.0067, 51),
    24: ("N2", 14.0067, 49),
    25: ("H2S", 32.06, 42),
    26: ("CH4", 16.0428, 36),
}

Terms = list[tuple[Species, float]]


class Numbering:
    """A database that the user chose, whose numbers are taken as they stand."""

    def __init__(self, values: CardValues) -> None:
        self.values = values

    def phase_label(self, label: str) -> str:
        return label

    def selected(self, card: Card, key: str, number: int, species: Mapping[int, Species]) -> int:
        """The number of the species that a field selects."""
        return number

    def adopted(self, card: Card, key: str, number: int, species: dict[int, Species]) -> Component | None:
        """The element for a number that nothing defines. Its species are changed in place."""
        return None

    def redefined(self, card: Card, old: Species | None, new: Species) -> None:
        pass

    def advice(self, species: Species) -> str:
        """What to add to a warning about a species that the deck's author may not have known of."""
        return ""

    def left_over(self, card: Card, formed: list[Species]) -> list[Species]:
        """Of the species formed from a master that the deck replaces, those that it cannot have meant."""
        return []

    def dissolution(self, card: Card, terms: Terms) -> Terms:
        is_gas = [species.number for species, _ in terms] == [CARBON_DIOXIDE_NUMBER]
        if is_gas and terms[0][0].formed_from.keys() == {"CO3-2", "H+"}:
            message = (
                "species 35 of this database holds a water, which PHREEQE's does not; "
                "for CO2 gas, add species 3 with coefficient -1"
            )
            self.values.warn(card, "label", message)
        return terms


class DefaultNumbering(Numbering):
    def __init__(self, values: CardValues) -> None:
        super().__init__(values)
        # An entry that the deck has redefined is the deck's own, and is taken out.
        self._rows = {int(row["number"]): row for row in species_rows()}
        self._moved = {
            int(row["wateqf_number"]): number
            for number, row in self._rows.items()
            if row["wateqf_number"] not in ("", row["number"])
        }
        self._labels = {row["other_label"]: row["label"] for row in phase_rows() if row["other_label"]}

    def phase_label(self, label: str) -> str:
        return self._labels.get(label, label)

    def selected(self, card: Card, key: str, number: int, species: Mapping[int, Species]) -> int:
        if number not in species and (moved := self._moved.get(number, 0)) in self._rows and moved in species:
            message = f"species {number} is taken as {moved}, {species[moved].name}; {_OLD_DECK}"
            self.values.warn(card, key, message, f"species {number}")
            return moved
        if number in species:
            self._point_out_unsure(card, key, species[number])
        return number

    def adopted(self, card: Card, key: str, number: int, species: dict[int, Species]) -> Component | None:
        name, weight_g_mol, ours = _NETPATH_ELEMENTS.get(number, ("", 0.0, 0))
        if number in species or ours not in self._rows.keys() & species.keys():
            return None
        master = species[number] = replace(
            species.pop(ours), number=number, formed_from={}, constant=Constant()
        )
        for formed in self._rows.keys() & species.keys():
            old, row = species[formed], self._rows[formed]
            if master.name in row["reaction"].partition(" = ")[0].split():
                terms = formation_of(old.name, row["reaction"])
                species[formed] = replace(old, formed_from=terms, constant=constant_of(row))
        message = (
            f"element {number} is not defined, and is taken as in NETPATH's database: {master.name}, which "
            "the pe does not change; if another is meant, pass --database"
        )
        self.values.warn(card, key, message, f"element {number}")
        return Component(name, number, weight_g_mol, ElementOptions(name))

    def redefined(self, card: Card, old: Species | None, new: Species) -> None:
        number = new.number
        if number in self._moved:
            moved = self._moved.pop(number)
            message = f"species {number} is added; the one that it replaced in aquadeck 0.1.0 is now {moved}"
            self.values.warn(card, "number", f"{message}; {_OLD_DECK}", f"species {number}")
        if old and number in self._rows:
            self._point_out_unsure(card, "number", old)
            if not self._rows.pop(number)["wateqf_number"] and old.formed_from != new.formed_from:
                message = f"{new.name} replaces {old.name}, whose number was free in aquadeck 0.1.0"
                self.values.warn(card, "number", f"{message}; {_OLD_DECK}", f"species {number}")

    def advice(self, species: Species) -> str:
        row = self._rows.get(species.number)
        return f"; {_OLD_DECK}" if row and row["wateqf_number"] != row["number"] else ""

    def left_over(self, card: Card, formed: list[Species]) -> list[Species]:
        """Release 0.1.0 wrote decks that remove all of a master's species, as far as it knew them."""
        rows = [(species, self._rows[species.number]) for species in formed if species.number in self._rows]
        if not rows or any(row["wateqf_number"] for _, row in rows):
            return []
        names = ", ".join(species.name for species, _ in rows)
        message = f"the deck removes the other species of the master that this replaces, so {names} go too"
        self.values.warn(card, "number", f"{message}; {_OLD_DECK}", "left over")
        return [species for species, _ in rows]

    def dissolution(self, card: Card, terms: Terms) -> Terms:
        counts = {species.number: count for species, count in terms}
        if CARBON_DIOXIDE_NUMBER not in counts.keys() & self._rows.keys() or len(counts) == 1:
            return terms
        message = "species 35 is CO2 without its water"
        if counts == {CARBON_DIOXIDE_NUMBER: 1.0, WATER_NUMBER: -1.0}:
            terms = [(species, count) for species, count in terms if species.number != WATER_NUMBER]
            message += ", so this CO2 gas is taken as species 35 alone"
        self.values.warn(card, "label", f"{message}; {_OLD_DECK}, with 35 as H2CO3", "species 35")
        return terms

    def _point_out_unsure(self, card: Card, key: str, species: Species) -> None:
        row = self._rows.get(species.number)
        if row and row["numbered_by"] != "db.dat":
            message = (
                f"species {species.number} is {species.name} in the default database, but may not have been "
                "in the original's; if another is meant, pass --database"
            )
            self.values.warn(card, key, message, f"species {species.number}")
