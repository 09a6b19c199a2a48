"""PHREEQE: the family's solver with its activity model, and what it reports of its own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from models.core.problem import Problem
from models.core.quirks import SERIOUS, Settings
from models.core.results import Outcomes, Results
from models.core.system import ChemicalSystem
from models.equilibrium.options import ELECTRON_NUMBER, RIGID_SPHERE
from models.equilibrium.records import FamilyExtra, FamilyPrinted
from models.equilibrium.report import description_of, formed_species, results_of
from models.equilibrium.solver import solve_jobs
from models.equilibrium.states import States
from models.numerics.arrays import Floats
from models.phreeqe import quirks
from models.phreeqe.activity import (
    DISSOCIATION,
    MAX_SOLUTES_MOL_KG,
    SOLUTES,
    IonAssociation,
    ionic_strength,
    water_activity,
)
from models.phreeqe.humic import Electrostatics

MAX_VALID_IONIC_STRENGTH = 1.0

_QUIRK_NOTICES = {
    quirks.SPHERE_ENERGY: "the electrostatic energy is 4 pi times too large",
    quirks.SPHERE_KAPPA: "the double layer is 3.5 times too thin",
    quirks.SURFACE_UNITS: "the surface potential is too large, from an ionic strength in the wrong unit",
    quirks.CATION_CHARGE: "the surface potential ignores the charge of the bound cation",
    quirks.INORGANIC_SITES: "inorganic totals are counted among the humic sites",
    quirks.SURFACE_RESTRAINT: "only a tenth of the surface potential is applied",
}


class PhreeqeExtra(FamilyExtra):
    degree_of_dissociation: Floats


class PhreeqePrinted(FamilyPrinted):
    humic_terms: Mapping[str, Floats]  # "shift" and the fields of SphereTerms, results by species


PhreeqeResults = Results[PhreeqeExtra, PhreeqePrinted]


def solve(problem: Problem, settings: Settings, database: ChemicalSystem) -> Iterator[PhreeqeResults]:
    for states in solve_jobs(problem, database, partial(IonAssociation, settings=settings), settings):
        yield _report(states, settings)


def check(problem: Problem, settings: Settings, database: ChemicalSystem) -> Iterator[Outcomes]:
    model_of = partial(IonAssociation, settings=settings)
    for states in solve_jobs(problem, database, model_of, settings, statuses_only=True):
        yield states.outcomes


def eh_v(pe: Floats, temperature_c: Floats, settings: Settings) -> Floats:
    """Falck, appendix E, EH."""
    return pe * (273.16 + temperature_c) * (1.979e-4 if settings.keeps(quirks.EH_FACTOR) else 1.9842e-4)


@np.errstate(all="ignore")
def _report(states: States, settings: Settings) -> PhreeqeResults:
    strength = ionic_strength(states.variables)
    states.outcomes.warn(
        strength > MAX_VALID_IONIC_STRENGTH,
        f"the ionic strength is above {MAX_VALID_IONIC_STRENGTH:g}, too high for the activity formulas",
    )
    states.outcomes.warn(
        np.exp(states.variables[:, SOLUTES]) > MAX_SOLUTES_MOL_KG,
        f"the solutes exceed {MAX_SOLUTES_MOL_KG:g} mol/kg, which no real water holds",
    )
    shared = results_of(states, strength, settings.edition)
    dissociation, humic_terms = _humic_terms(states, settings)
    extra: PhreeqeExtra = {
        "eh_v": eh_v(states.minus_log_activity(ELECTRON_NUMBER), states.temperature_c, settings),
        "water_activity": water_activity(states.variables),
        **description_of(states),
        "degree_of_dissociation": dissociation,
        **shared.extra,
    }
    printed: PhreeqePrinted = {**shared.printed, "humic_terms": humic_terms}
    return replace(cast(PhreeqeResults, shared), extra=extra, printed=printed)


def _humic_terms(states: States, settings: Settings) -> tuple[Floats, dict[str, Floats]]:
    """The degree of dissociation, and the terms of each shift. Warns of the quirks that move one far."""
    network, formed = states.network, formed_species(states)
    is_present = ~np.isnan(states.ln_molality[:, formed])
    has_sites = (is_present & (network.is_humic * network.charge != 0)[formed]).any(axis=1)
    dissociation = np.where(has_sites, states.variables[:, DISSOCIATION], np.nan)
    if not has_sites.any():
        return dissociation, {}
    humic, strength = Electrostatics(network, formed, settings), ionic_strength(states.variables)
    given = states.temperature_c, states.humic_charge
    terms = {"shift": humic.shift(strength, dissociation, *given)}
    if settings.edition == RIGID_SPHERE:
        terms |= humic.rigid_sphere(strength, dissociation, *given)._asdict()
    molality = states.molality(np.arange(len(strength)))[:, formed]
    for quirk in filter(settings.keeps, _QUIRK_NOTICES):
        fixed = Electrostatics(network, formed, replace(settings, fixed=settings.fixed | {quirk.name}))
        effect = np.abs(fixed.shift(strength, fixed.dissociation(molality)[0], *given) - terms["shift"])
        is_serious = (effect > np.log10(1 + SERIOUS)) & is_present[:, humic.complexes]
        states.outcomes.warn(is_serious.any(axis=1), _QUIRK_NOTICES[quirk], quirk)
    tables = {name: np.full(molality.shape, np.nan) for name in terms}
    for name, values in terms.items():
        tables[name][:, humic.complexes] = np.where(is_present[:, humic.complexes], values, np.nan)
    return dissociation, tables
