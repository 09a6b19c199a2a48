import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from legacy_io.fortran.descriptors import descriptor, positions
from legacy_io.fortran.list_directed import free_number, quote, read_list, read_plain_list, split_values
from legacy_io.fortran.punching import punch_column, punch_number
from legacy_io.fortran.reading import read_column, read_number
from legacy_io.fortran.writing import Style, write_column, write_number

MANY = 50  # copies, since a short column is written singly
FIELDS = ["I2", "I4", "F2.0", "F5.2", "F6.3", "F8.5", "F14.10", "E10.4", "E11.4", "E9.4", "D10.3"]
FIELDS += ["1PE12.5", "1PD10.3", "1PE11.5", "2PE12.4", "G10.4", "G13.6"]
VALUES = st.one_of(
    st.floats(),
    st.floats(-2000, 2000),
    st.builds(
        lambda digits, power: float(f"{digits}e{power}"), st.integers(-100000, 100000), st.integers(-9, 2)
    ),
    st.builds(
        lambda digits, power: float(f"{digits}e{power}"),
        st.sampled_from([1, 99995, 999996]),
        st.integers(-110, 110),
    ),
)


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("   -12", "F6.0", -12),
        ("12    ", "F6.0", 120000),
        ("1 2", "I4", 1020),
        ("         5", "G10.4", 0.0005),
        ("    1000-3", "E10.3", 0.001),
        (" .1   E-03", "G10.4", 1e-4),
        ("   1.5D+02", "D10.3", 150),
        ("   1.0E-3 ", "E10.3", 1e-30),
        ("   1.0E 02", "E10.3", 100),
        ("      15.0", "1PF10.3", 1.5),
        ("   15.0E00", "1PE10.3", 15),
    ],
)
def test_reading_follows_fortran_iv(text, field, value):
    assert read_number(text, descriptor(field)) == value


