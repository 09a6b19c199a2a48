"""A PHRQPITZ deck as input for modern PHREEQC, which has Pitzer's equations too."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from legacy_io.phreeqc.export import Export
from legacy_io.phreeqc.formulas import Formulas
from legacy_io.phreeqc.simulations import export_simulations
from models.core.analysis import Analysis, Change
from models.core.options import options_of
from models.core.port import Port
from models.core.problem import Problem
from models.core.quirks import Settings
from models.core.steps import Reaction, Step, TemperatureSteps
from models.core.system import ChemicalSystem
from models.equilibrium.options import ActivityModel, SimulationOptions, with_options
from models.phrqpitz import quirks
from models.phrqpitz.database import interactions, parameter_name
from models.phrqpitz.water import A_PHI_25C

_END = "END\n"


def export(
    port: Port, problem: Problem, settings: Settings, analyses: Sequence[Analysis], legacy_constants: bool
) -> Export:
    jobs = tuple(
        with_options(
            replace(job, steps=tuple(map(_adding, job.steps))), activity_model=ActivityModel.DEBYE_HUCKEL
        )
        for job in problem.jobs
    )
    text, database, samples = export_simulations(
        port, replace(problem, jobs=jobs), settings, analyses, legacy_constants
    )
    scales = [options_of(job.options, SimulationOptions).is_macinnes for job in jobs]
    for converted in samples:
        if len(set(scales)) > 1:
            converted.note(Change.ASSUMED, "the first simulation's scale of activities holds for all")
        if any(scales) and settings.keeps(quirks.MACINNES_SIGN):
            converted.note(Change.DROPPED, "the wrong sign of the MacInnes scale in 1988")
        if database is None:
            converted.note(Change.ASSUMED, "PHREEQC runs this with its pitzer.dat")
    text = f"PITZER\n    -macinnes {str(any(scales[:1])).lower()}\n{text}"
    if database is not None:
        parameters = "".join(f"{line}\n" for line in pitzer_lines(port.system_for(settings)))
        changes_temperature = any(isinstance(step, TemperatureSteps) for job in jobs for step in job.steps)
        if not changes_temperature and all(water.temperature_c == 25 for water in problem.waters):
            parameters += f"-APHI\n    {A_PHI_25C}\n"
        database = f"{database.removesuffix(_END)}{parameters}{_END}"
    return Export(text, database, samples)


def _adding(step: Step) -> Step:
    """PHREEQC wants a reaction that adds, and runs it backwards to a boundary where it must."""
    if not (isinstance(step, Reaction) and step.to_phase_boundary) or any(
        term.coefficient > 0 for term in step.reactants
    ):
        return step
    return replace(
        step, reactants=tuple(replace(term, coefficient=-term.coefficient) for term in step.reactants)
    )


def pitzer_lines(system: ChemicalSystem) -> Iterator[str]:
    formulas = Formulas(system).formula
    spelt = {
        parameter_name(species): formulas[species.name]
        for species in system.species
        if species.name in formulas
    }
    charges = {parameter_name(species): species.charge for species in system.species}
    entries: dict[str, list[tuple[Sequence[str], Sequence[float]]]] = {}
    for ions, parameters in interactions().salts.items():
        for word, terms in zip(("B0", "B1", "B2", "C0"), parameters, strict=True):
            entries.setdefault(word, []).append((ions, terms))
    for names, value in interactions().mixtures.items():
        is_ionic = all(charges.get(name) for name in names)
        word = (("LAMDA", "THETA"), ("ZETA", "PSI"))[len(names) - 2][is_ionic]
        entries.setdefault(word, []).append((names, [value]))
    yield "PITZER"
    for word, listed in entries.items():
        yield f"-{word}"
        for species, values in listed:
            if any(values) and spelt.keys() >= set(species):
                yield "    " + " ".join([*(spelt[name] for name in species), *map(str, values)])
