"""Which train each vehicle works next."""

from bisect import bisect_left
from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

from railsim.core.errors import suggestion
from railsim.core.words import shown
from railsim.formats.common.entries import Read
from railsim.formats.scenario.schema import TrainEntry
from railsim.railway.clock import clock
from railsim.railway.spelling.values import after
from railsim.railway.trains import Train


class Group(NamedTuple):
    """An entry under `trains:`, with the trains that it stands for: none if it has mistakes."""

    entry: Read[TrainEntry]
    trains: list[Train]


def families(groups: dict[str, Group]) -> dict[str, list[Train]]:
    """By an entry's id: its trains, and those that are still `one_of` them, in order of departure."""
    found = {name: list(group.trains) for name, group in groups.items()}
    for name, (entry, trains) in groups.items():
        if (family := entry.value.one_of) and family != name:
            found[family] = sorted([*found.get(family, ()), *trains], key=lambda train: train.depart)
    return found


def link_vehicles(groups: dict[str, Group]) -> None:
    """Give each train its `next`, or else take its turnround away. Mistakes are reported on the entries."""
    links = _Links(groups)
    for group in groups.values():
        for n, train in enumerate(group.trains):
            if train.id in links.next:
                group.trains[n] = replace(train, next=links.next[train.id])
            elif train.turnround or train.siding:
                group.trains[n] = replace(train, turnround=0, siding=False)


class _Links:
    """Trains that are named outright are claimed first. Then arrivals, in order of time, take repeated trains."""

    def __init__(self, groups: dict[str, Group]) -> None:
        self._groups, self._families = groups, families(groups)
        self._trains = {train.id: train for group in groups.values() for train in group.trains}
        self._entry = {train.id: group.entry for group in groups.values() for train in group.trains}
        self.next: dict[str, str] = {}
        self._before: dict[str, str] = {}
        open_ended = [train for group in groups.values() for train in self._claim_outright(group)]
        free = {name: [t for t in trains if t.id not in self._before] for name, trains in self._families.items()}
        for train in sorted(open_ended, key=lambda train: train.due):
            left = free[self._entry[train.id].value.next]
            at = bisect_left(left, train.due + train.turnround, key=lambda other: other.depart)
            at += at < len(left) and left[at] is train
            if at < len(left):
                self._claim(train, left.pop(at))
        self._report_circles()
        for name in {self._entry[train.id].value.next for train in open_ended}:
            self._doubt_further_vehicles(name)
        linked = {self._family_of(name) for name in self.next}
        for entry in {self._entry[train.id] for train in open_ended if self._family_of(train.id) not in linked}:
            entry.warn(f"next: no train of {entry.value.next} is free, and leaves late enough. It is ignored.", "next")

    def _family_of(self, train: str) -> str:
        given = self._entry[train].value
        return given.one_of or given.id

    def _doubt_further_vehicles(self, family: str) -> None:
        """The first trains of an entry bring their vehicles. A later one that has none is seldom meant to."""
        worked = dropwhile(lambda train: train.id not in self._before, self._families[family])
        for train in (train for train in worked if train.id not in self._before):
            cause = f"no vehicle is at {train.route[0]} for {train.id} at {clock(train.depart)}"
            self._entry[train.id].warn(f"{cause}, so it takes a further one.", kind=f"no vehicle for {family}")

    def _claim_outright(self, group: Group) -> list[Train]:
        """Returns the group's trains if their `next` names an entry with `repeat`, and none otherwise."""
        entry, name = group.entry, group.entry.value.next
        if not name:
            for key in (
                sorted(entry.raw.keys() & {"siding", "turnround"} - entry.bad) if "next" not in entry.bad else ()
            ):
                entry.warn(f"`{key}` has no effect without `next`.", key)
        elif name in self._trains:
            for train in group.trains[:2]:
                self._claim(train, self._trains[name])
        elif name in self._families:
            others = self._families[name]
            return group.trains if group.trains and others and self._can_follow(group.trains[0], others[0]) else []
        elif not any(name.startswith(f"{other}-") for other, faulty in self._groups.items() if not faulty.trains):
            entry.complain(f"next: no train {shown(name)}.{suggestion(name, {*self._groups, *self._trains})}", "next")
        return []

    def _can_follow(self, train: Train, following: Train) -> bool:
        """Complains if not."""
        entry, ends, starts = self._entry[train.id], train.route[-1], following.route[0]
        if following.start:
            entry.complain(f"next: {entry.value.next} has a `start`, so it is on the line already.", "next")
        elif starts != ends:
            entry.complain(f"next: {entry.value.next} starts at {starts}, but this train ends at {ends}.", "next")
        elif not train.siding and len({train.stops[-1].track, following.stops[0].track} - {None}) > 1:
            cause = f"{entry.value.next} leaves from another track than this train comes to"
            entry.complain(f"next: {cause}. To shunt, write `siding: true`.", "next")
            return False
        return not following.start and starts == ends

    def _claim(self, train: Train, following: Train) -> None:
        if following.id in self._before:
            other = self._before[following.id]
            cause = f"it is also the next train of {other}, on line {self._entry[other].line}"
            self._entry[train.id].complain(f"next: {following.id} is claimed twice: {cause}.", "next")
        elif self._can_follow(train, following):
            if (later := after(train.due, following.depart)) != following.depart:
                cause = f"{following.id} leaves at {clock(following.depart)}, long before this train arrives"
                self._entry[train.id].warn(
                    f"next: {cause}. For a later day, write {clock(later)}.", "next", kind="next"
                )
            self.next[train.id], self._before[following.id] = following.id, train.id

    def _report_circles(self) -> None:
        left = dict(self.next)
        for name in [*(name for name in self.next if name not in self._before), *self.next]:
            day = [name]
            while day[-1] in left:
                day.append(left.pop(day[-1]))
            if len(day) > 1 and day[-1] == name:
                circle = " → ".join(day if len(day) <= 8 else [*day[:6], "…", name])
                self._entry[name].complain(f"next: these trains form a circle: {circle}.", "next")
