"""`transcribe`: a scan of a printout or a deck as text, with the columns kept."""

import os
from contextlib import suppress
from functools import partial
from pathlib import Path

from aquadeck.outputs.progress import with_progress
from legacy_io.cards.text import Input, read_bytes
from legacy_io.ocr.reading import transcription_of
from legacy_io.ocr.signature import is_scan
from legacy_io.ocr.transcription import Transcription as Transcription
from models.core.provenance import file_error


def transcribe(scan: Input, *, progress: bool = False) -> Transcription:
    """Read a PDF, PNG, TIFF or JPEG. The result can be passed wherever its scan can.

    With `progress`, a bar counts the pages on standard error, if that is a terminal.
    """
    if isinstance(scan, Transcription):
        return scan
    bar = partial(with_progress, doing="Reading") if progress else None
    if isinstance(scan, str | os.PathLike) and _is_scan_file(Path(scan)):
        # The pages are read from the disk in turn, so the file may be of any size.
        return transcription_of(os.fspath(scan), Path(scan).absolute(), bar)
    name, content = read_bytes(scan)
    if not isinstance(content, bytes) or not is_scan(content):
        raise file_error(name, "is not a PDF, PNG, TIFF or JPEG")
    return transcription_of(name, content, bar)


def _is_scan_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return is_scan(file.read(1024))
    return False
