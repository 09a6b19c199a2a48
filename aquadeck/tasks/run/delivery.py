"""What `aquadeck run` does with each input, and what it reports of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.files import whole_file
from aquadeck.outputs.stream import Output
from legacy_io.cards.text import Input
from models.core.provenance import AquadeckError, InputError

SUFFIXES = {"printout": ".out", "json": ".json", "csv": ".csv"}


class Request(NamedTuple):
    """The options of the command. `mixed` lets a fix or a sigma pass over the decks that lack its name."""

    options: ReadOptions
    format: str = "printout"
    carriage_control: bool = False
    keep_going: bool = False
    corrected: bool = False
    fix: tuple[str, ...] = ()
    side_files: bool = False
    mixed: bool = False
    sigma: Mapping[str, str] | None = None  # None for no uncertainty

    def start(self, source: Input) -> Output:
        case = load(source, self.options, self.keep_going)
        known = {quirk.name for quirk in case.program.quirks}
        case = case.fixing([name for name in self.fix if name in known or not self.mixed], self.corrected)
        if self.sigma is not None:
            from aquadeck.tasks.uncertainty import with_uncertainty

            case = with_uncertainty(case, self.sigma, strict=not self.mixed)
        return Output(case)

    def pieces(self, runs: Sequence[Output], as_list: bool = False) -> Iterator[bytes]:
        """The runs as one printout, one table, or JSON: an object, or if `as_list` an array of them."""
        if self.format == "printout":
            for number, run in enumerate(runs):
                yield b"\f" if number and not self.carriage_control else b""
                yield from run.printout(self.carriage_control)
        elif self.format == "csv":
            from aquadeck.outputs.export import csv_pieces

            yield from csv_pieces(block for run in runs for block in run.blocks())
        else:
            yield b"[" * as_list
            for number, run in enumerate(runs):
                yield b"," * (number > 0)
                yield from run.json()
            yield b"]\n" * as_list


@dataclass
class RunReport:
    """What became of one input. `status` is the exit status that it alone would give."""

    name: str
    status: int
    program: str = ""
    results: int | None = None
    outcome: str = "ran"
    reason: str = ""
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def report_of(run: Output) -> RunReport:
    """For a run whose output has been written."""
    faults, tally = run.faults(), run.tally
    report = RunReport(
        run.source_name, 0, run.case.program.name, tally.samples, errors=faults, warnings=run.warnings()
    )
    if faults:
        report.status, report.outcome, report.reason = (
            2,
            "partly read",
            _first_line(faults[0], run.source_name),
        )
    elif tally.unsound:
        report.status, report.outcome, report.reason = 1, f"{tally.unsound} unsound", tally.first_cause
    return report


def refusal(name: str, error: AquadeckError) -> RunReport:
    text = str(error) if isinstance(error, InputError) else f"{name}: {error}"
    return RunReport(name, 2, outcome="not run", reason=_first_line(text, name), errors=[text])


def _first_line(message: str, name: str) -> str:
    return message.partition("\n")[0].removeprefix(name).lstrip(",: ")


def write_side_files(run: Output, output: Path, inputs: Iterable[object]) -> None:
    """The files that the original wrote beside its printout, named after ours."""
    side_files, inputs = run.case.program.side_files, list(inputs)
    if side_files is None:
        return
    with ExitStack() as stack:
        files = {}
        for results in run.case.solve():
            for extension, page in side_files(results).items():
                if extension not in files:
                    path = output.with_suffix("." + extension.lstrip("."))
                    files[extension] = stack.enter_context(whole_file(path, [*inputs, output]))
                files[extension].write(page.encode())
