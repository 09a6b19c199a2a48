"""Which part of a rerun each part of a printout shows, when pages are missing, repeated or out of order."""

import re
import sys
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import ne

import numpy as np

from legacy_io.printout.echo import Section
from models.numerics.arrays import Integers

_TELLING = re.compile(r"[0-9]*\.[0-9]{2,}(?:[ED][-+][0-9]+)?")
_COMMON = 50  # a number that more sections share tells none of them apart
_EVIDENCE = 8  # numbers of another sample that it takes to cut a section where no heading stands
_SHARES = (0.8, 0.3)  # of a section's numbers that make it a sample's: surely, then probably
_FEW_LINES = 0.15  # of a section, that may differ without a search for a likelier one
_MAX_CUTS = 200


@dataclass
class Matching:
    """The printout's lines for each section of the rerun that it shows, and those that show none."""

    shown: dict[int, list[range]] = field(default_factory=dict)
    strays: list[range] = field(default_factory=list)
    in_order: bool = True


def _telling(lines: Sequence[str]) -> set[str]:
    return set(_TELLING.findall(" ".join(lines)))


class _NumberIndex:
    def __init__(self, lines: Sequence[str], sections: Sequence[Section]) -> None:
        self.lines, self.sections = lines, sections

    def numbers(self, index: int) -> set[str]:
        return _telling(self.lines[self.sections[index].start : self.sections[index].stop])

    @cached_property
    def _index(self) -> tuple[Integers, Integers]:
        hashes = [_hashes(self.numbers(index)) for index in range(len(self.sections))]
        owners = np.repeat(np.arange(len(hashes)), [len(part) for part in hashes])
        order = np.argsort(every := np.concatenate(hashes))
        return every[order], owners[order]

    def likeliest(self, numbers: set[str]) -> list[int]:
        """The sections that hold most of these numbers."""
        hashes, owners = self._index
        wanted = _hashes(numbers)
        first = np.searchsorted(hashes, wanted)
        counts = np.searchsorted(hashes, wanted, side="right") - first
        rare = counts <= _COMMON
        first, counts = first[rare], counts[rare]
        if not counts.sum():
            return []
        entries = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        sections, votes = np.unique(owners[entries], return_counts=True)
        return [int(index) for index in sections[votes == votes.max()]]


def _hashes(numbers: set[str]) -> Integers:
    return np.fromiter(map(hash, numbers), np.int64, len(numbers))


@dataclass
class _Piece:
    section: Section
    match: int | None = None
    likeliest: list[int] = field(default_factory=list)
    share: float = 0.0


def match_sections(
    printout: Sequence[str], found: Sequence[Section], lines: Sequence[str], sections: Sequence[Section]
) -> Matching:
    """Pair by the numbers where they tell, and otherwise by order, so that a wrong sample is compared too."""
    rerun = _NumberIndex(lines, sections)
    same_text: dict[int, deque[int]] = defaultdict(deque)
    for index, section in enumerate(sections):
        same_text[hash(_text(lines, section))].append(index)
    pieces: list[_Piece] = []
    for section in found:
        if not (text := _text(printout, section)):
            continue
        if equal := same_text.get(hash(text)):
            pieces.append(_Piece(section, equal.popleft()))
        elif (due := _due(pieces)) < len(sections) and _is_nearly(text, _text(lines, sections[due])):
            pieces.append(_Piece(section, due))
        else:
            pieces += _pieces(printout, section, rerun)
    if any(piece.match is None for piece in pieces):
        pieces = _by_order(printout, found, pieces, rerun) or pieces
    _claim(pieces, printout)
    _fill(pieces, sections)
    matching, last = Matching(), 0
    for piece in pieces:
        span = range(piece.section.start, piece.section.stop)
        if piece.match is None:
            matching.strays.append(span)
        else:
            matching.shown.setdefault(piece.match, []).append(span)
            matching.in_order &= piece.match >= last
            last = piece.match
    return matching


def _text(lines: Sequence[str], section: Section) -> str:
    return "\n".join(filter(None, lines[section.start : section.stop]))


def _due(pieces: Sequence[_Piece]) -> int:
    """The section that follows the last piece's, if that is known."""
    last = pieces[-1].match if pieces else -1
    return sys.maxsize if last is None else last + 1


def _is_nearly(text: str, other: str) -> bool:
    lines, others = text.split("\n"), other.split("\n")
    return len(lines) == len(others) and sum(map(ne, lines, others)) <= _FEW_LINES * len(lines)


