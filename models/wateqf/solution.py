"""The state of WATEQF's iteration, and its first estimate (subroutine SET)."""

from dataclasses import dataclass

import numpy as np

from models.chemistry.activity import debye_huckel_a_b
from models.core.names import ALKALINITY, TOTAL_CARBON
from models.core.quirks import Settings
from models.numerics.arrays import Bools, ByName, Floats, Integers, antilog
from models.wateqf.analysis import NO_PE, WateqfInput
from models.wateqf.constants import FREE_SPECIES, WateqfTable
from models.wateqf.options import LISTING, CarbonFlag, PeSource

TESTED = (TOTAL_CARBON, "SO4", "F", "PO4", "Cl")
PASSES = 25


@dataclass
class WateqfSolution:
    """Concentrations are molal. The total named C is an alkalinity unless `carbon_flag` says TOTAL."""

    ph: Floats
    kelvin: Floats
    runs: Bools
    carbon_flag: Integers
    pe_source: Integers
    davies: Bools
    oxygen_mg_l: Floats
    tolerances: Floats  # a row for each tested total
    totals: ByName
    k: ByName
    couple_log_k: ByName
    debye_huckel_a: Floats
    debye_huckel_b: Floats
    molality: ByName
    activity: ByName
    gamma: ByName
    pe: Floats
    other_pe: ByName
    ionic_strength: Floats
    carbon: Floats  # ANALCO: the total, less the other bases
    pressures_atm: ByName
    residuals: Floats  # passes by tested totals; a run of over PASSES has its last in an extra row


def prepare(
    analyses: WateqfInput,
    log_k: Floats,
    tolerances: Floats,
    runs: Bools,
    table: WateqfTable,
    settings: Settings,
) -> WateqfSolution:
    """`pe` is left at NO_PE for the samples that do not take it from Eh."""
    count, names = len(runs), list(table.species)
    formed, couples = table.of_kind("species"), table.of_kind("couple")
    k = ByName(formed, antilog(log_k[[row.number - 1 for row in formed.values()]]))
    is_total = analyses.carbon_flag == CarbonFlag.TOTAL
    bicarbonate, carbonate = analyses.total(ALKALINITY), analyses.total("CO3")
    carbon = np.where(
        is_total, bicarbonate + carbonate + analyses.total("H2CO3"), bicarbonate + 2 * carbonate
    )
    totals = ByName([*FREE_SPECIES, TOTAL_CARBON], np.array([*map(analyses.total, FREE_SPECIES), carbon]))

    molality = ByName(names, analyses.molality[[species.number - 1 for species in table.species.values()]])
    hydrogen = antilog(-analyses.ph)
    _first_estimate(molality, totals, k, hydrogen, is_total)
    activity = ByName.full([*names, "H2O", "e-"], count)
    for name in _STARTING_ACTIVITIES:
        activity[name] = molality[name]

    debye_huckel_a, debye_huckel_b = debye_huckel_a_b(analyses.temperature_c, analyses.kelvin)
    knows_all_bases = settings.edition != LISTING
    return WateqfSolution(
        ph=analyses.ph,
        kelvin=analyses.kelvin,
        runs=runs,
        carbon_flag=np.where(
            (analyses.carbon_flag < CarbonFlag.ALL_BASES) | knows_all_bases, analyses.carbon_flag, 0
        ),
        pe_source=analyses.pe_source,
        davies=analyses.flag("davies"),
        oxygen_mg_l=analyses.oxygen_mg_l,
        tolerances=tolerances,
        totals=totals,
        k=k,
        couple_log_k=ByName(couples, log_k[[row.number - 1 for row in couples.values()]]),
        debye_huckel_a=debye_huckel_a,
        debye_huckel_b=debye_huckel_b,
        molality=molality,
        activity=activity,
        gamma=ByName.full(names, count, 1.0),
        pe=np.where(analyses.pe_source == PeSource.EH, analyses.pe_from_eh, NO_PE),
        other_pe=ByName.full(("oxygen", "sato", "sulphide"), count, NO_PE),
        ionic_strength=np.zeros(count),
        carbon=carbon.copy(),
        pressures_atm=ByName.full(("O2", "CH4"), count),
        residuals=np.zeros((PASSES + 1, len(TESTED), count)),
    )


_STARTING_ACTIVITIES = (
    *("H+", "OH-", "Cl-", "SO4-2", "HSO4-", "F-", "NO3-", "Br-"),
    *("HCO3-", "CO3-2", "H2CO3", "PO4-3", "HPO4-2", "H2PO4-"),
)


def _first_estimate(molality: ByName, totals: ByName, k: ByName, hydrogen: Floats, is_total: Bools) -> None:
    """Water, carbon and phosphate at the pH, in an ideal solution without pairs."""
    molality["H+"] = hydrogen
    molality["OH-"] = k["OH-"] / hydrogen
    molality["HSO4-"] = molality["SO4-2"] * k["HSO4-"] * hydrogen
    carbonate, acid = 1 / (k["HCO3-"] * hydrogen), k["H2CO3"] * hydrogen
    molality["HCO3-"] = totals[TOTAL_CARBON] / np.where(is_total, 1 + carbonate + acid, 1 + 2 * carbonate)
    molality["CO3-2"] = carbonate * molality["HCO3-"]
    molality["H2CO3"] = acid * molality["HCO3-"]
    once, twice = k["HPO4-2"] * hydrogen, k["H2PO4-"] * hydrogen * hydrogen
    molality["PO4-3"] = totals["PO4"] / (1 + once + twice)
    molality["HPO4-2"] = once * molality["PO4-3"]
    molality["H2PO4-"] = twice * molality["PO4-3"]
