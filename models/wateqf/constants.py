"""The data table of each edition, or a user's, and the solvent's constants at a temperature."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from models.core.data import constant_of, dissolution_of, formation_of, read_table
from models.core.names import PROTON, charge_of
from models.core.options import options_of
from models.core.provenance import AquadeckError
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.numerics.arrays import Floats
from models.wateqf.options import CARBON, TOTALS, WATEQ, DataTable

GAS_CONSTANT_LN_10 = 2.302585092 * 1.98719e-3  # kcal/(mol K)
FARADAY_KCAL_V = 23.0603

WATER_REACTION, BORATE_REACTION = 153, 26
_WATEQ_SPECIES, _WATEQ_REACTIONS = 100, 157  # WATEQF added manganese behind them

# The species that a total is balanced on, where that is not the ion that it is weighed as.
FREE_SPECIES = {
    name: formula for name, (_, formula) in TOTALS.items() if name not in (*CARBON, "CO3", "H2CO3")
}
FREE_SPECIES |= {"Si": "H4SiO4", "B": "H3BO3"}


@dataclass(frozen=True)
class Reaction:
    """A row of the table. `kind` is species, mineral or couple, and empty for a row that is not used."""

    number: int
    kind: str
    name: str
    label: str
    equation: str
    constant: Constant
    confidence: str  # empty in a user's table


@dataclass(frozen=True)
class Table:
    """`slots` are all the rows of species; those that hold a total, a gas or nothing have no name."""

    name: str
    kelvin: float  # of 0 C
    slots: tuple[Species, ...]
    weights_g_mol: tuple[float, ...]
    reactions: tuple[Reaction, ...]

    def of_kind(self, kind: str) -> dict[str, Reaction]:
        return {reaction.name: reaction for reaction in self.reactions if reaction.kind == kind}

    @cached_property
    def species(self) -> dict[str, Species]:
        formed = {
            name: {"formed_from": formation_of(name, one.equation), "constant": one.constant}
            for name, one in self.of_kind("species").items()
        }
        return {one.name: replace(one, **formed.get(one.name, {})) for one in self.slots if one.name}  # type: ignore[arg-type]

    @cached_property
    def minerals(self) -> dict[str, Phase]:
        return {
            name: Phase(
                name,
                one.label,
                one.number,
                *dissolution_of(one.equation),
                None if one.confidence == "unknown" else one.constant,
            )
            for name, one in self.of_kind("mineral").items()
        }

    @cached_property
    def contents(self) -> dict[str, dict[str, float]]:
        """Each species in terms of the free species, after those that it is formed from."""
        contents: dict[str, dict[str, float]] = {}

        def add(name: str) -> dict[str, float]:
            if name not in self.species:
                return {}
            if name not in contents:
                content = {} if self.species[name].formed_from else {name: 1.0}
                for part, count in self.species[name].formed_from.items():
                    for free, times in add(part).items():
                        content[free] = content.get(free, 0.0) + count * times
                contents[name] = content
            return contents[name]

        for name in self.species:
            add(name)
        return contents

    @cached_property
    def holders(self) -> dict[str, dict[str, float]]:
        """For each free species: the species that hold it, itself first, and how many times."""
        return {
            free: {name: content[free] for name, content in self.contents.items() if free in content}
            for free in (*FREE_SPECIES.values(), "CO3-2")
        }

    @cached_property
    def alkalinity_eq(self) -> dict[str, float]:
        """The protons that each species takes up in a titration to H2CO3, H2PO4- and the free cations."""
        protons = {"CO3-2": 2, "PO4-3": 2, PROTON: -1}
        return {
            name: eq
            for name, content in self.contents.items()
            if (eq := sum(protons.get(free, 0) * count for free, count in content.items()))
        }


def table_of(settings: Settings) -> Table:
    database = settings.database
    if database is None:
        return _rebuilt(settings.edition)
    if settings.edition == WATEQ:
        raise AquadeckError(f"edition {WATEQ} has its constants built in, and takes no --database")
    return _with_cards(_rebuilt(settings.edition), database.name, options_of(database.options, DataTable))


@lru_cache
def _rebuilt(edition: str) -> Table:
    def rows(name: str, wateq_count: int) -> list[dict[str, str]]:
        chosen = {row["number"]: row for row in read_table(__file__, name) if row["edition"] in ("", edition)}
        return list(chosen.values())[: wateq_count if edition == WATEQ else None]

    species = rows("species.tsv", _WATEQ_SPECIES)
    slots = tuple(
        Species(
            name=row["name"],
            label=row["label"],
            number=int(row["number"]),
            charge=charge_of(row["name"]),
            ion_size_angstrom=float(row["ion_size_angstrom"]),
            b_kg_mol=float(row["b_kg_mol"]),
        )
        for row in species
    )
    reactions = tuple(
        Reaction(
            int(row["number"]),
            row["kind"],
            row["name"],
            row["label"],
            row["reaction"],
            constant_of(row),
            row["confidence"],
        )
        for row in rows("reactions.tsv", _WATEQ_REACTIONS)
    )
    weights = tuple(float(row["weight_g_mol"]) for row in species)
    if edition == WATEQ:
        return Table("WATEQ (Truesdell and Jones, 1974)", 273.15, slots, weights, reactions)
    return Table("WATEQF (Plummer and others, 1976), rebuilt", 273.16, slots, weights, reactions)


def _with_cards(table: Table, name: str, cards: DataTable) -> Table:
    """The expressions are part of the program, and stay."""
    slots = tuple(
        replace(slot, label=card.label, charge=card.charge, ion_size_angstrom=card.ion_size_angstrom)
        for slot, card in zip(table.slots, cards.species, strict=True)
    )
    reactions = tuple(
        replace(
            row,
            label=card.label,
            constant=Constant(card.log_k_25c, card.enthalpy_kcal, row.constant.analytic, name),
            confidence="" if card.log_k_25c or card.enthalpy_kcal or row.constant.analytic else "unknown",
        )
        for row, card in zip(table.reactions, cards.reactions, strict=True)
    )
    return Table(name, table.kelvin, slots, tuple(card.weight_g_mol for card in cards.species), reactions)


def system(settings: Settings) -> ChemicalSystem:
    """The table in the shared model, with log K of water added to boric acid's expression."""
    table = table_of(settings)
    water, borate = table.species["OH-"].constant, table.species["H2BO3-"]
    a, b, c, *rest = borate.constant.analytic or ()
    slope = water.enthalpy_kcal / GAS_CONSTANT_LN_10
    analytic = (a + water.log_k_25c + slope / (25 + table.kelvin), b, c - slope, *rest)
    species = table.species | {
        borate.name: replace(borate, constant=replace(borate.constant, analytic=analytic))
    }
    components = tuple(
        Component(name, number, table.weights_g_mol[number - 1])
        for name, (number, _) in TOTALS.items()
        if number <= len(table.slots)
    )
    return ChemicalSystem(table.name, components, tuple(species.values()), tuple(table.minerals.values()))


def debye_huckel(temperature_c: Floats, kelvin: Floats) -> tuple[Floats, Floats]:
    """A and B, from the density and the dielectric constant of water (PREP 450-470)."""
    below_critical = 374.11 - temperature_c
    root = below_critical**0.333333
    density = (1 + 0.1342489 * root - 3.946263e-3 * below_critical) / (
        3.1975 - 0.3151548 * root - 1.203374e-3 * below_critical + 7.48908e-13 * below_critical**4
    )
    dielectric = np.where(
        temperature_c < 100,
        87.74 - temperature_c * (temperature_c * (1.41e-6 * temperature_c - 9.398e-4) + 0.4008),
        5321 / kelvin + 233.76 - kelvin * (kelvin * (8.292e-7 * kelvin - 1.417e-3) + 0.9297),
    )
    b = np.sqrt(density / (dielectric * kelvin))
    return 1.8246e6 * b / (dielectric * kelvin), 50.29 * b
