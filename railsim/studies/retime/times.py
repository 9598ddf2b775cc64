"""The written times that a retiming may move. They are the variables of its model."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints, ints
from railsim.railway.compiling.trains import with_departures
from railsim.railway.edits.finding import IdWithTrain, trains_of
from railsim.railway.edits.retiming import MovedTime, MoveTimes, TimeKey
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.timetable_events import TimetableEvents

CLOCK = 0  # the variable of whatever is tied to the clock, such as a closure. It never moves


class WrittenTime(NamedTuple):
    """One time of an entry under `trains:`. It moves in all the entry's trains alike."""

    entry: int  # its place in the file's list
    call: int
    key: TimeKey


class WrittenTimes:
    """Numbers a scenario's written times, from 1. An array of `shifts` has the seconds by which each is moved."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.events = TimetableEvents(scenario)
        self.entries = with_departures(scenario.spec).trains
        place_of = {each.train_id(own.id): n for n, own in enumerate(self.entries) for each in trains_of(own)}
        self.entry_of_train = ints(place_of[train.id] for train in scenario.trains)
        self.variables: dict[WrittenTime, int] = {}
        self.of_event = np.full(self.events.count, CLOCK)  # an event without a written time has CLOCK
        for number, train in enumerate(scenario.trains):
            for event, call, key in self._written_events(number, train):
                time = WrittenTime(place_of[train.id], call, key)
                self.of_event[event] = self.variables.setdefault(time, len(self.variables) + 1)
        self.count = len(self.variables) + 1
        self.entry = ints([-1, *(time.entry for time in self.variables)])  # by variable
        self.is_departure = np.array([False, *(time.key == "depart" for time in self.variables)])
        self.origins = self.of_event[self.events.first[:-1]]  # by train
        self.destinations = self.of_event[self.events.first[1:] - 1]

    def _written_events(self, number: int, train: Train) -> Iterator[tuple[int, int, TimeKey]]:
        """A train that passes arrives at the time that is written as its departure."""
        for call, (arrive, depart) in enumerate(train.written[:-1]):
            if call and arrive is not None:
                yield (
                    self.events.arrival(number, call),
                    call,
                    "depart" if train.stops[call].arrive is None else "arrive",
                )
            if depart is not None:
                yield self.events.departure(number, call), call, "depart"
        yield self.events.arrival(number, len(train.run)), len(train.run), "arrive"

    @cached_property
    def first_events(self) -> Ints:
        """By variable: its event in the first of its entry's trains. That of CLOCK means nothing."""
        first = np.zeros(self.count, np.int64)
        variables, events = np.unique(self.of_event, return_index=True)
        first[variables] = events
        return first

    @cached_property
    def journey_time(self) -> Ints:
        """By variable: what a second later adds to the journey times of all trains."""
        return np.bincount(self.destinations, minlength=self.count) - np.bincount(self.origins, minlength=self.count)

    def of_operations(self, scenario: Scenario) -> Ints:
        """Return by operation the variable that its earliest start moves with, in this scenario or in a retimed one."""
        departure_of = np.full(len(scenario.layout.duty), CLOCK)
        for op, (duty, earliest) in enumerate(zip(scenario.layout.duty, scenario.problem.earliest, strict=True)):
            train = scenario.trains[duty.train]
            if duty.call < len(train.run) and earliest == train.stops[duty.call].depart:
                departure_of[op] = self.of_event[self.events.departure(duty.train, duty.call)]
        return departure_of

    def edits(self, shifts: Ints) -> list[MoveTimes]:
        """Return an edit for each entry that has a moved time."""
        moved = sorted(time for time, variable in self.variables.items() if shifts[variable])
        edits = []
        for place, own in groupby(moved, key=lambda time: time.entry):
            train = self.scenario.trains[int(np.argmax(self.entry_of_train == place))]
            moves = (MovedTime(t.call, train.route[t.call], t.key, int(shifts[self.variables[t]])) for t in own)
            edits.append(MoveTimes(IdWithTrain(self.entries[place].id, train.id), tuple(moves)))
        return edits
