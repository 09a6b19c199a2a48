"""`run`: a deck's results, as its printout, JSON, CSV or Python objects."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack, overload

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.stream import Output
from aquadeck.registry import program_named
from aquadeck.registry.program import Case
from legacy_io.cards.text import Input

if TYPE_CHECKING:
    import pandas

    from aquadeck.outputs.display import Table
    from aquadeck.outputs.records import Result


# Beyond this many results, it is quicker to make them all at once.
_FEW = 50


class Run(Sequence["Result"]):
    """The results of one deck, in the order of its printout. `aquadeck.run` makes it."""

    def __init__(self, case: Case) -> None:
        self._output = Output(case)
        self._made: dict[int, Result] = {}

    def __reduce__(self) -> tuple[object, ...]:
        """The program goes by its name, and the results are computed again."""
        case = self._output.case
        values = {field.name: getattr(case, field.name) for field in fields(case) if field.name != "program"}
        return _unpickled, (type(case), self.program, values)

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
        return [self._made.get(n, result) for n, result in enumerate(self._solved.records())]

    @property
    def warnings(self) -> list[str]:
        """What the command line writes to standard error, with the faults that `keep_going` passed."""
        return self._output.faults() + (self._output.warnings() if len(self) else [])

    @property
    def ok(self) -> bool:
        """Whether the whole deck was read and every sample converged."""
        return not self._output.faults() and all(chunk.outcomes.ok.all() for chunk in self._output.keep())

    def printout(self, *, carriage_control: bool = False) -> str:
        """The original's page. With `carriage_control`, column 1 is as the line printer received it."""
        return b"".join(self._output.printout(carriage_control)).decode()

    def to_json(self) -> str:
        return b"".join(self._solved.json()).decode()

    def to_csv(self) -> str:
        from aquadeck.outputs.export import csv_pieces

        return b"".join(csv_pieces(self._solved.blocks())).decode()

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each result, with the columns of the CSV. Needs the `pandas` extra."""
        from aquadeck.outputs.export import data_frame

        return data_frame(self._solved.blocks())

    def __len__(self) -> int:
        return sum(map(len, self._output.keep()))

    def __iter__(self) -> Iterator["Result"]:
        return iter(self.results)

    @overload
    def __getitem__(self, index: int) -> "Result": ...
    @overload
    def __getitem__(self, index: slice) -> list["Result"]: ...
    def __getitem__(self, index: int | slice) -> "Result | list[Result]":
        if "results" in vars(self):
            return self.results[index]
        if isinstance(index, slice):
            positions = range(len(self))[index]
            return [self._result(n) for n in positions] if len(positions) <= _FEW else self.results[index]
        if not -len(self) <= index < len(self):
            raise IndexError(f"there are {len(self)} results, and so no index {index}")
        return self._result(index % len(self)) if len(self._made) < _FEW else self.results[index]

    def _result(self, position: int) -> "Result":
        from aquadeck.outputs.records import records_of

        row = position
        for chunk in self._output.keep():
            if row < len(chunk) and position not in self._made:
                [self._made[position]] = records_of(chunk, slice(row, row + 1))
            row -= len(chunk)
        return self._made[position]

    @property
    def _solved(self) -> Output:
        self._output.keep()
        return self._output

    def __repr__(self) -> str:
        return "\n".join([self._overview().text(), *self.warnings])

    def _repr_html_(self) -> str:
        from html import escape

        return self._overview().html() + "".join(f"<pre>{escape(warning)}</pre>" for warning in self.warnings)

    def _overview(self) -> "Table":
        from aquadeck.outputs.records import overview

        fixes = f", with {len(self.corrected)} of its quirks fixed" if self.corrected else ""
        return overview(f"{self._output.case.program.label}, edition {self.edition}{fixes}", self)


def _unpickled(kind: type[Case], program: str, values: dict[str, Any]) -> Run:
    return Run(kind(program=program_named(program), **values))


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
    options are `program`, `edition`, `database`, `blanks` and `encoding`, and for a table `units`,
    `columns`, `missing`, `decimal` and `below_detection`, as on the command line.
    """
    case = load(source, options, keep_going).fixing(fix, corrected)
    if uncertainty or sigma:
        from aquadeck.tasks.uncertainty import with_uncertainty

        case = with_uncertainty(case, sigma)
    return Run(case)
