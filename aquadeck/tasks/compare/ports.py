"""Runs each water through a port on its own, as the original was and with its bugs corrected."""

from collections.abc import Collection, Iterator, Mapping

from aquadeck.inputs.conversion import Conversion
from aquadeck.outputs.records import records_of
from aquadeck.registry.program import Case
from aquadeck.tasks.compare.ranges import range_notes
from aquadeck.tasks.compare.speciation import Mineral, Speciation
from aquadeck.tasks.uncertainty import deviations, with_uncertainty
from models.core.conversion import ConvertedSample
from models.core.names import WATER

_CO2 = "CO2(g)"


def speciations(
    conversion: Conversion, fixed: Collection[str], sigma: Mapping[str, deviations.Deviation] | None
) -> Iterator[Speciation]:
    """One for each converted, in order."""
    program = conversion.case.program
    quirks = [quirk.name for quirk in program.quirks]
    for converted in conversion.samples:
        if not converted.job:
            yield refused(converted)
            continue
        plain = case = conversion.alone(converted).fixing([name for name in quirks if name in fixed])
        if sigma is not None:
            own, _ = deviations.by_known_names(sigma, deviations.total_names(case.problem.waters), ())
            case = with_uncertainty(case, {name: str(one) for name, one in own.items()}, strict=False)
        run = speciation_of(case)
        if run.minerals and set(quirks) - set(fixed):
            run.corrected = speciation_of(plain.fixing(corrected=True))
        outside = range_notes(program.ranges, run)
        run.notes = outside + run.notes + losses(converted)
        run.is_out_of_range = bool(outside)
        yield run


def refused(converted: ConvertedSample) -> Speciation:
    return Speciation("refused", [f"refused: {converted.refusal}"])


def losses(converted: ConvertedSample) -> list[str]:
    """What the conversion did that can move a result."""
    return [str(note) for note in converted.notes if note.matters]


def speciation_of(case: Case) -> Speciation:
    results = next(case.solve())
    record = next(records_of(results))
    if record.status != "converged":
        return Speciation(record.status, record.warnings)
    extra, indices = record.extra, record.saturation_indices
    sigma, doubtful = extra.get("sigma_propagated", {}), extra.get("doubtful_constants", ())
    return Speciation(
        record.status,
        record.warnings,
        record.basis,
        record.temperature_c,
        record.ph,
        record.pe,
        record.ionic_strength,
        extra.get("log_pco2", indices.get(_CO2)),
        float(results.activity[WATER][0]) if WATER in results.activity else None,
        {name: one.concentration for name, one in record.species.items() if one.concentration > 0},
        {name: one.gamma for name, one in record.species.items() if one.gamma and one.concentration > 0},
        {
            name: Mineral(index, results.phase_reactions[name], sigma.get(name), name in doubtful)
            for name, index in indices.items()
            if not name.endswith("(g)")
        },
    )
