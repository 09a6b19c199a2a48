"""The deviations as tables, and as a page of their own that follows a printout."""

from collections.abc import Iterable, Iterator, Mapping

from aquadeck.display import Figures, Table
from aquadeck.records import Result
from legacy_io.scan.lines import OWN_PAGE

_HEADING = f"{OWN_PAGE}: standard deviations and redox couples"
_SIGMAS = {"SIGMA(A)": "sigma_a", "SIGMA(T)": "sigma_t", "propagated": "sigma_propagated"}


def tables(result: Result) -> list[Table]:
    sigmas = {heading: result.extra.get(key, {}) for heading, key in _SIGMAS.items()}
    return [
        _table("phase", {"index": result.saturation_indices} | sigmas),
        _table("couple", {"Eh (V)": result.extra.get("couple_eh_v", {})}),
    ]


def _table(heading: str, columns: Mapping[str, Mapping[str, float]]) -> Table:
    rows = [
        (name, *(Figures(f"{values[name]:.3f}") if name in values else None for values in columns.values()))
        for name in next(iter(columns.values()))
    ]
    return Table((heading, *columns), rows)


def page(results: Iterable[Result], carriage_control: bool) -> Iterator[bytes]:
    new_page, new_line = ("1", " ") if carriage_control else ("\f", "")
    yield f"{new_page}{_HEADING}\n".encode()
    for result in results:
        if texts := [table.text() for table in tables(result) if table.rows]:
            text = f"\n{result.number}: {result.title}\n" + "\n\n".join(texts)
            yield "".join(f"{new_line}{line}\n" for line in text.split("\n")).encode(errors="replace")
