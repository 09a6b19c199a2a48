"""`run`: a deck's results, as its printout, JSON, CSV or Python objects."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Unpack, overload

from aquadeck.inputs.loading import load
from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.stream import Output
from aquadeck.registry.program import Case
from legacy_io.cards.text import Input

if TYPE_CHECKING:
    import pandas

    from aquadeck.outputs.display import Table
    from aquadeck.outputs.records import Result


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
        from aquadeck.outputs.export import columns_of, csv_pieces

        rows = list(self._output.rows(self.results))
        return "".join(csv_pieces(columns_of(rows), rows))

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each result, with the columns of the CSV. Needs the `pandas` extra."""
        from aquadeck.outputs.export import data_frame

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
        from aquadeck.outputs.records import overview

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
        from aquadeck.tasks.uncertainty import with_uncertainty

        case = with_uncertainty(case, sigma)
    return Run(case)
