"""Runs waters through a port, each as if on its own: as the original was, and with its bugs corrected."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aquadeck.inputs.conversion import convert
from aquadeck.outputs.columns import as_list, by_sample, reported
from aquadeck.registry.program import Case, Program
from aquadeck.tasks.compare.ranges import range_notes
from aquadeck.tasks.compare.speciation import Speciation, dissolution_to
from aquadeck.tasks.uncertainty import deviations, with_uncertainty
from models.core.analysis import Analysis
from models.core.conversion import ConvertedSample
from models.core.names import WATER
from models.core.provenance import Source
from models.core.quirks import Settings
from models.core.results import Results, Status

_CO2 = "CO2(g)"


def speciations(
    analyses: Sequence[Analysis],
    program: Program,
    settings: Settings,
    source: Source,
    sigma: Mapping[str, deviations.Deviation] | None,
) -> Iterator[Speciation]:
    """One for each analysis, in order."""
    conversion = convert(analyses, program, replace(settings, fixed=frozenset()), source)
    plain = case = replace(conversion.case, settings=replace(settings, each_alone=True))
    if sigma is not None:
        own, _ = deviations.by_known_names(sigma, deviations.total_names(case.problem.waters), ())
        case = with_uncertainty(case, {name: str(deviation) for name, deviation in own.items()}, strict=False)
    runs = speciations_of(case) if conversion.taken else []
    if any(run.indices for run in runs) and any(map(settings.keeps, program.quirks)):
        for run, corrected in zip(runs, speciations_of(plain.fixing(corrected=True)), strict=True):
            run.corrected = corrected if run.indices else None
    solved = iter(runs)
    for sample in conversion.samples:
        if not sample.job:
            yield refused(sample)
            continue
        run = next(solved)
        outside = range_notes(program.ranges, run)
        run.notes = outside + run.notes + losses(sample)
        if program.why_it_differs and run.converged and program.is_compared([sample.analysis]):
            run.notes.insert(0, program.why_it_differs)
        run.is_out_of_range = bool(outside)
        yield run


def refused(sample: ConvertedSample) -> Speciation:
    return Speciation("refused", [f"refused: {sample.refusal}"])


def losses(sample: ConvertedSample) -> list[str]:
    """What the conversion did that can move a result."""
    return [str(note) for note in sample.notes if note.matters]


def speciations_of(case: Case) -> list[Speciation]:
    return [run for results in case.solve() for run in _speciations(results)]


def _speciations(results: Results) -> Iterator[Speciation]:
    fields, count = reported(results), len(results)
    extra, unknown = fields["extra"], np.full(count, np.nan)
    amounts = {name: np.where(values > 0, values, np.nan) for name, values in fields["concentration"].items()}
    gammas = {
        name: np.where((values != 0) & (amounts[name] > 0), values, np.nan)
        for name, values in fields["gamma"].items()
    }
    indices = {
        name: index for name, index in fields["saturation_indices"].items() if not name.endswith("(g)")
    }
    dissolutions = {name: dissolution_to(*results.phase_reactions[name].items()) for name in indices}
    log_pco2 = extra.get("log_pco2", unknown)
    log_pco2 = np.where(np.isnan(log_pco2), fields["saturation_indices"].get(_CO2, unknown), log_pco2)
    columns = {name: as_list(fields[name]) for name in ("temperature_c", "ph", "pe", "ionic_strength")} | {
        "log_pco2": as_list(log_pco2),
        "water_activity": as_list(results.activity.get(WATER, unknown)),
        "concentration": list(by_sample(amounts, count)),
        "gamma": list(by_sample(gammas, count)),
        "indices": list(by_sample(indices, count)),
        "deviations": list(by_sample(extra.get("sigma_propagated", {}), count)),
        "doubtful": list(by_sample(extra.get("doubtful_constants", {}), count)),
    }
    for n, (status, notes) in enumerate(zip(fields["status"], fields["warnings"], strict=True)):
        if status == Status.CONVERGED:
            values = {name: column[n] for name, column in columns.items()}
            yield Speciation(status, notes, results.basis, dissolutions=dissolutions, **values)
        else:
            yield Speciation(status, notes)
