"""Keeps misreadings from hiding a real difference: OCR errs seldom, and without regard to chemistry."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from aquadeck.tasks.validate.pairs import Compared, Pair
from aquadeck.tasks.validate.rerun import Rerun, RerunNumber
from aquadeck.tasks.validate.verdicts import Judgement, Verdict
from legacy_io.printout.numbers import value_of
from legacy_io.printout.sheet import Name

# The worst of the three published scans has a wrong digit in 2 % of its results.
_FEW, _SHARE = 3, 0.02
_SHARE_OF_SAMPLES = 0.2


def expose_patterns(parts: Sequence[Compared], rerun: Rerun) -> None:
    """Turn into differences the supposed misreadings that are too many, or related to other exceptions."""
    everywhere = Counter(name for part in parts for name in {name for name, _ in _deviations(part)})
    for part in parts:
        deviations = list(_deviations(part))
        if not any(pair.judgement.is_tentative for _, pair in deviations):
            continue
        gross = [(name, pair) for name, pair in deviations if pair.judgement.verdict != Verdict.LAST_DIGIT]
        relatives = Counter(kin for name, pair in gross for kin in _kinship(name, pair))
        too_many = len(gross) > max(_FEW, _SHARE * _results(part, rerun))
        for name, pair in gross:
            if not pair.judgement.is_tentative:
                continue
            if too_many:
                reason = f"{len(gross)} numbers of this sample disagree"
            elif any(relatives[kin] > 1 for kin in _kinship(name, pair)):
                reason = "a related number disagrees too"
            elif everywhere[name] > max(1, _SHARE_OF_SAMPLES * (len(parts) + rerun.left_out)):
                reason = f"it disagrees in {everywhere[name]} samples"
            else:
                continue
            pair.judgement = Judgement(Verdict.DIFFERENT, f"no misreading, as {reason}")


def _deviations(part: Compared) -> Iterator[tuple[Name, Pair]]:
    for pair in part.pairs:
        verdict, _, is_tentative = pair.judgement
        if (
            pair.printed
            and pair.printed.name
            and (is_tentative or verdict in (Verdict.DIFFERENT, Verdict.LAST_DIGIT))
        ):
            yield pair.printed.name, pair


def _kinship(name: Name, pair: Pair) -> set[object]:
    """What related numbers share: a species or a row, or the amount by which they are off."""
    if pair.judgement.verdict == Verdict.UNREADABLE or not (pair.found and pair.printed):
        return set()
    kinship: set[object] = {name.row or name.key}
    value, expected = value_of(pair.found.number.text), value_of(pair.printed.number.text)
    if value and expected:
        has_exponent = "E" in pair.printed.number.text or "D" in pair.printed.number.text
        if not has_exponent:
            kinship.add((name.form, abs(value - expected)))
        elif Decimal("0.5") < value / expected < 2:
            kinship.add(f"{value / expected - 1:.1e}")
    return kinship


def _results(part: Compared, rerun: Rerun) -> int:
    """The numbers compared that could show a misreading, which zeros and fillers seldom do."""
    cells: list[RerunNumber] = [cell for line in part.same_lines for cell in rerun.printed(line)]
    cells += [pair.printed for pair in part.pairs if pair.printed and pair.found]
    return len({cell.number.text for cell in cells if cell.name and cell.number.is_real})
