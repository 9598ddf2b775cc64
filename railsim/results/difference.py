"""What a change did: two results side by side, matched by names."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

from railsim.results.calls import Call
from railsim.results.frames import Frames, Tabular, rows_of
from railsim.results.meets import Meet

Identity = tuple[tuple[str, ...], int | None]  # a train's route, and its planned departure


class Record(NamedTuple):
    """What is left of a scenario's run without its scenario, as in a folder of results. All is by train."""

    calls: Mapping[str, Sequence[Call]]
    tardiness: Mapping[str, int]
    planned: Mapping[str, int]  # the departures
    meets: Sequence[Meet] | None  # None if they are not known

    def identities(self) -> dict[str, Identity]:
        """Return by its id what each train is known by after a renaming."""
        routes = {name: tuple(call.station for call in calls) for name, calls in self.calls.items()}
        return {name: (route, self.planned.get(name)) for name, route in routes.items()}


class TrainChange(NamedTuple):
    """A train's tardiness, which is None where the train does not run."""

    train: str
    before: int | None
    after: int | None

    @property
    def loss(self) -> int:
        """Below 0, it is a gain."""
        return (self.after or 0) - (self.before or 0)


class MovedMeet(NamedTuple):
    """Where and when two trains pass each other, which is None where they do not."""

    first: str
    second: str
    before: str | None
    after: str | None
    time_before: int | None
    time_after: int | None


@dataclass(frozen=True, repr=False)
class Difference(Tabular):
    """What changed between two runs. `before` and `after` are the total tardiness, and the worst loss comes first."""

    before: int
    after: int
    trains: list[TrainChange]  # those that gained or lost, were added or were removed
    meets: list[MovedMeet]  # those that are at another station, new or gone; in order of time

    def _facts(self) -> dict[str, Any]:
        return {"before": self.before, "after": self.after, "trains": len(self.trains), "meets": len(self.meets)}

    def _frames(self) -> Frames:
        return {
            "trains": lambda: ([*TrainChange._fields, "loss"], [(*each, each.loss) for each in self.trains]),
            "meets": lambda: rows_of(MovedMeet, self.meets),
        }

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        lists = {"trains": [each._asdict() for each in self.trains], "meets": [each._asdict() for each in self.meets]}
        return {"before": self.before, "after": self.after, **lists}


def difference_between(old: Record, new: Record) -> Difference:
    """Return the trains that gained or lost, and the meets that moved. What has been renamed goes by its new name."""
    old = _under_new_names(old, new)
    late = (TrainChange(name, old.tardiness.get(name), new.tardiness.get(name)) for name in {**old.calls, **new.calls})
    trains = sorted((each for each in late if each.before != each.after), key=lambda each: -each.loss)
    moved = [] if old.meets is None or new.meets is None else _moved(old.meets, new.meets)
    return Difference(sum(old.tardiness.values()), sum(new.tardiness.values()), trains, moved)


def new_ids(old: Mapping[str, Identity], new: Mapping[str, Identity]) -> dict[str, str]:
    """Return by its old id the new one of each train that has been renamed: it keeps its route and its departure."""
    gone = {identity: name for name, identity in old.items() if name not in new}
    return {gone.pop(identity): name for name, identity in new.items() if name not in old and identity in gone}


def _under_new_names(old: Record, new: Record) -> Record:
    stations = _new_station_names(old, new)
    if not stations and old.calls.keys() <= new.calls.keys():
        return old
    renamed_routes = {
        name: (tuple(stations.get(station, station) for station in route), depart)
        for name, (route, depart) in old.identities().items()
    }
    ids = new_ids(renamed_routes, new.identities())
    if not stations and not ids:
        return old

    def renamed(meet: Meet) -> Meet:
        first, second = (ids.get(name, name) for name in (meet.first, meet.second))
        return meet._replace(station=stations.get(meet.station, meet.station), first=first, second=second)

    return old._replace(
        calls={ids.get(name, name): calls for name, calls in old.calls.items()},
        tardiness={ids.get(name, name): seconds for name, seconds in old.tardiness.items()},
        meets=old.meets and [*map(renamed, old.meets)],
    )


def _new_station_names(old: Record, new: Record) -> dict[str, str]:
    """A station has been renamed if its name is gone, and a train has a new one in its place."""
    before, after = ({call.station for calls in each.calls.values() for call in calls} for each in (old, new))
    names: dict[str, str] = {}
    if before <= after:
        return names
    for train in old.calls:
        if len(old.calls[train]) == len(new.calls.get(train, ())):
            for was, now in zip(old.calls[train], new.calls[train], strict=True):
                if was.station not in after and now.station not in before:
                    names[was.station] = now.station
    return names


def _moved(old: Sequence[Meet], new: Sequence[Meet]) -> list[MovedMeet]:
    by_pair = defaultdict[tuple[str, ...], tuple[list[Meet], list[Meet]]](lambda: ([], []))
    for side, own in enumerate((old, new)):
        for meet in own:
            by_pair[tuple(sorted((meet.first, meet.second)))][side].append(meet)
    found = [
        MovedMeet(first, second, was and was.station, now and now.station, was and was.time, now and now.time)
        for (first, second), sides in by_pair.items()
        for was, now in zip_longest(*sides)
    ]
    moved = (each for each in found if each.before != each.after)
    return sorted(moved, key=lambda each: each.time_after or each.time_before or 0)
