"""`after`: an entry leaves so long after another, its leader. Without a `depart`, it gets a range from the leader's."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from railsim.core.errors import InputError, suggestion
from railsim.core.words import shown
from railsim.railway.clock import DAY, span
from railsim.railway.compiling.repeats import occurrences
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import AfterSpec, TrainSpec
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.times import TimeRange
from railsim.railway.trains import Train

_MOST_NAMED = 8  # entries of a circle
_UNWRITTEN_TOLERANCE = 30  # seconds, by which a time may be off that only follows from running times


class SharedCalls(NamedTuple):
    """Where two trains leave the first station that they share."""

    own: int
    leader: int


def shared_calls(train: Train, leader: Train) -> SharedCalls | None:
    """Return the calls at the first station of a train's route from which both depart. None if there is none."""
    for call, station in enumerate(train.route[:-1]):
        if theirs := leader.departures_from(station):
            return SharedCalls(call, theirs[0])
    return None


def lacks_departure(entry: TrainSpec) -> bool:
    """Is its departure left to follow from `after`?"""
    return entry.has("after") and not entry.has("depart") and not entry.start


def first_offset(entry: TrainSpec) -> int:
    """Return the seconds from an entry's written times to those of its first train, by its `days` and `except`."""
    return next((each.offset for each in occurrences(entry, Findings(quiet=True))), 0)


def by_in_words(after: AfterSpec) -> str:
    """Return such as `30m after Down`, or `25m to 35m after Down`."""
    return f"{' to '.join(span(time) for time in after.by if time is not None)} after {after.train}"


class Followers:
    """The entries of one file. `make` returns the first train of an entry with a departure, or raises InputError."""

    def __init__(self, entries: Sequence[TrainSpec], make: Callable[[TrainSpec], Train]) -> None:
        self._entries = entries
        self._make = make
        self._leaders: dict[str, TrainSpec] = {}  # by id, with their departures

    @cached_property
    def _by_name(self) -> dict[str, TrainSpec]:
        """An entry of which all trains were taken out is known by the first of those."""
        backwards = self._entries[::-1]
        return {each.one_of: each for each in backwards if each.one_of} | {each.id: each for each in backwards}

    def leader(self, entry: TrainSpec) -> TrainSpec | None:
        """Return the entry that its `after` names, if there is one."""
        return self._by_name.get(entry.after.train) if entry.after and not entry.after.bad else None

    def with_departure(self, entry: TrainSpec) -> TrainSpec:
        """Return the entry with the range that follows from its `after`, if it lacks a departure and has no mistake."""
        chain = [entry]  # each follows the next
        while lacks_departure(chain[-1]):
            leader = self.leader(chain[-1])
            if not leader or any(leader.id == each.id for each in chain):
                return entry
            chain.append(self._leaders.get(leader.id, leader))
        known = chain.pop()
        with suppress(InputError):
            while chain:
                self._leaders[known.id] = known
                known = self._following(chain.pop(), known)
        return entry if chain or known.id != entry.id else known

    def _following(self, entry: TrainSpec, leader: TrainSpec) -> TrainSpec:
        assert entry.after
        train = self._anytime(entry)
        ahead = self._make(leader)
        if not (calls := shared_calls(train, ahead)):
            raise InputError("they share no station.")
        least, most = entry.after.by
        on_the_way = sum(train.least[: calls.own]) + sum(stop.dwell for stop in train.stops[1 : calls.own + 1])
        first = ahead.alone[calls.leader][1] + least - on_the_way
        if leader.days and not entry.days:
            first += leader.days[0].number * DAY
        elif entry.days and not leader.days:
            first %= DAY
        width = (ahead.stops[0].ranges.depart or 0) + (most or least) - least
        return replace(entry, depart=TimeRange(Time(max(0, first)), Time(max(0, first + width))))

    def _anytime(self, entry: TrainSpec) -> Train:
        """Return its first train, for its route and its running times."""
        return self._make(replace(entry, depart=Time(0)) if lacks_departure(entry) else entry)

    def station(self, entry: TrainSpec) -> str | None:
        """Return the station at which its `after` holds. None if it has no `after`, or if that has a mistake."""
        with suppress(InputError):
            if (leader := self.leader(entry)) and (calls := shared_calls(self._anytime(entry), self._anytime(leader))):
                return self._anytime(entry).route[calls.own]
        return None

    def check(self, findings: Findings) -> None:
        """Complain of each `after` that cannot be followed."""
        seen: set[str] = set()
        for entry in self._entries:
            if entry.after and not entry.after.bad:
                for cause in (*self._mistakes(entry, entry.after.train), *self._circles(entry, seen)):
                    findings.complain(entry, f"after: {cause}", "after")

    def _mistakes(self, entry: TrainSpec, name: str) -> Iterator[str]:
        leader = self.leader(entry)
        if not leader:
            yield f"no entry {shown(name)} under `trains`.{suggestion(name, self._by_name.keys() - {entry.id})}"
        elif leader.id == entry.id:
            yield "it cannot leave after itself. For trains at an interval, write `repeat`."
        else:
            with suppress(InputError):  # their own mistakes are said elsewhere
                if not shared_calls(self._anytime(entry), self._anytime(leader)):
                    yield f"there is no station from which both it and {name} depart."

    def _circles(self, entry: TrainSpec, seen: set[str]) -> Iterator[str]:
        """Yield a sentence if its leaders go round in a circle that was not `seen` before."""
        chain = []
        ahead: TrainSpec | None = entry
        while ahead and ahead.id not in seen:
            seen.add(ahead.id)
            chain.append(ahead.id)
            ahead = self.leader(ahead)
        if ahead and ahead.id in chain[:-1]:
            circle = chain[chain.index(ahead.id) :]
            names = [*circle[:_MOST_NAMED], *["…"] * bool(circle[_MOST_NAMED:]), ahead.id]
            yield f"it goes round in a circle: {' after '.join(names)}. Take `after` away from one of them."


def is_kept(after: AfterSpec, trains: Sequence[Train], leaders: Sequence[Train]) -> bool:
    """Does some train leave as long after some leader as it should, by their written times?"""
    if not (calls := shared_calls(trains[0], leaders[0])):
        return False
    is_written = None not in (trains[0].stops[calls.own].depart, leaders[0].stops[calls.leader].depart)
    tolerance = 0 if is_written else _UNWRITTEN_TOLERANCE
    least = after.by.least - tolerance
    most = (after.by.most or after.by.least) + tolerance
    ahead = [leader.alone[calls.leader][1] for leader in leaders]
    return any(least <= train.alone[calls.own][1] - time <= most for train in trains for time in ahead)


def doubt_after(entry: TrainSpec, trains: Sequence[Train], leaders: Sequence[Train], findings: Findings) -> None:
    """Warn if the times of both entries are chosen, and do not keep `after`."""
    if not entry.after or not trains or not leaders or trains[0].has_ranges or leaders[0].has_ranges:
        return
    if (calls := shared_calls(trains[0], leaders[0])) and not is_kept(entry.after, trains, leaders):
        cause = f"at these times it does not leave {trains[0].route[calls.own]} {by_in_words(entry.after)}"
        findings.doubt(entry, f"after: {cause}. Only `design` keeps `after`.", "after", kind="after")
