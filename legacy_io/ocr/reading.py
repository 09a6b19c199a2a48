"""The way in to the reader of scans. Its libraries are an extra, and are loaded only here."""

from functools import lru_cache
from pathlib import Path

from legacy_io.ocr.transcription import Progress, Transcription
from models.core.provenance import file_error


def transcription_of(name: str, source: Path | bytes, progress: Progress | None = None) -> Transcription:
    try:
        from legacy_io.ocr.document import read_pages
        from legacy_io.ocr.pages import ScanFile
    except ModuleNotFoundError as error:
        advice = "in aquadeck's folder, run: pip install '.[scan]'"
        raise file_error(name, f"is a scan, and reading one needs {error.name}; {advice}") from None
    return read_pages(ScanFile(name, source), progress)


@lru_cache(maxsize=2)
def transcription_of_bytes(name: str, content: bytes) -> Transcription:
    """A command may read its deck and its printout more than once."""
    return transcription_of(name, content)