def _pieces(printout: Sequence[str], whole: Section, rerun: _NumberIndex) -> Iterator[_Piece]:
    """Cut a section where, with a heading or whole pages lost, it goes on with another sample."""
    waiting, cuts = [whole], 0
    while waiting:
        section = waiting.pop()
        lines = printout[section.start : section.stop]
        numbers = _telling(lines)
        likeliest = rerun.likeliest(numbers)
        own = rerun.numbers(likeliest[0]) if likeliest else set()
        others = rerun.likeliest(numbers - own) if len(numbers - own) >= _EVIDENCE else []
        if others and cuts < _MAX_CUTS and (cut := _cut(lines, own, rerun.numbers(others[0]))):
            cuts += 1
            at = section.start + cut
            waiting += [Section("", at, section.stop), section._replace(stop=at)]
        else:
            share = len(numbers & own) / len(numbers) if len(numbers & own) >= 3 else 0.0
            yield _Piece(section, None, likeliest, share)


def _cut(lines: Sequence[str], own: set[str], other: set[str]) -> int:
    numbers = [_telling([line]) for line in lines]
    before = np.cumsum([len(line & other) - len(line & own) for line in numbers])
    after = before[-1] - before
    gains = after if after.max() >= before.max() else before
    cut = int(np.argmax(gains)) + 1
    return cut if gains.max() >= _EVIDENCE and cut < len(lines) else 0


def _by_order(
    printout: Sequence[str], found: Sequence[Section], pieces: Sequence[_Piece], rerun: _NumberIndex
) -> list[_Piece]:
    """The sections one for one, if no number clearly says otherwise. Like samples share many by chance."""
    theirs = [section for section in found if _text(printout, section)]
    ours = [n for n, section in enumerate(rerun.sections) if _text(rerun.lines, section)]
    if [section.heading for section in theirs] != [rerun.sections[n].heading for n in ours]:
        return []
    starts = [section.start for section in theirs]
    for piece in pieces:
        due = ours[bisect_right(starts, piece.section.start) - 1]
        if piece.match not in (None, due):
            return []
        if piece.share and due not in piece.likeliest:
            numbers = _telling(printout[piece.section.start : piece.section.stop])
            if piece.share >= _SHARES[0] or 2 * len(numbers & rerun.numbers(due)) < piece.share * len(
                numbers
            ):
                return []
    return [_Piece(section, n) for section, n in zip(theirs, ours, strict=True)]


def _claim(pieces: Sequence[_Piece], printout: Sequence[str]) -> None:
    claims = {piece.match: [piece] for piece in pieces if piece.match is not None}

    def numbers(piece: _Piece) -> set[str]:
        return _telling(printout[piece.section.start : piece.section.stop])

    def adds_to(index: int, piece: _Piece) -> bool:
        """Whether it is the rest of a sample of which another piece shows a part."""
        if piece.share < _SHARES[0] or (
            piece.section.heading and any(claim.section.heading for claim in claims[index])
        ):
            return False
        own = numbers(piece)
        return all(2 * len(own & numbers(other)) < len(own) for other in claims[index][-5:])

    for share in _SHARES:
        due = 0  # the section that the order of the pages would give
        for piece in pieces:
            if piece.match is None and piece.share >= share:
                choices = sorted(piece.likeliest, key=lambda index: (index < due, abs(index - due)))
                free = [index for index in choices if index not in claims]
                if free or adds_to(choices[0], piece):
                    piece.match = (free or choices)[0]
                    claims.setdefault(piece.match, []).append(piece)
            due = due + bool(piece.section.heading) if piece.match is None else piece.match + 1


def _fill(pieces: Sequence[_Piece], sections: Sequence[Section]) -> None:
    """What the numbers leave open goes to the next free section, or else is a page scanned twice."""
    taken = {piece.match for piece in pieces}
    last, before = -1, None
    for piece in pieces:
        if piece.match is None:
            heading, following = piece.section.heading, last + 1
            # Pass over what is no sample, such as the heading of a job.
            for index in range(following, min(following + 3, len(sections))):
                if index in taken:
                    break
                if sections[index].heading == heading:
                    piece.match = index
                    break
            if piece.match is None and piece.share >= _SHARES[0]:
                piece.match = piece.likeliest[0]
            elif piece.match is None and not heading:
                piece.match = before
            taken.add(piece.match)
        before = piece.match
        last = last if before is None else before
