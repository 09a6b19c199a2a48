"""The solved state of every result of a chunk."""

from collections.abc import Iterator

import numpy as np

from models.core.quirks import Quirk
from models.core.results import Outcomes, Status
from models.core.steps import Plan
from models.equilibrium.activity import AqueousModel
from models.equilibrium.equations import Equations
from models.equilibrium.iteration import Solved
from models.equilibrium.network import ELEMENTS, NUMBERS
from models.equilibrium.options import ELEMENT_NUMBERS, SimulationOptions
from models.equilibrium.records import ResultHeading
from models.equilibrium.thermodynamics import LN_10, each_times
from models.numerics.arrays import Bools, Floats, Integers

TEMPERATURES_C = (-50.0, 370.0)


class States:
    """Rows are starting solutions and steps. Species that a row cannot form are NaN."""

    def __init__(
        self, model: AqueousModel, count: int, options: SimulationOptions, plan: Plan | None
    ) -> None:
        self.network = network = model.network
        self.options, self.plan = options, plan
        self.first_number = 1  # among all results of the run
        self.lists_database = False
        self.outcomes = Outcomes(count)
        self.headings: list[ResultHeading] = []
        self.temperature_c = np.full(count, np.nan)
        self.humic_charge = np.zeros(count)
        self.ln_masters = np.full((count, NUMBERS), np.nan)
        self.variables = np.full((count, model.first_guess(np.zeros((1, NUMBERS))).size), np.nan)
        self.ln_activity = np.full((count, len(network.species)), np.nan)
        self.ln_molality = self.ln_activity.copy()
        self.totals = np.full((count, NUMBERS), np.nan)  # by balances
        self.passes = np.zeros(count, dtype=np.int64)
        self.phase_transfers = np.full((count, len(plan.equilibria.phases) if plan else 0), np.nan)
        self.amount = np.full(count, np.nan)  # the step's fraction, volume or moles
        self.water_kg = np.ones(count)  # what the reaction leaves of 1 kg, to which the amounts refer
        self.carbon_number = np.zeros(count, dtype=np.int64)  # where the alkalinity was given
        self.neutral_number = np.zeros(count, dtype=np.int64)
        self.neutral_mol_kg = np.full(count, np.nan)

    def minus_log_activity(self, master: int) -> Floats:
        """pH or pe."""
        values: Floats = 0 - self.ln_masters[:, master] / LN_10
        return values

    def molality(self, rows: Integers) -> Floats:
        molality: Floats = np.nan_to_num(np.exp(self.ln_molality[rows])) * self.network.is_solute
        return molality

    def fail(self, rows: Integers, cause: str, quirk: Quirk | None = None) -> None:
        if len(rows):
            self.outcomes.stop(self.mask(rows), Status.FAILED, cause, quirk)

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

    def store(self, rows: Integers, equations: Equations, solved: Solved) -> Bools:
        """Keep the samples that are sound, and say which those are."""
        sound = solved.is_sound
        rows = rows[sound]
        cells = np.ix_(rows, equations.present)
        self.ln_activity[cells] = solved.ln_activity[sound]
        self.ln_molality[cells] = solved.ln_molality[sound]
        self.ln_masters[rows], self.variables[rows] = solved.ln_masters[sound], solved.variables[sound]
        self.passes[rows] = solved.passes[sound]
        self.totals[rows] = each_times(self.molality(rows), self.network.content)
        return sound


def by_elements(holds: Bools, kinds: Integers | None = None) -> Iterator[tuple[Integers, list[int]]]:
    """The samples that hold the same elements and are of the same kind, with those elements' numbers."""
    codes = holds[:, ELEMENTS] @ 2 ** np.arange(len(ELEMENT_NUMBERS))
    codes += 0 if kinds is None else kinds * 2 ** len(ELEMENT_NUMBERS)
    for code in sorted(set(codes.tolist())):
        samples = np.flatnonzero(codes == code)
        yield samples, [number for number in ELEMENT_NUMBERS if holds[samples[0], number]]
