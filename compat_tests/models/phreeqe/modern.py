"""Runs a PHREEQE case in modern PHREEQC, on the same constants."""

import math
from typing import NamedTuple

from phreeqc import Phreeqc

from legacy_io.phreeqc.database import phase_name, write_database
from legacy_io.phreeqc.formulas import Formulas
from legacy_io.phreeqc.input import write_input
from models.core.names import ELECTRON, WATER
from models.core.steps import plan_of

MAJOR_SHARE = 0.01  # of the sum of the solutes


class Modern(NamedTuple):
    ph: float
    pe: float
    water_kg: float
    molality: dict[str, float]
    indices: dict[str, float]  # of the phases that are held


class Successor:
    def __init__(self, system):
        self.system = system
        self.database = write_database(system)
        self.formula = {n: f for n, f in Formulas(system).formula.items() if n not in (ELECTRON, WATER)}
        self.engine = Phreeqc()
        assert self.engine.LoadDatabaseString(self.database) == 0, self.engine.GetErrorString()

    def run(self, problem):
        """One entry for each of our results, or None if PHREEQC fails."""
        phases = [phase for job in problem.jobs for phase in plan_of(job.steps)[0].equilibria.phases]
        held = {phase.name: phase_name(phase) for phase in phases}
        selection = [
            "SELECTED_OUTPUT; -reset false; -high_precision; -pH; -pe; -water",
            f"    -molalities {' '.join(self.formula.values())}",
            f"    -saturation_indices {' '.join(held.values())}",
        ]
        if self.engine.RunString(write_input(problem, self.system, selection)):
            self.error = self.engine.GetErrorString()
            self.engine.LoadDatabaseString(self.database)
            return None
        rows = zip(*self.engine.GetSelectedOutput().values(), strict=True)
        return [
            Modern(
                next(row),
                next(row),
                next(row),
                dict(zip(self.formula, row, strict=False)),
                dict(zip(held, row, strict=True)),
            )
            for row in map(iter, rows)
        ]


def differences(result, modern):
    """In pH, in pe, and the largest relative one in a major species."""
    least = MAJOR_SHARE * sum(modern.molality.values())
    ours = {name: species.concentration for name, species in result.species.items()}
    major = [name for name, value in modern.molality.items() if max(value, ours.get(name, 0)) > least]
    worst = max(abs(ours.get(name, math.inf) / modern.molality[name] - 1) for name in major)
    return abs(result.ph - modern.ph), abs(result.pe - modern.pe), worst
