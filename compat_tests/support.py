"""What the tests of all programs share."""

import csv
import re
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import strategies as st

import aquadeck
from aquadeck.cli import cli
from aquadeck.inputs.loading import load
from aquadeck.registry import deck_names
from compat_tests.page_lines import lines_of
from models.core.names import charge_of, elements_of

NAMES = deck_names()
ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
DECKS = [deck for program in NAMES for deck in sorted((FIXTURES / program).glob("*.deck"))]

_NUMBER = re.compile(r"-?(?:\d+\.\d*|\.\d+)(?:[ED][-+ ]\d\d|[-+]\d{3}(?![.\d]))?")


def deck_id(deck):
    return f"{deck.parent.name}/{deck.stem}"


def options_for(deck):
    """A fixture that needs a database of its own has it beside it, as NAME.dat."""
    database = deck.with_suffix(".dat")
    return {"database": database} if database.exists() else {}


def command(*arguments, stdin=None):
    """Run the command line in this process. A traceback fails the test."""
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], stdin, catch_exceptions=False)


def deck_faults(text, **options):
    """The card, columns and message of each fault for which a deck is refused."""
    with pytest.raises(aquadeck.InputError) as error:
        aquadeck.run(text, **options)
    return [(fault.place.card, fault.place.columns, fault.message) for fault in error.value.faults]


def imbalance(reaction):
    """The largest excess of an element, or of charge, in coefficients by species."""
    balance = Counter()
    for species, count in reaction.items():
        balance.update({element: n * count for element, n in elements_of(species).items()})
        balance["charge"] += charge_of(species) * count
    return max(map(abs, balance.values()))


def read_tsv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def printed_value(text):
    """A printed number, exactly and with its digits."""
    text = re.sub(r"(?<=[\d.])[ED]?([-+ ])(?=\d+$)", r"E\1", text.strip())
    return Decimal(text.replace("E ", "E+"))


def printed_numbers(text):
    return [printed_value(number) for number in _NUMBER.findall(text)]


def printed_words(text):
    """The text without its numbers and blanks, whose runs the scans do not preserve."""
    return "".join(_NUMBER.sub("#", text).split())


def printed_cells(source, **options):
    """Every numeric cell of a deck's printout, as (result counted from 0, cell)."""
    case, cells, before = load(source, options), [], 0
    for results in case.solve():
        for line in lines_of(case.program.page(results)):
            cells += [(before + line.sample, cell) for cell in line.cells if cell.descriptor.kind != "A"]
        before += len(results)
    return cells


def assert_same_as_listing(ours, theirs, sample_start):
    """Compare two printouts sample by sample. Returns the samples, from 1, where the listing printed NaN."""
    our_samples, their_samples = re.split(sample_start, ours), re.split(sample_start, theirs)
    assert len(our_samples) == len(their_samples) > 1
    broken = []
    for number, (mine, listed) in enumerate(zip(our_samples, their_samples, strict=True)):
        if re.search("NaN|Inf", listed):
            broken.append(number)
            continue
        assert printed_numbers(mine) == printed_numbers(listed), f"sample {number}"
        assert printed_words(mine) == printed_words(listed), f"sample {number}"
    return broken


def punched(low, high, digits=3):
    """Numbers of a few significant digits, so that any field holds them exactly."""
    return st.floats(low, high).map(lambda value: float(f"{value:.{digits}g}"))


def decimals(low, high, places):
    return st.integers(round(low * 10**places), round(high * 10**places)).map(lambda n: n / 10**places)


def numbers(run):
    """The results without their titles and names, which retyping may change."""
    return [
        (
            one.status,
            one.ph,
            one.ionic_strength,
            list(one.species.values()),
            list(one.saturation_indices.values()),
        )
        for one in run
    ]
