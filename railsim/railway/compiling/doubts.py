"""What a scenario may say without being wrong, though it is seldom meant. Each gets a warning."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from railsim.railway.clock import DAY, clock, span
from railsim.railway.line import Section, Station
from railsim.railway.period import SMALL_HOURS
from railsim.railway.spec.entry import Entry
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ClosureSpec, StationSpec, TrainSpec
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.times import latest
from railsim.railway.spelling.values import after
from railsim.railway.trains import Train

_QUIET = 3 * 3600  # seconds without a departure, between the end of one day's traffic and the start of the next


def on_its_day(entry: Entry, key: str, reference: Time, time: Time, findings: Findings) -> int:
    """Return the second that a clock time means, which follows a departure or another reference.

    It is on a later day if it is more than 12 hours before the reference, or at all before a dated one.
    """
    if time.is_dated:
        return time.first_from(reference.seconds - DAY // 2)
    if reference.is_dated:
        meant = time.first_from(reference.seconds)
        is_next_day = meant // DAY > reference.seconds // DAY and time.seconds < DAY
        is_doubtful = is_next_day and meant - reference.seconds > 3 * DAY // 4
    else:
        meant = after(reference.seconds, time.seconds)
        is_doubtful = meant != time.seconds
    if is_doubtful:
        cause = f"{key}: {clock(time.seconds)} is taken to be on a later day, as {clock(meant)}."
        findings.doubt(entry, cause, key, kind="later day")
    return meant


def doubt_train(entry: TrainSpec, train: Train, findings: Findings) -> None:
    """Look at the train as it is written, before any `start` cuts it short."""
    times = [("due", train.arrive)]
    times += [(f"due at {stop.station}", stop.depart or stop.arrive) for stop in train.stops[1:] if stop.timed]
    for what, time in times:
        if time is not None and time < train.depart and not entry.start:
            cause = f"it is {what} at {clock(time)}, {span(train.depart - time)} before it leaves"
            findings.doubt(entry, f"{cause}. For the next day, write {clock(time + DAY)}.", "arrive", kind="due early")
    last = train.stops[-1]
    if last.arrive is not None and last.arrive != train.due:
        cause = f"the `arrive` of its stop at {last.station} is only reported: tardiness counts from {clock(train.due)}"
        findings.doubt(entry, f"{cause}. Give the train itself that `arrive`.", "stops", kind="last arrive")
    if entry.speed and entry.run and not train.task:
        findings.doubt(entry, "`speed` is ignored, since the train has its own `run`.", "speed", kind="speed")


def doubt_max_journey(entry: TrainSpec, trains: Sequence[Train], findings: Findings) -> None:
    """Warn of the first of an entry's trains that no plan can bring in within its `max_journey`."""
    for train in trains:
        if train.max_journey is None or train.start:
            continue
        needed = train.alone[-1][0] - train.depart
        if train.has_ranges:  # its written times are yet to be chosen
            needed = sum(train.least) + sum(stop.dwell for stop in train.stops[1:-1])
        if needed > train.max_journey:
            cause = f"it needs {span(needed)} with the line to itself, so no plan keeps its `max_journey`"
            findings.doubt(entry, f"{cause} of {span(train.max_journey)}.", "max_journey", kind="max_journey")
            return


def doubt_days(trains: Iterable[tuple[TrainSpec, Train]], findings: Findings) -> None:
    """Warn of trains that leave just after midnight, long before all others, of which some run until about midnight.

    A file that has days, or times past 24:00, is taken to mean what it says.
    """
    ordered = sorted(trains, key=lambda pair: pair[1].depart)
    if any(_reaches_a_later_day(entry) for entry, _ in ordered):
        return
    departures = [train.depart for _, train in ordered]
    lulls = (count for count, (first, second) in enumerate(pairwise(departures), 1) if second - first >= _QUIET)
    early = next(lulls, 0)  # how many leave before the first lull
    if not early or departures[early - 1] >= SMALL_HOURS:
        return
    end = max(train.alone[-1][0] for _, train in ordered)
    if abs(departures[early - 1] + DAY - end) > _QUIET:
        return
    _, first_of_the_day = ordered[early]
    for entry, train in ordered[:early]:
        cause = f"it leaves at {clock(train.depart)} on the first day, hours before {first_of_the_day.id}"
        advice = f"For the night after, write {clock(train.depart + DAY)}."
        findings.doubt(entry, f"{cause}. {advice}", "depart", kind="night")


