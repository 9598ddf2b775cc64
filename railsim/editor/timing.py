"""What drags on the diagram do to the file: moving a train, and lengthening a stop."""

from railsim.core.errors import InputError, suggestion
from railsim.editor.requests import Shift, Stay
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import find
from railsim.railway.edits.moving import as_written_for
from railsim.railway.edits.stops import SetStop
from railsim.railway.edits.trains import ShiftTrain
from railsim.railway.scenario import Scenario
from railsim.railway.spec.values import Span
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.values import duration
from railsim.railway.trains import Train
from railsim.results.run import Run


def train_named(scenario: Scenario, name: str) -> Train:
    """Return the train with this very id. Raises InputError if there is none."""
    if name not in scenario.train:
        raise InputError(f'no train "{name}".{suggestion(name, scenario.train)}')
    return scenario.train[name]


def entry_of(train: Train, alone: bool) -> str:
    """Return the name under which an edit changes the train with its repeats, or alone."""
    return train.id if alone else train.entry or train.id


def written_time(scenario: Scenario, name: str, train: Train, seconds: int) -> Time:
    """Return a time of one train as the entry of this name would have it."""
    return as_written_for(find(scenario.spec, "trains", name).entry, train, seconds)


def shift(scenario: Scenario, asked: Shift) -> Edit:
    """Return the edit that moves all its written times."""
    return ShiftTrain(entry_of(train_named(scenario, asked.train), asked.alone), asked.by)


def stay(scenario: Scenario, run: Run | None, asked: Stay) -> Edit:
    """Return the edit that makes the stay that is seen so much longer, and the written times after it so much later."""
    train = train_named(scenario, asked.train)
    if not 0 < asked.call < len(train.run):
        raise InputError(f"{train.id} can only stay longer at a station on its way.")
    arrive, depart = train.alone[asked.call]
    if run:
        call = run.calls[train.id][asked.call]
        arrive, depart = call.comes, call.goes
    seen = depart - arrive
    wanted = max(0, seen + asked.by) if asked.length is None else duration(asked.length or "0")
    name = entry_of(train, asked.alone)
    stop = train.stops[asked.call]
    keys: dict[str, object] = {"passes": None}
    if stop.depart is not None:
        keys["depart"] = written_time(scenario, name, train, stop.depart + wanted - seen)
    if stop.depart is None or stop.dwell > wanted:
        keys["dwell"] = Span(wanted)
    return SetStop(name, asked.call, keys, later=wanted - seen)
