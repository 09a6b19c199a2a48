"""Printouts, built from forms: pieces of the page as the line printer received them, with named fields.

The same forms give the text for many samples at once, and the name of every printed number.
"""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from legacy_io.fortran.descriptors import Descriptor, descriptor
from legacy_io.fortran.writing import STANDARD, Characters, Style, as_items, write_column
from models.numerics.arrays import Bools, Integers

_FIELD = re.compile(r"\{([^{}]+?)(\??):([^{}:]+)\}")
_CONTROLS = {" ": "", "0": "\n", "1": "\f", "+": ""}
_BATCH = 16_384  # values formatted at once: enough to amortise numpy, few enough to stay in cache
_ENTRIES_PLACED = 2048  # at once, for the same reason


class Slot(NamedTuple):
    key: str
    descriptor: Descriptor
    optional: bool


class Form(NamedTuple):
    """Whole lines with carriage control in column 1, and fields such as `{ph:F6.2}` or `{title:A80}`.

    A field marked `{key?:F6.2}` is left blank where its value is NaN.
    """

    name: str
    text: str


class Pattern(NamedTuple):
    """One line of a form: its fields, each with the column at which it starts."""

    form: str
    slots: tuple[tuple[int, Slot], ...]


class Block(NamedTuple):
    form: Form
    values: Mapping[str, Any]
    shown: Bools  # samples by rows
    rows: Sequence[str] | None


class _FormattedBlock(NamedTuple):
    """A block ready to print: its first entry, and each field that varies with its place in that."""

    template: bytearray
    fields: list[tuple[int, Characters, Integers | None]]  # the last is as `_distinct` gives it
    has_filler: bool


