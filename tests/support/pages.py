"""Pages in headless Chromium."""

import contextlib
from pathlib import Path

import pytest
from program import tool

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = tool("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=[*OFFLINE, "--host-resolver-rules=MAP * ~NOTFOUND"])


@contextlib.contextmanager
def opened(browser, path, width=1200):
    """The page must raise no error, open no dialog, fetch nothing and fit the window."""
    page, events, address = (
        browser.new_page(viewport={"width": width, "height": 900}),
        [],
        Path(path).resolve().as_uri(),
    )
    for event in ["console", "pageerror", "dialog"]:
        page.on(event, lambda what: events.append(str(what)))
    page.on("request", lambda request: events.append(request.url))
    page.goto(address)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
    assert events == [address]
