"""The numbers of a line, each with the words that label it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

# The letters that OCR puts for digits. An L is a lower-case one, as a scan is read in capitals.
DIGIT_FOR = {"O": "0", "Q": "0", "I": "1", "L": "1", "Z": "2", "S": "5", "G": "6", "B": "8"}
# And the marks that it puts for a number's other characters.
MARK_FOR = {",": ".", ":": ".", ";": ".", "~": "-", "\u20ac": "E", "\u00a3": "E"}

_ANY = f"[0-9?{''.join(DIGIT_FOR)}]"
_EXPONENT = rf"""(?:
      [ED\u20ac\u00a3]\ ?[-+~]\ ?{_ANY}{{1,3}}(?![.0-9])
    | [ED][-+]{_ANY}{{2}}                   # with the next field run into it
    | [ED]\ ?[0-9O]{{2}}(?![.\w])
    | [-+][0-9]{{2,3}}(?![.0-9])            # of three digits, or with its D read as 0 or 8
    | [EDF](?=\S{{0,3}}[0-9])[-+\w]{{3,4}}(?!\S)  # garbled
)"""
_NUMBER = re.compile(
    rf"""
      [-~]?(?:[0-9]{{1,30}}|(?<![A-Z0-9)]){_ANY}{{0,8}})\.(?:[.,](?={_ANY}{{2}}))?
        (?:\ ?{_ANY}{{1,30}}{_EXPONENT}|[0-9A-Z]{{2,12}}[ED][-+][0-9]{{2}}(?![.0-9])
        |{_ANY}{{1,30}}(?![A-Z0-9/])|[0-9]{{1,30}}|(?<=[0-9]\.)(?![A-Z.]))
    | (?<![\w.,:])[-~]?[0-9]{{1,30}}[,:;]                    # with another mark for its point
        (?:\ ?{_ANY}{{2,30}}{_EXPONENT}|[0-9]{{2,30}}(?![0-9:.]))
    | (?<![\w.])-?[0-9]{{2,30}}[ED][-+][0-9]{{2}}           # with its point lost
    | (?<![^\s=(:])-?[0-9]{{1,30}}(?![^\s),:])
    | \*{{4,}} | (?<![A-Z])[-+]?(?:NAN|INFINITY|INF)(?![A-Z])
    """,
    re.VERBOSE,
)
_PARTS = re.compile(r"(-?[0-9]{0,40}\.?[0-9]{0,40})(?:[ED]?([-+][0-9]{1,3})|[ED]([0-9]{2}))?")
_TO_DIGITS = str.maketrans({**DIGIT_FOR, **MARK_FOR, " ": None})
_FOLDED = str.maketrans(
    {"0": "O", "Q": "O", "1": "I", "5": "S", "8": "B"} | dict.fromkeys(" =.,:;~()*%_'\"/<>")
)
_NOT_LETTERS = str.maketrans(dict.fromkeys(chr(code) for code in range(128) if not chr(code).isalpha()))
_NOT_TELLING = bytes(set(range(256)).difference(b"ABCDEFGHIJKLMNPQRSTUVWXYZ\n"))
_LABEL_LENGTH = 60


class Number(NamedTuple):
    """`label` is the last words before it, and `place` how many numbers stand between them and it.

    Numbers that open a line have the words after them, and a negative place.
    """

    text: str
    label: str
    place: int
    lead: str  # all that stands between it and the number before, without blanks
    start: int = 0  # in its line

    @property
    def is_real(self) -> bool:
        return not self.text.lstrip("-").isdigit()


def spans_of(line: str) -> Iterator[tuple[int, int]]:
    """Where the numbers stand. Stars and NaN count, since they stand where a number should."""
    for match in _NUMBER.finditer(line):
        if "." not in match[0] or any(map(str.isdigit, match[0])):
            yield match.span()


def numbers_of(line: str, spans: Iterable[tuple[int, int]] | None = None) -> list[Number]:
    numbers: list[Number] = []
    label, place, end = "", 0, 0
    for start, stop in spans_of(line) if spans is None else spans:
        lead = line[end:start].replace(" ", "")
        if words := fold(lead[-_LABEL_LENGTH:]):
            if not label:
                numbers = _labelled_from_behind(numbers, words)
            label, place = words, 0
        numbers.append(Number(line[start:stop].strip(), label, place, lead, start))
        place, end = place + 1, stop
    return numbers if label else _labelled_from_behind(numbers, fold(line[end : end + _LABEL_LENGTH]))


def _labelled_from_behind(numbers: list[Number], label: str) -> list[Number]:
    if not label:
        return numbers
    return [number._replace(label=label, place=number.place - len(numbers)) for number in numbers]


def fold(words: str) -> str:
    """A label without what OCR gets wrong in it most often."""
    return words.translate(_FOLDED)


def letters(line: str) -> str:
    return line.translate(_NOT_LETTERS)


def lines_opening_like(lines: Sequence[str], openings: Sequence[str]) -> list[int]:
    """The lines that may open with one of these, judged roughly and all at once. O and 0 are left out."""

    def telling(texts: Sequence[str]) -> list[str]:
        return "\n".join(texts).encode(errors="replace").translate(None, _NOT_TELLING).decode().split("\n")

    keys, wanted = telling(lines), telling(openings)
    near = {key for key in set(keys) if any(is_like(key[: len(words)], words, 0.6) for words in wanted)}
    return [n for n, key in enumerate(keys) if key in near] if lines else []


@lru_cache(maxsize=65_536)
def likeness(text: str, other: str) -> float:
    """From 0 for nothing in common to 1 for the same."""
    return 1.0 if text == other else SequenceMatcher(None, text[:200], other[:200], autojunk=False).ratio()


def is_like(text: str, other: str, least: float) -> bool:
    """Whether the likeness is that great. Most lines fail by their letters alone, which is quicker to see."""
    foreign = len(set(other).difference(text))
    return foreign <= 2 * (1 - least) * len(other) and likeness(text, other) >= least


def as_digits(text: str) -> str:
    """A number with the digits back for which letters were read."""
    return text.translate(_TO_DIGITS)


@lru_cache(maxsize=65_536)
def value_of(text: str) -> Decimal | None:
    """A printed number, exactly and with its digits. None for stars, NaN or a smudge."""
    match = _PARTS.fullmatch(as_digits(text).replace("..", "."))
    if match is None or not match[1].strip("-."):
        return None
    return Decimal(f"{match[1]}E{match[2] or match[3] or 0}")


def last_place(value: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(value.as_tuple().exponent))
