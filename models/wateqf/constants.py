"""The data table of each edition, or a user's, and the expressions that are part of the program."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from models.chemistry.activity import davies_log_gamma
from models.chemistry.temperature import add_vant_hoff
from models.core.data import constant_of, dissolution_of, formation_of, read_table
from models.core.names import PROTON, charge_of
from models.core.options import options_of
from models.core.provenance import AquadeckError
from models.core.quirks import Settings
from models.core.system import ChemicalSystem, Component, Constant, Phase, Species
from models.numerics.arrays import Floats
from models.wateqf.options import CARBON, KELVIN, TOTALS, WATEQ, WATEQ_KELVIN, DataTable

GAS_CONSTANT_LN_10 = 2.302585092 * 1.98719e-3  # kcal/(mol K); C and R of PREP
FARADAY_KCAL_V = 23.0603
SMALLEST_PRINTED, SMALLEST_IN_RATIOS = 1e-70, 1e-30  # molalities, in PRINT

WATER_REACTION, BORATE_REACTION = 153, 26
_WATEQ_SPECIES, _WATEQ_REACTIONS = 100, 157  # WATEQF added manganese behind them

# The species that a total is balanced on, where that is not the ion that it is weighed as.
FREE_SPECIES = {
    name: formula for name, (_, formula) in TOTALS.items() if name not in (*CARBON, "CO3", "H2CO3")
}
FREE_SPECIES |= {"Si": "H4SiO4", "B": "H3BO3"}


@dataclass(frozen=True)
class ReactionRow:
    """A row of the table. `kind` is species, mineral or couple, and empty for a row that is not used."""

    number: int
    kind: str
    name: str
    label: str
    equation: str
    constant: Constant
    confidence: str  # empty in a user's table


@dataclass(frozen=True)
class WateqfTable:
    """`slots` are all the rows of species; those that hold a total, a gas or nothing have no name."""

    name: str
    kelvin: float  # of 0 C
    slots: tuple[Species, ...]
    weights_g_mol: tuple[float, ...]
    reactions: tuple[ReactionRow, ...]

    def of_kind(self, kind: str) -> dict[str, ReactionRow]:
        return {reaction.name: reaction for reaction in self.reactions if reaction.kind == kind}

    @cached_property
    def species(self) -> dict[str, Species]:
        species = {slot.name: slot for slot in self.slots if slot.name}
        return species | {
            name: replace(species[name], formed_from=formation_of(name, row.equation), constant=row.constant)
            for name, row in self.of_kind("species").items()
        }

    @cached_property
    def minerals(self) -> dict[str, Phase]:
        return {
            name: Phase(
                name,
                row.label,
                row.number,
                *dissolution_of(row.equation),
                None if row.confidence == "unknown" else row.constant,
            )
            for name, row in self.of_kind("mineral").items()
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
    def mass_balances(self) -> dict[str, dict[str, float]]:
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


def table_of(settings: Settings) -> WateqfTable:
    database = settings.database
    if database is None:
        return _rebuilt(settings.edition)
    if settings.edition == WATEQ:
        raise AquadeckError(f"edition {WATEQ} has its constants built in, and takes no --database")
    return _with_cards(_rebuilt(settings.edition), database.name, options_of(database.options, DataTable))


@lru_cache
def _rebuilt(edition: str) -> WateqfTable:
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
        ReactionRow(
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
        return WateqfTable("WATEQ (Truesdell and Jones, 1974)", WATEQ_KELVIN, slots, weights, reactions)
    return WateqfTable("WATEQF (Plummer and others, 1976), rebuilt", KELVIN, slots, weights, reactions)


def _with_cards(table: WateqfTable, name: str, cards: DataTable) -> WateqfTable:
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
    return WateqfTable(
        name, table.kelvin, slots, tuple(card.weight_g_mol for card in cards.species), reactions
    )


def system(settings: Settings) -> ChemicalSystem:
    """The table in the shared model, with log K of water added to boric acid's expression."""
    table = table_of(settings)
    water, borate = table.species["OH-"].constant, table.species["H2BO3-"]
    terms, reference = borate.constant.analytic or (), 25 + table.kelvin
    analytic = add_vant_hoff(terms, water.log_k_25c, water.enthalpy_kcal, reference, GAS_CONSTANT_LN_10)
    species = table.species | {
        borate.name: replace(borate, constant=replace(borate.constant, analytic=analytic))
    }
    components = tuple(
        Component(name, number, table.weights_g_mol[number - 1])
        for name, (number, _) in TOTALS.items()
        if number <= len(table.slots)
    )
    return ChemicalSystem(table.name, components, tuple(species.values()), tuple(table.minerals.values()))


def carbonic_acid_log_gamma(kelvin: Floats, strength: Floats) -> Floats:
    """The salting out of H2CO3 (GAMMA(86) in MODEL)."""
    t = kelvin
    return strength * (170.01 / t - 0.8798 + 0.0013935 * t + strength * (28.81 / t - 0.2108 + 0.0003641 * t))


def log_carbon_dioxide_atm(log_carbonic_acid: Floats, kelvin: Floats) -> Floats:
    """Henry's law, from the activity of H2CO3 (PRINT 30)."""
    return log_carbonic_acid - 2385.73 / kelvin - 1.5264e-2 * kelvin + 14.0184


def listed_davies_log_gamma(a: Floats, charge: Floats | float, strength: Floats) -> Floats:
    """Davies's equation as the manual and MODEL have it, with -0.3 I for +0.3 A z^2 I."""
    return -0.3 * strength + davies_log_gamma(a, charge, strength, linear_term=0.0)
