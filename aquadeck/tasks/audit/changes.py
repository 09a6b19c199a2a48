"""What differs between two runs of one deck, and by how much."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

import numpy as np

from legacy_io.printout.page import Page, Pattern
from models.core.results import Results, Status
from models.numerics.arrays import Bools, Floats

# Sizes are in log units: a difference of two logarithms, or the logarithm of a ratio.
NEGLIGIBLE = math.log10(1.0001)
_NO_RATIO = 1.0  # of a value that appears, vanishes or turns negative
_NO_AMOUNT = 1e-24  # less than a molecule in a litre, whose appearing or vanishing is the least of changes

_IS_LOGARITHM = re.compile(r"(?:^|[ _])(?:log|ph|pe|si)(?:$|[ _])|saturation index", re.IGNORECASE)
_SAMPLES_OF_A_PAGE = 50

_Lines = list[tuple[str, tuple[str, Pattern]]]  # each line's text, row and pattern


@dataclass(frozen=True)
class ChangedValue:
    """One value with a quirk kept and with it fixed, in the sample where it moves most."""

    sample: int
    quantity: str
    old: float | str | None
    corrected: float | str | None
    size: float | None  # in log units; None for a status
    changes_sign: bool = False  # of a saturation index

    @property
    def rank(self) -> float:
        return math.inf if self.size is None else self.size


def changed_results(old: Results, new: Results) -> tuple[list[ChangedValue], Bools]:
    """The largest change of each quantity, and the samples in which anything changes."""
    statuses = [np.array(results.outcomes.statuses) for results in (old, new)]
    touched: Bools = statuses[0] != statuses[1]
    changes = [
        ChangedValue(int(old.numbers[n]), "status", str(statuses[0][n]), str(statuses[1][n]), None)
        for n in np.flatnonzero(touched)[:1]
    ]
    computed = np.isin(statuses, [Status.CONVERGED, Status.NOT_CONVERGED]).all(axis=0)
    before, after, unknown = dict(_quantities(old)), dict(_quantities(new)), np.full(len(old), np.nan)
    for group, name in before | after:
        quantity = f"{group} {name}".strip()
        values = before.get((group, name), unknown), after.get((group, name), unknown)
        if values[0].tobytes() == values[1].tobytes():
            continue
        sizes = np.where(computed, _sizes(*values, quantity if group != "concentration" else ""), 0.0)
        if group == "extra":
            quantity, sizes = name, np.where(computed, _extra_sizes(name, *values, sizes, old), 0.0)
        moved = sizes > NEGLIGIBLE
        if not moved.any():
            continue
        touched = touched | moved
        flips = moved & (np.sign(values[0]) * np.sign(values[1]) < 0) & (group == "saturation index")
        n = int(np.argmax(np.where(flips, sizes, 0.0) if flips.any() else sizes))
        was, now = (float(column[n]) if np.isfinite(column[n]) else None for column in values)
        changes.append(ChangedValue(int(old.numbers[n]), quantity, was, now, float(sizes[n]), bool(flips[n])))
    return changes, touched


def _quantities(results: Results) -> Iterator[tuple[tuple[str, str], Floats]]:
    yield ("pH", ""), results.ph
    yield ("pe", ""), results.pe
    yield ("ionic strength", ""), results.ionic_strength
    groups: dict[str, Mapping[str, Any]] = {
        "total": results.totals,
        "concentration": results.concentration,
        "activity": results.activity,
        "saturation index": results.saturation_indices,
        "extra": results.extra,
    }
    for group, columns in groups.items():
        yield from (((group, name), values) for name, values in _real_columns(columns))


def _real_columns(columns: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Floats]]:
    for name, values in columns.items():
        if isinstance(values, Mapping):
            yield from _real_columns(values, f"{prefix}{name} ")
        elif isinstance(values, np.ndarray) and values.dtype.kind == "f" and values.ndim == 1:
            yield prefix + name, values


def _sizes(old: Floats, new: Floats, quantity: str) -> Floats:
    is_logarithm = bool(_IS_LOGARITHM.search(quantity))
    absent = [~np.isfinite(values) | ((values == 0) & (not is_logarithm)) for values in (old, new)]
    with np.errstate(all="ignore"):
        sizes = np.abs(new - old if is_logarithm else np.log10(new / old))
    is_trace = (np.fmax(np.abs(old), np.abs(new)) < _NO_AMOUNT) & (not is_logarithm)
    sizes = np.where(np.isfinite(sizes), sizes, np.where(is_trace, 2 * NEGLIGIBLE, _NO_RATIO))
    return np.where(absent[0] & absent[1], 0.0, sizes)


def _extra_sizes(name: str, old: Floats, new: Floats, sizes: Floats, results: Results) -> Floats:
    """A balance passes through zero, where any change is a large factor, so it is set against its whole."""
    if "percent" not in name and "excess" not in name:
        return np.minimum(sizes, _NO_RATIO)
    with np.errstate(all="ignore"):
        share = np.abs(new - old) / (100.0 if "percent" in name else results.ionic_strength)
    return np.where(np.isfinite(share), np.log10(1 + np.abs(share)), np.minimum(sizes, _NO_RATIO))


def changed_page(old: Page, new: Page, results: Results) -> tuple[list[ChangedValue], Bools]:
    """The same for a quirk of the printout alone. The changes are those of its first few samples."""
    touched = old.differs_from(new)
    if not touched.any():
        return [], touched
    first = touched & (touched.cumsum() <= _SAMPLES_OF_A_PAGE)
    pages = [_by_sample(page.only(first)) for page in (old, new)]
    changes: dict[str, ChangedValue] = {}
    for n, (before, after) in enumerate(zip(*pages, strict=True)):
        was, now = map(_printed, _rows_that_differ(before, after))
        for quantity in was | now:
            texts = was.get(quantity), now.get(quantity)
            if texts[0] != texts[1] and quantity not in changes:
                changes[quantity] = ChangedValue(int(results.numbers[n]), quantity, *texts, 0.0)
    return list(changes.values()), touched


def _rows_that_differ(before: _Lines, after: _Lines) -> Iterator[_Lines]:
    """Of both pages, only the rows of forms that can hold a change."""
    old, new = ({(pattern.form, row, text) for text, (row, pattern) in lines} for lines in (before, after))
    rows = {(form, row) for form, row, _ in old ^ new}
    for lines in (before, after):
        yield [(text, (row, pattern)) for text, (row, pattern) in lines if (pattern.form, row) in rows]


def _by_sample(page: Page) -> list[_Lines]:
    samples: list[_Lines] = [[] for _ in range(page.samples)]
    for text, (sample, row, pattern) in zip(
        page.encode(True).decode().split("\n"), page.outline(), strict=False
    ):
        samples[sample].append((text, (row, pattern)))
    return samples


def _printed(lines: _Lines) -> dict[str, str]:
    printed = {}
    for text, (row, pattern) in lines:
        for start, slot in pattern.slots:
            name = " ".join(filter(None, ("printed", pattern.form, row, slot.key)))
            printed[name] = text[start : start + slot.descriptor.width].strip()
        if not pattern.slots and text[1:].strip():
            printed[f"printed line {shorten(text, 40)!r}"] = "printed"
    return printed
