"""The scenario of a day: the explicit form of the planned one, with trains cut, held and given other vehicles."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from railsim.railway.compiling.explicit import connection_spec, explicit_spec
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.connections import limit_of
from railsim.railway.edits.edit import Edit, applied
from railsim.railway.edits.entries import SetKeys
from railsim.railway.edits.stops import SetStop
from railsim.railway.edits.trains import CutTrain, unlinked
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import ClosureSpec, ConnectionSpec, Spec, TrainSpec
from railsim.railway.spelling.days import Dating, Time
from railsim.railway.trains import Train
from railsim.railway.works import TrackWork
from railsim.studies.recover.day import Day
from railsim.studies.recover.fleet import Fleet, TrainPart


def _dated(seconds: int) -> Time:
    """A held train may leave after it is due. Without its day, that arrival would be taken for the next day's."""
    return Time(seconds, Dating.NUMBER)


class DayScenarios:
    """Compiles days. They start from the explicit form, so that a late train keeps the slow orders that it had."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._planned = replace(explicit_spec(fleet.scenario, timing=_dated), days_as_written=True)
        self._line = replace(self._planned, trains=(), closures=(), connections=(), delays=())
        self._maker = TrainMaker(self._line)
        self._entries: dict[TrainPart, TrainSpec] = {}  # with the holds and the delays
        self._last: Scenario | None = None  # which makes the next one quicker

    def scenario(
        self, day: Day, closures: Iterable[TrackWork] = (), leaving_now: Mapping[TrainPart, int] | None = None
    ) -> Scenario:
        """Return the day with some further closures. Raises InputError if its vehicles or connections cannot work so.

        The parts that are `leaving_now` from one of their own calls get that departure written.
        """
        entries = {part: self._entry(part) for part in day.parts}
        for part, call in (leaving_now or {}).items():
            entries[part] = self._leaving_at(entries[part], call, self._fleet.situation.now)
        works = (ClosureSpec(between=w.section.ends, start=_dated(w.start), to=_dated(w.end)) for w in closures)
        delays = {rule.train: rule for rule in self._planned.delays}
        spec = replace(
            self._planned,
            trains=tuple(self._linked(day, entries)),
            closures=(*self._planned.closures, *works),
            connections=tuple(self._connections(day, entries)),
            delays=tuple(
                replace(delays[entry.id], train=day.name(part)) for part, entry in entries.items() if entry.id in delays
            ),
        )
        return self._compiled(spec)

    def _compiled(self, spec: Spec) -> Scenario:
        planned = self._fleet.scenario
        if spec == self._planned:
            return planned  # which is laid out already
        self._last = Scenario.from_spec(spec, earlier=self._last)
        return replace(self._last, files=planned.files, slow_orders=planned.slow_orders)

    def _edited(self, entry: TrainSpec, *edits: Edit) -> TrainSpec:
        return applied(replace(self._line, trains=(entry,)), edits).trains[0]

    def _entry(self, part: TrainPart) -> TrainSpec:
        """Return the part under its train's id. One that starts on the way has nothing of that train's lateness."""
        if part not in self._entries:
            situation = self._fleet.situation
            entry = self._planned.trains[part.train]
            if part != self._fleet.whole(part.train):
                entry = self._edited(entry, CutTrain(entry.id, part.first, part.last))
            if not part.first:
                for call, seconds in situation.slower.get(part.train, {}).items():
                    entry = self._slower(entry, call, seconds)
                for call, time in situation.departures.get(part.train, {}).items():
                    entry = self._leaving_at(entry, call, time)
            self._entries[part] = entry
        return self._entries[part]

    def _leaving_at(self, entry: TrainSpec, call: int, time: int) -> TrainSpec:
        """Return the train, which does not leave a call before that time, and is due when it was."""
        train = self._maker.train(entry)
        if call >= len(train.route) or time <= train.stops[call].not_before:
            return entry
        if not call:
            return self._edited(entry, _still_due(train), SetKeys("trains", entry.id, {"depart": _dated(time)}))
        keys = {"depart": _dated(time), "passes": None if train.stands[call] else True}
        return self._edited(entry, _still_due(train), SetStop(entry.id, call, keys))

    def _slower(self, entry: TrainSpec, call: int, seconds: int) -> TrainSpec:
        """Return the train, which takes longer over the section after a call, and is due when it was."""
        run = tuple(time + seconds * (section == call) for section, time in enumerate(entry.run or ()))
        start = entry.start
        if not call and start and start.remaining is not None:
            start = replace(start, remaining=start.remaining + seconds)
        slower = SetKeys("trains", entry.id, {"run": run, "start": start})
        return self._edited(entry, _still_due(self._maker.train(entry)), slower)

    def _linked(self, day: Day, entries: Mapping[TrainPart, TrainSpec]) -> Iterator[TrainSpec]:
        """A train that gets another vehicle than was planned leaves from whichever track that is on."""
        fleet = self._fleet
        following = {part: after for working in day.workings for part, after in pairwise(working)}
        before = {after: part for part, after in following.items()}
        for part, entry in entries.items():
            linked = replace(unlinked(entry), id=day.name(part))
            if part in before and fleet.trains[before[part].train].next != linked.id:
                linked = replace(linked, track=None)
            if after := following.get(part):
                siding = fleet.uses_siding(part, after) or None
                linked = replace(linked, next=day.name(after), turnround=fleet.turnround(part) or None, siding=siding)
            yield linked

    def _connections(self, day: Day, entries: Mapping[TrainPart, TrainSpec]) -> Iterator[ConnectionSpec]:
        """Each connection that is left keeps the moment until which its train waits."""
        planned = self._fleet.scenario
        number = self._fleet.situation.number
        for connection in planned.connections:
            arrival, departure = planned.calls_of(connection)
            feeder = day.part_leaving(number[connection.feeder], arrival - 1)
            fed = day.part_leaving(number[connection.train], departure)
            if not feeder or not fed:
                continue
            wait = connection.wait
            if wait is not None and entries[fed] is not self._planned.trains[fed.train]:
                _, leaves = self._maker.train(entries[fed]).alone[departure - fed.first]
                wait = max(0, limit_of(planned, connection) - leaves)
            yield connection_spec(connection._replace(feeder=day.name(feeder), train=day.name(fed), wait=wait))


def _still_due(train: Train) -> Edit:
    return SetKeys("trains", train.id, {"arrive": _dated(train.due)})
