"""The solved state of every result of a chunk."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.core.results import Outcomes, Status
from models.equilibrium.options import ELEMENT_NUMBERS, RIGID_SPHERE
from models.numerics.arrays import Bools, Floats, Integers
from models.phreeqe.activity import Electrostatics
from models.phreeqe.constants import each_times
from models.phreeqe.equations import Equations
from models.phreeqe.iteration import Batch, Solved
from models.phreeqe.network import ELEMENTS, NUMBERS, Network
from models.phreeqe.quirks import QUIRKS

TEMPERATURES_C = (-50.0, 370.0)


class States:
    """Rows are starting solutions and steps. Species that a row cannot form are NaN."""

    def __init__(self, network: Network, count: int, transfers: int) -> None:
        self.network = network
        self.outcomes = Outcomes(count)
        self.headings: list[str] = []
        self.temperature_c = np.full(count, np.nan)
        self.humic_charge = np.zeros(count)
        self.ln_masters = np.full((count, NUMBERS), np.nan)
        self.medium = np.full((count, 3), np.nan)
        self.ln_activity = np.full((count, len(network.species)), np.nan)
        self.ln_molality = self.ln_activity.copy()
        self.totals = np.full((count, NUMBERS), np.nan)  # by balances
        self.passes = np.zeros(count, dtype=np.int64)
        self.phase_transfers = np.full((count, transfers), np.nan)
        self.amount = np.full(count, np.nan)  # the step's fraction, volume or moles
        self.carbon_number = np.zeros(count, dtype=np.int64)  # where the alkalinity was given
        self.neutral_number = np.zeros(count, dtype=np.int64)
        self.neutral_mol_kg = np.full(count, np.nan)
        self.dissociation = np.full(count, np.nan)
        self.humic_terms: dict[str, Floats] = {}  # rows by species

    def molality(self, rows: Integers) -> Floats:
        molality: Floats = np.nan_to_num(np.exp(self.ln_molality[rows])) * self.network.is_solute
        return molality

    def fail(self, rows: Integers, cause: str) -> None:
        if len(rows):
            self.outcomes.stop(self.mask(rows), Status.FAILED, cause)

    def mask(self, rows: Integers) -> Bools:
        where = np.zeros(len(self.passes), dtype=bool)
        where[rows] = True
        return where

    def refuse_temperatures(self, rows: Integers) -> None:
        low, high = TEMPERATURES_C
        outside = (self.temperature_c[rows] < low) | (self.temperature_c[rows] > high)
        self.fail(
            rows[outside],
            f"the temperature is outside {low:g} to {high:g} C, where water's properties are known",
        )

    def store(self, rows: Integers, equations: Equations, batch: Batch, solved: Solved) -> Bools:
        """Keep the samples that are sound, and say which those are."""
        sound = solved.is_sound
        rows, medium = rows[sound], solved.medium[sound]
        cells = np.ix_(rows, equations.present)
        self.ln_activity[cells], self.ln_molality[cells] = (
            solved.ln_activity[sound],
            solved.ln_molality[sound],
        )
        self.ln_masters[rows], self.medium[rows] = solved.ln_masters[sound], medium
        self.passes[rows] = solved.passes[sound]
        self.totals[rows] = each_times(self.molality(rows), self.network.content)
        if humic := equations.humic:
            self.dissociation[rows] = medium[:, -1]
            given = medium, batch.temperature_c[sound], batch.humic_charge[sound]
            is_sphere = equations.conditions.settings.edition == RIGID_SPHERE
            terms = {"shift": humic.shift(*given), **(humic.sphere_terms(*given) if is_sphere else {})}
            terms |= _quirk_effects(equations, self.molality(rows)[:, equations.present], *given)
            for name, values in terms.items():
                table = self.humic_terms.setdefault(name, np.full_like(self.ln_activity, np.nan))
                table[np.ix_(rows, equations.present[humic.complexes])] = values
        return sound


def _quirk_effects(
    equations: Equations, molality: Floats, medium: Floats, *given: Floats
) -> dict[str, Floats]:
    """By the name of each quirk: how far its fix alone would move each log K, at these molalities."""
    network, settings = equations.conditions.network, equations.conditions.settings

    def shift(fixed: frozenset[str]) -> Floats:
        humic = Electrostatics(network, equations.present, replace(settings, fixed=settings.fixed | fixed))
        return humic.shift(np.column_stack([medium[:, :-1], humic.dissociation(molality)[0]]), *given)

    return {
        quirk.name: shift(frozenset([quirk.name])) - shift(frozenset()) for quirk in QUIRKS if quirk.editions
    }


def by_elements(holds: Bools, kinds: Integers | None = None) -> Iterator[tuple[Integers, list[int]]]:
    """The samples that hold the same elements and are of the same kind, with those elements' numbers."""
    codes = holds[:, ELEMENTS] @ 2 ** np.arange(len(ELEMENT_NUMBERS))
    codes += 0 if kinds is None else kinds * 2 ** len(ELEMENT_NUMBERS)
    for code in sorted(set(codes.tolist())):
        samples = np.flatnonzero(codes == code)
        yield samples, [number for number in ELEMENT_NUMBERS if holds[samples[0], number]]


def first_medium(network: Network, totals: Floats) -> Floats:
    """The medium as if nothing were bound, for a start."""
    is_master = network.numbers < NUMBERS
    weights = np.zeros((NUMBERS, 2))
    counts = (is_master & ~network.is_humic & (network.numbers >= ELEMENTS.start))[is_master]
    weights[network.numbers[is_master]] = (
        np.column_stack([network.charge[is_master] ** 2 / 2, counts]) * counts[:, None]
    )
    sums = np.clip(each_times(np.abs(totals), weights), 1e-7, 1)
    return np.column_stack([np.log(sums), np.full(len(totals), 0.5 * network.is_humic.any())])
