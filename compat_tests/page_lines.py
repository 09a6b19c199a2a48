"""A page a line at a time, with the value behind every printed field."""

from typing import NamedTuple

import numpy as np

from legacy_io.fortran.descriptors import Descriptor
from legacy_io.printout.page import _compiled, _selected


class PageCell(NamedTuple):
    """One printed field: which value it is, how it was printed, and where it starts in its line."""

    form: str
    row: str
    key: str
    descriptor: Descriptor
    value: object
    text: str
    start: int


class PageLine(NamedTuple):
    sample: int  # counted from 0 within the page
    form: str
    text: str  # with carriage control
    cells: list[PageCell]


def lines_of(page):
    """Every printed line with its cells."""
    by_sample = [[] for _ in range(page.samples)]
    for block in page.blocks:
        literals, slots = _compiled(block.form.text, True)
        values = [_selected(block, slot) for slot in slots]
        fields, _ = page._fields(slots, values)
        for entry, (sample, row) in enumerate(np.argwhere(block.shown).tolist()):
            name = block.rows[row] if block.rows else ""
            text, cells = literals[0].decode(), []
            for slot, column, field, literal in zip(slots, values, fields, literals[1:], strict=True):
                printed = field[entry].tobytes().replace(b"\0", b"").decode()
                start = len(text) - text.rfind("\n") - 1
                cell = PageCell(
                    block.form.name, name, slot.key, slot.descriptor, column[entry].item(), printed, start
                )
                cells.append((text.count("\n"), cell))
                text += printed + literal.decode()
            by_sample[sample] += [
                PageLine(sample, block.form.name, line, [cell for on, cell in cells if on == number])
                for number, line in enumerate(text.split("\n")[:-1])
            ]
    return [line for lines in by_sample for line in lines]
