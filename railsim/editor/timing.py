"""What drags on the diagram do to the file: moving a train, and lengthening a stop."""

from railsim.core.errors import InputError, suggestion
from railsim.editor.outcome import Outcome
from railsim.editor.requests import Shift, Stay
from railsim.formats.editing.draft import Draft
from railsim.formats.editing.keys import get
from railsim.formats.editing.spelling import moved
from railsim.formats.editing.timing import calendar_of
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import duration
from railsim.railway.trains import Train
from railsim.results.run import Run


def train_named(scenario: Scenario, name: str) -> Train:
    """By its very id. Raises InputError if there is none."""
    if name not in scenario.train:
        raise InputError(f'no train "{name}".{suggestion(name, scenario.train)}')
    return scenario.train[name]


def entry_of(train: Train, alone: bool) -> str:
    """The name under which a Draft changes the train with its repeats, or alone."""
    return train.id if alone else train.entry or train.id


def shift(draft: Draft, asked: Shift) -> Outcome:
    """All its written times."""
    draft.shift(entry_of(train_named(draft.scenario, asked.train), asked.alone), asked.by)
    return Outcome()


def spelled(draft: Draft, name: str, train: Train, time: int) -> str:
    """A time of one train as its entry would have it, whose times are those of the first of its repeats."""
    if train.start:
        return draft.scenario.notation.clock(time)
    depart = get(draft.entry("trains", name), "depart")
    return moved(depart, time - train.depart, calendar_of(draft.entry("file")), follows=True)


def stay(draft: Draft, run: Run | None, asked: Stay) -> Outcome:
    """The stay that is seen becomes so much longer, and the written times after it so much later."""
    train, call = train_named(draft.scenario, asked.train), asked.call
    if not 0 < call < len(train.run):
        raise InputError(f"{train.id} can only stay longer at a station on its way.")
    name, stop = entry_of(train, asked.alone), train.stops[call]
    arrive, depart = (run.calls[train.id][call].comes, run.calls[train.id][call].goes) if run else train.alone[call]
    by = max(asked.by, arrive - depart) if asked.length is None else duration(asked.length or "0") + arrive - depart
    keys: dict[str, str | None] = {"pass": None}
    if stop.depart is not None:
        keys["depart"] = spelled(draft, name, train, stop.depart + by)
    if stop.depart is None or stop.dwell > depart + by - arrive:
        keys["dwell"] = span(depart + by - arrive)
    draft.set_stop(name, call, later=by, **keys)
    return Outcome()
