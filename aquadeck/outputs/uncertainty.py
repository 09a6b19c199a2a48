"""The deviations as a page of their own that follows a printout."""

from collections.abc import Iterable, Iterator

from aquadeck.outputs.records import Result, deviation_tables
from legacy_io.printout.lines import OWN_PAGE

_HEADING = f"{OWN_PAGE}: standard deviations and redox couples"


def page(results: Iterable[Result], carriage_control: bool) -> Iterator[bytes]:
    new_page, new_line = ("1", " ") if carriage_control else ("\f", "")
    yield f"{new_page}{_HEADING}\n".encode()
    for result in results:
        if texts := [table.text() for table in deviation_tables(result) if table.rows]:
            text = f"\n{result.number}: {result.title}\n" + "\n\n".join(texts)
            yield "".join(f"{new_line}{line}\n" for line in text.split("\n")).encode(errors="replace")
