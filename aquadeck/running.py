"""`run`: a deck's results, as its printout, JSON, CSV or Python objects."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack, overload

from aquadeck.loading import Case, ReadOptions, load
from aquadeck.notices import Tally, summarise
from aquadeck.version import __version__
from legacy_io.text import Input
from models.results import Results

if TYPE_CHECKING:
    import pandas

    from aquadeck.display import Table
    from aquadeck.records import Result

_RUN_COLUMNS = ("source", "program", "edition", "database")


class Output:
    """A case's output in pieces, so that a large deck is never held whole. Each format solves afresh."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.tally = Tally()
        # Only an UncertainCase has given deviations, and a plain run should not wait for that import.
        self._sigma: Mapping[str, object] | None = getattr(case, "given", None)

    def chunks(self) -> Iterator[Results]:
        self.tally = Tally()
        for results in self.case.solve():
            self.tally.add(results)
            yield results

    def records(self) -> Iterator["Result"]:
        from aquadeck.records import records_of

        return (record for results in self.chunks() for record in records_of(results))

    def printout(self, carriage_control: bool) -> Iterator[bytes]:
        for number, results in enumerate(self.chunks()):
            text = self.case.program.page(results).encode(carriage_control)
            yield text if number else text.removeprefix(b"\f")
        if self._sigma is not None:
            from aquadeck.uncertainty.supplement import page

            yield from page(self.records(), carriage_control)

    def head(self) -> dict[str, Any]:
        """What ran, as the JSON states it."""
        from aquadeck.export import SCHEMA

        program, settings = self.case.program, self.case.settings
        head = {
            "schema": SCHEMA,
            "program": program.name,
            "edition": settings.edition,
            "version": __version__,
        }
        head["corrected"] = [quirk.name for quirk in program.quirks if quirk.name in settings.fixed]
        if program.read_database and program.system:
            head["database"] = program.system(settings).name
        if self._sigma is not None:
            head["sigma"] = {name: str(deviation) for name, deviation in self._sigma.items()}
        return head | {"source": self.source_name, "warnings": self.input_warnings(), "faults": self.faults()}

    def json(self, records: Iterable["Result"] | None = None) -> Iterator[str]:
        from aquadeck.export import json_pieces

        return json_pieces(self.head(), (record.to_dict() for record in records or self.records()))

    def rows(self, records: Iterable["Result"] | None = None) -> Iterator[dict[str, Any]]:
        from aquadeck.records import flatten

        head = self.head()
        ran = {key: value for key, value in head.items() if key in _RUN_COLUMNS}
        ran["corrected"] = " ".join(head["corrected"])
        return (ran | flatten(record) for record in records or self.records())

    @property
    def source_name(self) -> str:
        source = self.case.problem.source
        return source.name if source else ""

    def faults(self) -> list[str]:
        source = self.case.problem.source
        return summarise(source.faults) if source else []

    def input_warnings(self) -> list[str]:
        source = self.case.problem.source
        return summarise(source.warnings) if source else []

    def warnings(self) -> list[str]:
        """Complete once a format has been written to its end."""
        prefix = f"{self.source_name}: " if self.source_name else ""
        return [*self.input_warnings(), *(prefix + line for line in self.tally.lines())]


class Run(Sequence["Result"]):
    """The results of one deck, in the order of its printout. `aquadeck.run` makes it."""

    def __init__(self, case: Case) -> None:
        self._output = Output(case)

    @property
    def program(self) -> str:
        return self._output.case.program.name

    @property
    def edition(self) -> str:
        return self._output.case.settings.edition

    @property
    def corrected(self) -> list[str]:
        """The quirks that were turned off."""
        return list(self._output.head()["corrected"])

    @cached_property
    def results(self) -> list["Result"]:
        return list(self._output.records())

    @property
    def warnings(self) -> list[str]:
        """What the command line writes to standard error, with the faults that `keep_going` passed."""
        return self._output.faults() + (self._output.warnings() if self.results else [])

    @property
    def ok(self) -> bool:
        """Whether the whole deck was read and every sample converged."""
        return not self._output.faults() and all(result.status == "converged" for result in self.results)

    def printout(self, *, carriage_control: bool = False) -> str:
        """The original's page. With `carriage_control`, column 1 is as the line printer received it."""
        return b"".join(self._output.printout(carriage_control)).decode()

    def to_json(self) -> str:
        return "".join(self._output.json(self.results))

    def to_csv(self) -> str:
        from aquadeck.export import columns_of, csv_pieces

        rows = list(self._output.rows(self.results))
        return "".join(csv_pieces(columns_of(rows), rows))

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each result, with the columns of the CSV. Needs the `pandas` extra."""
        from aquadeck.export import data_frame

        return data_frame(list(self._output.rows(self.results)))

    def __len__(self) -> int:
        return len(self.results)

    @overload
    def __getitem__(self, index: int) -> "Result": ...
    @overload
    def __getitem__(self, index: slice) -> list["Result"]: ...
    def __getitem__(self, index: int | slice) -> "Result | list[Result]":
        return self.results[index]

    def __repr__(self) -> str:
        return "\n".join([self._overview().text(), *self.warnings])

    def _repr_html_(self) -> str:
        from html import escape

        return self._overview().html() + "".join(f"<pre>{escape(warning)}</pre>" for warning in self.warnings)

    def _overview(self) -> "Table":
        from aquadeck.display import overview

        fixes = f", with {len(self.corrected)} of its quirks fixed" if self.corrected else ""
        return overview(f"{self.program.upper()}, edition {self.edition}{fixes}", self.results)


def run(
    source: Input,
    *,
    corrected: bool = False,
    fix: Iterable[str] | str = (),
    keep_going: bool = False,
    uncertainty: bool = False,
    sigma: Mapping[str, float | str] | None = None,
    **options: Unpack[ReadOptions],
) -> Run:
    """Run a deck as its original program would.

    `source` is a path, an open file, bytes, or the deck's text. `corrected` turns off all the
    original's bugs, and `fix` the named ones. `keep_going` delivers the sound samples of a faulty deck
    instead of raising InputError. `uncertainty` adds the standard deviation of each saturation index
    to `extra`, and so does `sigma`, which gives those of the inputs: {"Ca": "5%", "pH": 0.05}. The other
    options are `program`, `edition`, `database`, `blanks` and `encoding`, as on the command line.
    """
    case = load(source, options, keep_going).fixing(fix, corrected)
    if uncertainty or sigma:
        from aquadeck.uncertainty import with_uncertainty

        case = with_uncertainty(case, sigma)
    return Run(case)
