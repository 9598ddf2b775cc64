import gc
import json
import threading
import time

import pytest

import railsim
from railsim.editor.requests import Doing, Thing, Wanted
from railsim.editor.server import Editor
from railsim.editor.session import Session

HANG = 600  # seconds, after which a test that waits for the server gives up
LINE = """\
# A comment that stays.
name: Dale
defaults: {speed: 60, headway: 1m}
stations:
  - {name: Alder, km: 0, tracks: 2}
  - {name: Birch, km: 10, tracks: 2}
  - {name: Cedar, km: 20, tracks: 2}
  - {name: Dale, km: 30, tracks: 1}
  - {name: Elm, km: 40, tracks: 2}
trains:
  - {id: Down, from: Alder, to: Elm, depart: 08:00, arrive: 08:41, repeat: {every: 1h, count: 2}}
  - {id: Up, from: Elm, to: Alder, depart: 08:03, arrive: 08:43, weight: 2}   # the express
"""
SHORT_LOOP = LINE.replace("km: 10, tracks: 2", "km: 10, tracks: [99, 99]").replace("from:", "length: 200, from:")


@pytest.fixture(scope="module", autouse=True)
def little_to_collect():
    """The editor collects garbage after each edit. It need not look through all that earlier tests have loaded."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def own_state_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))


@pytest.fixture(autouse=True)
def no_pause_before_the_search(monkeypatch):
    monkeypatch.setattr("railsim.editor.planner._PAUSE", 0)


@pytest.fixture
def no_search(monkeypatch):
    """The first plan of each edit stays."""
    monkeypatch.setattr("railsim.editor.planner._ROUNDS", ())


@pytest.fixture
def line():
    return LINE


class Desk:
    """A session, worked as the page would. Each request waits for the search, so that it meets the same plan."""

    def __init__(self, path):
        self.path, self.session = path, Session(path)

    def do(self, do, **request):
        self.settle()
        return self.session.do(Doing.model_validate_json(json.dumps({"request": {"do": do, **request}})).request)

    def fill(self, kind, name="", /, alone=False, **keys):
        return self.do("fill", thing={"kind": kind, "name": name}, keys=keys, alone=alone)

    def cell(self, train, call, key, text, alone=False):
        return self.do("cells", cells=[{"train": train, "call": call, "key": key, "text": text}], alone=alone)

    def form(self, kind, name="", **wanted):
        return self.state(picked=Thing(kind=kind, name=name), **wanted)["form"]

    def fields(self, kind, name=""):
        return {each["path"]: each["value"] for each in self.form(kind, name)["fields"]}

    def refusal(self, act, *arguments, **keys):
        """The field and the words of a refusal, which must change neither the file nor the history."""
        before = self.text, self.session.document.draft.history
        with pytest.raises(railsim.InputError) as caught:
            act(*arguments, **keys)
        assert (self.text, self.session.document.draft.history) == before
        return getattr(caught.value, "field", ""), str(caught.value)

    def state(self, until=lambda state: True, **wanted):
        state, deadline = self.session.state(Wanted(**wanted)), time.monotonic() + HANG
        while not until(state):
            assert time.monotonic() < deadline
            self.session.wait_for_news(state["version"])
            state = self.session.state(Wanted(**wanted))
        return state

    def settle(self):
        return self.state(lambda state: not state["planning"])

    def ask(self, question, **options):
        self.do("ask", question=question, options=options)
        return self.state(lambda state: state["question"]["answer"])["question"]["answer"]

    @property
    def cost(self):
        return self.settle()["picture"]["cost"]

    @property
    def text(self):
        return self.session.document.draft.text

    @property
    def scenario(self):
        return self.session.document.draft.scenario


@pytest.fixture
def desk(write):
    """Opens a text, or a path."""
    desks = []

    def desk(source=LINE):
        desks.append(Desk(write(source) if isinstance(source, str) else source))
        return desks[-1]

    yield desk
    for each in desks:
        each.session.close()


@pytest.fixture
def serve(write):
    """Starts an editor on loopback, in this process: of a text, a file or a folder."""
    running = []

    def serve(source=LINE):
        editor = Editor(write(source) if isinstance(source, str) else source)
        running.append((editor, threading.Thread(target=editor.serve)))
        running[-1][1].start()
        return editor

    yield serve
    for editor, thread in running:
        editor.stop()
        thread.join()
