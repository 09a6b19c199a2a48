"""A water as a SIAS job, whose constants are conditional: SIAS knows no activity, temperature or redox."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from numpy import log10

from models.core.analysis import CARBON, Analysis, Change, Subject, tidy
from models.core.conversion import ConvertedSample, jobs_of
from models.core.makeup import in_terms_of, makeup_of
from models.core.names import ELECTRON, PROTON, TOTAL_CARBON, WATER
from models.core.port import Port
from models.core.problem import Job, Problem, Water
from models.core.quirks import Settings
from models.core.results import Results, each_result
from models.core.sample_groups import SampleGroup
from models.core.steps import PhScan
from models.core.system import ChemicalSystem, Component, Constant, Species
from models.core.units import Measure, Unit
from models.sias.options import MAX_OF_A_KIND, JobCards, Ligand

# Each total's free species. Where there are too many ligands, the last ones are left out.
_METALS = {"Ca": "Ca+2", "Mg": "Mg+2", "Na": "Na+", "K": "K+", "Fe": "Fe+2", "Mn": "Mn+2", "Al": "Al+3"}
_METALS |= {"Sr": "Sr+2", "Ba": "Ba+2", "Li": "Li+"}
_LIGANDS = {TOTAL_CARBON: "CO3-2", "SO4": "SO4-2", "Cl": "Cl-", "F": "F-", "PO4": "PO4-3", "Si": "H4SiO4"}
_LIGANDS |= {"B": "H3BO3", "H2S": "HS-", "NH4": "NH4+", "NO3": "NO3-", "Br": "Br-"}
_FREE = _METALS | _LIGANDS
_SMALLEST = 1e-30  # molal; the constant of a rarer species would leave the original's range


def to_analyses(port: Port, problem: Problem, settings: Settings) -> Iterator[Analysis]:
    refusal = "a SIAS job defines unnamed metals and ligands, which only phreeqe and phreeqc can take"
    for water in problem.waters:
        yield Analysis(water.number, water.title, 25.0, 7.0, origin="sias", refusal=refusal)


def from_analyses(
    port: Port,
    samples: Sequence[ConvertedSample],
    settings: Settings,
    speciated_by: Callable[[Analysis], Port],
) -> None:
    """The conditional constants come from another port's speciation of each water."""
    others = {other.name: other for other in (speciated_by(converted.analysis) for converted in samples)}
    for other in others.values():
        own = [converted for converted in samples if speciated_by(converted.analysis) is other]
        analyses = [replace(converted.analysis, original=None) for converted in own]
        steps = other.convert(analyses, other.default_settings(), target=port.name)
        results = each_result(other.solve(other.problem_of(jobs_of(steps)), other.corrected()))
        for converted, step in zip(own, steps, strict=True):
            converted.notes = [note for note in step.notes if note.matters or note.subject == Subject.DATE]
            if step.refusal:
                converted.refuse(step.refusal)
                continue
            chunk, n = next(results)
            if chunk.outcomes.sound[n]:
                _deliver(converted, chunk, n, other.name.upper())
            else:
                cause = chunk.outcomes.cause(n)
                converted.refuse(
                    f"its constants need {other.name.upper()}'s speciation, which gives: {cause}"
                )


def _deliver(converted: ConvertedSample, results: Results, sample: int, program: str) -> None:
    analysis = converted.analysis
    molality = {name: float(values[sample]) for name, values in results.concentration.items()}
    given = {TOTAL_CARBON if name in CARBON else name for name, total in analysis.totals.items() if total}
    present = [
        name for name, free in _FREE.items() if molality.get(free, 0) > 0 and name in {*given, TOTAL_CARBON}
    ]
    ligands = [name for name in present if name in _LIGANDS]
    SampleGroup([converted]).drop(ligands[MAX_OF_A_KIND:])
    ligands, metals = ligands[:MAX_OF_A_KIND], [name for name in present if name in _METALS]
    totals = {_FREE[name]: molality[_FREE[name]] for name in (*ligands, *metals)}
    species: list[Species] = []
    for name, amount in molality.items():
        parts = _parts_of(name)
        held = {free: count for free, count in parts.items() if free != PROTON}
        if name in totals or not held or not amount > _SMALLEST or not held.keys() <= totals.keys():
            continue
        log_product = sum(count * log10(molality[free]) for free, count in held.items())
        log_beta = float(log10(amount) - log_product + parts.get(PROTON, 0) * analysis.ph)
        species.append(
            Species(name, name, len(species) + 1, formed_from=parts, constant=Constant(tidy(log_beta)))
        )
        for free, count in held.items():
            totals[free] += count * amount
    if not species:
        converted.refuse("it forms no complexes, and a SIAS job needs one")
        return
    conditions = f"{analysis.temperature_c:g} C, ionic strength {results.ionic_strength[sample]:.4g}"
    if any(_FREE[name] in totals for name in ("Fe", "Mn")):
        conditions += f", pe {results.pe[sample]:.3f}"
    text = f"the constants of {program}, corrected, to conditional ones, which hold only for this water"
    converted.note(Change.CONVERTED, text, conditions)
    converted.note(Change.ASSUMED, "a litre is a kilogram of water: the totals are molal")
    components = tuple(
        Component(_FREE[name], number, options=Ligand() if name in _LIGANDS else None)
        for names in (ligands, metals)
        for number, name in enumerate(names, 1)
    )
    title = analysis.title or f"Sample {analysis.number}"
    measures = dict.fromkeys(totals, Measure(Unit.MOL_PER_L))
    key = [*_key("L", ligands), *_key("M", metals), f"Conditional constants from {program} at {conditions}"]
    converted.job = Job(
        (Water(title, totals=totals, measures=measures, number=analysis.number),),
        title,
        ChemicalSystem(title, components, tuple(species)),
        (PhScan((analysis.ph,)),),
        JobCards(tuple(key), analysis.number - 1),
    )


def _key(letter: str, names: Sequence[str]) -> list[str]:
    """The text cards that say what L1 or M1 is."""
    entries = [f"{letter}{number} = {_FREE[name]}" for number, name in enumerate(names, 1)]
    return [", ".join(entries[start : start + 5]) for start in range(0, len(entries), 5)]


@cache
def _parts_of(species: str) -> Mapping[str, float]:
    """The free species and H+ that a species is formed from. Water and electrons go into its constant."""
    if not makeup_of(species).keys() <= _FREE.keys():
        return {}
    parts = in_terms_of(_FREE, {species: 1})
    return {name: count for name, count in parts.items() if count and name not in (WATER, ELECTRON)}
