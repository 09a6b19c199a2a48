"""PHRQPITZ: the family's solver with Pitzer's equations, and what it reports of its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from models.core.names import charge_of
from models.core.port import ValidRange
from models.core.problem import Problem
from models.core.quirks import SERIOUS, Settings
from models.core.results import Results
from models.core.system import ChemicalSystem
from models.equilibrium.mixture import water_per_mol_kg
from models.equilibrium.options import ELECTRON_NUMBER, WATER_NUMBER
from models.equilibrium.records import FamilyExtra, FamilyPrinted
from models.equilibrium.report import description_of, formed_species, results_of
from models.equilibrium.solver import solve_jobs
from models.equilibrium.states import States
from models.equilibrium.thermodynamics import KELVIN, WATER_MOL_KG, each_times
from models.numerics.arrays import Floats
from models.phrqpitz import quirks
from models.phrqpitz.activity import PitzerModel
from models.phrqpitz.database import MEAN_SALTS, default_database, parameter_name
from models.phrqpitz.water import a_phi

MACINNES, UNSCALED = "MacInnes", "unscaled"
TEMPERATURES = ValidRange(
    "temperature_c", 0, 60, "most of its parameters are linear in temperature about 25 C"
)
IONIC_STRENGTHS = ValidRange(
    "ionic_strength", 0, 20, "its parameters are for waters up to the last salts of sea water"
)

_NERNST_V_K = 1.9842e-4  # R ln 10 / F


class PhrqpitzExtra(FamilyExtra):
    osmotic_coefficient: Floats
    mean_activity_coefficients: Mapping[str, Floats]
    scale: Sequence[str]
    a_phi: Floats
    concentration_factor: Floats  # where water is a reactant


PhrqpitzResults = Results[PhrqpitzExtra, FamilyPrinted]


def solve(problem: Problem, settings: Settings, database: ChemicalSystem) -> Iterator[PhrqpitzResults]:
    for states in solve_jobs(problem, database, partial(PitzerModel, settings=settings), settings):
        yield _report(states, settings)


@np.errstate(all="ignore")
def _report(states: States, settings: Settings) -> PhrqpitzResults:
    network, count = states.network, len(states.headings)
    molality = states.molality(np.arange(count))
    sums = each_times(molality, np.column_stack([network.charge**2 / 2, network.is_solute]))
    strength, solutes = np.where(states.outcomes.sound, sums.T, np.nan)
    ln_water = states.ln_activity[:, np.flatnonzero(network.numbers == WATER_NUMBER)[0]]
    _warn(states, strength, settings)
    shared = results_of(states, strength, settings.edition)
    has_water = bool(states.plan and water_per_mol_kg(states.plan.reactants))
    extra: PhrqpitzExtra = {
        "eh_v": states.minus_log_activity(ELECTRON_NUMBER) * (states.temperature_c + KELVIN) * _NERNST_V_K,
        "water_activity": np.exp(ln_water),
        "osmotic_coefficient": -WATER_MOL_KG * ln_water / solutes,
        "mean_activity_coefficients": _mean_coefficients(states),
        "scale": [MACINNES if states.options.is_macinnes else UNSCALED] * count,
        "a_phi": a_phi(states.temperature_c),
        "concentration_factor": np.where(
            has_water & ~np.isnan(states.amount + strength), 1 / states.water_kg, np.nan
        ),
        **description_of(states),
        **shared.extra,
    }
    return replace(cast(PhrqpitzResults, shared), extra=extra)


def _mean_coefficients(states: States) -> dict[str, Floats]:
    """The geometric mean over a salt's ions, which no scale changes. It is of the free ions."""
    columns = {parameter_name(states.network.species[n]): n for n in formed_species(states)}
    ln_gamma = states.ln_activity - states.ln_molality
    means = {}
    for salt, (cation, anion) in MEAN_SALTS.items():
        if cation in columns and anion in columns:
            anions, cations = charge_of(cation), -charge_of(anion)
            total = cations * ln_gamma[:, columns[cation]] + anions * ln_gamma[:, columns[anion]]
            means[salt] = np.exp(total / (cations + anions))
    return means


def _warn(states: States, strength: Floats, settings: Settings) -> None:
    outcomes, formed = states.outcomes, formed_species(states)
    for values, words, (_, low, high, grounds) in (
        (states.temperature_c, "temperature is outside {:g} to {:g} C", TEMPERATURES),
        (strength, "ionic strength is outside {:g} to {:g}", IONIC_STRENGTHS),
    ):
        outcomes.warn((values < low) | (values > high), f"the {words.format(low, high)}; {grounds}")
    known = {species.name for species in default_database().species}
    for n in formed:
        if parameter_name(species := states.network.species[n]) not in known and states.network.is_solute[n]:
            text = (
                f"{species.name} has no Pitzer parameters, so only its charge sets its activity coefficient"
            )
            outcomes.warn(~np.isnan(states.ln_molality[:, n]), text)
    if states.options.is_macinnes and settings.keeps(quirks.MACINNES_SIGN) and len(formed):
        model = PitzerModel(states.network.system, states.options, settings)
        brines = model.activities(formed, states.temperature_c, states.humic_charge)
        is_serious = 2 * np.abs(brines.macinnes_shift(states.ln_molality[:, formed])) > np.log1p(SERIOUS)
        outcomes.warn(is_serious, "the MacInnes scale has the wrong sign, as in 1988", quirks.MACINNES_SIGN)
