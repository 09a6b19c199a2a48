"""`survey`: background, threshold and anomalous samples, by the method of Lepeltier (1969)."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict
from html import escape
from typing import TYPE_CHECKING, Unpack

import numpy as np

from aquadeck.inputs.reading import ReadOptions
from aquadeck.outputs.display import Table
from aquadeck.outputs.export import SCHEMA
from aquadeck.tasks.survey import summary
from aquadeck.tasks.survey.columns import Samples, Wanted, read_samples
from aquadeck.tasks.survey.population import Anomaly, Population, Study, correlate, study
from aquadeck.version import __version__
from legacy_io.cards.text import Input
from models.core.provenance import AquadeckError, file_error
from models.numerics.arrays import Integers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_GROUPS = 500


class Survey:
    """The statistics of one column, for each group of samples. `aquadeck.survey` makes it."""

    def __init__(
        self, samples: Samples, wanted: Wanted, interval: float | None, inputs: list[object]
    ) -> None:
        self._samples, self._inputs = samples, inputs
        self._columns = [samples.values[name] for name in wanted.columns]
        self._headings = [samples.headings[name] for name in wanted.columns]
        self._by = None if wanted.by is None else samples.headings[wanted.by]
        self._studies = [(self._study(group, rows, interval), rows) for group, rows in self._groups().items()]
        if not any(found.curve for found, _ in self._studies):
            largest = max(self.populations, key=lambda group: group.count - group.below_detection)
            found = f"{largest.count - largest.below_detection} detected" + " in the largest group" * bool(
                self._by
            )
            raise file_error(samples.source, f"{self._headings[0]}: {largest.warnings[0]} ({found})")

    @property
    def populations(self) -> list[Population]:
        """One for each group, in the order of the input; without `by`, one in all."""
        return [found.population for found, _ in self._studies]

    @property
    def warnings(self) -> list[str]:
        """What the command line writes to standard error."""
        groups: dict[str, list[str]] = {}
        for population in self.populations:
            for warning in population.warnings:
                groups.setdefault(warning, []).append(summary.name_of(population))
        lines = [
            f"{', '.join(names) if self._by else self._headings[0]}: {text}" for text, names in groups.items()
        ]
        return self._samples.warnings + [f"{self._samples.source}: {line}" for line in lines]

    @property
    def faults(self) -> list[str]:
        """What `keep_going` passed."""
        return list(self._samples.faults)

    @property
    def ok(self) -> bool:
        """Whether nothing was passed, and every sample converged if a program was run."""
        return self._samples.ok and not self.faults

    def to_json(self) -> str:
        head = {"schema": SCHEMA, "version": __version__, "source": self._samples.source}
        names = {"of": self._headings[0], "by": self._by, "against": self._against, "warnings": self.warnings}
        names["faults"] = self.faults
        document = head | names | {"populations": [asdict(population) for population in self.populations]}
        return json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1) + "\n"

    def figure(self) -> "Figure":
        """The probability paper and, with `against`, the correlation diagram, of at most seven groups."""
        from aquadeck.tasks.survey.diagrams import PlottedGroup, draw

        series = [
            PlottedGroup(
                found.population, found.curve, found.main, [values.at(rows) for values in self._columns]
            )
            for found, rows in self._studies
            if found.curve and found.main
        ]
        return draw(series, self._headings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the figure as PNG, SVG or PDF."""
        from aquadeck.outputs.figures import save

        save(self.figure(), path, self._inputs)

    def __str__(self) -> str:
        return "\n\n".join(table.text() for table in self._tables())

    def __repr__(self) -> str:
        return "\n".join([str(self), *self.faults, *self.warnings])

    def _repr_html_(self) -> str:
        warnings = (f"<pre>{escape(warning)}</pre>" for warning in (*self.faults, *self.warnings))
        return "".join([*(table.html() for table in self._tables()), *warnings])

    @property
    def _against(self) -> str | None:
        return self._headings[1] if len(self._headings) > 1 else None

    def _tables(self) -> list[Table]:
        return summary.tables(
            self.populations, self._headings[0], self._by, self._against, self._samples.counted
        )

    def _groups(self) -> dict[str | None, Integers]:
        rows: dict[str | None, list[int]] = {}
        for row, group in enumerate(self._samples.groups or [None] * len(self._samples.numbers)):
            rows.setdefault(group, []).append(row)
        if len(rows) > MAX_GROUPS:
            raise file_error(
                self._samples.source, f"{self._by} makes more than the limit of {MAX_GROUPS} groups"
            )
        return {group: np.array(members) for group, members in rows.items()}

    def _study(self, group: str | None, rows: Integers, interval: float | None) -> Study:
        values, *others = (column.at(rows) for column in self._columns)
        found = study(group, values, interval)
        population, samples = found.population, self._samples
        if population.missing:
            population.warnings.append("samples without a value are left out of the population")
        if population.background is None or population.threshold is None:
            return found
        high = np.flatnonzero(~values.below & (values.numbers >= population.threshold))
        population.anomalous = [
            Anomaly(samples.numbers[rows[n]], samples.titles[rows[n]], float(values.numbers[n]))
            for n in high[np.argsort(-values.numbers[high], kind="stable")]
        ]
        for other in others:
            background = study(group, other, interval).population.background
            population.correlation = (
                correlate(values, population.background, other, background) if background else None
            )
            if population.correlation is None:
                population.warnings.append(f"no correlation: too few values of {self._against}")
        return found


def survey(
    source: Input,
    of: str,
    *,
    by: str | None = None,
    against: str | None = None,
    interval: float | None = None,
    corrected: bool = False,
    fix: Iterable[str] | str = (),
    keep_going: bool = False,
    **options: Unpack[ReadOptions],
) -> Survey:
    """Find the background, the deviations, the threshold and the anomalous samples of a column.

    `source` is any CSV or xlsx table, or a deck, whose columns are those of `run`'s CSV; `Ca` will do for
    a total and `Ca+2` for a species. `by` names a column of groups, and `against` one to correlate with.
    `interval` is the width of the classes in log10. The other options are those of `run`.
    """
    if interval is not None and not (isinstance(interval, int | float) and 1e-6 <= interval <= 100):
        raise AquadeckError(f"interval must lie between 1E-6 and 100, and is usually 0.1, not {interval!r}")
    wanted = Wanted((of,) if against is None else (of, against), by, options, fix, corrected, keep_going)
    return Survey(read_samples(source, wanted), wanted, interval, [source, options.get("database")])
