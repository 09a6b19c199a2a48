"""The pages whose tables are generated, and the comparisons behind them."""

import pytest

from compat_tests.docs.documents import LISTED, PAGES, current, listed
from compat_tests.support import NAMES


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_is_current(page):
    text = page.read_text(encoding="utf-8")
    assert text == current(page), "run `python -m compat_tests.docs.documents`"
    assert all(name.upper() in text for name in NAMES)


@pytest.mark.parametrize("program", LISTED)
def test_a_port_differs_from_its_restored_listing_only_where_that_breaks_down(program):
    assert [
        deck for deck, counts in listed(program).items() if counts["unexplained"] or not counts["same"]
    ] == []