class Page:
    """The printout of one chunk of results. Each sample gets its forms in the order they were added."""

    def __init__(self, samples: int, style: Style = STANDARD) -> None:
        self.samples = samples
        self._style = style
        self.blocks: list[Block] = []

    def add(self, form: Form, values: Mapping[str, Any] | None = None, where: Bools | bool = True) -> None:
        """Print a form once for each sample. A value is one for all samples, or one for each."""
        shown = np.broadcast_to(where, self.samples)[:, None]
        if shown.any():
            self.blocks.append(Block(form, values or {}, shown, None))

    def add_table(
        self, form: Form, rows: Sequence[str], values: Mapping[str, Any], where: Bools | bool = True
    ) -> None:
        """Print a form once for each named row. Values and `where` broadcast to samples by rows."""
        shown = np.broadcast_to(where, (self.samples, len(rows)))
        if shown.any():
            self.blocks.append(Block(form, values, shown, rows))

    def encode(self, carriage_control: bool = False) -> bytes:
        """The text as UTF-8. Without carriage control, column 1 becomes form feeds and blank lines."""
        return self._filled(carriage_control)[0]

    def only(self, where: Bools) -> "Page":
        """The same page with nothing printed for the other samples."""
        page = Page(self.samples, self._style)
        blocks = (block._replace(shown=block.shown & where[:, None]) for block in self.blocks)
        page.blocks = [block for block in blocks if block.shown.any()]
        return page

    def differs_from(self, other: "Page") -> Bools:
        """For each sample, whether its text does. Only those whose values differ are formatted."""
        differs = np.zeros(self.samples, dtype=bool)
        if [block.form for block in self.blocks] != [block.form for block in other.blocks]:
            differs[:] = True
        for own, theirs in zip(self.blocks, other.blocks, strict=False):
            if not differs.all():
                differs |= _values_differ(own, theirs)
        if differs.any():
            texts = (page.only(differs)._filled(False, by_sample=True) for page in (self, other))
            differs = np.array([own != theirs for own, theirs in zip(*texts, strict=True)])
        return differs

    def _filled(self, carriage_control: bool, by_sample: bool = False) -> list[bytes]:
        pieces = [self._piece(block, carriage_control) for block in self.blocks]
        sizes = np.zeros((self.samples, len(pieces)), dtype=np.int64)
        for number, (block, piece) in enumerate(zip(self.blocks, pieces, strict=True)):
            sizes[:, number] = block.shown.sum(axis=1) * len(piece.template)
        starts = sizes.cumsum().reshape(sizes.shape) - sizes
        # A BytesIO is filled in place and gives up its bytes without a copy.
        page = io.BytesIO(bytes(int(sizes.sum())))
        with page.getbuffer() as memory:
            for number, (block, piece) in enumerate(zip(self.blocks, pieces, strict=True)):
                _place(memory, piece, block.shown, starts[:, number])
        texts = [page.getvalue()]
        if by_sample:
            ends = sizes.sum(axis=1).cumsum().tolist()
            texts = [texts[0][start:end] for start, end in zip([0, *ends], ends, strict=False)]
        return (
            [text.replace(b"\0", b"") for text in texts]
            if any(piece.has_filler for piece in pieces)
            else texts
        )

    def outline(self) -> Iterator[tuple[int, str, Pattern]]:
        """The sample, row and pattern of every line, without formatting it."""
        by_sample: list[list[tuple[int, str, Pattern]]] = [[] for _ in range(self.samples)]
        for block in self.blocks:
            patterns = patterns_of(block.form)
            for sample, row in np.argwhere(block.shown).tolist():
                name = block.rows[row] if block.rows else ""
                by_sample[sample] += [(sample, name, pattern) for pattern in patterns]
        return (line for lines in by_sample for line in lines)

    def numbers(self) -> list[dict[tuple[str, str, str], float]]:
        """Each sample's numbers before they are rounded, by form, row and key."""
        by_sample: list[dict[tuple[str, str, str], float]] = [{} for _ in range(self.samples)]
        for block in self.blocks:
            entries = np.argwhere(block.shown).tolist()
            for slot in _compiled(block.form.text, True)[1]:
                if slot.descriptor.kind != "A":
                    names = [(block.form.name, row, slot.key) for row in block.rows or [""]]
                    for (sample, row), value in zip(entries, _selected(block, slot).tolist(), strict=True):
                        by_sample[sample][names[row]] = value
        return by_sample

    def _piece(self, block: Block, carriage_control: bool) -> _FormattedBlock:
        literals, slots = _compiled(block.form.text, carriage_control)
        entries = np.flatnonzero(block.shown)
        columns = [_distinct(block, slot, entries) for slot in slots]
        fields, has_filler = self._fields(slots, [values for values, _ in columns])
        piece = _FormattedBlock(bytearray(literals[0]), [], has_filler)
        for field, (_, taken), literal in zip(fields, columns, literals[1:], strict=True):
            if len(field) > 1:
                piece.fields.append((len(piece.template), field, taken))
            piece.template.extend(field[0].tobytes() + literal)
        return piece

    def _fields(self, slots: Sequence[Slot], values: Sequence[NDArray[Any]]) -> tuple[list[Characters], bool]:
        fields: dict[int, Characters] = {}
        alike: dict[Descriptor, list[int]] = {}
        has_filler = False
        for index, slot in enumerate(slots):
            if slot.descriptor.kind == "A":
                fields[index] = _write_text(values[index], slot.descriptor.width)
                has_filler |= fields[index].shape[1] > slot.descriptor.width
            else:
                alike.setdefault(slot.descriptor, []).append(index)
        for field, indices in alike.items():
            numbers = np.concatenate([values[index] for index in indices], dtype=np.float64)
            batches = [numbers[start : start + _BATCH] for start in range(0, len(numbers), _BATCH)]
            written = np.concatenate([write_column(batch, field, self._style) for batch in batches])
            stop = 0
            for index in indices:
                start, stop = stop, stop + len(values[index])
                part = written[start:stop]
                if slots[index].optional:
                    part[np.isnan(values[index])] = ord(" ")
                fields[index] = part
        return [fields[index] for index in range(len(slots))], has_filler


