"""Bytes to lines, for every reader: encodings, line ends and the debris of old media."""

import io
import os
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TypeVar

from legacy_io.cards.archives import unpacked
from legacy_io.cards.media import decoded
from legacy_io.ocr.reading import transcription_of_bytes
from legacy_io.ocr.signature import is_scan
from legacy_io.ocr.transcription import Transcription
from models.core.provenance import AquadeckError, Diagnostic, InputError, Place, file_error

# A path, the text itself (a string with a line end), its bytes, an open file, or a scan that has been read.
Input = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | Transcription
_Optional = TypeVar("_Optional", bound=Input | None)

MAX_BYTES = 256 * 2**20
MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 20_000

_LOOKALIKES = {
    **dict.fromkeys("\u00a0\u2007\u2009\u202f", " "),
    "\u2212": "-",
    **dict.fromkeys("\ufeff\u200b", ""),
    **dict.fromkeys("\x85\u2028", "\n"),
}
_ALLOWED_BYTES = bytes([9, 10, 12, *range(32, 127)])
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f]")


@dataclass
class Text:
    """A file's lines. Form feeds and trailing blanks are still in them. A scan has a `transcription`."""

    name: str
    lines: list[str]
    notices: list[Diagnostic] = field(default_factory=list)
    transcription: Transcription | None = None


class _Transcribed(str):
    """A scan's text, which keeps its doubts on the way from `read_bytes` to `text_of`."""

    transcription: Transcription


def read_bytes(source: Input) -> tuple[str, bytes | str]:
    """The name to use in messages, and the content. An archive of one file stands for that file."""
    name, content = read_packed(source)
    return unpacked(name, content) if isinstance(content, bytes) else (name, content)


def read_packed(source: Input) -> tuple[str, bytes | str]:
    """The same, with an archive left as it is."""
    if isinstance(source, Transcription):
        text = _Transcribed(source.text)
        text.transcription = source
        return source.name, text
    if isinstance(source, bytes) or (isinstance(source, str) and ("\n" in source or "\r" in source)):
        name, content = "<text>", source
    elif isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        try:
            too_large = Path(name).stat().st_size > MAX_BYTES
            with Path(name).open("rb") as file:
                content = b"" if too_large else file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = (error.strerror if isinstance(error, OSError) else None) or str(error)
            raise file_error(name, f"cannot be read: {reason.lower()}") from None
        if too_large:
            raise _too_large(name)
    elif not hasattr(source, "read"):
        advice = "; pass its to_csv(index=False)" * hasattr(source, "to_csv")
        raise AquadeckError(
            f"expected a path, a file, bytes or text, found a {type(source).__name__}{advice}"
        )
    else:
        name, content = str(getattr(source, "name", "<stream>")), source.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise _too_large(name)
    return name, content


def named(content: bytes | str, name: str) -> Input:
    """Text that messages call by a name."""
    stream = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content, newline="")
    stream.name = name
    return stream


def rereadable(source: _Optional) -> Callable[[], _Optional | Input]:
    """An open file can be read only once."""
    if source is None or not hasattr(source, "read"):
        return lambda: source
    name, content = read_packed(source)
    return lambda: named(content, name)


def _too_large(name: str) -> InputError:
    return file_error(name, f"is larger than the limit of {MAX_BYTES // 2**20} MB; split it")


def read_text(source: Input, encoding: str | None = None, record_lengths: tuple[int, ...] = (80,)) -> Text:
    name, content = read_bytes(source)
    return text_of(name, content, encoding, record_lengths)


def text_of(
    name: str, content: bytes | str, encoding: str | None = None, record_lengths: tuple[int, ...] = (80,)
) -> Text:
    """Decode and split. A file with no line ends is cut into records of the length that fits best."""
    if isinstance(content, _Transcribed):
        return _text_of_scan(content.transcription)
    if isinstance(content, bytes) and is_scan(content):
        return _text_of_scan(transcription_of_bytes(name, content))
    notices: list[Diagnostic] = []
    text = content if isinstance(content, str) else decoded(name, content, encoding, notices)
    # CP/M and DOS end a file with Ctrl-Z; tapes pad blocks and records with NUL.
    text = text.rstrip("\x00\x1a")
    if "\x1a" in text:
        text = re.sub(r"\x1a[\x00\x1a\s]*\Z", "", text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        for character, plain in _LOOKALIKES.items():
            text = text.replace(character, plain)
    if text.count("\n") > MAX_LINES:
        raise file_error(name, f"has more than the limit of {MAX_LINES:,} lines; split it")
    lines = text.removesuffix("\n").split("\n")
    if len(lines) == 1:
        lines = _records(lines[0], record_lengths, padded=len(text) < len(content))
    if not text.isascii() or text.encode().translate(None, _ALLOWED_BYTES):
        lines = [line.rstrip("\x00") for line in lines]
        _refuse_control_characters(name, lines)
    if not any(line.strip() for line in lines):
        raise file_error(name, "is empty")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MAX_LINE_LENGTH)
        message = f"the line is longer than the limit of {MAX_LINE_LENGTH} characters"
        raise InputError([Diagnostic(Place(name, number), message)])
    return Text(name, lines, notices)


def _text_of_scan(scan: Transcription) -> Text:
    notices = [Diagnostic(Place(scan.name), warning) for warning in scan.warnings]
    return Text(scan.name, list(scan.lines), notices, scan)


def _records(line: str, lengths: tuple[int, ...], padded: bool) -> list[str]:
    # Stripping the padding of the file may have taken that of its last record too.
    fitting = [n for n in lengths if len(line) > n and (len(line) % n == 0 or (padded and "\x00" in line))]
    if not fitting:
        return [line]
    length = max(fitting, key=lambda n: _alignment(line[:50_000], n))
    return [line[start : start + length] for start in range(0, len(line), length)]


def _alignment(line: str, length: int) -> float:
    """At the true length the columns line up, and a record seldom ends in the middle of a word."""
    filled = [character not in " \x00" for character in line]
    stacked = sum(above and below for above, below in zip(filled, filled[length:], strict=False))
    cuts = [filled[end - 1] and filled[end] for end in range(length, len(filled), length)]
    return stacked / max(sum(filled), 1) - sum(cuts) / len(cuts)


def _refuse_control_characters(name: str, lines: list[str]) -> None:
    found = [(n, match) for n, line in enumerate(lines[:100_000], 1) if (match := _CONTROL.search(line))]
    sample = "".join(lines[:200])[:20_000]
    if len(_CONTROL.findall(sample)) > max(8, len(sample) // 50):
        raise file_error(name, "is a binary file, not text")
    found += [(n, m) for n, line in enumerate(lines[100_000:], 100_001) if (m := _CONTROL.search(line))]
    if found:
        raise InputError(
            Diagnostic(
                Place(name, number, match.string, (match.start() + 1, match.end())),
                f"expected text, found the control character 0x{ord(match[0]):02X}",
            )
            for number, match in found
        )
