"""Running `ctgdb review`, and using it as a reviewer would: in Chromium, or by the page's own requests."""

import json
import signal
import sys
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

from .browser import PATIENCE_MS, next_frames
from .cli import start
from .servers import wait_until


@contextmanager
def serving(*options, **environment):
    """The page's address, until the block ends with a Ctrl+C."""
    with start("review", "--no-browser", *options, **environment) as process:
        try:
            said = []
            while not (line := process.stdout.readline()).startswith("Open "):
                assert line, "".join(said)
                said.append(line)
            ask(address := line.split()[1], "tracings")
            yield address
        finally:
            process.send_signal(signal.SIGINT)
            output = process.communicate()[0]
        assert process.returncode == 0 and "Traceback" not in output, output


def fetch(address, path="", body=None, **headers):
    request = Request(address + path, None if body is None else json.dumps(body).encode(), headers)
    with build_opener(ProxyHandler({})).open(request) as response:
        return response.read().decode()


def ask(address, path, body=None):
    return json.loads(fetch(address, path, body))


def review_all(address, marks, kind="zigzag", rating=None):
    """Give every tracing the same (start_s, end_s) marks and FIGO rating, and finish it."""
    for entry in ask(address, "tracings"):
        tracing = ask(address, f"tracings/{entry['key']}")
        edits = [{"do": "add", "kind": kind, "start_s": start_s, "end_s": end_s} for start_s, end_s in marks]
        start_s, end_s = tracing["extent_s"]
        edits += [{"do": "add", "kind": "figo", "start_s": start_s, "end_s": end_s, "rating": rating}] * bool(rating)
        edits.append({"do": "finish", "kind": kind})
        ask(address, f"tracings/{entry['key']}/changes", {"stamp": tracing["stamp"], "edits": edits})


@contextmanager
def browsing(browser, **context):
    """A function that opens an address in a new tab. Leaving fails if a page broke, or asked any other server."""
    with browser.new_context(**{"viewport": {"width": 1440, "height": 860}} | context) as window:
        window.set_default_timeout(PATIENCE_MS)
        faults = []

        def tab(address):
            page, server = window.new_page(), address.rsplit("/", 2)[0]
            page.on("pageerror", lambda error: faults.append(error))
            page.on("dialog", lambda it: (it.type == "beforeunload" or faults.append(it.message), it.accept()))
            page.on("request", lambda r: r.url.startswith((server, "data:")) or faults.append(r.url))
            page.goto(address)
            return Reviewer(page).ready()

        try:
            yield tab
        finally:
            assert faults == []


class Reviewer:
    def __init__(self, page):
        self.page = page

    def ready(self, name=None):
        """Wait until a tracing, or the one of that name, is drawn."""
        next_frames(self.page)
        drawn = "(name) => (name || document.getElementById('name').textContent || null) === paper.dataset.ready"
        wait_until(lambda: self.page.evaluate(drawn, name))  # wait_for_function needs eval, which the page forbids
        return self

    def saved(self):
        self.page.wait_for_selector("#saved:text-is('All saved')")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.ready()

    def point(self, time_s, panel="FHR"):
        self.ready()
        view = self.page.evaluate("({ ...document.getElementById('view').dataset })")
        box = self.page.locator(f"[data-panel={panel}] .u-over").bounding_box()
        share = (time_s - float(view["start"])) / (float(view["end"]) - float(view["start"]))
        assert 0 <= share <= 1, "that time is not in view"
        return box["x"] + box["width"] * share, box["y"] + box["height"] / 3

    def drag(self, from_s, to_s, panel="FHR", release=True):
        self.page.mouse.move(*self.point(from_s, panel))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(to_s, panel), steps=2)
        if release:
            self.page.mouse.up()
            next_frames(self.page)


if __name__ == "__main__":  # stands for `ctgdb review` and its user, in a manual's example
    with serving(*sys.argv[1:]) as address:
        review_all(address, [(-300, -240)], "deceleration", "suspicious")
