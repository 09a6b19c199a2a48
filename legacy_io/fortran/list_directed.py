"""List-directed input: values apart by blanks or commas, with quotes, nulls and repeat counts."""

import math
import re
from typing import NamedTuple

MAX_REPEAT = 10_000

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


class Value(NamedTuple):
    """One value and its columns.

    `kind` is `bare`, `quoted`, `null` (the variable keeps what it held), `slash` (the READ ends here)
    or `fault`, in which case `text` says what was expected.
    """

    kind: str
    text: str
    first: int
    last: int


def split_values(card: str, after_value: bool = False) -> tuple[list[Value], bool]:
    """The values on a card, and whether it ends after a value.

    A READ that goes on to the next card passes that flag on: it decides whether a comma there is a null.
    """
    values: list[Value] = []
    for item in _ITEM.finditer(card):
        first, last = item.start() + 1, item.end()
        if item["mark"] == "/":
            return [*values, Value("slash", "/", first, last)], False
        if item["mark"]:
            if not after_value:
                values.append(Value("null", "", first, last))
            after_value = False
            continue
        count = item["repeat"] or item["nulls"] or "1"
        if len(count) > 9 or not 1 <= int(count) <= MAX_REPEAT:
            values.append(Value("fault", f"expected a repeat count of 1 to {MAX_REPEAT}", first, last))
        elif item["open"]:
            values.append(Value("fault", "expected a closing quote", first, last))
        elif quoted := item["quoted"]:
            text = quoted[1:-1].replace(quoted[0] * 2, quoted[0])
            values += [Value("quoted", text, first, last)] * int(count)
        else:
            values += [Value("bare" if item["bare"] else "null", item["bare"] or "", first, last)] * int(
                count
            )
        after_value = True
    return values, after_value


def free_number(text: str) -> float:
    """The value of a bare item, or ValueError."""
    match = _NUMBER.fullmatch(text)
    value = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else math.nan
    if not math.isfinite(value):
        raise ValueError("expected a number")
    return value


def quote(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
