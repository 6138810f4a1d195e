"""Pages in headless Chromium. Import the `chromium` fixture into the test module."""

import os
import shutil
from contextlib import contextmanager

import pytest

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE_MS = 300_000  # only a hang should run out of it, however slow the machine


@pytest.fixture(scope="module")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on the PATH: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=QUIET, timeout=PATIENCE_MS) as browser,
    ):
        yield browser


def next_frames(page):
    """Wait until the input so far has been handled, in one frame, and drawn, in the next."""
    page.evaluate("async () => { await new Promise(requestAnimationFrame); await new Promise(requestAnimationFrame); }")


@contextmanager
def opened(browser, path, **context):
    """The page of a file. Leaving fails if it complained, opened a dialog, or asked for anything else."""
    with browser.new_context(viewport={"width": 1250, "height": 800}, offline=True, **context) as window:
        window.set_default_timeout(PATIENCE_MS)
        page, faults = window.new_page(), []
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith((path.as_uri(), "data:", "blob:")) or faults.append(r.url))
        page.goto(path.as_uri())
        try:
            yield page
            next_frames(page)  # an error in the last drawing counts too
        finally:
            assert faults == []
