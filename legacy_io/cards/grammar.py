"""Runs a deck's lark grammar over the tokens of its lexer, and words its errors for users."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from lark import Lark, Token, Transformer, Tree, UnexpectedToken
from lark.lexer import Lexer

from legacy_io.cards.reading import Reading

Record = TypeVar("Record")

_END = "$END"


class Card:
    """What lark needs of a token, at a fraction of the cost: its terminal, and the index of its card.

    `value` is the lexer's to fill, where a token is more or less than one card.
    """

    __slots__ = ("index", "type", "value")

    def __init__(self, terminal: str, index: int, value: Any = None) -> None:
        self.type = terminal
        self.index = index
        self.value = value


class _Tokens(Lexer):
    """Tokens are fed to the parser one by one, so lark's own lexer has nothing to do."""

    def __init__(self, _configuration: object) -> None:
        pass

    def lex(self, *_arguments: Any) -> Iterator[Token]:
        return iter(())


class Grammar(Generic[Record]):
    """The `grammar.lark` beside a module, compiled on first use.

    The builder's methods turn rules into records as they are reduced. `terminals` names each terminal
    in the words of the manual.
    """

    def __init__(
        self,
        module_file: str,
        builder: Transformer[Any, Any],
        record: type[Record],
        terminals: Mapping[str, str],
        file_name: str = "grammar.lark",
    ) -> None:
        self._path = Path(module_file).with_name(file_name)
        self._builder = builder
        self._record = record
        self._terminals = {**terminals, _END: "the end of the deck"}

    @cached_property
    def _lark(self) -> Lark:
        text = self._path.read_text(encoding="utf-8")
        return Lark(text, parser="lalr", lexer=_Tokens, transformer=self._builder)

    def parse(self, reading: Reading, cards: Iterable[Card]) -> list[Record]:
        """The complete records of a deck. After a misplaced card, parsing resumes at the next record."""
        records: list[Record] = []
        state: Any = self._lark.parse_interactive("").parser_state
        opening = set(state.parse_conf.states[state.position])
        skipping = False
        for card in cards:
            if not skipping:
                try:
                    state.feed_token(card)
                    continue
                except UnexpectedToken as error:
                    self._report(reading, card, error)
                    records += self._records(state.value_stack)
                    state = self._lark.parse_interactive("").parser_state
            skipping = card.type not in opening
            if not skipping:
                state.feed_token(card)
        if not skipping:
            end = Card(_END, len(reading.deck.cards))
            try:
                records += self._records([state.feed_token(end, True)])
            except UnexpectedToken as error:
                self._report(reading, end, error)
                records += self._records(state.value_stack)
        return records

    def _records(self, items: Iterable[Any]) -> list[Record]:
        records = []
        for item in items:
            if isinstance(item, self._record):
                records.append(item)
            elif isinstance(item, Tree):
                records += self._records(item.children)
        return records

    def _report(self, reading: Reading, card: Card, error: UnexpectedToken) -> None:
        *others, last = dict.fromkeys(
            words for name, words in self._terminals.items() if name in error.expected
        )
        expected = f"{', '.join(others)} or {last}" if others else last
        reading.fault(
            reading.deck.place(card.index), f"expected {expected}, found {self._terminals[card.type]}"
        )
