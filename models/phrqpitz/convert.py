"""An analysis as a PHRQPITZ starting solution: PHREEQE's, on the MacInnes scale and without redox."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from models.core.analysis import CARBON, Analysis, Change, PeFrom
from models.core.conversion import ASSUMED_PE, ConvertedSample
from models.core.port import Port
from models.core.problem import Job, Problem
from models.core.quirks import Settings
from models.core.results import Results
from models.core.sample_groups import groups_of
from models.core.units import Measure, Unit
from models.equilibrium import convert
from models.equilibrium.options import ActivityModel, with_options

BRINE_IONIC_STRENGTH = 1.0

_CHARGES = {"Ca": 2, "Mg": 2, "Sr": 2, "Fe": 2, "SO4": 2} | dict.fromkeys(
    ("Na", "K", "Li", "Cl", "Br", *CARBON), 1
)


def from_analyses(port: Port, samples: Sequence[ConvertedSample], settings: Settings) -> None:
    def solve(problem: Problem, given: Settings) -> Iterator[Results]:
        return port.solve(replace(problem, jobs=tuple(map(_on_macinnes_scale, problem.jobs))), given)

    for group in groups_of(samples):
        group.drop(["H2S"] * bool(group.first.totals.get("H2S")))
        if group.first.totals.get("Fe") or group.first.totals.get("Mn"):
            group.note(Change.ASSUMED, "all iron and manganese are divalent, as PHRQPITZ has no redox")
    for converted in samples:
        analysis = converted.analysis
        if "H2S" in analysis.totals:  # which would otherwise count as sulphate
            totals = {name: total for name, total in analysis.totals.items() if name != "H2S"}
            converted.analysis = replace(analysis, totals=totals)
        if analysis.pe is None:  # it changes nothing, so no note is needed
            converted.analysis = replace(converted.analysis, pe_from=PeFrom.PE, pe=ASSUMED_PE)
    convert.from_analyses(replace(port, solve=solve), samples, settings)
    for converted in samples:
        if converted.job:
            converted.job = _on_macinnes_scale(converted.job)


def _on_macinnes_scale(job: Job) -> Job:
    return with_options(job, activity_model=ActivityModel.PITZER, is_macinnes=True)


def has_brine(analyses: Sequence[Analysis]) -> bool:
    """Whether any water's ionic strength, with nothing bound, is above the range of the other programs."""
    return any(
        _ionic_strength(analysis) > BRINE_IONIC_STRENGTH for analysis in analyses if not analysis.refusal
    )


def _ionic_strength(analysis: Analysis) -> float:
    if analysis.water_kg_l <= 0:
        return 0.0
    molal = Measure(Unit.MOL_PER_KG)
    return sum(
        analysis.total_in(name, molal) * z**2 / 2 for name, z in _CHARGES.items() if name in analysis.totals
    )
