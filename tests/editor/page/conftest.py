"""The editor in a browser, with real mouse and key events. `BROWSER=firefox` takes that in place of chromium."""

import os
import threading

import pytest
from playwright.sync_api import expect

from railsim.editor.session import Session
from tests import browsing
from tests.editor.conftest import HANG

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def browser():
    is_firefox = os.environ.get("BROWSER") == "firefox"
    if not is_firefox and not browsing.CHROMIUM:
        pytest.skip("chromium is not installed")
    with browsing.firefox() if is_firefox else browsing.chromium() as browser:
        yield browser


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    """A better plan still follows each edit, but its search leaves the processor to the browser."""
    monkeypatch.setattr("railsim.editor.planner._ROUNDS", (0.3,))


@pytest.fixture
def visit(browser):
    """Opens a tab. The page must log no error, and fetch nothing from elsewhere."""
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    troubles = []

    def visit(editor, ready="#summary[data-cost]"):
        page = context.new_page()
        troubles.append(browsing.watched(page, editor.url.partition("?")[0]))
        page.goto(editor.url)
        page.wait_for_selector(ready)
        return page

    yield visit
    context.close()
    assert not any(troubles)


@pytest.fixture
def editor(serve):
    return serve()


@pytest.fixture
def page(editor, visit):
    return visit(editor)


@pytest.fixture
def saved(tmp_path):
    """Saves with the keyboard, and gives the file's text."""

    def saved(page):
        page.keyboard.press("Control+s")
        page.wait_for_selector("body:not([data-pending])")
        expect(page.locator("#save")).to_have_text("Saved")
        return (tmp_path / "line.yaml").read_text("utf-8")

    return saved


@pytest.fixture
def gate(monkeypatch):
    """While it is cleared, the server holds back its answer to each request."""
    gate = threading.Event()
    gate.set()
    do = Session.do

    def held_back(*arguments):
        try:
            return do(*arguments)
        finally:
            gate.wait(HANG)

    monkeypatch.setattr(Session, "do", held_back)
    yield gate
    gate.set()
