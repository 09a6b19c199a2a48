"""The values of an ARCHEM deck: its lexer, and the card and columns of each value."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from legacy_io.archem.layouts import ANALYSIS, FLAGS, LISTS, NAMES, OPTIONS, ValueList
from legacy_io.cards import CARD_WIDTH, DATA_WIDTH
from legacy_io.fortran.list_directed import ListRead, Value, free_number, read_list, read_plain_list
from legacy_io.grammar import Card
from legacy_io.reading import ListedValue, Reading
from models.options.archem import IONS

_SEQUENCE_LABEL = re.compile(r" (?:[0-9]{8}|[A-Za-z][A-Za-z0-9 ]{6}[0-9])")
_SEQUENCE_NUMBER = re.compile(r" +[0-9]+")
_TERMINALS = ((ANALYSIS, "MEASUREMENTS"), (OPTIONS, "OPTIONS"), (FLAGS, "FLAGS"))
_QUOTES = ("'", '"')


class Lexer:
    """Gives the grammar each READ's values. Their columns are found again only when someone asks."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._cards = _without_sequence_numbers(reading)
        self._starts: list[int] = []  # the first card of each sample
        self._overfull: list[int] = []  # the samples that have values to spare
        reading.listed = self.listed

    def tokens(self) -> Iterator[Card]:
        cards, index = self._cards, 0
        while index < len(cards):
            if not cards[index]:
                index += 1
            elif _starts_with_number(cards[index]):
                yield Card("STRAY_NUMBERS", index)
                index += 1
            else:
                self._starts.append(index)
                for values, terminal in _TERMINALS:
                    start, (texts, numbers, index) = index, self._read(values, index)
                    if values is ANALYSIS:
                        yield Card("NAMES", start, (len(self._starts), *texts))
                    if numbers is None:
                        break
                    yield Card(terminal, start, numbers)
        self._reading.listed_samples = len(self._starts)
        self._point_out_spares()

    def listed(self, sample: int) -> list[ListedValue]:
        """Every value of a sample, counted from 1, with those that its READs skip."""
        found, index = [], self._starts[sample - 1]
        reads = []
        for values in LISTS:
            reads.append((values, read := self._take(values, index)))
            index = read.stop
            if not read.is_whole:
                break
        punched = reads[1][1].values if len(reads) > 1 else []
        is_on = {key: _number(value) == 2 for key, (_, value) in zip(OPTIONS.labels, punched, strict=False)}
        used_ph = "field_ph" if is_on.get("uses_field_data") else "lab_ph"
        for values, read in reads:
            named = zip_longest(read.values + read.skipped, list(values.labels.items())[: len(read.values)])
            for (card, value), name in named:
                key, label = name or ("", "end of the list" if value.kind == "slash" else "not read")
                label = f"{key}, ueq/L" if is_on.get("in_equivalents") and key in IONS else label
                shown = _shown(value, is_text=key in NAMES or not key)
                keys = (key, "ph") if key == used_ph else (key,) if key else ()
                found.append(ListedValue(card, values.name, keys, label, (value.first, value.last), shown))
        return found

    def _take(self, values: ValueList, index: int) -> ListRead:
        texts = len(NAMES) * (values is ANALYSIS)
        # A quoted text at the start of a card, where a number is due, is the next sample's site.
        return read_list(
            self._cards,
            index,
            len(values.labels),
            lambda card, taken: taken >= texts and card.lstrip().startswith(_QUOTES),
        )

    def _read(self, values: ValueList, index: int) -> tuple[list[str], list[float] | None, int]:
        """The texts, the numbers unless they stop short, and the next card."""
        count = len(NAMES) * (values is ANALYSIS)
        if plain := read_plain_list(self._cards, index, count, values.cards):
            texts, numbers, has_spares = plain
            if has_spares:
                self._overfull.append(len(self._starts))
            return texts, numbers, index + len(values.cards)
        read = self._take(values, index)
        self._check(values, read)
        texts = [value.text for _, value in read.values[:count]]
        numbers = [_number(value) for _, value in read.values[count:]]
        numbers += [math.nan] * (len(values.labels) - count - len(numbers))
        if self._is_cut_by_date(values, read):
            # Its other cards would only give more faults of the same cause.
            rest = range(read.stop, len(self._cards))
            stop = next(
                (n for n in rest if self._cards[n] and not _starts_with_number(self._cards[n])), rest.stop
            )
            return texts, None, stop
        return texts, numbers if read.is_whole else None, read.stop

    def _is_cut_by_date(self, values: ValueList, read: ListRead) -> bool:
        return values is ANALYSIS and len(read.values) <= len(NAMES) and bool(read.skipped)

    def _check(self, values: ValueList, read: ListRead) -> None:
        reading, sample = self._reading, len(self._starts)
        is_cut = self._is_cut_by_date(values, read)
        for (card, value), (key, label) in zip(read.values, values.labels.items(), strict=False):
            place = reading.deck.place(card, (value.first, value.last), label)
            if value.kind == "fault":
                reading.fault(place, value.text, sample)
            elif key in NAMES and value.kind == "bare" and not is_cut:
                reading.warn(
                    place, f"{value.text} is taken as the {label}, though it lacks its quotes", "quotes"
                )
            elif key not in NAMES and value.kind != "null" and math.isnan(_number(value)):
                reading.fault(place, f"expected a number, found {value.text!r}", sample)
        if read.skipped:
            card, first = read.skipped[0]
            place = reading.deck.place(card, (first.first, first.last))
            if is_cut:
                reading.fault(place, "expected the site and date in quotes: a slash ends the READ", sample)
            elif first.kind != "slash":
                self._overfull.append(sample)
            elif values is not FLAGS and len(read.values) < len(values.labels):
                reading.warn(place, f"the slash ends the {values.name}, and the rest is read as 0", "slash")
        self._point_out_slips(values, read)

    def _point_out_slips(self, values: ValueList, read: ListRead) -> None:
        """In a deck laid out as the manual's, a value too few or too many shifts all that follow."""
        cards = list(dict.fromkeys(card for card, _ in read.values))
        counts = [sum(on == card for on, _ in read.values) for card in cards[:-1]]
        slips = [
            (card, n, due) for card, n, due in zip(cards, counts, values.cards, strict=False) if n != due
        ]
        if (
            slips
            and (len(slips) == 1 or len(cards) == len(values.cards))
            and len(cards) >= len(values.cards) > 1
        ):
            card, count, due = slips[0]
            message = (
                f"{count} values where the manual has {due}; check that those after them are not shifted"
            )
            self._reading.warn(self._reading.deck.place(card), message, "shifted")

    def _point_out_spares(self) -> None:
        if self._overfull:
            spare = next(value for value in self.listed(self._overfull[0]) if value.label == "not read")
            others = len(self._overfull) - 1
            more = f", here and on {others} more card{'s' * (others > 1)}" if others else ""
            message = f"the {spare.list_name} card holds more values than are read{more}"
            self._reading.warn(self._reading.deck.place(spare.card, spare.columns), message, "unread")


def _starts_with_number(card: str) -> bool:
    """Whether a card starts with a number that cannot be a site without its quotes."""
    if card.startswith(_QUOTES):
        return False
    word, *rest = card.replace(",", " ").split(maxsplit=2) or ["0"]
    return not word.strip("0123456789.+-EeDd*") and not (rest and rest[0].startswith(_QUOTES))


def _number(value: Value) -> float:
    try:
        return free_number(value.text) if value.kind == "bare" else math.nan
    except ValueError:
        return math.nan


def _shown(value: Value, is_text: bool) -> str:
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