@pytest.mark.parametrize("text", ["1.2.3", "1,5", "O.5", "nan", "inf", "1_0", "E5", "1.E999", "\u0661", "-"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="expected"):
        read_number(text.rjust(8), descriptor("F8.2"))


@pytest.mark.parametrize(
    ("value", "field", "text"),
    [
        (9.6, "F6.0", "   10."),
        (-0.001, "F7.2", "  -0.00"),
        (-0.25, "F5.3", "-.250"),
        (1000.0, "F7.3", "*******"),
        (10000, "I4", "****"),
        (0.99996, "E11.4", " 0.1000E+01"),
        (-2e-4, "G10.4", "-.2000E-03"),
        (1300.0, "G10.4", " 1300.    "),
        (0.0, "G10.4", " 0.000    "),
        (0.099996, "G10.4", "0.1000    "),
        (9999.6, "G10.4", "0.1000E+05"),
        (3.047e-5, "1PD10.3", " 3.047D-05"),
        (1.5e-120, "1PE12.5", " 1.50000-120"),
        (12.5, "-1PE10.3", " 0.012E+03"),
        (0.125, "F4.2", "0.12"),
        (math.nan, "F4.1", "****"),
    ],
)
def test_writing_follows_fortran(value, field, text):
    assert write_number(value, descriptor(field)) == text


def test_a_format_gives_columns_and_keeps_its_scale_factor():
    fields = [(start, str(field)) for start, field in positions("A4,1X,2(I3,1PE12.5),F6.0,0P,2F2.1")]
    assert [start for start, _ in fields] == [0, 5, 8, 20, 23, 35, 41, 43]
    assert [field for _, field in fields][-4:] == ["1PE12.5", "1PF6.0", "F2.1", "F2.1"]


@pytest.mark.parametrize("field", FIELDS)
@given(values=st.lists(VALUES, min_size=1, max_size=40), old=st.booleans())
def test_a_column_is_written_as_its_values_are_singly(field, values, old):
    field, style = descriptor(field), Style(" ", True) if old else Style()
    written = write_column(np.tile(values, MANY), field, style)[: len(values)]
    assert [row.tobytes().decode() for row in written] == [write_number(v, field, style) for v in values]


@pytest.mark.parametrize("field", ["I6", "F6.0", "E6.2", "1PF6.1"])
@given(
    texts=st.lists(
        st.text("  0159..E-+x", min_size=6, max_size=6) | st.from_regex(r"\A[ 1][ 2][3.]4[5 ][6 ]\Z")
    )
)
def test_a_column_is_read_as_its_fields_are_singly(field, texts):
    field = descriptor(field)
    values, remaining = read_column(np.frombuffer("".join(texts).encode(), np.uint8).reshape(-1, 6), field)
    for text, value, remains in zip(texts, values, remaining, strict=True):
        if not remains:
            np.testing.assert_equal(value, read_number(text, field))
            np.testing.assert_equal(value, read_number(text, field, False))


@given(st.floats(-1e90, 1e90), st.sampled_from(["E12.4", "1PD13.5", "G12.4"]))
def test_a_written_field_reads_back_to_its_digits(value, field):
    field = descriptor(field)
    read = read_number(write_number(value, field), field, False)
    assert math.isclose(read, value, rel_tol=5.001e-4, abs_tol=1e-320)


@given(st.integers(-9999, 9999), st.integers(-30, 30), st.integers(0, 5))
def test_a_punched_field_reads_back_exactly(digits, power, implied):
    value = float(f"{digits}e{power}")
    text = punch_number(value, 10)
    assert len(text) == 10
    assert read_number(text, descriptor(f"F10.{implied}")) == value


def test_punching_keeps_as_many_digits_as_fit():
    assert [punch_number(v, 6) for v in (0.123456789, 483.5123, 1.23456e-5)] == [".12346", "483.51", "1.2E-5"]
    with pytest.raises(ValueError, match="does not fit"):
        punch_number(-1e-20, 6)


def test_list_directed_values():
    values, _ = split_values("'O''HARA, 1/2' 2*1.5,,3* 2*'A' , 7 / 8")
    assert [(value.kind, value.text) for value in values] == [
        ("quoted", "O'HARA, 1/2"),
        *[("bare", "1.5")] * 2,
        *[("null", "")] * 4,
        *[("quoted", "A")] * 2,
        ("bare", "7"),
        ("slash", "/"),
    ]
    assert (values[1].first, values[1].last) == (16, 20)
    assert [free_number(text) for text in ("1.5D2", "-.2E-3", "2-3")] == [150, -2e-4, 2e-3]


def test_a_comma_at_the_start_of_a_card_is_a_null_only_after_a_comma():
    assert [len(split_values(", 2", split_values(before)[1])[0]) for before in ("1", "1,")] == [1, 2]


@pytest.mark.parametrize("card", ["'OPEN", "99999999999*1", "0*1"])
def test_list_directed_faults(card):
    assert [value.kind for value in split_values(card)[0]] == ["fault"]


@given(st.text(st.characters(categories=["L", "N", "P", "Zs"])))
def test_quoted_text_reads_back(text):
    assert [value.text for value in split_values(quote(text))[0]] == [text]


def test_a_read_goes_on_over_cards_and_skips_the_rest_of_its_last():
    read = read_list(["1 2", "", "3 4 5", "6"], 0, 4, lambda _card, _taken: False)
    assert [(card, value.text) for card, value in read.values] == [(0, "1"), (0, "2"), (2, "3"), (2, "4")]
    assert ([value.text for _, value in read.skipped], read.is_whole, read.stop) == (["5"], True, 3)


@given(st.lists(st.text("12.E-_, /*'", max_size=4), min_size=2, max_size=2))
def test_a_plain_read_agrees_with_the_general_one(tails):
    cards = [f"'A' 1{tails[0]}", f"2 3{tails[1]}"]
    if plain := read_plain_list(cards, 0, 1, (2, 2)):
        read = read_list(cards, 0, 4, lambda _card, _taken: False)
        text, *numbers = (value.text for _, value in read.values)
        assert plain == ((text,), tuple(map(free_number, numbers)), bool(read.skipped))


def test_a_third_digit_overflows_a_two_digit_exponent():
    values = np.array([1e-100, 9e-101, 1e-200, -1e99, 0])
    written = write_column(np.tile(values, MANY), descriptor("G10.4"), Style(two_digit_exponents=True))[:5]
    assert written.tobytes() == b"0.1000E-99" + b"*" * 30 + b" 0.000    "


def _near_ties(width):
    """Numbers with one digit more than fits, which is a 5; and those that carry into a new digit."""
    draw = random.Random(width)
    for _ in range(300):
        digits = str(draw.randrange(10 ** draw.randint(1, width))) + draw.choice(["", "5", "4999999", "000"])
        for mantissa in (digits, "9" * draw.randint(1, width + 2)):
            yield float(f"{draw.choice('+-')}0.{mantissa}e{draw.randint(-7, width + 1)}")


@pytest.mark.parametrize("width", [2, 3, 5, 6, 7, 10, 11, 12, 14])
def test_a_column_is_punched_as_its_numbers_are(width):
    values = [0.0, -0.0, 1e-3, 1e3, 5e-324, math.inf, math.nan, *_near_ties(width)]
    characters, singly = punch_column(np.array(values), width)
    assert singly[4:7].all()
    assert singly.mean() < 0.8 or not 5 < width < 13
    for row in np.flatnonzero(~singly):
        assert characters[row].tobytes().decode() == punch_number(values[row], width)
