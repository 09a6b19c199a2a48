"""A printout's file that is too long to hold, read a block of lines at a time."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from legacy_io.cards.text import MAX_BYTES, Input, named
from legacy_io.ocr.signature import is_scan
from legacy_io.printout.lines import (
    OWN_PAGE,
    Printout,
    has_carriage_control,
    read_printout,
    squeezed,
    squeezed_page,
)
from models.core.provenance import Diagnostic, InputError, file_error
from models.numerics.arrays import Bools, Integers

LONG_BYTES = 16 * 2**20  # a printout that is read whole takes ten times its size
_BLOCK_BYTES = 2**20
_TEXT_BYTES = bytes([9, 10, 12, 13, *range(32, 256)])


@dataclass(frozen=True)
class LongFile:
    path: Path
    name: str
    encoding: str | None

    def blocks(self) -> Iterator[bytes]:
        """Whole lines, as far as aquadeck's own addition."""
        with self.path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
                before, own_page, _ = block.partition(OWN_PAGE.encode())
                yield before + own_page
                if own_page:
                    return

    def start(self) -> Printout:
        return read_printout(named(next(self.blocks()), self.name), self.encoding)

    def lines(self) -> Iterator[list[str]]:
        """As in a Printout, but for the debris of OCR, which is left in."""
        has_control = None
        for block in self.blocks():
            text = block.decode(errors="replace").removesuffix("\n")
            if has_control is None:
                has_control = has_carriage_control(text, text.split("\n"))
            yield squeezed_page(text) if has_control else squeezed(text.upper())

    def abridged(self, lengths: Integers, is_kept: Bools) -> Printout:
        """Some of the file's parts, which have so many lines each."""
        is_wanted = np.repeat(is_kept, lengths)
        pieces: list[bytes] = []
        first = size = 0
        for block in self.blocks():
            count = block.count(b"\n") + (not block.endswith(b"\n"))
            wanted, first = np.flatnonzero(is_wanted[first : first + count]).tolist(), first + count
            if wanted:
                lines = block.split(b"\n")
                pieces.append(b"".join([lines[n] + b"\n" for n in wanted]))
                if (size := size + len(pieces[-1])) > MAX_BYTES:
                    limit = f"more than the limit of {MAX_BYTES // 2**20} MB"
                    raise file_error(self.name, f"has {limit} that is not as the rerun prints it; split it")
        numbering = np.flatnonzero(is_wanted) + 1

        def renumbered(fault: Diagnostic) -> Diagnostic:
            if not (line := fault.place.card):
                return fault
            return replace(fault, place=replace(fault.place, card=int(numbering[:line][-1])))

        try:
            printout = read_printout(named(b"".join(pieces), self.name), self.encoding, numbering)
        except InputError as error:
            raise InputError(map(renumbered, error.faults)) from None
        printout.left_out = len(is_wanted) - len(numbering)
        return printout


def long_file(source: Input, encoding: str | None) -> LongFile | None:
    """None for what is short, or is not plain text in a file."""
    if not isinstance(source, str | os.PathLike):
        return None
    file = LongFile(Path(source), os.fspath(source), encoding)
    try:
        start = next(file.blocks()) if file.path.stat().st_size > LONG_BYTES else b""
    except (OSError, ValueError):  # the usual reader says what is wrong
        return None
    is_plain = start.endswith(b"\n") and not start.translate(None, _TEXT_BYTES) and not is_scan(start)
    return file if is_plain else None
