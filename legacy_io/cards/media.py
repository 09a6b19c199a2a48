"""The bytes of tapes and old disks to characters: record headers, parity bits and code pages."""

import codecs
import re

from models.core.provenance import AquadeckError, Diagnostic, Place, file_error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Few files need these patterns, so they are not compiled in advance.
_PLAUSIBLE = "[\u00c0-\u017f\u00a0\u00b0-\u00b3\u00b5\u2013\u2014\u2018\u2019\u201c\u201d]"
_RARE = "[\u00ff\u0160\u0161\u017d\u017e\u0178\u00f7\u00d7]"
_UNIT = "\u00b0 ?[CF]\\b|(?<![A-Za-z])\u00b5(?:g|m|M|S|mol|eq|mho)s?\\b"
_SEVEN_BITS = bytes(range(128)) * 2
_EVEN_PARITY = bytes(byte for byte in range(256) if byte.bit_count() % 2 == 0)
_SAMPLE = 4096
_MAX_RECORDS = 5_000_000


def decoded(name: str, content: bytes, encoding: str | None, notices: list[Diagnostic]) -> str:
    if records := _ibm_records(content) or _vms_records(content):
        encoding = encoding or ("cp037" if _is_ebcdic(b"".join(records[:200])) else None)
        content = b"\n".join(records) + b"\n"
    if known := encoding or _evident_encoding(content):
        try:
            if b"\x40\xf0".decode(known, "replace") == " 0":
                # A copy of an EBCDIC file may have gained line ends and a Ctrl-Z in ASCII.
                content = content.rstrip(b"\x1a").replace(b"\n", b"\x25")
            return content.decode(known)
        except LookupError:
            raise AquadeckError(f"unknown encoding {known!r}; try utf-8, cp1252, cp437 or cp037") from None
        except UnicodeError:
            problem = f"is not valid {known} text" if encoding else "is a binary file or damaged text"
            raise file_error(name, problem) from None
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        pass
    if plain := _without_eighth_bit(content):
        return plain.decode("ascii")
    # Numbers read alike in both code pages, so a wrong choice can only misspell a title or a unit.
    windows, dos = content.decode("cp1252", "replace"), content.decode("cp437")
    chosen, text = ("cp437", dos) if _plausibility(dos) > _plausibility(windows) else ("cp1252", windows)
    message = f"is not UTF-8, and was read as {chosen}; if its accents look wrong, pass --encoding"
    notices.append(Diagnostic(Place(name), message, "encoding"))
    return text


def _ibm_records(content: bytes, may_be_blocked: bool = True) -> list[bytes] | None:
    """RECFM=V, VB and VBA. A record, and a block of them, starts with its length and two zero bytes."""
    records: list[bytes] = []
    start, end = 0, len(content.rstrip(b"\x00")) if content[2:4] == b"\x00\x00" else 0
    while start < end and len(records) < _MAX_RECORDS:
        length = int.from_bytes(content[start : start + 2])
        if length < 4 or content[start + 2 : start + 4] != b"\x00\x00" or start + length > len(content):
            return records if content[start:] in (b"\n", b"\r\n", b"\x1a") else None
        record = content[start + 4 : start + length]
        records += (may_be_blocked and _ibm_records(record, may_be_blocked=False)) or [record]
        start += length
    return records if start >= end else None


def _vms_records(content: bytes) -> list[bytes] | None:
    """A record starts with its length, low byte first, and is padded to an even number of bytes."""
    records: list[bytes] = []
    start, end = 0, len(content.rstrip(b"\x00\xff")) if content[1:2] == b"\x00" else 0
    while start < end and len(records) < _MAX_RECORDS:
        length = int.from_bytes(content[start : start + 2], "little")
        record = content[start + 2 : start + 2 + length]
        if length > 255 or len(record) < length or 0 in record:
            return None
        records.append(record)
        start += 2 + length + length % 2
    return records if start >= end and len(records) > 1 else None


def _without_eighth_bit(content: bytes) -> bytes | None:
    """Prime set the eighth bit of every character, and paper tape used it for parity."""
    start = content[:_SAMPLE].replace(b"\x00", b"")
    is_prime = sum(byte > 127 for byte in start) > 0.8 * len(start) and (0xA0 in start or 0x91 in start)
    if is_prime:
        # PRIMOS stores a run of blanks as DC1 and a count, and pads a line to a whole word.
        content = re.sub(rb"\x91(.)", lambda run: b" " * (run[1][0] & 127), content, flags=re.DOTALL)
        content = content.replace(b"\x8a\x00", b"\x8a")
    elif len(start) < 40 or start.translate(None, _EVEN_PARITY):
        return None
    return content.translate(_SEVEN_BITS)


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_SAMPLE].rstrip(b"\x00")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.02 * len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "cp037" if _is_ebcdic(start) else None


def _is_ebcdic(start: bytes) -> bool:
    """In EBCDIC the blank is 0x40, the point 0x4B, and the digits are 0xF0 to 0xF9."""
    count = len(start) - len(start.translate(None, bytes([0x40, 0x4B, *range(0xF0, 0xFA)])))
    return count > 0.3 * len(start) and b" " not in start


def _plausibility(text: str) -> float:
    accents = len(re.findall(_PLAUSIBLE, text)) - 0.5 * len(re.findall(_RARE, text)) - text.count("\ufffd")
    return accents + 3 * len(re.findall(_UNIT, text))
