"""The streams that commands share."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

import click

from aquadeck.outputs.files import whole_file
from legacy_io.cards.text import Input
from models.core.provenance import AquadeckError


def source_of(argument: str) -> Input:
    return sys.stdin.buffer if argument == "-" else argument


def deliver(pieces: Iterable[str | bytes], output: str | None, inputs: Iterable[object] = ()) -> None:
    """Write UTF-8 to a file or, without one, to standard output."""
    with whole_file(output, inputs) if output and output != "-" else _standard_output() as file:
        for piece in pieces:
            file.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        file.flush()


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    try:
        yield sys.stdout.buffer
    except OSError as error:
        # Python flushes standard output again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise AquadeckError(f"the output cannot be written: {(error.strerror or '').lower()}") from None


def warn(lines: Iterable[str], level: str = "warning") -> None:
    for line in lines:
        click.echo(f"{level}: {line}", err=True)
