"""What a WATSPEC sample means, and an analysis as one."""

import math
from collections.abc import Iterator, Mapping, Sequence

from models.chemistry.carbon import as_titration_alkalinity
from models.core.analysis import Analysis, Change, Note, PeFrom, pe_of_oxygen, tidy, volts_per_pe
from models.core.conversion import ConvertedSample, calomel_to_eh, jobs_of
from models.core.names import ALKALINITY
from models.core.port import Port
from models.core.problem import Job, Problem, Redox, Water
from models.core.quirks import Settings
from models.core.results import Results, each_result
from models.core.sample_groups import SampleGroup, groups_of
from models.core.weights import formula_weight
from models.watspec.options import MEASURES, UnknownEhOption

_OXYGEN_MG_MOL = 1000 * formula_weight("O2")
_END_POINT_PH = 4.5  # of an alkalinity titration


def to_analyses(port: Port, problem: Problem, settings: Settings) -> Iterator[Analysis]:
    for water, (results, n) in zip(problem.waters, each_result(port.solve(problem, settings)), strict=True):
        pe = float(results.pe[n])
        is_computed = water.redox.minus_log_oxygen_mol_l is not None or water.redox.minus_log_sulphide_mol_l
        yield _analysis(
            water, pe if math.isfinite(pe) and (results.outcomes.sound[n] or not is_computed) else None
        )


def _analysis(water: Water, pe: float | None) -> Analysis:
    redox, notes, totals = water.redox, [], dict(water.totals)
    temperature_c, ph, density = water.temperature_c or 0.0, water.ph or 0.0, water.density_g_cm3 or None
    if density is not None and density < 1:
        notes.append(Note(Change.ASSUMED, "a density of 1 g/cm3, as WATSPEC takes no lower one"))
        density = None
    if ALKALINITY not in totals:
        totals[ALKALINITY] = 0.0  # which in acid water is not the same as no carbon
    pe_from, eh_v, oxygen_mg_l = None, redox.eh_v, None
    if redox.calomel_v is not None:
        eh_v = calomel_to_eh(redox.calomel_v, redox.zobell_v, temperature_c)
        notes.append(Note(Change.CONVERTED, "the calomel reading to Eh", f"{eh_v:.6g} V"))
    if eh_v is not None:
        pe_from, pe = PeFrom.EH, eh_v / volts_per_pe(temperature_c)
    elif redox.minus_log_oxygen_mol_l is not None:
        pe_from, oxygen_mg_l = PeFrom.OXYGEN, tidy(_OXYGEN_MG_MOL * _antilog(-redox.minus_log_oxygen_mol_l))
        if pe is None:
            pe = pe_of_oxygen(oxygen_mg_l, ph, temperature_c)
    elif redox.minus_log_sulphide_mol_l is not None:
        sulphide = tidy(1000 * _antilog(-redox.minus_log_sulphide_mol_l))
        is_total = math.isclose(totals.get("H2S") or sulphide, sulphide, rel_tol=1e-6)
        pe_from = PeFrom.SULPHIDE if is_total and totals.get("SO4") else None if pe is None else PeFrom.PE
        if is_total:
            totals["H2S"] = sulphide
        else:
            notes.append(
                Note(Change.CONVERTED, "the sulphide of the Eh card, which is not the total, to a pe")
            )
    elif isinstance(water.options, UnknownEhOption) and water.options.option > 0:
        pe = None
        notes.append(Note(Change.DROPPED, "the Eh card, whose option is not one of 1 to 5"))
    elif pe is not None:
        pe_from = PeFrom.PE
        reason = "an Eh card of option 0" if water.options else "iron without an Eh card"
        notes.append(Note(Change.ASSUMED, f"the pe that WATSPEC takes for {reason}", f"pe {pe:.3f}"))
    return Analysis(
        water.number,
        water.title,
        temperature_c,
        ph,
        totals,
        MEASURES,
        density,
        pe_from,
        pe,
        eh_v,
        oxygen_mg_l,
        origin="watspec",
        original=Job((water,)),
        notes=tuple(notes),
    )


def _antilog(exponent: float) -> float:
    return math.pow(10, min(max(exponent, -99), 99))


def from_analyses(port: Port, samples: Sequence[ConvertedSample], settings: Settings) -> None:
    titrate(port, samples)
    _deliver(samples)


def titrate(port: Port, samples: Sequence[ConvertedSample]) -> None:
    """Give each water whose carbon is of another kind the titration alkalinity that holds that carbon."""

    def speciate(analyses: Sequence[Analysis]) -> Iterator[Results]:
        _deliver(trials := [ConvertedSample(analysis, port.name) for analysis in analyses])
        return port.solve(port.problem_of(jobs_of(trials)), port.corrected())

    for converted in samples:
        if converted.analysis.carbon is None and converted.analysis.ph < _END_POINT_PH:
            converted.refuse(
                f"it gives no carbon, and below pH {_END_POINT_PH} an alkalinity of 0 would invent much; "
                "give the alkalinity, which may be negative, or the inorganic carbon"
            )
        elif converted.analysis.carbon is None:
            converted.note(Change.ASSUMED, "an alkalinity of 0, as no carbon is given")
    as_titration_alkalinity(samples, speciate)


def _deliver(samples: Sequence[ConvertedSample]) -> None:
    for group in groups_of(samples):
        totals, densities = group.by_sample(group.totals_in(MEASURES)), list(map(_density, group.samples))
        rows = zip(group.analyses, densities, _redox(group, totals), totals, strict=True)
        group.deliver(
            Water(analysis.title, analysis.temperature_c, analysis.ph, density, redox, own, MEASURES)
            for analysis, density, redox, own in rows
        )
        from_oxygen = group.first.pe_from == PeFrom.OXYGEN
        group.drop_others({"density", "dissolved oxygen"} if from_oxygen else {"density"})


def _density(converted: ConvertedSample) -> float | None:
    density = converted.analysis.density_g_cm3
    if density is not None and density < 1:
        converted.note(Change.ASSUMED, "a density of 1 g/cm3, as WATSPEC takes no lower one")
        return 1.0
    return density


def _redox(group: SampleGroup, totals: Sequence[Mapping[str, float]]) -> list[Redox]:
    first = group.first
    if first.pe_from == PeFrom.OXYGEN and first.oxygen_mg_l:
        mol_l = ((analysis.oxygen_mg_l or 0) / _OXYGEN_MG_MOL for analysis in group.analyses)
        return [Redox(minus_log_oxygen_mol_l=_minus_log(own)) for own in mol_l]
    if first.pe_from == PeFrom.SULPHIDE and first.totals.get("H2S", 0) > 0:
        return [Redox(minus_log_sulphide_mol_l=_minus_log(own["H2S"] / 1000)) for own in totals]
    return list(map(Redox, group.eh_v(needed_for=("Fe", "H2S"))))


def _minus_log(mol_l: float) -> float:
    return tidy(-math.log10(max(mol_l, math.ulp(0))))  # a trace can underflow as its unit changes
