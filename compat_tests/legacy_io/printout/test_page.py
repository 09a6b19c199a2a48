"""Forms to text, for many samples at once."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from compat_tests.page_lines import lines_of
from legacy_io.fortran.writing import Style
from legacy_io.printout.page import Form, Page

HEADING = Form("heading", "1SAMPLE{number:I3}")
ROW = Form("species", " {label:A5}{charge:I3}{ph:F5.1}{amount:1PE10.2}")


def test_each_sample_gets_its_forms_in_order():
    page = Page(3)
    page.add(HEADING, {"number": [7, 8, 9]})
    page.add(Form("message", " TOO WARM:{t:F5.1}"), {"t": [10, 99.5, 20]}, np.array([False, True, False]))
    page.add(Form("rule", " --{edition:A4}"), {"edition": "1978"})
    assert page.encode(True).decode().splitlines() == [
        *("1SAMPLE  7", " --1978"),
        *("1SAMPLE  8", " TOO WARM: 99.5", " --1978"),
        *("1SAMPLE  9", " --1978"),
    ]


def test_carriage_control_becomes_form_feeds_and_blank_lines():
    page = Page(1)
    page.add(Form("lines", "1TOP\n NEXT\n0SKIP\n\nXSTRAY"))
    assert page.encode() == b"\fTOP\nNEXT\n\nSKIP\n\nXSTRAY\n"


def test_a_page_that_shows_nothing_is_empty():
    page = Page(2)
    page.add(HEADING, {"number": [1, 2]}, False)
    page.add_table(ROW, [], {})
    assert (page.encode(), lines_of(page)) == (b"", [])


def test_nan_is_blank_in_an_optional_field_and_asterisks_in_another():
    page = Page(2)
    page.add(Form("pe", " {pe?:F5.1}|{pe:F5.1}|{none?:F5.1}|"), {"pe": [math.nan, 4], "none": math.nan})
    assert page.encode() == b"     |*****|     |\n  4.0|  4.0|     |\n"


def test_text_is_cut_and_padded_by_characters_not_bytes():
    page = Page(3)
    page.add(Form("title", " {title:A6}|{n:I2}"), {"title": ["Río", "Müritzsee", "{n:I2}"], "n": [1, 2, 3]})
    assert page.encode().decode() == "Río   | 1\nMüritz| 2\n{n:I2}| 3\n"


def test_a_style_sets_the_sign_of_exponents():
    page = Page(1, Style(exponent_plus=" "))
    page.add(Form("total", " {total:E11.4}"), {"total": 12.5})
    assert page.encode() == b" 0.1250E 02\n"


def test_cells_say_which_value_they_print_and_where():
    page = Page(2)
    page.add_table(
        Form("species", " {label:A4}\n   ={amount:F6.2}"),
        ["Ca+2", "Cl-"],
        {"label": ["CA", "CL"], "amount": [[1.0, 2.0], [3.0, 4.126]]},
        np.array([[True, False], [False, True]]),
    )
    *_, last = lines = lines_of(page)
    assert [(line.sample, line.text) for line in lines] == [
        (0, " CA  "),
        (0, "   =  1.00"),
        (1, " CL  "),
        (1, "   =  4.13"),
    ]
    assert [(c.form, c.row, c.key, c.value, c.text, c.start) for c in last.cells] == [
        ("species", "Cl-", "amount", 4.126, "  4.13", 4)
    ]


@given(st.data(), st.integers(1, 5), st.integers(1, 4))
def test_a_table_is_what_formatting_each_line_gives(data, samples, rows):
    """With a value for all, one for each row, one for each sample, and one for each of both."""
    shown = data.draw(arrays(bool, (samples, rows)))
    labels = data.draw(st.lists(st.text("Aé+ ", max_size=6), min_size=rows, max_size=rows))
    ph = data.draw(arrays(float, (samples, 1), elements=st.floats(1, 14)))
    amount = data.draw(arrays(float, (samples, rows), elements=st.floats(1e-30, 1e3)))
    page = Page(samples)
    page.add(HEADING, {"number": np.arange(samples)})
    page.add_table(ROW, labels, {"label": labels, "charge": -2, "ph": ph, "amount": amount}, shown)
    expected = ""
    for sample in range(samples):
        expected += f"1SAMPLE{sample:3}\n"
        for row in np.flatnonzero(shown[sample]):
            expected += f" {labels[row]:5.5} -2{ph[sample, 0]:5.1f}{amount[sample, row]:10.2E}\n"
    assert page.encode(True).decode() == expected
    assert "".join(f"{line.text}\n" for line in lines_of(page)) == expected
