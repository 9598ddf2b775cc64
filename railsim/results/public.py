"""A run as passengers are told of it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from railsim.core.words import counted
from railsim.railway.clock import span
from railsim.railway.trains import Stop, Train
from railsim.results.run import LineRun
from railsim.results.sheet import Sheet, Time

STOP_MARKS = {  # what stands after a time in a table, and what that means
    "x": "stops on request",
    "s": "sets down only",
    "u": "picks up only",
    "*": "not for passengers",
}
Times = list[tuple[int, int]]  # the arrival and the departure of each call


def marks_of(stop: Stop) -> str:
    """Return the marks for a stop's time."""
    applies = stop.request, stop.set_down_only, stop.pick_up_only, not stop.public
    return "".join(mark for mark, holds in zip(STOP_MARKS, applies, strict=True) if holds)


def split_marks(time: str) -> tuple[str, str]:
    """Return a time in a table without its marks, and those."""
    plain = time.rstrip("".join(STOP_MARKS))
    return plain, time.removeprefix(plain)


def with_key(sheets: list[Sheet]) -> list[Sheet]:
    """Return the sheets with a note that explains the marks in any of them, since several may share a page."""
    times = (cell for sheet in sheets for row in sheet.rows() for cell in row if isinstance(cell, Time))
    used = {mark for time in times for mark in split_marks(time)[1]}
    key = "; ".join(f"{mark} {meaning}" for mark, meaning in STOP_MARKS.items() if mark in used)
    return [sheet._replace(note=f"{sheet.note} Marks: {key}.".strip()) for sheet in sheets] if key else sheets


class PublicCall(NamedTuple):
    """In whole minutes, as seconds. At the origin both times are the departure, and at the end the arrival."""

    station: str
    arrive: int
    depart: int
    marks: str = ""

    def earlier(self, seconds: int) -> "PublicCall":
        """Return the call with both its times so much earlier."""
        return self._replace(arrive=self.arrive - seconds, depart=self.depart - seconds)


class PublicTrain(NamedTuple):
    """With at least two calls."""

    train: Train
    calls: list[PublicCall]
    day: int  # its service day

    def call_at(self, call: int) -> PublicCall | None:
        """Return one of the train's calls, if it is public."""
        return dict(zip(self.train.public_calls, self.calls, strict=True)).get(call)


def planned_times(run: LineRun, train: Train) -> Times:
    """Return the train's times in the run."""
    return [(call.comes, call.goes) for call in run.calls[train.id]]


def timetabled_times(run: LineRun, train: Train) -> Times:
    """Return the times that are written, if the train keeps its written arrival. All others are the run's."""
    times = planned_times(run, train)
    if train.arrive is None or run.tardiness[train.id]:
        return times
    written = _as_written(train)
    latest = train.arrive  # no time may be after a later one, though the run be late on the way
    for call in reversed(range(len(times))):
        if call in (0, len(train.run)) or train.written[call] != (None, None):
            times[call] = written[call]
        times[call] = (min(times[call][0], latest), min(times[call][1], latest))
        latest = times[call][0]
    return times


def public_trains(
    run: LineRun, written: bool = False, times_of: Callable[[LineRun, Train], Times] = planned_times
) -> list[PublicTrain]:
    """Return those of the timetable's own period, in order of departure: at `times_of` them, or as they are `written`.

    Departures are rounded down. Arrivals are rounded up, but never beyond a departure that waits for them: the train's
    own, that of a train which its units or duties go on to, or that of a kept connection, less its time for changing.
    """
    scenario = run.subject
    waiting = {} if written else _departures_that_wait(run)
    found = []
    for train in scenario.trains:
        if train.public and scenario.is_of_the_period(train) and len(train.public_calls) > 1:
            times = _as_written(train) if written else times_of(run, train)
            found.append(PublicTrain(train, list(_calls(train, times, waiting)), scenario.service_day[train.id]))
    return sorted(found, key=lambda each: each.calls[0].depart)


def _as_written(train: Train) -> Times:
    """Return each call's arrival and departure. A stop with only a departure is reached at that time."""
    times: Times = []
    for stop, (arrive, depart) in zip(train.stops, train.planned, strict=True):
        is_on_the_way = 0 < len(times) < len(train.run)
        times.append((depart if is_on_the_way and stop.depart and stop.arrive is None else arrive, depart))
    return times


def later_than_written(trains: Sequence[PublicTrain]) -> str:
    """Return a sentence on the trains that are published to leave a stop later than is written, if there are any."""
    worst: dict[str, tuple[int, str]] = {}  # by train
    for train, calls, _ in trains:
        for number, call in zip(train.public_calls[:-1], calls, strict=False):
            if (depart := train.stops[number].depart) is not None and call.depart > depart:
                worst[train.id] = max(worst.get(train.id, (0, "")), (call.depart - depart, call.station))
    if not worst:
        return ""
    name = max(worst, key=worst.__getitem__)
    seconds, station = worst[name]
    cause = f"{counted(len(worst), 'train/trains is/are')} published later than written, as the plan has them"
    return f"{cause}: {name} leaves {station} {span(seconds)} later. --written publishes the written times."


def _departures_that_wait(run: LineRun) -> dict[tuple[str, int], list[int]]:
    """Return those of other trains, less any time for changing, by the train and the call that they wait for."""
    found = defaultdict(list)
    for link in run.subject.formations.links:
        found[link.before, len(run.subject.train[link.before].run)].append(run.calls[link.train][0].goes)
    for connection, made in zip(run.subject.connections, run.connections, strict=True):
        if made.kept:
            arrival, departure = run.subject.calls_of(connection)
            found[connection.feeder, arrival].append(run.calls[connection.train][departure].goes - connection.change)
    return found


def _calls(
    train: Train, times: Sequence[tuple[int, int]], waiting: dict[tuple[str, int], list[int]]
) -> Iterator[PublicCall]:
    stops = train.public_calls
    for n in stops:
        comes, goes = times[n]
        arrive = min([_minute(comes + 59), *map(_minute, waiting.get((train.id, n), ()))])
        depart = arrive if n == stops[-1] else _minute(goes)
        arrive = depart if n == stops[0] else min(arrive, depart)
        yield PublicCall(train.route[n], arrive, depart, marks_of(train.stops[n]))


def _minute(seconds: int) -> int:
    return seconds - seconds % 60
