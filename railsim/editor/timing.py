"""What moving a train and changing a stay do to the file."""

from railsim.core.errors import InputError
from railsim.core.words import listed
from railsim.editor.reply import Reply
from railsim.editor.requests import Shift, Stay
from railsim.editor.things import entry_of, train_named, trains_of
from railsim.formats.editing.draft import Draft
from railsim.railway.clock import span
from railsim.railway.edits.after import with_departure
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import find
from railsim.railway.edits.moving import as_written_for
from railsim.railway.edits.repeats import taken_out_of
from railsim.railway.edits.stops import SetStop
from railsim.railway.edits.trains import ShiftTrain
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec
from railsim.railway.spec.values import Span
from railsim.railway.spelling.days import Time
from railsim.railway.trains import Train
from railsim.results.run import Run

_MOST_NAMED = 4  # trains in one sentence


def written_time(spec: Spec, name: str, train: Train, seconds: int) -> Time:
    """Return a time of one train as the entry of this name would have it."""
    return as_written_for(with_departure(find(spec, "trains", name).entry, spec), train, seconds)


def shift(draft: Draft, asked: Shift) -> Reply:
    """Move all its written times."""
    name = entry_of(train_named(draft.scenario, asked.train), asked.alone)
    draft.apply([ShiftTrain(name, asked.by)])
    return Reply(" ".join(stayed_behind(draft.scenario, name)))


def stayed_behind(scenario: Scenario, service: str) -> list[str]:
    """Return a sentence on the trains that do not move with a service, since they were changed alone."""
    if not (apart := taken_out_of(scenario.spec, service)):
        return []
    stay = "have times of their own, and stay" if apart[1:] else "has times of its own, and stays"
    return [f"{listed(apart, _MOST_NAMED)} {stay}. “Put back”, in a train's form, makes it one of {service} again."]


def whole_service(scenario: Scenario, name: str, verb: str = "change") -> list[str]:
    """Return a sentence on how many trains an edit of this entry reaches, unless it is only one."""
    count = len(trains_of(scenario, name))
    return [f"All {count} trains of {name} {verb}."] if count > 1 else []


def written_stay(train: Train, call: int) -> int:
    """Return the seconds that a train stands at a call on its way, by the file and not by any plan."""
    stop = train.stops[call]
    if not train.stands[call]:
        return 0
    return stop.dwell if stop.depart is None else max(stop.dwell, stop.depart - _arrival(train, call))


def _arrival(train: Train, call: int) -> int:
    written = train.stops[call].arrive
    return train.alone[call][0] if written is None else written


def set_stay(scenario: Scenario, name: str, train: Train, call: int, seconds: int) -> Edit:
    """Return the edit that makes the written stay so long, and moves the written times after it by the difference."""
    _check_on_the_way(train, call)
    stop = train.stops[call]
    keys: dict[str, object] = {"passes": None}
    later = seconds - written_stay(train, call)
    if stop.depart is not None:
        depart = _arrival(train, call) + seconds
        keys["depart"] = written_time(scenario.spec, name, train, depart)
        later = depart - stop.depart
    if stop.depart is None or stop.dwell > seconds:
        keys["dwell"] = Span(seconds)
    return SetStop(name, call, keys, later)


def _check_on_the_way(train: Train, call: int) -> None:
    if not 0 < call < len(train.run):
        raise InputError(f"{train.id} can only stay longer at a station on its way.")


def dragged_stay(scenario: Scenario, run: Run | None, asked: Stay) -> Edit:
    """Return the edit that moves a written departure by so much, or else makes the stay that is seen so much longer."""
    train = train_named(scenario, asked.train)
    _check_on_the_way(train, asked.call)
    written = stay = written_stay(train, asked.call)
    if run and train.stops[asked.call].depart is None:
        call = run.calls[train.id][asked.call]
        stay = call.goes - call.comes
    seconds = max(0, stay + asked.by)
    if asked.by < 0 and seconds >= written:
        cause = f"its own stop is only {span(written)}, and for the rest it waits for its way"
        raise InputError(f"{train.id} cannot leave {train.route[asked.call]} sooner: {cause}.")
    return set_stay(scenario, entry_of(train, asked.alone), train, asked.call, seconds)
