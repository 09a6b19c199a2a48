"""Whether a file is a table of analyses. This runs for every deck, so it imports nothing of the readers."""

import re

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
_LOOKAHEAD = 50
_HEADING = re.compile(
    r"""(?:^|[,;|\t]) *"?(?:(?:(?:field|lab)[ _])?ph(?:[ _]?\([^()]*\)|[ _](?:field|lab))?"""
    r"""|[^,;|\t]{1,40}\((?:[mu\u00b5\u03bc]?(?:g|mol|eq)/[lk]|[ep]pm)[^()]*\))"? *(?=[,;|\t]|$)""",
    re.IGNORECASE,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_table(name: str, lines: list[str]) -> bool:
    """By its name, or by a heading over a row of as many cells, which no title card stands over."""
    if name.lower().endswith(_SUFFIXES):
        return True
    filled = [line for line in lines[:_LOOKAHEAD] if line.strip()]
    for number, line in enumerate(filled[:-1]):
        mark = max(",;|\t", key=line.count)
        below = max(other.count(mark) for other in filled[number + 1 : number + 3])
        if 0 < line.count(mark) <= 2 * below and _HEADING.search(line):
            return True
    return False
