"""Runs a deck's lark grammar over the tokens of its lexer, and words its errors for users."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from legacy_io.cards.reading import Reading

Record = TypeVar("Record")

# Gives the terminals that the grammar can take next, so that a lexer need not repeat the deck's structure.
Expected = Callable[[], Collection[str]]
Builder = Transformer[Any, Any] | Mapping[str, Callable[[list[Any]], Any]]

_END = "$END"
_finished: ContextVar[list[Any]] = ContextVar("the records of the deck that is being parsed")


class Card:
    """What lark needs of a token, at a fraction of the cost: its terminal, and the index of its card.

    `value` is the lexer's to fill, where a token is more or less than one card.
    """

    __slots__ = ("index", "type", "value")

    def __init__(self, terminal: str, index: int, value: Any = None) -> None:
        self.type = terminal
        self.index = index
        self.value = value


class Cards(tuple[Any, ...]):
    """A record that is just the children of its rule."""

    __slots__ = ()


class _Tokens(Lexer):
    """Tokens are fed to the parser one by one, so lark's own lexer has nothing to do."""

    def __init__(self, _configuration: object) -> None:
        pass

    def lex(self, *_arguments: Any) -> Iterator[Token]:
        return iter(())


class _Collector(Transformer[Any, Any]):
    """Keeps each record as it is built, since a later fault leaves the parser with no tree to give."""

    def __init__(self, builder: Builder, record: type) -> None:
        self._builder, self._record = builder, record

    def __getattr__(self, rule: str) -> Callable[[list[Any]], Any]:
        builder, record = self._builder, self._record
        build = builder.get(rule) if isinstance(builder, Mapping) else getattr(builder, rule, None)
        if build is None:
            raise AttributeError(rule)

        def collect(children: list[Any]) -> Any:
            built = build(children)
            if isinstance(built, record):
                _finished.get().append(built)
            return built

        return collect


class Grammar(Generic[Record]):
    """The `grammar.lark` beside a module, compiled on first use.

    The builder has a function for each rule that becomes a record, or a part of one, as it is reduced.
    `terminals` names each terminal in the words of the manual.
    """

    def __init__(
        self,
        module_file: str,
        builder: Builder,
        record: type[Record],
        terminals: Mapping[str, str],
        file_name: str = "grammar.lark",
    ) -> None:
        self._path = Path(module_file).with_name(file_name)
        self._collector = _Collector(builder, record)
        self._terminals = {**terminals, _END: "the end of the deck"}

    @cached_property
    def _lark(self) -> Lark:
        text = self._path.read_text(encoding="utf-8")
        return Lark(text, parser="lalr", lexer=_Tokens, transformer=self._collector)

    def parse(
        self, reading: Reading, cards: Iterable[Card] | Callable[[Expected], Iterable[Card]]
    ) -> list[Record]:
        """The complete records of a deck. After a misplaced card, parsing resumes at the next record."""
        records: list[Record] = []
        context = _finished.set(records)
        try:
            self._feed(reading, cards)
        finally:
            _finished.reset(context)
        return records

    def _feed(self, reading: Reading, cards: Iterable[Card] | Callable[[Expected], Iterable[Card]]) -> None:
        parser: Any = self._lark.parse_interactive("")  # untyped, as a Card stands in for a Token
        opening = set(parser.choices())

        def expected() -> Collection[str]:
            choices: Collection[str] = parser.choices()
            return choices

        skipping = False
        for card in cards(expected) if callable(cards) else cards:
            if not skipping:
                try:
                    parser.feed_token(card)
                    continue
                except UnexpectedToken as error:
                    self._report(reading, card, error)
                    parser = self._lark.parse_interactive("")
            skipping = card.type not in opening
            if not skipping:
                parser.feed_token(card)
        if not skipping:
            end = Card(_END, len(reading.deck.cards))
            try:
                parser.feed_token(end)
            except UnexpectedToken as error:
                self._report(reading, end, error)

    def _report(self, reading: Reading, card: Card, error: UnexpectedToken) -> None:
        *others, last = dict.fromkeys(
            words for name, words in self._terminals.items() if name in error.expected
        )
        expected = f"{', '.join(others)} or {last}" if others else last
        reading.fault(
            reading.deck.place(card.index), f"expected {expected}, found {self._terminals[card.type]}"
        )