def _reaches_a_later_day(entry: TrainSpec) -> bool:
    return bool(entry.days) or any(latest(time).seconds >= DAY for time in (entry.depart, entry.arrive) if time)


def doubt_closure(entry: ClosureSpec, start: int, end: int, trains: Sequence[Train], findings: Findings) -> None:
    """Warn of a closure that no train can meet."""
    if not trains:
        return
    first = min(train.alone[0][0] for train in trains)
    last = max(train.alone[-1][1] for train in trains)
    if end <= first:
        cause = f"it ends at {clock(end)}, {span(first - end)} before the first train leaves"
        findings.doubt(entry, f"{cause}. For the next day, write {clock(start + DAY)} to {clock(end + DAY)}.", "from")
    elif start >= last + DAY // 2:
        findings.doubt(entry, f"it begins {span(start - last)} after the last train is due.", "from")


def doubt_loops(entries: Iterable[StationSpec], trains: Sequence[Train], findings: Findings) -> None:
    """Warn of a loop with one track of `any` length, where two trains that are too long for its others could meet.

    One of them counts as clear of the points, though the main line is no longer between those than the loop beside it.
    """
    for entry in entries:
        tracks = entry.tracks or ()
        if len(tracks) < 2 or tracks.count(math.inf) != 1:
            continue
        longest = sorted(tracks)[-2]
        if pair := _opposing_at(entry.name, (train for train in trains if train.length > longest)):
            cause = f"{pair[0]} and {pair[1]} are both longer than {longest:g} m, but can meet here"
            lengths = ", ".join(f"{min(length, longest):g}" for length in tracks)
            advice = f"If the main line is no longer than the siding, write `tracks: [{lengths}]`."
            findings.doubt(entry, f"{cause}: `any` fits every train. {advice}", "tracks", kind="overlong meet")


def _opposing_at(station: str, trains: Iterable[Train]) -> tuple[str, str] | None:
    """Return two trains that run through the station, each towards the section that the other comes from."""
    passing: dict[tuple[str, str], str] = {}  # by the stations before and after
    for train in trains:
        for before, here, beyond in zip(train.route, train.route[1:], train.route[2:], strict=False):
            if here == station and before != beyond:
                if passing.get((beyond, before), train.id) != train.id:
                    return passing[beyond, before], train.id
                passing.setdefault((before, beyond), train.id)
    return None


def jumps_in_km(stations: dict[str, Station], sections: Iterable[Section]) -> list[Section]:
    """Return the sections whose stations seem to count their kilometres from different places.

    The count turns round at an end of such a section. It runs against most sections', or turns at both ends.
    """
    km = {name: station.km for name, station in stations.items() if station.km is not None}
    number = {name: place for place, name in enumerate(stations)}
    steps = {}  # by section: how the km change, in the order in which the stations are listed
    around = defaultdict(list)  # by station: how they change towards each neighbour
    for section in sections:
        if km.keys() >= set(section.ends):
            first, second = sorted(section.ends, key=number.__getitem__)
            steps[section] = km[second] - km[first]
            around[first].append(km[second] - km[first])
            around[second].append(km[first] - km[second])
    votes = [1 if step > 0 else -1 for step in steps.values() if step]
    usual = (sum(votes) or votes[0]) if votes else 1  # above 0 if the km mostly rise
    turning = {
        name
        for name, sides in around.items()
        if sum(usual * side < 0 for side in sides) > 1 or (len(sides) == 2 and sides[0] * sides[1] > 0)
    }
    return [
        section for section, step in steps.items() if len(turning & set(section.ends)) >= (1 if usual * step < 0 else 2)
    ]
