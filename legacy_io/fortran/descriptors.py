"""Edit descriptors, and FORMAT statements made of them."""

import re
from functools import cache
from typing import NamedTuple

_DESCRIPTOR = re.compile(r"(?:(-?\d+)P)?([IFEDGA])(\d+)(?:\.(\d+))?")
_GROUP = re.compile(r"(\d*)\(([^()]*)\)")
_ITEM = re.compile(r"(?:(-?\d+)P)?(?:(\d*)(X|[IFEDGA]\d+(?:\.\d+)?))?")


class Descriptor(NamedTuple):
    kind: str  # I, F, E, D, G or A
    width: int
    decimals: int = 0
    scale: int = 0

    def __str__(self) -> str:
        if self.kind in "IA":
            return f"{self.kind}{self.width}"
        return f"{f'{self.scale}P' if self.scale else ''}{self.kind}{self.width}.{self.decimals}"


@cache
def descriptor(text: str) -> Descriptor:
    """One descriptor, such as `F6.2` or `1PE12.5`."""
    match = _DESCRIPTOR.fullmatch(text)
    if match is None:
        raise ValueError(f"{text!r} is not an edit descriptor")
    return Descriptor(match[2], int(match[3]), int(match[4] or 0), int(match[1] or 0))


def positions(statement: str) -> list[tuple[int, Descriptor]]:
    """The fields of a FORMAT such as `A4,1X,5(I3,E12.5)`, each with the columns that lie before it."""
    for _ in range(statement.count("(")):
        statement = _GROUP.sub(lambda group: ",".join([group[2]] * int(group[1] or 1)), statement)
    fields = []
    start = scale = 0
    for item in statement.replace(" ", "").split(","):
        match = _ITEM.fullmatch(item)
        if match is None or not item:
            raise ValueError(f"{item!r} is not an edit descriptor")
        scale = int(match[1] or scale)  # a scale factor holds until the next one
        repeat = int(match[2] or 1)
        if match[3] == "X":
            start += repeat
        elif match[3]:
            field = descriptor(match[3])
            for _ in range(repeat):
                fields.append((start, field if field.kind in "IA" else field._replace(scale=scale)))
                start += field.width
    return fields
