"""The values of an ARCHEM deck: its lexer, and the card and columns of each value."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, zip_longest

from legacy_io.archem.layouts import ANALYSIS, FLAGS, LISTS, NAMES, OPTIONS, ValueList
from legacy_io.cards.deck import CARD_WIDTH, DATA_WIDTH
from legacy_io.cards.grammar import Card, Expected
from legacy_io.cards.reading import ListedValue, Reading
from legacy_io.fortran.list_directed import ListItem, ListRead, free_number, read_list, read_plain_list
from legacy_io.fortran.reading import explain_non_number
from models.archem.options import IONS

_SEQUENCE_LABEL = re.compile(r" (?:[0-9]{8}|[A-Za-z][A-Za-z0-9 ]{6}[0-9])")
_SEQUENCE_NUMBER = re.compile(r" +[0-9]+")
_READS = {"MEASUREMENTS": ANALYSIS, "OPTIONS": OPTIONS, "FLAGS": FLAGS}
_QUOTES = ("'", '"')
_SPARE = "not read"


class ArchemLexer:
    """Gives the grammar each READ's values. Their columns are found again only when someone asks."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._cards = _without_sequence_numbers(reading)
        self._starts: list[int] = []  # the first card of each sample
        self._overfull: dict[str, list[int]] = {values.name: [] for values in LISTS}  # samples, by list
        self._miscounts: list[tuple[int, int, int]] = []  # this sample's cards: index, values found and due
        self._latest: tuple[int, list[ListedValue]] = (0, [])  # a sample's values are asked for one by one
        reading.listed = self.listed

    def tokens(self, expected: Expected) -> Iterator[Card]:
        cards, index = self._cards, 0
        while index < len(cards):
            if not cards[index]:
                index += 1
            elif _starts_with_number(cards[index]):
                place = self._reading.deck.place(index)
                self._reading.fault(place, "expected a sample's site and date in quotes, found numbers")
                index = self._next_site(index)
            else:
                self._starts.append(index)
                due: Collection[str] = ["MEASUREMENTS"]  # whose READ takes the names too
                while len(due) == 1:
                    [terminal] = due
                    start, (texts, numbers, index) = index, self._read(_READS[terminal], index)
                    if texts:
                        yield Card("NAMES", start, (len(self._starts), *texts))
                    if numbers is None:
                        break
                    yield Card(terminal, start, numbers)
                    due = expected()
                if self._miscounts:
                    self._point_out_miscount(is_short=numbers is None)
        self._reading.listed_samples = len(self._starts)
        self._point_out_spares()

    def listed(self, sample: int) -> list[ListedValue]:
        """Every value of a sample, counted from 1, with those that its READs skip."""
        if self._latest[0] != sample:
            self._latest = sample, self._find_values(sample)
        return self._latest[1]

    def _find_values(self, sample: int) -> list[ListedValue]:
        reads, index = [], self._starts[sample - 1]
        for values in LISTS:
            reads.append((values, read := self._take(values, index)))
            index = read.stop
            if not read.is_whole or _lacks_quotes(values, read):
                break
        punched = reads[1][1].values if len(reads) > 1 else []
        is_on = {key: _number(value) == 2 for key, (_, value) in zip(OPTIONS.labels, punched, strict=False)}
        used_ph = "field_ph" if is_on.get("uses_field_data") else "lab_ph"
        found = []
        for values, read in reads:
            named = zip_longest(read.values + read.skipped, list(values.labels.items())[: len(read.values)])
            for (card, value), name in named:
                key, label = name or ("", "end of the list" if value.kind == "slash" else _SPARE)
                label = f"{key}, ueq/L" if is_on.get("in_equivalents") and key in IONS else label
                shown = _shown(value, is_text=key in NAMES or not key)
                keys = (key, "ph") if key == used_ph else (key,) if key else ()
                found.append(ListedValue(card, values.name, keys, label, (value.first, value.last), shown))
        return found

    def _next_site(self, index: int) -> int:
        rest = range(index, len(self._cards))
        return next((n for n in rest if not _starts_with_number(self._cards[n])), rest.stop)

    def _take(self, values: ValueList, index: int) -> ListRead:
        # A quoted text at the start of a card, where a number is due, is the next sample's site.
        return read_list(
            self._cards,
            index,
            len(values.labels),
            lambda card, taken: taken >= values.texts and card.lstrip().startswith(_QUOTES),
        )

    def _read(self, values: ValueList, index: int) -> tuple[Sequence[str], tuple[float, ...] | None, int]:
        """The texts, the numbers unless they stop short, and the next card."""
        if plain := read_plain_list(self._cards, index, values.texts, values.cards):
            names, whole, has_spares = plain
            if has_spares:
                self._overfull[values.name].append(len(self._starts))
            return names, whole, index + len(values.cards)
        read = self._take(values, index)
        texts = [value.text for _, value in read.values[: values.texts]]
        if _lacks_quotes(values, read):
            card, slash = read.skipped[0]
            place = self._reading.deck.place(card, (slash.first, slash.last))
            self._reading.fault(place, "expected the site and date in quotes: a slash ends the READ")
            # The sample's other cards would only give more faults of the same cause.
            return [], None, self._next_site(read.stop)
        numbers = [_number(value) for _, value in read.values[values.texts :]]
        self._check(values, read, [math.nan] * len(texts) + numbers)
        self._miscounts += _miscounts(values, read)
        numbers += [math.nan] * (len(values.labels) - len(read.values))
        return texts, tuple(numbers) if read.is_whole else None, read.stop

    def _check(self, values: ValueList, read: ListRead, numbers: list[float]) -> None:
        reading, sample = self._reading, len(self._starts)
        for (card, value), (key, label), number in zip(
            read.values, values.labels.items(), numbers, strict=False
        ):
            if value.kind == "null" or not math.isnan(number):
                continue
            place = reading.deck.place(card, (value.first, value.last), label)
            if value.kind == "fault":
                reading.fault(place, value.text, sample)
            elif key not in NAMES:
                reading.fault(
                    place, f"expected a number, found {value.text!r}{explain_non_number(value.text)}", sample
                )
            elif value.kind == "bare":
                reading.warn(place, f"{value.text} is taken as the {label}, though it lacks quotes", "quotes")
        for card, value in read.skipped[:1]:
            if value.kind != "slash":
                self._overfull[values.name].append(sample)
            elif values is not FLAGS and len(read.values) < len(values.labels):
                place = reading.deck.place(card, (value.first, value.last))
                reading.warn(place, f"the slash ends the {values.name}, and the rest is read as 0", "slash")

    def _point_out_miscount(self, is_short: bool) -> None:
        """A value too few or too many shifts all that follow, and shows only cards later, if at all."""
        card, count, due = self._miscounts[0]
        self._miscounts.clear()
        place = self._reading.deck.place(card)
        if is_short:
            self._reading.fault(place, f"expected {due} values on this card, found {count}")
        else:
            message = f"{count} values where the manual has {due}; check that the later ones are not shifted"
            self._reading.warn(place, message, "shifted")

    def _point_out_spares(self) -> None:
        for name, samples in self._overfull.items():
            if samples:
                spare = next(v for v in self.listed(samples[0]) if (v.list_name, v.label) == (name, _SPARE))
                others = len(samples) - 1
                more = f", here and in {others} more sample{'s' * (others > 1)}" if others else ""
                message = f"what follows the {name} on its card is not read{more}"
                self._reading.warn(self._reading.deck.place(spare.card, spare.columns), message, "unread")


