"""The steps from a Spec to the parts of a Scenario, in their order."""

from dataclasses import fields
from operator import attrgetter
from typing import Any

from railsim.railway.clock import Notation
from railsim.railway.compiling.after import doubt_after
from railsim.railway.compiling.closures import works_of
from railsim.railway.compiling.connections import Connections, connections_of
from railsim.railway.compiling.delays import give_delays
from railsim.railway.compiling.doubts import doubt_days, doubt_loops, doubt_max_journey
from railsim.railway.compiling.duties import Duties, duties_of
from railsim.railway.compiling.services import Services
from railsim.railway.compiling.trains import TrainMaker, with_departures
from railsim.railway.compiling.vehicles import give_next_trains, reorder_couplings
from railsim.railway.slow_orders import slowed
from railsim.railway.spec.entry import NamedFile
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import Spec, TrainSpec
from railsim.railway.spelling.days import Dating
from railsim.railway.spelling.times import earliest
from railsim.railway.trains import Train

_ALL_FIELDS = attrgetter(*(field.name for field in fields(Train)))  # also those that `==` leaves out


class Compilation:
    """One Spec, compiled. Mistakes go to the findings, and its parts mean nothing if there are any.

    An `earlier` compilation lends the trains whose entries are the same, and for which the line is the same.
    """

    def __init__(self, spec: Spec, findings: Findings, earlier: "Compilation | None" = None) -> None:
        self._findings = findings
        spec = with_departures(spec)
        self._maker = TrainMaker(spec, findings)
        self._maker.followers.check(findings)
        self.line = self._maker.line
        self._timing = self._what_times_depend_on(spec)
        self._first_trains: dict[str, tuple[TrainSpec, Train]] = {}  # those about which there was nothing to say
        self._lent = earlier._first_trains if earlier and earlier._timing == self._timing else {}
        self._has_the_same_stations = bool(earlier and earlier.line.stations == self.line.stations)
        services = Services(spec, self.line, self._first_train)
        self._lent = {}
        self.unnamed_duties = give_next_trains(services, self.line)
        if not spec.days_as_written:
            doubt_days(((entry, train) for entry, trains in services.by_id.values() for train in trains), findings)
        self.works = works_of(spec, self.line, services.trains)
        if self.works.slow_orders:
            for service in services.by_id.values():
                service.trains[:] = [slowed(train, self.works.slow_orders) for train in service.trains]
            reorder_couplings(services)
        for entry, trains in services.by_id.values():
            doubt_max_journey(entry, trains, findings)
            if (leader := self._maker.followers.leader(entry)) and leader.id in services.by_id:
                doubt_after(entry, trains, services.by_id[leader.id].trains, findings)
        self.connections: Connections = connections_of(spec, self.line, services)
        self.duties: Duties = duties_of(spec, services, findings)
        give_delays(spec, services, self.line)
        self.trains: tuple[Train, ...] = _with_old_objects(services.trains, earlier.trains if earlier else ())
        doubt_loops(spec.stations, self.trains, findings)
        self.notation = Notation(spec.calendar.first_day if _has_weekdays(spec) else None, spec.in_miles, spec.period)

    def _what_times_depend_on(self, spec: Spec) -> tuple[Any, ...]:
        """A station's tracks are not among them, nor are a section's tracks and signals."""
        stations = [(each.name, each.km, each.public, each.sides, each.reach) for each in self.line.stations.values()]
        links = [(hop, link.section.km, link.speed, link.run, link.own_speed) for hop, link in self.line.links.items()]
        profiles = [spec.profile, *(entry.profile for entry in spec.sections)]
        contents = [file.content for file in spec.named_files()]
        return stations, links, profiles, spec.defaults, spec.classes, contents, self.line.timed

    def _first_train(self, entry: TrainSpec) -> Train | None:
        old_entry, train = self._lent.get(entry.id, (None, None))
        is_the_same = old_entry is entry or (old_entry == entry and not entry.bad)
        if train and is_the_same and (self._has_the_same_stations or not _names_a_track(entry)):
            self._first_trains[entry.id] = entry, train
            return train
        said_before = self._findings.count
        train = self._maker.made(entry)
        if train and self._findings.count == said_before and not entry.bad:
            self._first_trains[entry.id] = entry, train
        return train


def _with_old_objects(trains: list[Train], earlier: tuple[Train, ...]) -> tuple[Train, ...]:
    """Take the earlier object for each train that is as it was, since that has its route and its times worked out."""
    old = {train.id: train for train in earlier}
    return tuple(
        old[train.id] if train.id in old and _ALL_FIELDS(old[train.id]) == _ALL_FIELDS(train) else train
        for train in trains
    )


def files_of_running_times(spec: Spec) -> tuple[str, ...]:
    """Return the paths of the files of stock and of profiles that a Spec names."""
    delays = {value for entry in spec.delays for _, value in entry.given() if isinstance(value, NamedFile)}
    return tuple(dict.fromkeys(str(file.path) for file in spec.named_files() if file not in delays))


def _names_a_track(entry: TrainSpec) -> bool:
    return bool(entry.track or entry.start or any(stop.track for stop in entry.listed_stops))


def _has_weekdays(spec: Spec) -> bool:
    """It has if it has a `first_day`, or if a train's `days` or departure names one."""
    for entry in spec.trains:
        if entry.depart and earliest(entry.depart).dating is Dating.WEEKDAY:
            return True
        if any(day.is_weekday for day in entry.days or ()):
            return True
    return spec.first_day is not None
