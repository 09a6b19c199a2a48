"""A real browser for the pages that aquadeck writes. Import the `open_page` fixture to use it."""

import shutil

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture
def open_page():
    """A function from an HTML file to Playwright's page of it, in the system's Chromium.

    The test fails if the page raises an error or asks for anything over the network, which is cut off.
    """
    api = pytest.importorskip("playwright.sync_api")
    executable = next(filter(None, map(shutil.which, _NAMES)), None)
    if executable is None:
        pytest.skip("needs Chromium")
    faults = []
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        context = browser.new_context(offline=True, viewport={"width": 1280, "height": 900})

        def opened(path):
            page = context.new_page()
            page.on("pageerror", faults.append)
            page.on(
                "request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url)
            )
            page.goto(path.as_uri())
            return page

        yield opened
        browser.close()
    assert faults == []
