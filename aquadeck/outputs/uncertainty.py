"""The deviations as tables, and as a page of their own that follows a printout."""

from collections.abc import Mapping

from aquadeck.outputs.columns import by_sample, reported
from aquadeck.outputs.display import Figures, Table
from legacy_io.printout.lines import OWN_PAGE
from models.core.results import Results

_HEADING = f"{OWN_PAGE}: standard deviations and redox couples"
_SIGMAS = {"SIGMA(A)": "sigma_a", "SIGMA(T)": "sigma_t", "propagated": "sigma_propagated"}
_COUPLES = "couple_eh_v"


def deviation_tables(indices: Mapping[str, float], extra: Mapping[str, Mapping[str, float]]) -> list[Table]:
    sigmas = {heading: extra.get(key, {}) for heading, key in _SIGMAS.items()}
    return [
        _table("phase", {"index": indices} | sigmas),
        _table("couple", {"Eh (V)": extra.get(_COUPLES, {})}),
    ]


def _table(heading: str, columns: Mapping[str, Mapping[str, float]]) -> Table:
    names = list(next(iter(columns.values())))
    cells = (
        [Figures(f"{values[name]:.3f}") if name in values else None for name in names]
        for values in columns.values()
    )
    return Table((heading, *columns), list(zip(names, *cells, strict=True)))


def heading(carriage_control: bool) -> bytes:
    return (("1" if carriage_control else "\f") + f"{_HEADING}\n").encode()


def tables(results: Results, carriage_control: bool) -> bytes:
    fields, texts = reported(results), []
    extra = {key: fields["extra"][key] for key in (*_SIGMAS.values(), _COUPLES) if key in fields["extra"]}
    samples = (by_sample(columns, len(results)) for columns in (fields["saturation_indices"], extra))
    for number, title, *values in zip(fields["number"], fields["title"], *samples, strict=True):
        if shown := [table.text() for table in deviation_tables(*values) if table.rows]:
            texts.append(f"\n{number}: {title}\n" + "\n\n".join(shown))
    lines = "\n".join(texts).split("\n") if texts else []
    return "".join(f"{' ' * carriage_control}{line}\n" for line in lines).encode(errors="replace")
