"""The streams that commands share."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, BinaryIO, TextIO

import click

from aquadeck.outputs.files import whole_file, writing
from aquadeck.outputs.progress import no_progress
from models.core.provenance import AquadeckError

if TYPE_CHECKING:
    from legacy_io.cards.text import Input

_WRITE_BYTES = 2**16  # for larger writes Linux takes large pages, which a virtual machine is slow to give


def source_of(argument: str) -> "Input":
    if argument != "-":
        return argument
    if sys.stdin is None:
        raise AquadeckError("standard input is closed")
    return sys.stdin.buffer


def deliver(pieces: Iterable[str | bytes], output: str | None, inputs: Iterable[object] = ()) -> None:
    """Write UTF-8 to a file or, without one, to standard output."""
    with (
        whole_file(output, inputs) if output and output != "-" else _standard_output() as file,
        no_progress() if file.isatty() else nullcontext(),  # the text itself shows the progress
    ):
        for piece in pieces:
            content = memoryview(piece.encode(errors="replace") if isinstance(piece, str) else piece)
            for start in range(0, len(content), _WRITE_BYTES):
                file.write(content[start : start + _WRITE_BYTES])
        file.flush()


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    if sys.stdout is None:
        raise AquadeckError("the output cannot be written: standard output is closed")
    with writing("the output"):
        try:
            yield sys.stdout.buffer
        except OSError:
            abandon(sys.stdout)
            raise


def abandon(stream: TextIO | None) -> None:
    """Give up a stream that cannot be written, which Python would try again on its way out."""
    with suppress(OSError, ValueError):
        if stream:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def warn(lines: Iterable[str], level: str = "warning") -> None:
    for line in lines:
        click.echo(f"{level}: {line}", file=sys.stderr, err=True)
