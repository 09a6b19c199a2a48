"""Whether each number stands under its own name. OCR garbles a name, but seldom into another."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from aquadeck.tasks.validate.pairs import Compared, Pair
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import Judgement, Verdict
from legacy_io.printout.numbers import likeness, value_of

_GARBLED = 0.6  # the least likeness of a name to what OCR makes of it


class _Misnamed(NamedTuple):
    pair: Pair
    theirs: str
    ours: str
    is_anothers: bool

    @property
    def is_garbled(self) -> bool:
        return not self.is_anothers and likeness(self.theirs, self.ours) >= _GARBLED


def _misnamed(part: Compared, rerun: Rerun) -> Iterator[_Misnamed]:
    """The first number after each name that is not the rerun's."""
    known: dict[str, set[Decimal | None]] = {}  # the values under each name
    for pair in part.pairs:
        if not (pair.found and pair.printed and part.section) or pair.judgement.verdict == Verdict.REPEATED:
            continue
        theirs, ours = pair.found.number, pair.printed.number
        if theirs.label != ours.label and theirs.label and ours.label and theirs.place == ours.place == 0:
            for line in () if known else range(part.section.start, part.section.stop):
                for cell in rerun.printed(line):
                    known.setdefault(cell.number.label, set()).add(value_of(cell.number.text))
            # A name with its own value, such as a zero, is only out of place.
            if value_of(theirs.text) not in known.get(theirs.label, ()) or not theirs.is_real:
                yield _Misnamed(pair, theirs.label, ours.label, theirs.label in known)


def has_garbled_name(part: Compared, rerun: Rerun) -> bool:
    return any(name.is_garbled for name in _misnamed(part, rerun))


def compare_names(part: Compared, rerun: Rerun, is_own_file: bool) -> None:
    """Two names that have changed places are a difference. In a program's own file, so is one other name."""
    names = list(_misnamed(part, rerun))
    changes = {(name.theirs, name.ours) for name in names}
    for pair, theirs, ours, _ in names:
        if (
            pair.found
            and pair.judgement.verdict != Verdict.DIFFERENT
            and (is_own_file or (ours, theirs) in changes)
        ):
            pair.judgement = Judgement(
                Verdict.DIFFERENT, f"the printout names it {pair.found.number.lead[-30:]}"
            )
