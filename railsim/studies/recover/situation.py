"""Where the trains are at a moment, and what has gone wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.railway.line import Section
from railsim.railway.roles import Duty, Role
from railsim.railway.trains import Train
from railsim.railway.works import TrackWork
from railsim.results.run import LineRun


class Blockage(NamedTuple):
    """Sections in a row that no train can enter for a time."""

    sections: tuple[Section, ...]
    start: int
    end: int


class Situation:
    """The past is all that has started before `now` in the `base` run. `trains` have the holds and the delays."""

    def __init__(self, base: LineRun, now: int) -> None:
        self.base, self.scenario, self.now = base, base.subject, now
        starts, duty = base.timetable.starts, self.scenario.layout.duty
        self.past = [op for op in base.timetable.events if starts[op] < now]
        self.position = {duty[op].train: op for op in self.past if starts[op] or duty[op].role is not Role.READY}
        self.number = {train.id: n for n, train in enumerate(self.scenario.trains)}
        self.trains = list(self.scenario.trains)
        self.stalls: dict[int, int] = {}  # seconds that a train stands in an operation, where no key can say so
        self.closed: list[TrackWork] = []
        self.blockages: list[Blockage] = []  # the closures, and the sections that held trains stand in

    def duty(self, train: int) -> Duty | None:
        """What a train does now; None if it has not begun."""
        return self.scenario.layout.duty[self.position[train]] if train in self.position else None

    def next_call(self, train: int) -> int:
        """The first call that it has not left. It is one more than its last, once it has arrived there."""
        calls = self.base.calls[self.scenario.trains[train].id]
        return len(calls) if calls[-1].comes < self.now else sum(call.goes < self.now for call in calls[:-1])

    def hold(self, name: str, seconds: int) -> None:
        """The train stands where it is, for so long."""
        number = self.number[name]
        call, train = self.next_call(number), self.trains[number]
        if call == len(train.route):
            ended = self.scenario.notation.clock(self.base.calls[name][-1].comes)
            raise InputError(f"{name} cannot be held: it has ended at {train.route[-1]}, at {ended}.")
        if call and self.base.calls[name][call].comes >= self.now:
            self._stall(number, call - 1, seconds)
        else:
            self._leave_at(number, call, self.now + seconds)

    def delay(self, name: str, seconds: int) -> None:
        """The train starts so much later than planned."""
        if self.next_call(number := self.number[name]):
            raise InputError(f"{name} has left before now, so it cannot start late. Hold it instead.")
        self._leave_at(number, 0, self.scenario.trains[number].depart + seconds)

    def close(self, sections: Sequence[Section], start: int, end: int) -> None:
        """Trains that are in them by then run out."""
        self.closed += [TrackWork(section, start, end) for section in sections]
        self.blockages.append(Blockage(tuple(sections), max(start, self.now), end))

    def _leave_at(self, number: int, call: int, time: int) -> None:
        train = self.trains[number]
        if not call and train.start and train.start.in_section:
            raise InputError(f"{train.id} comes onto the line only at its `start`. Hold it after that.")
        self.trains[number] = leaving_at(train, call, time)
        if call and not self.scenario.station[train.route[call]].has_loop:
            self.blockages.append(Blockage((self.scenario.section[train.hops[call]],), self.now, time))

    def _stall(self, number: int, call: int, seconds: int) -> None:
        train, op = self.trains[number], self.position[number]
        ready = self.base.timetable.starts[op] + int(self.scenario.problem.duration[op])
        extra, section = max(0, self.now - ready) + seconds, self.scenario.section[train.hops[call]]
        if len(section.blocks) == 1 and self.scenario.layout.duty[op].role is not Role.BRAKE:
            run = (*train.run[:call], train.run[call] + extra, *train.run[call + 1 :])
            self.trains[number] = replace(train, run=run, arrive=train.due)
        else:
            self.stalls[op] = extra
        self.blockages.append(Blockage((section,), self.now, max(ready, self.now) + seconds))

    @cached_property
    def running_out(self) -> set[tuple[int, int]]:
        """Trains with calls: what lies between each train that is out on the line and its next station with signals."""
        return {(number, call) for number in self.position for call in self._calls_to_run_out(number)}

    def _calls_to_run_out(self, number: int) -> Iterator[int]:
        train, call = self.scenario.trains[number], self.next_call(number)
        if call and call < len(train.route) and self.base.calls[train.id][call].comes >= self.now:
            yield call - 1
        while call < len(train.run) and self.scenario.station[train.route[call]].halt:
            yield call
            call += 1


def leaving_at(train: Train, call: int, time: int) -> Train:
    """The train, which does not leave a call before that time, and is due when it was."""
    stop = train.stops[call]
    if time <= stop.not_before:
        return train
    later = stop._replace(depart=time, passes=not train.stands[call])
    return replace(train, stops=(*train.stops[:call], later, *train.stops[call + 1 :]), arrive=train.due)
