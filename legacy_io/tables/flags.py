"""Columns of flags, such as `<` and `J`, and the columns of numbers that they belong to."""

import re

from legacy_io.tables.grid import Grid, pack, stem
from legacy_io.tables.headings import plain_spelling
from legacy_io.tables.numbers import Qualifier, qualifier_of
from legacy_io.tables.units import split_unit
from legacy_io.tables.vocabulary import KEYS, TEXTS
from models.core.analysis import SOLUTES
from models.core.provenance import Diagnostic, InputError

_DETECTED = r"detect(?:ed)?|det"
_UNDETECTED = r"cen(?:s|sored)?|non ?-?detect|nd|bdl|lt|below(?: detection)?"
FLAG_WORDS = re.compile(
    rf"\b(?:flags?|flg|qual(?:ifiers?)?|q|remarks?|rmk|rem|prefix|sign|op(?:erator)?|code|{_UNDETECTED}|{_DETECTED})\b"
    r"|^flag|flag$|[<>]"
)
_YES, _NO = {"y", "yes", "true", "t", "1"}, {"n", "no", "false", "f", "0"}
_TELLING = {Qualifier.BELOW, Qualifier.ABOVE}


def link_flags(grid: Grid) -> None:
    """Fill in `grid.flags`, by each column's name or else by its side. A `<` without a number is an error."""
    plain = [plain_spelling(grid.renamed.get(n) or heading) for n, heading in enumerate(grid.headings)]
    unnamed = {}
    for column, heading in enumerate(plain):
        if column in grid.flags.values() or grid.renamed.get(column) == "" or split_unit(heading, 1)[0]:
            continue
        if re.fullmatch(r"r\d{5}", heading) and f"p{heading[1:]}" in plain:
            grid.flags[plain.index(f"p{heading[1:]}")] = column
            continue
        is_named = not heading or FLAG_WORDS.search(heading) is not None
        if not is_named and (heading in KEYS or grid.is_numeric(column)):
            continue
        flags = set(texts := grid.texts(column))
        if is_named and (signs := signs_of(heading, flags)):
            grid.columns[column] = pack([signs.get(flag, "") for flag in texts])
            flags = {*signs.values()}
        elif len(flags) > 50 or not (is_named or flags & {"<", ">"}) or _holds_measurements(flags):
            continue
        owner = _owner(grid, plain, column) if is_named else None
        if owner is not None and owner not in grid.flags and KEYS.get(plain[owner]) not in TEXTS:
            grid.flags[owner] = column
        elif (qualifiers := {qualifier_of(flag) for flag in flags}) & {*_TELLING, Qualifier.ESTIMATE}:
            unnamed[column] = bool(qualifiers & _TELLING)
    if unnamed:
        _link_by_side(grid, plain, unnamed)


def signs_of(heading: str, flags: set[str]) -> dict[str, str]:
    """For a column of yes and no, such as `detected`, the sign that each of them stands for."""
    if not {flag.lower() for flag in flags} <= {"", *_YES, *_NO}:
        return {}
    below = (
        _YES
        if re.search(rf"\b(?:{_UNDETECTED})\b|<", heading)
        else _NO
        if re.search(_DETECTED, heading)
        else ()
    )
    return {flag: "<" * (flag.lower() in below) for flag in flags} if below else {}


def _holds_measurements(flags: set[str]) -> bool:
    return any(re.search(r"\d[.,]\d", flag) for flag in flags)


def _squeezed(text: str) -> str:
    return re.sub(r"\bof\b|[^a-z0-9~]", "", text)


def _owner(grid: Grid, plain: list[str], column: int) -> int | None:
    """The column that is named in the heading of a column of flags, the nearest first."""
    if not (name := _squeezed(FLAG_WORDS.sub(" ", plain[column]))):
        return None
    others = sorted(set(range(len(plain))) - {column}, key=lambda other: abs(other - column))
    others = [other for other in others if not FLAG_WORDS.search(plain[other])]
    for other in others:
        spellings = plain[other], split_unit(plain[other], 1)[1], plain_spelling(stem(grid.headings[other]))
        if name in map(_squeezed, spellings):
            return other
    key = KEYS.get(name, name)
    beside = (other for other in others if abs(other - column) == 1 and plain[other])
    return next((other for other in beside if KEYS.get(first := plain[other].split()[0], first) == key), None)


def _link_by_side(grid: Grid, plain: list[str], unnamed: dict[int, bool]) -> None:
    """All such columns stand on one side of their numbers, and the first or the last of them shows which."""

    def is_concentration(column: int) -> bool:
        if not 0 <= column < len(plain) or column in grid.flags or FLAG_WORDS.search(plain[column]):
            return False
        return split_unit(plain[column], 1)[0] is not None or KEYS.get(plain[column]) in SOLUTES

    def is_numeric(column: int) -> bool:
        return 0 <= column < len(plain) and column not in grid.flags and grid.is_numeric(column)

    alike = [n for n, heading in enumerate(plain) if n in unnamed or heading in {plain[n] for n in unnamed}]
    for suits in (is_concentration, is_numeric):
        sides = [side for side in (1, -1) if all(suits(column + side) for column in alike)]
        if len(sides) == 1:
            grid.flags |= {column + sides[0]: column for column in unnamed}
            side = "right" if sides[0] > 0 else "left"
            message = f"flags are taken to belong to the column on their {side}"
            grid.notices.append(Diagnostic(grid.place(None, next(iter(unnamed))), message, "flags"))
            return
    faults = []
    for column in (column for column, is_telling in unnamed.items() if is_telling):
        beside = [stem(grid.headings[n]) for n in (column + 1, column - 1) if is_numeric(n)]
        options = " or ".join(grid.option(column, f"flag {name}" if name else "") for name in beside or [""])
        faults.append(
            Diagnostic(grid.place(None, column), f"expected to be told whose flags these are: {options}")
        )
    if faults:
        raise InputError(faults)
