"""A survey's figures as tables, for terminals and notebooks."""

from collections.abc import Iterator

from aquadeck.outputs.display import Cell, Figures, Table
from aquadeck.tasks.survey.population import HIGH, LOW, TWO, Population

_ANOMALIES_SHOWN = 20
_MEANINGS = {
    HIGH: "an excess of high values, over the background; the figures are those of the main branch",
    LOW: "an excess of low values, as from a poorer unit or from poor sampling; the main branch is read",
    TWO: "two populations; the threshold, midway between the breaks, splits them into a and b",
}


def rounded(value: float | None, digits: int = 3) -> str:
    """More digits would imply a precision that no survey has."""
    if value is None:
        return ""
    text = f"{value:#.{digits}g}"
    return f"{float(text):.0f}" if 10 ** (digits - 1) <= float(text) < 1e7 else text


def tables(
    populations: list[Population], of: str, by: str | None, against: str | None, counted: str
) -> list[Table]:
    """`counted` heads the numbers of the samples."""
    found = [_figures(populations, of, by)]
    for population in populations:
        found += _details(population, of, counted, "" if by is None else f"{name_of(population)}: ")
    if against is not None:
        rows = [
            (name_of(population), Figures(f"{link.coefficient:+.2f}"), link.alike, link.unlike)
            for population in populations
            if (link := population.correlation)
        ]
        caption = f"Correlation of {of} with {against}, by quadrants"
        found.append(Table((by or "", "coefficient", "N1", "N2"), rows, caption))
    return [table for table in found if table.rows]


def name_of(population: Population) -> str:
    return "all" if population.group is None else population.group or "(blank)"


def _figures(populations: list[Population], of: str, by: str | None) -> Table:
    rows = []
    for population in populations:
        shape = population.shape or "none"
        if population.shape == "straight" and population.outside_channel:
            shape += f", {population.outside_channel} outside the channel"
        rows.append((*_row(name_of(population), population), len(population.anomalous), shape))
        rows += [(*_row(f"  population {part.group}", part), None, "") for part in population.parts]
    headings = (
        by or "",
        "values",
        "below",
        "background",
        "s'",
        "s",
        "s'' (%)",
        "threshold",
        "anomalous",
        "line",
    )
    return Table(headings, rows, f"{of}, by Lepeltier's method")


def _row(name: str, population: Population) -> tuple[Cell, ...]:
    figures = (
        rounded(population.background),
        rounded(population.geometric_deviation),
        rounded(population.coefficient_of_deviation, 2),
        rounded(population.relative_deviation_percent, 2),
        rounded(population.threshold),
    )
    return name, population.count, population.below_detection, *map(Figures, figures)


def _details(population: Population, of: str, counted: str, prefix: str) -> Iterator[Table]:
    breaks = [
        (
            Figures(rounded(bend.value)),
            Figures(rounded(bend.cumulative_percent, 2)),
            _MEANINGS.get(bend.meaning, bend.meaning),
        )
        for bend in population.breaks
    ]
    yield Table(
        (of, "% above", "meaning"), breaks, f"{prefix}breaks of slope" if prefix else "Breaks of slope"
    )
    anomalous = population.anomalous
    caption = f"{prefix}anomalous samples" if prefix else "Anomalous samples"
    if len(anomalous) > _ANOMALIES_SHOWN:
        caption += f", the highest {_ANOMALIES_SHOWN} of {len(anomalous)}; the JSON lists all"
    rows = [(sample.number, sample.title, sample.value) for sample in anomalous[:_ANOMALIES_SHOWN]]
    yield Table((counted, "sample", of), rows, caption)
