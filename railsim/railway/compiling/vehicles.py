"""Which train each vehicle works next."""

from dataclasses import replace
from itertools import dropwhile

from railsim.railway.clock import DAY, clock, running_clock
from railsim.railway.compiling.services import Service, Services
from railsim.railway.linking import Arrival, Departure, link_vehicles
from railsim.railway.period import SMALL_HOURS
from railsim.railway.spec.findings import Findings
from railsim.railway.spelling.values import after
from railsim.railway.trains import Train

_LONGEST_CIRCLE = 8  # trains that a message names in full


def give_next_trains(services: Services, findings: Findings) -> None:
    """Give each train its `next`, or else take its turnround away."""
    following = _Links(services, findings).next
    for service in services.by_id.values():
        for place, train in enumerate(service.trains):
            if train.id in following:
                service.trains[place] = replace(train, next=following[train.id])
            elif train.turnround or train.siding:
                service.trains[place] = replace(train, turnround=0, siding=False)


class _Links:
    """Trains that are named outright are claimed first. Then arrivals, in order of time, take repeated trains."""

    def __init__(self, services: Services, findings: Findings) -> None:
        self._services = services
        self._findings = findings
        self._families = services.families()
        self._trains = {train.id: train for train in services.trains}
        self.next: dict[str, str] = {}
        self._before: dict[str, str] = {}
        by_time = [train for service in services.by_id.values() for train in self._claim_outright(service)]
        self._claim_by_time(by_time)
        self._report_circles()
        self._doubt_unlinked(by_time)

    def _wanted_family(self, train: Train) -> str:
        return self._services.entry_of(train.id).next or ""

    def _claim_outright(self, service: Service) -> list[Train]:
        """Return the service's trains if their `next` names an entry that makes several, and none otherwise."""
        entry, trains = service
        if not entry.next:
            for key in ("siding", "turnround"):
                if getattr(entry, key) is not None and "next" not in entry.bad:
                    self._findings.doubt(entry, f"`{key}` has no effect without `next`.", key)
        elif entry.next in self._trains:
            for train in trains[:2]:  # the second shows that it is claimed twice
                self._claim(train, self._trains[entry.next])
        elif entry.next in self._families:
            others = self._families[entry.next]
            if trains and others and self._can_follow(trains[0], others[0]):
                return trains
        else:
            self._services.complain_of_unknown(entry, "next", entry.next)
        return []

    def _claim_by_time(self, trains: list[Train]) -> None:
        in_order = sorted(trains, key=lambda train: train.due)
        arrivals = [Arrival(train.id, self._wanted_family(train), train.due + train.turnround) for train in in_order]
        departures = [
            Departure(train.id, family, train.depart)
            for family in dict.fromkeys(map(self._wanted_family, trains))
            for train in self._families[family]
            if train.id not in self._before
        ]
        for arriving, leaving in link_vehicles(arrivals, departures):
            self._claim(self._trains[arriving], self._trains[leaving])

    def _can_follow(self, train: Train, following: Train) -> bool:
        """Complains if not."""
        entry = self._services.entry_of(train.id)
        tracks = {train.stops[-1].track, following.stops[0].track} - {None}
        if following.start:
            cause = "has a `start`, so it is on the line already."
        elif following.route[0] != train.route[-1]:
            cause = f"starts at {following.route[0]}, but this train ends at {train.route[-1]}."
        elif len(tracks) > 1 and not train.siding:
            cause = "leaves from another track than this train comes to. To shunt, write `siding: true`."
        else:
            return True
        self._findings.complain(entry, f"next: {entry.next} {cause}", "next")
        return False

    def _claim(self, train: Train, following: Train) -> None:
        entry = self._services.entry_of(train.id)
        if other := self._before.get(following.id):
            line = self._services.entry_of(other).written.line
            cause = f"it is also the next train of {other}" + (f", on line {line}" if line else "")
            self._findings.complain(entry, f"next: {following.id} is claimed twice: {cause}.", "next")
        elif self._can_follow(train, following):
            later = after(train.due, following.depart)
            if later != following.depart:
                cause = f"{following.id} leaves at {clock(following.depart)}, long before this train arrives"
                self._findings.doubt(
                    entry, f"next: {cause}. For a later day, write {clock(later)}.", "next", kind="next"
                )
            self.next[train.id] = following.id
            self._before[following.id] = train.id

    def _report_circles(self) -> None:
        left = dict(self.next)
        first_trains = [name for name in self.next if name not in self._before]
        for name in [*first_trains, *self.next]:
            day = [name]
            while day[-1] in left:
                day.append(left.pop(day[-1]))
            if len(day) > 1 and day[-1] == name:
                named = day if len(day) <= _LONGEST_CIRCLE else [*day[: _LONGEST_CIRCLE - 2], "…", name]
                cause = f"next: these trains form a circle: {' → '.join(named)}."
                self._findings.complain(self._services.entry_of(name), cause, "next")

    def _doubt_unlinked(self, by_time: list[Train]) -> None:
        for family in dict.fromkeys(map(self._wanted_family, by_time)):
            self._doubt_further_vehicles(family)
        linked = {entry.one_of or entry.id for entry in map(self._services.entry_of, self.next)}
        for train in by_time:
            entry = self._services.entry_of(train.id)
            if (entry.one_of or entry.id) not in linked:
                cause = f"next: no train of {entry.next} is free, and leaves late enough. It is ignored."
                early = [each.depart % DAY for each in self._families[self._wanted_family(train)]]
                if early and max(early) < SMALL_HOURS:
                    cause += f" For the night after, write {running_clock(early[0] + DAY)}."
                self._findings.doubt(entry, cause, "next")

    def _doubt_further_vehicles(self, family: str) -> None:
        """The first trains of an entry bring their vehicles. A later one that has none is seldom meant to."""
        for train in dropwhile(lambda train: train.id not in self._before, self._families[family]):
            if train.id not in self._before:
                cause = f"no vehicle is at {train.route[0]} for {train.id} at {clock(train.depart)}"
                entry = self._services.entry_of(train.id)
                self._findings.doubt(entry, f"{cause}, so it takes a further one.", kind=f"no vehicle for {family}")
