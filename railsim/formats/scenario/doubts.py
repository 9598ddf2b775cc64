"""What a scenario may say without being wrong, though it is seldom meant. Each gets a warning."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from railsim.formats.common.entries import Read
from railsim.formats.scenario.schema import ClosureEntry, StationEntry, TrainEntry
from railsim.railway.clock import DAY, clock, span
from railsim.railway.line import Section, Station
from railsim.railway.spelling.days import Dated, next_such_time
from railsim.railway.spelling.values import after
from railsim.railway.trains import Train

_QUIET = 3 * 3600  # without a departure, between the end of one day's traffic and the start of the next
SMALL_HOURS = 4 * 3600
_MANY_TRACKS = 60


def on_its_day(entry: Read[Any], key: str, reference: int, time: int) -> int:
    """A clock time, on a later day if it is more than 12 hours before the reference, or at all before a dated one."""
    if isinstance(time, Dated):
        return next_such_time(reference - DAY // 2, time)
    if isinstance(reference, Dated):
        later = next_such_time(reference, time)
        doubtful = later // DAY > reference // DAY and time < DAY and later - reference > 3 * DAY // 4
    else:
        doubtful = (later := after(reference, time)) != time
    if doubtful:
        entry.warn(f"{key}: {clock(time)} is taken to be on a later day, as {clock(later)}.", key, kind="later day")
    return later


def doubt_train(entry: Read[TrainEntry], train: Train) -> None:
    """The train as it is written, before any `start` cuts it short."""
    given, last = entry.value, train.stops[-1]
    times = [
        ("due", train.arrive),
        *((f"due at {stop.station}", stop.depart or stop.arrive) for stop in train.stops[1:]),
    ]
    for what, time in times if "start" not in entry.raw else ():
        if time is not None and time < train.depart:
            cause = f"it is {what} at {clock(time)}, {span(train.depart - time)} before it leaves"
            entry.warn(f"{cause}. For the next day, write {clock(time + DAY)}.", "arrive", kind="due early")
    if last.arrive is not None and last.arrive != train.due:
        cause = f"the `arrive` of its stop at {last.station} is only reported: tardiness counts from {clock(train.due)}"
        entry.warn(f"{cause}. Give the train itself that `arrive`.", "stops", kind="last arrive")
    if given.speed and given.run and not train.task:
        entry.warn("`speed` is ignored, since the train has its own `run`.", "speed", kind="speed")


def doubt_days(trains: Iterable[tuple[Read[TrainEntry], Train]]) -> None:
    """Trains that leave just after midnight, long before all others, of which some run until about midnight.

    A file that has days, or times past 24:00, is taken to mean what it says.
    """
    ordered = sorted(trains, key=lambda pair: pair[1].depart)
    if any(max(entry.value.depart or 0, entry.value.arrive or 0) >= DAY or entry.value.days for entry, _ in ordered):
        return
    end = max((train.alone[-1][0] for _, train in ordered), default=0)
    departures = [train.depart for _, train in ordered]
    count = next((n for n, (a, b) in enumerate(pairwise(departures), 1) if b - a >= _QUIET), 0)  # before the first lull
    if not count or departures[count - 1] >= SMALL_HOURS or abs(departures[count - 1] + DAY - end) > _QUIET:
        return
    for entry, train in ordered[:count]:
        cause = f"it leaves at {clock(train.depart)} on the first day, hours before {ordered[count][1].id}"
        entry.warn(f"{cause}. For the night after, write {clock(train.depart + DAY)}.", "depart", kind="night")


def doubt_closure(entry: Read[ClosureEntry], start: int, end: int, trains: list[Train]) -> None:
    """A closure that no train can meet."""
    if not trains:
        return
    first, last = min(train.alone[0][0] for train in trains), max(train.alone[-1][1] for train in trains)
    if end <= first:
        cause = f"it ends at {clock(end)}, {span(first - end)} before the first train leaves"
        entry.warn(f"{cause}. For the next day, write {clock(start + DAY)} to {clock(end + DAY)}.", "from")
    elif start >= last + DAY // 2:
        entry.warn(f"it begins {span(start - last)} after the last train is due.", "from")


def doubt_station(entry: Read[StationEntry]) -> None:
    """Warn of a number of tracks that looks like a length."""
    if isinstance(entry.raw.get("tracks"), str) and (count := len(entry.value.tracks or ())) > _MANY_TRACKS:
        entry.warn(f"it has {count} tracks. For one of {count} m, write `tracks: [{count}]`.", "tracks")


def jumps_in_km(stations: dict[str, Station], sections: Iterable[Section]) -> list[Section]:
    """The sections whose stations seem to count their kilometres from different places.

    The count turns round at an end of such a section. It runs against most sections', or turns at both ends.
    """
    km = {name: station.km for name, station in stations.items() if station.km is not None}
    number, steps, around = {name: n for n, name in enumerate(stations)}, {}, defaultdict(list)
    for section in (section for section in sections if km.keys() >= set(section.ends)):
        a, b = sorted(section.ends, key=number.__getitem__)
        steps[section] = km[b] - km[a]
        around[a].append(km[b] - km[a])
        around[b].append(km[a] - km[b])
    votes = [1 if step > 0 else -1 for step in steps.values() if step]
    way = (sum(votes) or votes[0]) if votes else 1
    turns = {
        name
        for name, sides in around.items()
        if sum(way * side < 0 for side in sides) > 1 or (len(sides) == 2 and sides[0] * sides[1] > 0)
    }
    return [s for s, step in steps.items() if len(turns & set(s.ends)) >= (1 if way * step < 0 else 2)]
