"""Each entry under `trains:` with all the trains that it stands for, and the names that they go by."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import suggestion
from railsim.core.words import shown
from railsim.railway.clock import DAY, clock
from railsim.railway.compiling.network import Line
from railsim.railway.compiling.repeats import Occurrence, occurrences
from railsim.railway.period import END_OF_NIGHT
from railsim.railway.spec.entry import Entry
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import Spec, TrainSpec
from railsim.railway.spelling.times import earliest
from railsim.railway.trains import Train


class Service(NamedTuple):
    """An entry under `trains:`, with its trains in order of time. It has none if it has mistakes."""

    entry: TrainSpec
    trains: list[Train]


class Services:
    """All of a Spec's trains. The later steps of compiling replace the trains in each service's list."""

    def __init__(self, spec: Spec, line: Line, first_train: Callable[[TrainSpec], Train | None]) -> None:
        self._findings = line.findings
        self.by_id: dict[str, Service] = {}
        self._entry_of: dict[str, TrainSpec] = {}  # by the id of each train, also of one that has mistakes
        self._has_uncounted_trains = False  # a mistake hides which ids an entry makes
        operations = 0
        for entry in spec.trains:
            first = first_train(entry)
            made = occurrences(entry, self._findings)
            operations += len(made) * _operations(first, line) if first else 0
            if len(self._entry_of) + len(made) > limits.TRAINS or operations > limits.OPERATIONS:
                cause = f"over the limit of {limits.TRAINS:,} trains or {limits.OPERATIONS:,} operations."
                self._findings.complain(entry, cause)
                break
            self._claim_ids(entry, made)
            service = self.by_id.setdefault(entry.id or "", Service(entry, []))
            if first:
                for occurrence in made:
                    day = _named_day(entry, occurrence, spec.period)
                    train = _repeated(first, entry, occurrence)
                    service.trains.append(train if day is None else replace(train, day=day))
                _check_days(service, spec.period, self._findings)

    def _claim_ids(self, entry: TrainSpec, made: list[Occurrence]) -> None:
        if not made or entry.bad & {"id", "days"}:
            self._has_uncounted_trains = True
        if not entry.id:
            return
        ids = [occurrence.train_id(entry.id) for occurrence in made]
        if clash := next((name for name in ids if name in self._entry_of), None):
            line = self._entry_of[clash].written.line
            where = f"; it is also on line {line}" if line else ""
            self._findings.complain(entry, f"the id {shown(clash)} is repeated{where}.", "id")
        self._entry_of |= dict.fromkeys(ids, entry)

    @property
    def trains(self) -> list[Train]:
        """All of them, entry by entry."""
        return [train for service in self.by_id.values() for train in service.trains]

    def entry_of(self, train: str) -> TrainSpec:
        """Return the entry that makes the train with this id."""
        return self._entry_of[train]

    def families(self) -> dict[str, list[Train]]:
        """Return by each entry's id its trains, and those that are still `one_of` them, in order of departure."""
        found = {name: list(service.trains) for name, service in self.by_id.items()}
        for name, (entry, trains) in self.by_id.items():
            if entry.one_of and entry.one_of != name:
                found[entry.one_of] = sorted([*found.get(entry.one_of, ()), *trains], key=lambda train: train.depart)
        return found

    def complain_of_unknown(self, entry: Entry, key: str, name: str) -> None:
        """Say that no train has this name, unless it may be one of an entry that has mistakes."""
        if name not in self._entry_of and not self._has_uncounted_trains:
            hint = suggestion(name, {*self.by_id, *self._entry_of})
            self._findings.complain(entry, f"{key}: no train {shown(name)}.{hint}", key)


def _repeated(first: Train, entry: TrainSpec, occurrence: Occurrence) -> Train:
    family = (entry.one_of,) if entry.one_of else ()
    if not occurrence.day and not occurrence.number:
        return replace(first, groups=family) if family else first
    groups = (entry.id, occurrence.day_id(entry.id), *family)
    return replace(first.later(occurrence.offset), id=occurrence.train_id(entry.id), entry=entry.id, groups=groups)


def _named_day(entry: TrainSpec, occurrence: Occurrence, period: int | None) -> int | None:
    """Return the service day that an entry gives one of its trains. A dated departure may lengthen a guessed period."""
    if occurrence.day:
        return occurrence.day.number
    if entry.service_day is not None:
        return entry.service_day - 1 + occurrence.offset // DAY
    depart = earliest(entry.depart) if entry.depart else None
    if period or not depart or not depart.is_dated or depart.seconds % DAY < END_OF_NIGHT:
        return None
    return depart.seconds // DAY + occurrence.offset // DAY


def _check_days(service: Service, period: int | None, findings: Findings) -> None:
    """Complain of days that the trains cannot belong to, and warn of trains that leave long after the period."""
    entry, trains = service
    if not trains:
        return
    if entry.service_day is not None:
        if entry.days:
            findings.complain(entry, "give either `days` or `service_day`.", "service_day")
        elif trains[0].depart < (entry.service_day - 1) * DAY:
            findings.complain(entry, f"it leaves before day {entry.service_day} begins.", "service_day")
    elif period and entry.days and entry.days[-1].number >= period:
        cause = f"it runs on day {entry.days[-1].number + 1}, but the `period` ends with day {period}."
        advice = " For a week, write `period: week`, and give each train its `days`." if period == 1 else ""
        findings.complain(entry, cause + advice, "days")
    elif period and trains[-1].depart >= period * DAY + DAY // 2:
        cause = f"{trains[-1].id} leaves at {clock(trains[-1].depart)}, but the `period` ends with day {period}"
        findings.doubt(entry, f"{cause}. It is taken as a late train of that day.", "depart", kind="period")


def _operations(train: Train, line: Line) -> int:
    """Return about how many operations the train comes to."""
    count = 1
    for hop in train.hops:
        section = line.links[hop].section
        count += len(section.blocks) * (2 if section.reversible else 1)
    for call, name in enumerate(train.route):
        station = line.stations[name]
        may_pass = train.pays_to_stop and not train.stands[call] and any(train.stop_costs(call))
        count += len(station.tracks or [0]) * (1 + bool(station.separation) + may_pass) + 2 * may_pass
    return count