@cache
def _compiled(text: str, carriage_control: bool) -> tuple[list[bytes], list[Slot]]:
    if not carriage_control:
        # Any other character in column 1 is text that the program put there by mistake.
        text = "\n".join(_CONTROLS.get(line[:1], line[:1]) + line[1:] for line in text.split("\n"))
    parts = _FIELD.split(text + "\n")
    slots = [
        Slot(key, descriptor(field), bool(mark))
        for key, mark, field in zip(parts[1::4], parts[2::4], parts[3::4], strict=True)
    ]
    return [literal.encode() for literal in parts[::4]], slots


@cache
def patterns_of(form: Form) -> list[Pattern]:
    patterns = []
    for line in form.text.split("\n"):
        literals, slots = _compiled(line, True)
        start, placed = 0, []
        for literal, slot in zip(literals, slots, strict=False):
            start += len(literal.decode())
            placed.append((start, slot))
            start += slot.descriptor.width
        patterns.append(Pattern(form.name, tuple(placed)))
    return patterns


def _selected(block: Block, slot: Slot) -> NDArray[Any]:
    values = np.asarray(block.values[slot.key])
    if block.rows is None and values.ndim:
        return values[block.shown[:, 0]]
    return np.broadcast_to(values, block.shown.shape)[block.shown]


def _values_differ(first: Block, second: Block) -> Bools:
    if first.shown.shape != second.shown.shape:
        return np.ones(len(first.shown), dtype=bool)
    differ = first.shown != second.shown
    for slot in _compiled(first.form.text, True)[1]:
        own, theirs = np.asarray(first.values[slot.key]), np.asarray(second.values[slot.key])
        unequal = (own != theirs) & ((own == own) | (theirs == theirs))  # NaN prints as NaN does
        differ = differ | first.shown & (unequal.reshape(-1, 1) if first.rows is None else unequal)
    return np.asarray(differ.any(axis=1))


def _distinct(block: Block, slot: Slot, entries: Integers) -> tuple[NDArray[Any], Integers | None]:
    """The values to format and, where they repeat as a table's labels do, which one each entry takes."""
    values = np.asarray(block.values[slot.key])
    if values.size == 1:
        return values.reshape(1), None
    if values.size == block.shown.size:
        return values.ravel() if len(entries) == values.size else values.ravel().take(entries), None
    positions = np.broadcast_to(np.arange(values.size).reshape(values.shape), block.shown.shape)
    return values.ravel(), positions.ravel().take(entries)


def _place(memory: memoryview, piece: _FormattedBlock, shown: Bools, starts: Integers) -> None:
    """Write a block's entries into the page, given where each sample's first one starts."""
    width = len(piece.template)
    offsets = (starts[:, None] + width * (shown.cumsum(axis=1) - 1))[shown]
    entries = np.frombuffer(piece.template * min(len(offsets), _ENTRIES_PLACED), dtype=f"V{width}")
    at_every_byte = np.ndarray(len(memory) - width + 1, entries.dtype, memory, strides=(1,))
    for first in range(0, len(offsets), len(entries)):
        batch = slice(first, first + len(entries))
        filled = entries[: len(offsets[batch])]
        for start, field, taken in piece.fields:
            items = as_items(field)
            filled.getfield(items.dtype, start)[:] = (
                items[batch] if taken is None else items.take(taken[batch])
            )
        at_every_byte[offsets[batch]] = filled


def _write_text(texts: NDArray[Any], width: int) -> Characters:
    """Left-justified text. Where accents make some entries longer in bytes, NUL fills the others."""
    points = texts.astype(f"U{width}").view(np.uint32).reshape(len(texts), width)
    if points.max() < 128:
        return np.maximum(points, ord(" ")).astype(np.uint8)
    encoded = np.array([str(text)[:width].ljust(width).encode() for text in texts])
    return encoded.view(np.uint8).reshape(len(texts), -1)
