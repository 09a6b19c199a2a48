"""One section of a rerun against the lines of the printout that show it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from aquadeck.tasks.validate.pairs import Compared, PageNumber, Pair
from aquadeck.tasks.validate.rerun import Rerun, RerunNumber
from aquadeck.tasks.validate.surplus import account_for, foreign_messages, surplus_line
from aquadeck.tasks.validate.verdicts import Judgement, Verdict, judge
from legacy_io.printout import pairing
from legacy_io.printout.echo import Section
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import Number, likeness, numbers_of, value_of

_BATCH = 500


def compare_section(printout: Printout, spans: Sequence[range], rerun: Rerun, section: Section) -> Compared:
    found = [n for span in spans for n in span if printout.lines[n]]
    printed = [n for n in range(section.start, section.stop) if rerun.lines[n]]
    texts = [printout.lines[n] for n in found], [rerun.lines[n] for n in printed]
    if texts[0] == texts[1]:
        return Compared(section, printed, spans=spans)
    counts = Counter(texts[1])
    same = {text for text, count in Counter(texts[0]).items() if 0 < counts[text] <= count}
    compared = Compared(section, [n for n in printed if rerun.lines[n] in same], spans=spans)
    compared.pairs += _repeated_lines(
        printout, [n for n in found if printout.lines[n] in same], rerun, compared.same_lines
    )
    # A damaged line that stands twice running is judged once.
    pairs = zip(found, ["", *texts[0]], strict=False)
    found = [n for n, before in pairs if printout.lines[n] not in same and printout.lines[n] != before]
    cells = [cell for n in printed if rerun.lines[n] not in same for cell in rerun.printed(n)]
    _Comparison(compared, rerun, printout, _numbers(printout, found), cells).run()
    compared.pairs += foreign_messages(printout, found, rerun, texts[1])
    return compared


def _repeated_lines(
    printout: Printout, found: Sequence[int], rerun: Rerun, printed: Sequence[int]
) -> Iterator[Pair]:
    due = Counter(rerun.lines[n] for n in printed)
    originals = {rerun.lines[n]: n for n in printed}
    for n in found if len(found) > len(printed) else ():
        due[printout.lines[n]] -= 1
        for cell in rerun.printed(originals[printout.lines[n]]) if due[printout.lines[n]] < 0 else ():
            if cell.name:
                yield Pair(PageNumber(rerun.squeezed(cell), n), cell, Judgement(Verdict.REPEATED))


def compare_stray(printout: Printout, span: range, has_heading: bool) -> Compared:
    """Lines that show no part of the rerun: a sample that the deck lacks, or other text."""
    compared = Compared(None, spans=[span])
    account_for(compared, _numbers(printout, span), set())
    if has_heading and not compared.pairs:
        compared.pairs.append(surplus_line(printout, span[0], "the rerun has no such sample"))
    return compared


def _numbers(printout: Printout, lines: Iterable[int]) -> list[PageNumber]:
    return [PageNumber(number, n) for n in lines for number in numbers_of(printout.lines[n])]


@dataclass
class _Comparison:
    compared: Compared
    rerun: Rerun
    printout: Printout
    found: list[PageNumber]
    open_cells: list[RerunNumber]

    @cached_property
    def cells(self) -> list[RerunNumber]:
        """The open cells, then those of the lines that are settled."""
        return self.open_cells + [cell for n in self.compared.same_lines for cell in self.rerun.printed(n)]

    def run(self) -> None:
        partners = self._pair_lines()
        self._pair_in_order(partners)
        self._pair_out_of_order(partners)
        self._follow_labels(partners)
        pairs = {i: self._pair(i, self.open_cells[j]) for i, j in sorted(partners.items())}
        for i in self._chance_pairs(pairs):
            del pairs[i], partners[i]
        self._mark_copies(pairs)
        paired = set(partners.values())
        self.compared.pairs += [pair for pair in pairs.values() if pair.printed and pair.printed.name]
        self.compared.pairs += [
            Pair(None, cell, Judgement(Verdict.MISSING))
            for j, cell in enumerate(self.open_cells)
            if cell.name and j not in paired
        ]
        surplus = self._without_repeats([i for i in range(len(self.found)) if i not in partners])
        of_results = {pair.found.line for pair in self.compared.pairs if pair.found}
        account_for(self.compared, surplus, of_results)

    def _pair_lines(self) -> dict[int, int]:
        """A line whose labels, or whose numbers, are those of just one line of the rerun needs no search."""
        partners: dict[int, int] = {}
        sides = [_by_line(self.found), _by_line(self.open_cells)]
        for mark in (attrgetter("label", "place"), attrgetter("text")):
            marked = (
                _by_mark(sides[0].values(), self.found, mark),
                _by_mark(sides[1].values(), self.open_cells, mark),
            )
            for marks, (line, *alike) in marked[0].items():
                others = marked[1].get(marks, [])
                if len(marks) > 2 and not alike and len(others) == 1:
                    partners.update(zip(line, others[0], strict=True))
                    del sides[0][self.found[line[0]].line], sides[1][self.open_cells[others[0][0]].line]
        return partners

    def _open(self, partners: dict[int, int]) -> tuple[list[int], list[int]]:
        taken = set(partners.values())
        loose = [i for i in range(len(self.found)) if i not in partners]
        return loose, [j for j in range(len(self.open_cells)) if j not in taken]

    def _pair_in_order(self, partners: dict[int, int]) -> None:
        loose, free = self._open(partners)
        pairs = pairing.in_order(
            [self.found[i].number for i in loose], [self.open_cells[j].number for j in free]
        )
        partners.update((loose[i], free[j]) for i, j in pairs)

    def _pair(self, i: int, cell: RerunNumber) -> Pair:
        found = self.found[i]
        # Some numbers are nothing but round-off, even in double precision.
        if (
            cell.name
            and found.number.text != cell.number.text
            and (size := self.rerun.echo.round_off(cell.name))
        ):
            value, ours = value_of(found.number.text), value_of(cell.number.text)
            if (
                value is not None
                and ours is not None
                and value != ours
                and float(max(abs(value), abs(ours))) < size
            ):
                return Pair(found, cell, Judgement(Verdict.ROUND_OFF, "both are only round-off"))
        return Pair(found, cell, judge(found.number, cell.number, cell.field))

    def _best(
        self, loose: Sequence[int], cells: Sequence[RerunNumber]
    ) -> Iterable[tuple[int, pairing.Scores]]:
        numbers = [cell.number for cell in cells]
        for start in range(0, len(loose) if cells else 0, _BATCH):
            batch = loose[start : start + _BATCH]
            yield from zip(batch, pairing.scores([self.found[i].number for i in batch], numbers), strict=True)

    def _pair_out_of_order(self, partners: dict[int, int]) -> None:
        loose, free = self._open(partners)
        if not (loose and free):
            return
        is_free = np.ones(len(free), dtype=bool)
        repeats = {(self.found[i].number.label, self.found[i].number.text) for i in partners}
        for i, worth in self._best(loose, [self.open_cells[j] for j in free]):
            best = int(np.argmax(worth * is_free))
            is_repeat = (self.found[i].number.label, self.found[i].number.text) in repeats
            if is_free[best] and worth[best] >= pairing.SURE and not is_repeat:
                partners[i], is_free[best] = free[best], False

    def _follow_labels(self, partners: dict[int, int]) -> None:
        """One right value under another's label is a misread label. Two are values that changed places."""
        labels = Counter(cell.number[1:3] for cell in self.open_cells)
        named = {
            cell.number[1:3]: j for j, cell in enumerate(self.open_cells) if labels[cell.number[1:3]] == 1
        }
        own = {j for i, j in partners.items() if self.found[i].number[1:3] == self.open_cells[j].number[1:3]}
        at_home = {
            (number.label, number.text)
            for i, j in partners.items()
            if (number := self.found[i].number).label == self.open_cells[j].number.label
        }
        moved = {
            i: j
            for i, found in enumerate(self.found)
            if (j := named.get(found.number[1:3])) is not None
            and j not in own
            and found.number.label
            and (found.number.label, found.number.text) not in at_home
            and value_of(found.number.text) != value_of(self.open_cells[j].number.text)
        }
        if len(moved) > 1:
            targets = set(moved.values())
            for i in [i for i, j in partners.items() if j in targets]:
                del partners[i]
            partners.update({i: j for j, i in {j: i for i, j in moved.items()}.items()})

    def _chance_pairs(self, pairs: dict[int, Pair]) -> list[int]:
        """Numbers set against a lost cell that only looks like theirs: a stray integer, or a repeat."""
        whole = {i: (pair.found, pair.printed) for i, pair in pairs.items() if pair.found and pair.printed}
        agreeing = [both for i, both in whole.items() if pairs[i].agrees]
        lines = {(found.line, cell.line) for found, cell in agreeing}
        seen = {(found.number.label, found.number.text): found.line for found, _ in agreeing}
        return [
            i
            for i, (found, cell) in whole.items()
            if not pairs[i].agrees
            and (found.line, cell.line) not in lines
            and (
                seen.get((found.number.label, found.number.text), found.line) != found.line
                or (not found.number.is_real and found.number.label != cell.number.label)
            )
        ]

    def _mark_copies(self, pairs: dict[int, Pair]) -> None:
        """OCR fills a cell that it cannot read from the one above, below or beside it."""
        sound: dict[str, list[PageNumber]] = {}
        for pair in pairs.values():
            if pair.found and pair.judgement.verdict != Verdict.DIFFERENT:
                sound.setdefault(pair.found.number.text, []).append(pair.found)
        for pair in pairs.values():
            if pair.judgement.verdict != Verdict.DIFFERENT or not (pair.found and pair.printed):
                continue
            value, expected = value_of(pair.found.number.text), value_of(pair.printed.number.text)
            if not value or not expected or len(value.normalize().as_tuple().digits) < 4:
                continue
            near = [
                other
                for other in sound.get(pair.found.number.text, ())
                if abs(other.line - pair.found.line) <= 2
            ]
            if near and abs(value.adjusted() - expected.adjusted()) > 1:
                evidence = f"a copy of the cell on line {self.printout.line_number(near[0].line)}"
                pair.judgement = Judgement(Verdict.UNREADABLE, evidence, True)

    def _without_repeats(self, loose: Sequence[int]) -> list[PageNumber]:
        surplus = {i: self.found[i] for i in loose}
        results = [i for i in loose if self.found[i].number.is_real and self.found[i].number.text[0] != "*"]
        for i, worth in self._best(results, self.cells if results else ()):
            cell = self.cells[int(np.argmax(worth))]
            pair = self._pair(i, cell)
            if pair.agrees and likeness(self.found[i].number.label, cell.number.label) >= 0.5:
                del surplus[i]
                if cell.name:
                    self.compared.pairs.append(Pair(pair.found, cell, Judgement(Verdict.REPEATED)))
        return list(surplus.values())


def _by_line(numbers: Sequence[PageNumber | RerunNumber]) -> dict[int, list[int]]:
    lines: dict[int, list[int]] = {}
    for index, number in enumerate(numbers):
        lines.setdefault(number.line, []).append(index)
    return lines


def _by_mark(
    lines: Iterable[list[int]], numbers: Sequence[PageNumber | RerunNumber], mark: Callable[[Number], object]
) -> dict[tuple[object, ...], list[list[int]]]:
    marked: dict[tuple[object, ...], list[list[int]]] = {}
    for line in lines:
        marked.setdefault(tuple([mark(numbers[index].number) for index in line]), []).append(line)
    return marked
