"""Working a chart in a browser, by what it shows."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support import seconds

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The headless shell opens a page much sooner than the whole browser.
CHROMIUM = next(filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))), None)
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
_AXES = """() => {
    const middle = (element) => { const box = element.getBoundingClientRect(); return box.left + box.width / 2; };
    const times = [...document.querySelectorAll(".times text")].map((text) => [text.textContent, middle(text)]);
    const rows = [...document.querySelectorAll("[data-station]")];
    return [times, rows.map((text) => [text.dataset.station, text.getScreenCTM().f])];
}"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@contextmanager
def firefox():
    """The system's own, through WebDriver BiDi."""
    with sync_playwright() as playwright:
        yield playwright.firefox.launch(channel="moz-firefox", executable_path=FIREFOX)


def watched(page, own_address):
    """A list that gets each error of the page, and each request that is not for its own address."""
    trouble = []
    page.set_default_timeout(120_000)
    page.on("console", lambda m: m.type == "error" and "Failed to load" not in m.text and trouble.append(m.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.url.startswith((own_address, "data:")) or trouble.append(request.url))
    return trouble


def pixel(page, time, station, towards=None, share=0.0):
    """Where a time is on a station's line, or a share of the way `towards` another. It goes by the axes' labels."""
    times, rows = page.evaluate(_AXES)
    (first, left), (second, right) = [(seconds(text.split()[-1]), x) for text, x in times[:2]]
    top, bottom = dict(rows)[station], dict(rows)[towards or station]
    return left + (right - left) * (seconds(time) - first) / (second - first), top + share * (bottom - top)


def times_in_view(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return [(text, round(x)) for text, x in page.evaluate(_AXES)[0]]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()
