"""What the state of the page itself says of a number that might be misread."""

from collections.abc import Iterable, Sequence
from itertools import islice

from aquadeck.tasks.validate.pairs import Compared, Mended, PageNumber, Pair
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import CONFUSED, Judgement, Verdict, judge, spelt
from legacy_io.ocr.transcription import Doubt
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import as_digits

_LINES_SEEN = 200
_IN_COLUMNS = 0.95  # of those lines
_ALIKE = str.maketrans("D+", "E ")  # machines differ in how they print an exponent


def mend_confusions(pairs: Iterable[Pair]) -> None:
    """On an old machine's page a misread digit comes on top of round-off, so it is undone first."""
    for pair in pairs:
        if pair.judgement.verdict == Verdict.DIFFERENT and pair.found and pair.printed:
            digits, wanted = spelt(pair.found.number.text), spelt(pair.printed.number.text)
            wrong = (n for n, both in enumerate(zip(digits, wanted, strict=False)) if both[0] != both[1])
            if (n := next(wrong, None)) is not None and frozenset((digits[n], wanted[n])) in CONFUSED:
                misread = Judgement(Verdict.MISREAD, f"{wanted[n]} read as {digits[n]}", True)
                pair.mended = Mended(digits[:n] + wanted[n] + digits[n + 1 :], misread)


def apply_doubts(pairs: Iterable[Pair], printout: Printout) -> None:
    """On a scan, only a character that its reader doubts can be misread."""
    for pair in pairs:
        verdict, evidence, is_tentative = pair.judgement
        if not pair.found or not (is_tentative or verdict in (Verdict.DIFFERENT, Verdict.LAST_DIGIT)):
            continue
        doubts = printout.doubts.get(pair.found.line, {})
        start, stop = printout.span(pair.found.line, pair.found.number)
        if not pair.printed:
            if near := [doubt for column, doubt in doubts.items() if start - 1 <= column <= stop]:
                pair.judgement = Judgement(Verdict.UNREADABLE, _doubted(near[0]))
            continue
        if mended := _mended(pair.found, pair.printed.number.text, printout):
            pair.mended = mended
            again = judge(
                pair.found.number._replace(text=mended.text), pair.printed.number, pair.printed.field
            )
            if (
                again.verdict in (Verdict.IDENTICAL, Verdict.LAST_DIGIT, Verdict.MISREAD)
                and not again.is_tentative
            ):
                pair.judgement = mended.judgement
                continue
        # A faded minus or point leaves no ink to doubt.
        if verdict == Verdict.MISREAD and len(spelt(pair.found.number.text)) >= len(
            spelt(pair.printed.number.text)
        ):
            pair.judgement = Judgement(Verdict.DIFFERENT, f"{evidence}? It is clearly printed")


def _mended(found: PageNumber, wanted: str, printout: Printout) -> Mended | None:
    """The page's characters, with the rerun's in place of those that are doubted.

    A doubted character can cut a number short or lengthen it, so the two are laid over each other from
    either end, and the better fit is taken.
    """
    line, doubts = printout.raw[found.line].upper(), printout.doubts.get(found.line, {})
    start, stop = printout.span(found.line, found.number)
    fits = []
    for first in sorted({start, stop - len(wanted), start - 1, stop + 1 - len(wanted)}):
        text, used, wrong = "", [], 0
        for column in range(min(first, start), max(first + len(wanted), stop)):
            seen = line[column] if 0 <= column < len(line) else " "
            ours = wanted[column - first] if 0 <= column - first < len(wanted) else " "
            if seen.translate(_ALIKE) != ours.translate(_ALIKE):
                if column in doubts:
                    seen = ours
                    used.append(doubts[column])
                elif as_digits(seen) != ours:
                    wrong += 1
            text += seen
        fits.append((wrong, len(used), text.strip(), used))
    *_, text, used = min(fits, key=lambda fit: fit[:2])
    return Mended(text, Judgement(Verdict.MISREAD, _doubted(used[0]))) if used else None


def _doubted(doubt: Doubt) -> str:
    return f"column {doubt.column} is {doubt}"


def is_verbatim(parts: Sequence[Compared], rerun: Rerun, printout: Printout) -> bool:
    """Whether it is a program's own file: every column is kept, and no character is garbled."""
    if printout.transcription:
        return False
    for pair in (pair for part in parts for pair in part.pairs):
        verdict, _, is_tentative = pair.judgement
        if verdict == Verdict.UNREADABLE or (verdict == Verdict.MISREAD and not is_tentative):
            return False
    same = list(
        islice((both for part in parts for both in part.same_line_pairs(printout, rerun)), _LINES_SEEN)
    )
    kept = sum(
        printout.raw[line].strip().translate(_ALIKE) == rerun.raw[ours][1:].strip().translate(_ALIKE)
        for line, ours in same
    )
    return kept >= _IN_COLUMNS * len(same) > 0


def refuse_excuses(pairs: Iterable[Pair]) -> None:
    """Where round-off is measured and nothing was read from paper, no other excuse is left."""
    for pair in pairs:
        verdict, evidence, is_tentative = pair.judgement
        if verdict == Verdict.LAST_DIGIT:
            pair.judgement = Judgement(Verdict.DIFFERENT, "one last digit, but more than round-off")
        elif verdict == Verdict.MISREAD and is_tentative:
            pair.judgement = Judgement(Verdict.DIFFERENT, f"{evidence}? The page has no other sign of OCR")
