"""Damaged files give a result or a located error: never a traceback, a hang, or NaN called converged.

AQUADECK_EXAMPLES sets the number of cases for each reader of decks or tables. The slower ones get fewer.
"""

import json
import re
import signal
from contextlib import contextmanager
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import given, settings

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.outputs.records import records_of
from compat_tests.legacy_io.wateqf.test_deck import table_cards
from compat_tests.mutations import damaged
from compat_tests.support import DECKS, FIXTURES, NAMES, ROOT, options_for


@contextmanager
def result_or_error():
    def hang(*_):
        pytest.fail("no answer within two minutes")

    alarm = getattr(signal, "alarm", None)
    if alarm:
        signal.signal(signal.SIGALRM, hang)
        alarm(120)
    try:
        yield
    except aquadeck.AquadeckError as error:
        if "<text>" not in str(error):
            raise AssertionError(f"the error does not say where: {error}") from error
    finally:
        if alarm:
            alarm(0)


def check_run(source, **options):
    with result_or_error():
        case = load(source, options, keep_going=True)
        for results in case.solve():
            converged = results.outcomes.sound
            amounts = np.array([*results.concentration.values(), np.full(len(results), np.nan)])[:, converged]
            assert not np.isinf(amounts).any()
            assert np.isfinite(amounts).any(axis=0).all()
            assert case.program.name == "sias" or np.isfinite(results.ionic_strength[converged]).all()
            assert not re.search(rb"\b(nan|inf)\b", case.program.page(results).encode())
            json.dumps([record.to_dict() for record in records_of(results)], allow_nan=False)


def in_turn(content, choices):
    """Each case takes one of the other ways through the reader, which keeps it cheap."""
    return choices[sum(content) % len(choices)]


def check_deck(program, content):
    translations = [
        partial(aquadeck.translate, to=target, keep_going=True) for target in [*NAMES, "phreeqc", "csv"]
    ]
    others = [aquadeck.explain] * 5 + [partial(aquadeck.repair, program=program)] * 2
    if other := in_turn(content, translations + others + [None] * 14):
        with result_or_error():
            assert str(other(content))
    check_run(content, program=program)


def check_table(content):
    runs = [partial(check_run, program=program) for program in NAMES]
    others = [partial(aquadeck.translate, to=target) for target in [*NAMES, "phreeqc", "csv"]]
    with result_or_error():
        str(in_turn(content, [*runs, *others, partial(aquadeck.survey, of="Ca")])(content))


def check_database(program, content):
    check_run(aquadeck.example(program), database=content)


def check_printout(program, content):
    with result_or_error():
        job = in_turn(content, [partial(aquadeck.validate, printed(program)[0])] * 2 + [aquadeck.recover])
        outcome = job(content)
        assert str(outcome)
        json.loads(outcome.to_json(), parse_constant=pytest.fail)


def decks(program):
    return [deck.read_bytes() for deck in DECKS if deck.parent.name == program and not options_for(deck)]


def tables():
    heading, row = aquadeck.example("river").splitlines(keepends=True)
    survey = heading + "".join(row.replace("12.2", f"{11 + n * n / 10:.1f}") for n in range(3))
    texts = (aquadeck.example("seawater"), survey, "Wells\n\n" + survey.replace(",", ";").replace(".", ","))
    return [text.encode() for text in texts]


def databases(program):
    if program == "wateqf":
        return ["".join(table_cards()).encode()]
    return [(ROOT / "models/phreeqe/database_wateqf.dat").read_bytes()]


@cache
def printed(program):
    """A deck and its page: the published scan, where there is one."""
    scan = FIXTURES / program / "published.ocr.txt"
    if scan.exists():
        return scan.with_name("published.deck").read_bytes(), scan.read_bytes()
    deck = aquadeck.example(program)
    return deck, aquadeck.run(deck).printout().encode()


# For each reader: its sound files, the check, and its share of the cases.
READERS = {f"{name} deck": (partial(decks, name), partial(check_deck, name), 1) for name in NAMES}
READERS["table"] = (tables, check_table, 1)
READERS |= {
    f"{name} database": (partial(databases, name), partial(check_database, name), 0.25)
    for name in ("wateqf", "phreeqe")
}
READERS |= {
    f"{name} printout": (lambda name=name: printed(name)[1:], partial(check_printout, name), 0.125)
    for name in NAMES
}


@pytest.mark.parametrize("reader", READERS)
def test_damage_gives_a_result_or_a_located_error(reader):
    originals, check, share = READERS[reader]

    @settings(max_examples=round(share * settings().max_examples) or 1)
    @given(damaged(originals()))
    def test(content):
        check(content)

    test()
