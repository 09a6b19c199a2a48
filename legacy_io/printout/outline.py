"""What each line of a page is, and each number's value before it is rounded, for all samples at once."""

from typing import NamedTuple

import numpy as np

from legacy_io.printout.page import Block, Page, Pattern, patterns_of
from legacy_io.printout.sheet import Name
from models.numerics.arrays import Floats, Integers


class Outline(NamedTuple):
    """The arrays have an entry for each line of the page."""

    kinds: list[tuple[str, Pattern]]  # the row and the pattern of each kind of line
    kind: Integers
    sample: Integers  # counted from 0 within the page
    numbers: Integers  # how many are printed


def outline_of(page: Page) -> Outline:
    kinds: list[tuple[str, Pattern]] = []
    pieces = [np.zeros((3, 0), dtype=np.int64)]
    for block in page.blocks:
        patterns = patterns_of(block.form)
        samples, rows = np.nonzero(block.shown)
        piece = np.zeros((3, len(samples), len(patterns)), dtype=np.int64)
        piece[0] = len(kinds) + len(patterns) * rows[:, None] + np.arange(len(patterns))
        piece[1] = samples[:, None]
        for line, pattern in enumerate(patterns):
            slots = [slot for _, slot in pattern.slots if slot.descriptor.kind != "A"]
            piece[2, :, line] = len(slots)
            for slot in slots:
                if slot.optional:
                    piece[2, :, line] -= np.isnan(_field(block, slot.key)[block.shown])
        kinds += [(row, pattern) for row in block.rows or [""] for pattern in patterns]
        pieces.append(piece.reshape(3, -1))
    lines = np.concatenate(pieces, axis=1)
    return Outline(kinds, *lines[:, np.argsort(lines[1], kind="stable")])


def values_of(page: Page) -> dict[Name, Floats]:
    """Each number for every sample, with NaN where it is not printed."""
    found: dict[Name, Floats] = {}
    for block in page.blocks:
        slots = (slot for pattern in patterns_of(block.form) for _, slot in pattern.slots)
        for key in {slot.key for slot in slots if slot.descriptor.kind != "A"}:
            by_row = np.where(block.shown, _field(block, key), np.nan).T
            for row, values in zip(block.rows or [""], by_row, strict=True):
                name = Name(block.form.name, row, key)
                found[name] = np.where(np.isnan(values), found[name], values) if name in found else values
    return found


def _field(block: Block, key: str) -> Floats:
    """Samples by rows."""
    values = np.asarray(block.values[key], dtype=np.float64)
    return np.broadcast_to(values.reshape(-1, 1) if block.rows is None else values, block.shown.shape)
