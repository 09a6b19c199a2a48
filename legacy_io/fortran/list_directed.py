"""List-directed input: values apart by blanks or commas, with quotes, nulls and repeat counts."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

MAX_REPEAT = 10_000
_SPARES_KEPT = 100

_ITEM = re.compile(
    r"""(?:(?P<repeat>[0-9]+)\*)?
        (?: (?P<quoted>'(?:[^']|'')*+'|"(?:[^"]|"")*+")
          | (?P<open>['"].*)
          | (?P<bare>(?![0-9]+\*(?:[\s,/]|$))[^\s,/]+) )
      | (?P<nulls>[0-9]+)\*
      | (?P<mark>[,/])""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[EDed]([+-]?[0-9]+)|([+-][0-9]+))?")


class ListItem(NamedTuple):
    """One value and its columns.

    `kind` is `bare`, `quoted`, `null` (the variable keeps what it held), `slash` (the READ ends here)
    or `fault`, in which case `text` says what was expected.
    """

    kind: str
    text: str
    first: int
    last: int


def split_values(
    card: str, after_value: bool = False, enough: float = math.inf
) -> tuple[list[ListItem], bool]:
    """The values on a card, and whether it ends after a value.

    A READ that goes on to the next card passes that flag on: it decides whether a comma there is a null.
    The card is left once it has given `enough` values, since repeat counts can make millions.
    """
    values: list[ListItem] = []
    for item in _ITEM.finditer(card):
        first, last = item.start() + 1, item.end()
        if item["mark"] == "/":
            return [*values, ListItem("slash", "/", first, last)], False
        if item["mark"]:
            if not after_value:
                values.append(ListItem("null", "", first, last))
            after_value = False
            continue
        count = item["repeat"] or item["nulls"] or "1"
        if len(count) > 9 or not 1 <= int(count) <= MAX_REPEAT:
            values.append(ListItem("fault", f"expected a repeat count of 1 to {MAX_REPEAT}", first, last))
        elif item["open"]:
            values.append(ListItem("fault", "expected a closing quote", first, last))
        elif quoted := item["quoted"]:
            text = quoted[1:-1].replace(quoted[0] * 2, quoted[0])
            values += [ListItem("quoted", text, first, last)] * int(count)
        else:
            values += [ListItem("bare" if item["bare"] else "null", item["bare"] or "", first, last)] * int(
                count
            )
        after_value = True
        if len(values) >= enough:
            return values[: int(enough)], True
    return values, after_value


class ListRead(NamedTuple):
    """What one READ takes and what it skips on its last card, each value with the index of its card."""

    values: list[tuple[int, ListItem]]
    skipped: list[tuple[int, ListItem]]  # a slash that ends the READ is the first of these
    is_whole: bool  # False if the cards ran out
    stop: int  # the index of the card at which the next READ starts


def read_list(
    cards: Sequence[str], start: int, count: int, is_foreign: Callable[[str, int], bool]
) -> ListRead:
    """One READ of `count` values. It stops short at a card that is foreign, given how many are taken."""
    taken: list[tuple[int, ListItem]] = []
    after_value = False
    for index in range(start, len(cards)):
        if is_foreign(cards[index], len(taken)):
            return ListRead(taken, [], False, index)
        values, after_value = split_values(cards[index], after_value, count + _SPARES_KEPT)
        placed = [(index, value) for value in values]
        has_slash = bool(values) and values[-1].kind == "slash"
        wanted = min(count - len(taken), len(values) - has_slash)
        taken += placed[:wanted]
        if has_slash or len(taken) == count:
            return ListRead(
                taken, [item for item in placed[wanted:] if item[1].kind != "null"], True, index + 1
            )
    return ListRead(taken, [], False, len(cards))


def read_plain_list(
    cards: Sequence[str], start: int, texts: int, counts: Sequence[int]
) -> tuple[tuple[str, ...], tuple[float, ...], bool] | None:
    """The same READ, many times faster, if the cards hold these counts of simple texts and then numbers.

    Gives the texts, the numbers, and whether the last card has more. None for any other cards.
    """
    if start + len(counts) > len(cards):
        return None
    card, due = cards[start], counts[0] - texts
    found: tuple[str, ...] = ()
    if texts:
        if not (match := _plain_texts(texts).match(card)):
            return None
        card, found = card[match.end() :], match.groups()
    if len(counts) == 1:
        numbers = _plain_card(card)
    else:
        words = card.split()
        for index in range(1, len(counts)):
            if len(words) != due:
                return None
            words += cards[start + index].split()
            due += counts[index]
        numbers = _plain_numbers(words)
    return (found, numbers[:due], len(numbers) > due) if len(numbers) >= due else None


@cache
def _plain_texts(count: int) -> re.Pattern[str]:
    return re.compile(r" *'([^']*)' " * count)


@lru_cache(maxsize=4096)
def _plain_card(card: str) -> tuple[float, ...]:
    """A short list holds options or flags, of which an archive has few sets. Each is kept once."""
    return _plain_numbers(card.split())


def _plain_numbers(words: list[str]) -> tuple[float, ...]:
    """Empty unless every word is a number."""
    try:
        numbers = tuple(map(float, words))
    except ValueError:
        return ()
    # Python's `float` also takes nan, inf, 1_000 and the digits of other scripts.
    joined = "".join(words)
    return numbers if "_" not in joined and joined.isascii() and math.isfinite(sum(numbers)) else ()


def free_number(text: str) -> float:
    """The value of a bare item, or ValueError."""
    match = _NUMBER.fullmatch(text)
    value = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else math.nan
    if not math.isfinite(value):
        raise ValueError("expected a number")
    return value


def quote(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
