"""A case's results as a printout, JSON or rows, a chunk at a time."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from aquadeck.outputs.progress import with_progress
from aquadeck.outputs.warnings import Tally, summarise
from aquadeck.registry.program import Case
from aquadeck.version import __version__
from models.core.results import Results

if TYPE_CHECKING:
    from aquadeck.outputs.export import Block
    from aquadeck.outputs.records import Result

_RUN_COLUMNS = ("source", "program", "edition", "database")


class Output:
    """A case's output in pieces, so that a large deck is never held whole."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.tally = Tally()
        self._kept: list[Results] | None = None
        # Only an UncertainCase has given deviations, and a plain run should not wait for that import.
        self._sigma: Mapping[str, object] | None = getattr(case, "given", None)

    def chunks(self) -> Iterator[Results]:
        if self._kept is not None:
            yield from self._kept
            return
        self.tally = Tally()
        for results in with_progress(self.case.solve(), len(self.case.problem.waters), size=len):
            self.tally.add(results)
            yield results

    def keep(self) -> list[Results]:
        """Solve once, for every format that follows."""
        if self._kept is None:
            self._kept = list(self.chunks())
        return self._kept

    def records(self) -> Iterator["Result"]:
        from aquadeck.outputs.records import records_of

        return (record for results in self.chunks() for record in records_of(results))

    def printout(self, carriage_control: bool) -> Iterator[bytes]:
        pages = (
            self._pages(carriage_control) if self._sigma is None else self._with_deviations(carriage_control)
        )
        yield next(pages, b"").removeprefix(b"\f")
        yield from pages

    def _pages(self, carriage_control: bool) -> Iterator[bytes]:
        return (self.case.program.page(results).encode(carriage_control) for results in self.chunks())

    def _with_deviations(self, carriage_control: bool) -> Iterator[bytes]:
        """They follow the whole printout, and wait in a temporary file until then."""
        from aquadeck.outputs import uncertainty
        from aquadeck.outputs.files import contents_of, waiting_file

        with waiting_file() as waiting:
            for results in self.chunks():
                yield self.case.program.page(results).encode(carriage_control)
                waiting.write(uncertainty.tables(results, carriage_control))
            yield uncertainty.heading(carriage_control)
            yield from contents_of(waiting)

    def head(self) -> dict[str, Any]:
        """What ran, as the JSON states it."""
        from aquadeck.outputs.export import SCHEMA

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

    def json(self) -> Iterator[bytes]:
        from aquadeck.outputs.columns import entries_of
        from aquadeck.outputs.export import json_pieces

        return json_pieces(self.head(), (entry for results in self.chunks() for entry in entries_of(results)))

    def blocks(self) -> Iterator["Block"]:
        """The rows of the CSV, a chunk at a time."""
        from aquadeck.outputs.columns import flat_columns

        head = self.head()
        ran = {key: value for key, value in head.items() if key in _RUN_COLUMNS}
        ran["corrected"] = " ".join(head["corrected"])
        for results in self.chunks():
            yield {key: [value] * len(results) for key, value in ran.items()} | flat_columns(results)

    def rows(self) -> Iterator[dict[str, Any]]:
        """What is known in each row of the CSV."""
        from aquadeck.outputs.columns import by_sample

        return (row for block in self.blocks() for row in by_sample(block, len(block["number"])))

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
