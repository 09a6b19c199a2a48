"""`plot`: the figure that suits an input."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import NamedTuple, Unpack

from matplotlib.figure import Figure

from aquadeck.inputs.conversion import Waters, waters_of
from aquadeck.inputs.loading import accepted, case_to_run
from aquadeck.inputs.reading import ReadOptions, read_input
from aquadeck.outputs.figures import GREY, format_of, save
from aquadeck.outputs.records import Result
from aquadeck.outputs.stream import Output
from aquadeck.outputs.warnings import summarise
from aquadeck.registry.program import Case
from aquadeck.tasks.plot import balance, distribution, indices, paths
from aquadeck.tasks.uncertainty import deviations, with_uncertainty
from legacy_io.cards.text import Input
from models.core.provenance import AquadeckError, file_error
from models.core.results import each_result


class Plotted(NamedTuple):
    figure: Figure
    warnings: list[str]
    ok: bool  # whether every result that was chosen could be drawn
    faults: Sequence[str] = ()


class _Kind(NamedTuple):
    """`unit` is what `samples` counts, and `key` the entry of `extra` that numbers it, if not the result."""

    draw: Callable[[Sequence[Result]], Figure]
    unit: str
    most: int
    key: str = ""

    def number(self, result: Result) -> int:
        return int(result.extra.get(self.key, 0) if self.key else result.number)


_DISTRIBUTION = _Kind(distribution.draw, "job", 1, "job")
_PATH = _Kind(paths.draw, "simulation", 1, "simulation")
_BALANCE = _Kind(balance.draw, "sample", balance.MOST_SAMPLES)
_INDICES = _Kind(indices.draw, "sample", indices.MOST_SAMPLES)


def plot(
    source: Input,
    output: str | os.PathLike[str] | None = None,
    *,
    samples: Iterable[int] | int = (),
    corrected: bool = False,
    fix: Iterable[str] | str = (),
    keep_going: bool = False,
    uncertainty: bool = False,
    sigma: Mapping[str, float | str] | None = None,
    **options: Unpack[ReadOptions],
) -> Figure:
    """Draw a deck's results, and write them to `output` as PNG, SVG or PDF if it is given.

    `samples` chooses waters, a SIAS job or a PHREEQE simulation by number. A table without `program` is
    drawn as a comparison of the programs. The other options are those of `run`.
    """
    given = sigma or ({} if uncertainty else None)
    return plotted(source, output, samples, corrected, fix, given, options, keep_going).figure


def plotted(
    source: Input,
    output: str | os.PathLike[str] | None,
    samples: Iterable[int] | int,
    corrected: bool,
    fix: Iterable[str] | str,
    sigma: Mapping[str, float | str] | None,
    options: ReadOptions,
    keep_going: bool = False,
) -> Plotted:
    if output is not None:
        format_of(output)  # refuse a wrong name before the work
    wanted = [samples] if isinstance(samples, int) else list(dict.fromkeys(samples))
    case, reading = read_input(source, **options)
    if case is None and not options.get("program"):
        drawn = _comparison(waters_of(None, reading, keep_going), wanted, corrected, fix, sigma, options)
    else:
        case = accepted(case_to_run(case, reading, options), reading, keep_going)
        drawn = _results(case.fixing(fix, corrected), wanted, sigma)
    if output is not None:
        save(drawn.figure, output, [source, options.get("database")])
    return drawn._replace(faults=summarise(reading.faults))


def _results(case: Case, wanted: Sequence[int], sigma: Mapping[str, float | str] | None) -> Plotted:
    kind = _kind_of(case, wanted)
    if sigma is not None and kind is not _INDICES:
        raise AquadeckError("error bars are drawn only on the saturation indices of waters")
    _refuse_too_many(wanted, kind.most, kind.unit)
    output = Output(case if sigma is None else with_uncertainty(case, sigma))
    groups: dict[int, list[Result]] = {}
    count = 0
    for number, results in _groups(output.records(), kind):
        count += 1
        is_default = len(groups) < kind.most and (kind is not _PATH or paths.steps_of(results))
        if number in wanted if wanted else is_default:
            groups[number] = results
    name = output.source_name
    if missing := [number for number in wanted if number not in groups]:
        raise file_error(name, f"has no {kind.unit} {missing[0]}; it has {count}")
    chosen = [result for results in groups.values() for result in results]
    sound = [result for result in chosen if result.status == "converged"]
    if not sound:
        numbers = {result.number for result in chosen}
        causes = (
            chunk.outcomes.cause(n) for chunk, n in each_result(case.solve()) if chunk.numbers[n] in numbers
        )
        raise file_error(name, f"has nothing to draw: {next(causes, 'no step converged')}")
    warnings = output.warnings() + ([] if wanted else _left_out(name, list(groups), count, kind.unit))
    figure = kind.draw(sound)
    figure.supxlabel(
        f"{case.program.label}, edition {case.settings.edition}", x=0.99, ha="right", size=7, color=GREY
    )
    return Plotted(figure, warnings, len(sound) == len(chosen))


def _kind_of(case: Case, wanted: Sequence[int]) -> _Kind:
    if case.program.figure == "path":
        jobs = case.problem.jobs
        has_steps = any(job.steps for n, job in enumerate(jobs, 1) if n in wanted or not wanted)
        return _PATH if has_steps else _INDICES._replace(unit="simulation", key="simulation")
    return {"distribution": _DISTRIBUTION, "balance": _BALANCE, "indices": _INDICES}[case.program.figure]


def _groups(results: Iterable[Result], kind: _Kind) -> Iterator[tuple[int, list[Result]]]:
    return ((number, list(group)) for number, group in groupby(results, kind.number))


def _comparison(
    waters: Waters,
    wanted: Sequence[int],
    corrected: bool,
    fix: Iterable[str] | str,
    sigma: Mapping[str, float | str] | None,
    options: ReadOptions,
) -> Plotted:
    from aquadeck.tasks.compare import chosen_programs, compare_waters
    from aquadeck.tasks.compare.charts import chart

    _refuse_too_many(wanted, 1, "sample")
    reading = waters.reading
    chosen = list(
        islice((analysis for analysis in waters.analyses if not wanted or analysis.number in wanted), 1)
    )
    if not chosen:
        raise file_error(reading.name, f"has no sample {wanted[0]}; it has {len(waters.analyses)}")
    given = None if sigma is None else deviations.parse(sigma)
    alone = replace(waters, analyses=chosen)
    head, [water] = compare_waters(alone, chosen_programs(None, alone), options, fix, corrected, given)
    if not water.indices:
        raise file_error(reading.name, "has nothing to draw: no program gives it a saturation index")
    left_out = [] if wanted else _left_out(reading.name, [water.number], len(waters.analyses), "sample")
    return Plotted(chart(water), head["warnings"] + left_out, True)


def _refuse_too_many(wanted: Sequence[int], most: int, unit: str) -> None:
    if len(wanted) > most:
        raise AquadeckError(f"this figure has room for {most} {unit}{'s' * (most > 1)}, not {len(wanted)}")


def _left_out(name: str, drawn: Sequence[int], count: int, unit: str) -> list[str]:
    which = f"the first {len(drawn)} are" if len(drawn) > 1 else f"number {drawn[0]} is"
    return [f"{name}: of its {count} {unit}s, {which} drawn; choose with --sample"] * (count > len(drawn))