def _lacks_quotes(values: ValueList, read: ListRead) -> bool:
    """Whether a slash ends the READ within its texts, as that of a date without quotes does."""
    if not read.skipped or not values.texts or len(read.values) > values.texts:
        return False
    return len(read.values) < values.texts or read.values[-1][1].kind != "quoted"


def _miscounts(values: ValueList, read: ListRead) -> list[tuple[int, int, int]]:
    """The cards whose count of values is not the manual's, if the others are laid out as it says."""
    counts = list(Counter(card for card, _ in read.values).items())
    ended = counts[:-1] if read.is_whole else counts
    miscounts = [(card, n, due) for (card, n), due in zip(ended, values.cards, strict=False) if n != due]
    excess = len(counts) - len(values.cards)
    return miscounts if excess == 0 or (excess == 1 and len(miscounts) == 1) else []


def _starts_with_number(card: str) -> bool:
    """Whether a card is blank, or starts with a number that cannot be a site without its quotes."""
    if card.startswith(_QUOTES):
        return False
    word, *rest = card.replace(",", " ").split(maxsplit=2) or ["0"]
    return not word.strip("0123456789.+-EeDd*") and not (rest and rest[0].startswith(_QUOTES))


def _number(value: ListItem) -> float:
    try:
        return free_number(value.text) if value.kind == "bare" else math.nan
    except ValueError:
        return math.nan


def _shown(value: ListItem, is_text: bool) -> str:
    if value.kind == "null":
        return "blank"
    if is_text and value.kind != "fault":
        return value.text.rstrip()
    return "unreadable" if math.isnan(number := _number(value)) else f"{number:.10g}"


def _without_sequence_numbers(reading: Reading) -> list[str]:
    """Values may stand in columns 73-80 too, so a sequence number must be unlike any value."""
    cards = reading.deck.cards
    tails = {n: card[DATA_WIDTH - 1 :] for n, card in enumerate(cards) if len(card) == CARD_WIDTH}
    numbered = [n for n, tail in tails.items() if _SEQUENCE_LABEL.fullmatch(tail)]
    if len(tails) == sum(map(bool, cards)) > 2 and all(map(_SEQUENCE_NUMBER.fullmatch, tails.values())):
        numbered = list(tails) if all(int(a) < int(b) for a, b in pairwise(tails.values())) else numbered
    if not numbered:
        return cards
    place = reading.deck.place(numbered[0], (DATA_WIDTH + 1, CARD_WIDTH))
    reading.warn(place, "sequence numbers are skipped; the original would read them as values", "sequence")
    cards = cards.copy()
    for index in numbered:
        cards[index] = cards[index][:DATA_WIDTH].rstrip()
    return cards
