"""What a printout has and its rerun lacks: a result, a message, or only other text."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from aquadeck.tasks.validate.pairs import Compared, PageNumber, Pair
from aquadeck.tasks.validate.rerun import Rerun
from aquadeck.tasks.validate.verdicts import Judgement, Verdict
from legacy_io.printout.lines import Printout
from legacy_io.printout.numbers import Number, letters, likeness
from legacy_io.printout.page import Form

_MESSAGE_LETTERS = 15
_HAS_EXPONENT = re.compile(r"[ED] ?[-+]|[0-9][-+][0-9]|NAN|INF")


def account_for(compared: Compared, surplus: Sequence[PageNumber], of_results: set[int]) -> None:
    """A result that the rerun lacks is a difference. A date, a page number or a charge for the job is not."""
    reals = [found for found in surplus if found.number.is_real and found.number.text[0] != "*"]
    in_line = Counter(found.line for found in reals if re.search(r"\.[0-9]{2}", found.number.text))
    for found in reals:
        text = found.number.text
        if (
            _HAS_EXPONENT.search(text)
            or re.search(r"\.[0-9]{3}", text)
            or in_line[found.line] > 2
            or found.line in of_results
        ):
            compared.pairs.append(
                Pair(found, None, Judgement(Verdict.DIFFERENT, "the rerun prints no such number"))
            )
        elif found.line not in compared.other_lines[-1:]:
            compared.other_lines.append(found.line)


def foreign_messages(
    printout: Printout, lines: Iterable[int], rerun: Rerun, texts: Sequence[str]
) -> list[Pair]:
    """The program's own messages that the printout has and the rerun does not."""
    pairs = []
    for n in lines:
        message = _message(letters(printout.lines[n]), rerun.echo.forms)
        if message and not any(likeness(message, letters(text)) > 0.9 for text in texts):
            pairs.append(surplus_line(printout, n, "the rerun does not print this line"))
    return pairs


def surplus_line(printout: Printout, line: int, evidence: str) -> Pair:
    return Pair(
        PageNumber(Number(printout.lines[line], "", 0, ""), line),
        None,
        Judgement(Verdict.DIFFERENT, evidence),
    )


@lru_cache(maxsize=16)
def _messages(forms: tuple[Form, ...]) -> list[str]:
    lines = [
        letters(line.upper()) for form in forms if "{" not in form.text for line in form.text.split("\n")
    ]
    return [line for line in lines if len(line) >= _MESSAGE_LETTERS]


@lru_cache(maxsize=65_536)
def _message(line: str, forms: tuple[Form, ...]) -> str:
    near = (message for message in _messages(forms) if abs(len(message) - len(line)) <= 4)
    return max(
        (message for message in near if likeness(line, message) > 0.9),
        key=lambda message: likeness(line, message),
        default="",
    )
