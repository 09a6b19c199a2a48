"""Typed records of what only one program has: one module for each program."""

from typing import TypeVar


class Options:
    """The base of every program's frozen records of options."""

    __slots__ = ()


Record = TypeVar("Record", bound=Options)


def options_of(options: Options | None, kind: type[Record]) -> Record:
    """The record if it is this program's, and otherwise this program's defaults."""
    return options if isinstance(options, kind) else kind()
