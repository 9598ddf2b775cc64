"""The edits that write a design's times into the user's file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from railsim.planning.design.links import services_of
from railsim.planning.design.patterns import DesignInput, Pattern
from railsim.planning.design.solve import Solution
from railsim.railway.compiling.services import Service
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.entries import SetKeys
from railsim.railway.edits.moving import as_written_for
from railsim.railway.edits.stops import SetStop
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Handling, Spec, StopSpec, TrainKind
from railsim.railway.spec.values import Span
from railsim.results.calls import Call
from railsim.results.difference import Record


def filling_edits(given: DesignInput, solution: Solution) -> Iterator[Edit]:
    """Yield edits that leave no range. An entry that had none gets only the times that it cannot do without."""
    spec = given.line.spec
    services = services_of(given.line)
    yield from _least_dwells(spec)
    for pattern in given.patterns:
        if pattern.written_run:
            yield SetKeys("trains", pattern.id, {"run": pattern.written_run})
        if not pattern.kept:
            for call in range(len(pattern.train.stops)):
                yield from _edits_at(
                    services[pattern.id], pattern, call, _Times(given, pattern, solution).keys_at(call)
                )


def _least_dwells(spec: Spec) -> Iterator[Edit]:
    """Yield edits that put its lower end in place of each dwell that is a range."""
    owners: list[tuple[str, str | None, Handling | None]] = [("defaults", None, spec.defaults)]
    owners += [("classes", entry.name, entry) for entry in spec.classes]
    owners += [("trains", entry.id, entry) for entry in spec.trains]
    for part, name, entry in owners:
        if entry and entry.dwell and entry.dwell.most is not None:
            yield SetKeys(part, name, {"dwell": Span(entry.dwell.least)})
        if isinstance(entry, TrainKind):
            stops = tuple(map(_with_least_dwell, entry.listed_stops))
            if stops != entry.listed_stops:
                yield SetKeys(part, name, {"stops": stops})


def _with_least_dwell(stop: StopSpec) -> StopSpec:
    return replace(stop, dwell=Span(stop.dwell.least)) if stop.dwell and stop.dwell.most is not None else stop


def _edits_at(service: Service, pattern: Pattern, call: int, keys: dict[str, Any]) -> Iterator[Edit]:
    """The departure from the origin and the arrival at the destination are keys of the train itself."""
    entry, (first, *_) = service
    train = pattern.train
    keys |= {key: as_written_for(entry, first, keys[key]) for key in ("depart", "arrive") if key in keys}
    if call == len(train.run) and "arrive" in keys:
        yield SetKeys("trains", entry.id, {"arrive": keys["arrive"]})
        if train.stops[call].arrive is None:
            del keys["arrive"]
    if keys:
        yield SetStop(entry.id, call, keys) if call else SetKeys("trains", entry.id, keys)


class _Times:
    """What is to be written of one pattern's solution."""

    def __init__(self, given: DesignInput, pattern: Pattern, solution: Solution) -> None:
        self._given = given
        self._train = pattern.train
        self._pattern = pattern
        self._calls = solution.calls[pattern.id]
        self._arrivals = solution.arrivals[pattern.id]

    def keys_at(self, number: int) -> dict[str, Any]:
        """Return a call's keys, with times in seconds. Where a train passes, they make a timing point or a stop."""
        keys = self._times_at(number)
        if (keys or self._train.has_ranges) and self._needs_its_track(number):
            keys["track"] = self._calls[number].track
        is_stop = self._calls[number].stopped
        costs_time = is_stop and any(self._train.stop_costs(number))
        if number in self._pattern.added_stops or ((keys or costs_time) and not self._train.stands[number]):
            keys |= {"dwell": Span(0), "passes": None, "public": False} if is_stop else {"passes": True}
        elif keys and self._train.reverses(number):
            keys["dwell"] = Span(self._train.stops[number].dwell)  # once it is listed, it would get the usual one
        return keys

    def _times_at(self, number: int) -> dict[str, Any]:
        train = self._train
        stop = train.stops[number]
        call = self._calls[number]
        is_last = number == len(train.run)
        is_public_time = train.stands[number] and train.has_ranges
        is_held = self._is_held(number) or self._pattern.quicker_before(number) > 0
        needs_departure = stop.depart is None and not is_last and (is_public_time or is_held)
        lacks_arrival = (train.written[number][0] if is_last else stop.arrive) is None
        times = {}
        if needs_departure or stop.ranges.depart is not None:
            times["depart"] = call.goes
        arrival = self._arrivals.get(number)
        is_open = lacks_arrival or stop.ranges.arrive is not None
        if arrival is not None and is_open and (train.has_ranges or arrival > train.alone[number][0]):
            times["arrive"] = arrival
        waits_long = call.goes - call.comes > stop.dwell + self._given.grid
        if number and needs_departure and lacks_arrival and train.has_ranges and waits_long:
            times.setdefault("arrive", call.comes + -call.comes % self._given.grid)
        return times

    def _is_held(self, number: int) -> bool:
        """Does the train leave a call later than it could, or stop there without having to?"""
        train = self._train
        call = self._calls[number]
        could_come = call.comes
        if number:
            before = self._calls[number - 1]
            could_come = before.goes + train.least[number - 1]
            if before.stopped and not train.stands[number - 1]:
                could_come += train.stop_costs(number - 1)[1]
        return call.goes > could_come + train.stops[number].dwell or bool(call.stopped and not train.stands[number])

    def _needs_its_track(self, number: int) -> bool:
        """Where any repeat pauses, vehicles gather at the ends, and need whichever track is free there."""
        train = self._train
        call = self._calls[number]
        has_a_choice = len(self._given.line.station[call.station].tracks or ()) > 1
        is_given = train.stops[number].track or (train.start and not number)
        vehicles_gather = any(pattern.turns and pattern.has_gaps for pattern in self._given.patterns)
        is_left_open = vehicles_gather and number in (0, len(train.run))
        return bool(call.track and has_a_choice and not is_given and not is_left_open)


def as_designed(scenario: Scenario, solution: Solution) -> Record:
    """Return the calls of all trains of the scenario that has been filled in."""
    calls: Mapping[str, list[Call]] = solution.calls
    found = {}
    for train in scenario.trains:
        if train.id in calls:
            found[train.id] = calls[train.id]
        else:
            first = calls[train.entry]
            found[train.id] = [_later(call, train.depart - first[0].goes) for call in first]
    return Record(found, {}, {}, None)


def _later(call: Call, seconds: int) -> Call:
    moved = Call(call.station, call.comes + seconds, call.goes + seconds, call.track)
    moved.stopped = call.stopped
    moved.signals = tuple((time or 0) + seconds for time in call.signals)
    moved.line = call.line
    return moved
