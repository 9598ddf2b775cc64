"""Moving single written times of a train, and leaving its others as they are."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal, NamedTuple

from railsim.core.errors import InputError
from railsim.core.words import listed
from railsim.railway.clock import span
from railsim.railway.compiling.stops import calls_of
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits.after import with_departure
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import find
from railsim.railway.edits.moving import as_written_for, with_later_times
from railsim.railway.edits.stops import ListedStops
from railsim.railway.spec.model import Spec, TrainSpec

TimeKey = Literal["arrive", "depart"]


class MovedTime(NamedTuple):
    """One written time of a train, and by how many seconds it becomes later."""

    call: int  # counted from the train's origin, or from its `start`
    station: str
    key: TimeKey
    by: int


@dataclass(frozen=True)
class MoveTimes(Edit):
    """Move some written times of an entry with its repeats. The moves are in the order of its calls.

    The arrival at the destination counts as written. An entry that leaves it out gets it, if it would else be another.
    """

    train: str
    moves: tuple[MovedTime, ...]

    def apply(self, spec: Spec) -> Spec:
        found = find(spec, "trains", self.train)
        maker = TrainMaker(spec)
        train = maker.train(found.entry)
        entry = written = with_departure(found.entry, spec)
        due = train.due
        for move in self.moves:
            if train.route[move.call : move.call + 1] != (move.station,):
                raise InputError(f"{self.train} has no call {move.call} at {move.station}.")
            if (move.call, move.key) == (0, "depart"):
                entry = with_later_times(entry, move.by, "depart", follows=False)
                entry = replace(entry, repeat=with_later_times(entry.repeat, move.by, "until"))
            elif (move.call, move.key) == (len(train.run), "arrive"):
                entry = with_later_times(_with_stop_moved(entry, move, maker), move.by, "arrive")
                due += move.by
            elif getattr(train.stops[move.call], move.key) is None:
                raise InputError(f"{self.train} has no `{move.key}` at {move.station} that could be moved.")
            else:
                entry = _with_stop_moved(entry, move, maker)
        if maker.train(entry).due != due:
            entry = replace(entry, arrive=as_written_for(written, train, due))
        return found.replaced(entry)

    def __str__(self) -> str:
        parts = []
        for _, moves in groupby(self.moves, key=lambda move: move.call):
            first, *others = moves
            if others and others[0].by == first.by:
                parts.append(f"call at {first.station} {_how_much(first.by)}")
                continue
            for move in (first, *others):
                verb = "reach" if move.key == "arrive" else "leave"
                parts.append(f"{verb} {move.station} {_how_much(move.by)}")
        return f"Let {self.train} {listed(parts, len(parts))}."


def _with_stop_moved(entry: TrainSpec, move: MovedTime, maker: TrainMaker) -> TrainSpec:
    calls = ListedStops.of(entry, maker)
    stops = tuple(
        with_later_times(stop, move.by, move.key) if call == calls.start + move.call else stop
        for call, stop in calls_of(entry.listed_stops, calls.route)
    )
    return replace(entry, stops=stops or entry.stops)


def _how_much(seconds: int) -> str:
    return f"{span(abs(seconds))} {'earlier' if seconds < 0 else 'later'}"
