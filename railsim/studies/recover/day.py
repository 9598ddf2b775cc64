"""A day as it might be run: which parts of which trains each vehicle works."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from railsim.railway.connections import limit_of
from railsim.railway.railway import Connection
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Stop, Train, with_times
from railsim.results.recovery import Cancelled
from railsim.studies.recover.situation import Situation

_TURNROUND = 300  # seconds, where no train of the scenario tells


class Piece(NamedTuple):
    """A train of the scenario, from one of its calls to a later one."""

    train: int
    first: int
    last: int


Days = Sequence[Sequence[Piece]]  # by vehicle


class Fleet:
    """What is known of the trains and their vehicles, for cutting them up and joining them anew."""

    def __init__(self, situation: Situation, cancel_cost: int) -> None:
        self.situation, self.scenario, self.cancel_cost = situation, situation.scenario, cancel_cost
        self.trains = self.scenario.trains  # as they were planned
        turning = [train for train in self.trains if train.next]
        self._usual_turn = Counter(train.turnround for train in turning).most_common(1)[0][0] if turning else _TURNROUND
        self.termini = {name for train in self.trains for name in (train.route[0], train.route[-1])}
        self._sidings = {train.route[-1] for train in turning if train.siding}
        self.as_planned: Days = [[self.whole(n) for n in day] for day in self.scenario.vehicles]

    def whole(self, train: int) -> Piece:
        """From its origin to its destination."""
        return Piece(train, 0, len(self.trains[train].run))

    def origin(self, piece: Piece) -> str:
        """A station's name."""
        return self.trains[piece.train].route[piece.first]

    def destination(self, piece: Piece) -> str:
        """A station's name."""
        return self.trains[piece.train].route[piece.last]

    def depart(self, piece: Piece) -> int:
        """As planned."""
        train = self.trains[piece.train]
        return max(train.planned[piece.first][1], train.alone[piece.first][1]) if piece.first else train.depart

    def due(self, piece: Piece) -> int:
        """As planned, with the time for braking if it was to pass there."""
        train, call = self.trains[piece.train], piece.last
        if call == len(train.run):
            return train.due
        return max(
            train.planned[call][0], train.alone[call][0] + (0 if train.stands[call] else train.stop_costs(call)[0])
        )

    def turnround(self, piece: Piece) -> int:
        """After it."""
        return self.trains[piece.train].turnround if self.trains[piece.train].next else self._usual_turn

    def can_turn(self, train: int, call: int) -> bool:
        """Can a train end or start at a call on its way? It must not be past that, and others must get by."""
        own, duty = self.trains[train], self.situation.duty(train)
        is_ahead = self.situation.next_call(train) <= call and not (duty and duty.call == call and duty.other)
        return is_ahead and self.scenario.station[own.route[call]].has_loop and not own.stops[call].must_pass

    def has_begun(self, piece: Piece) -> bool:
        """Then it must run, with the vehicle that it has."""
        return not piece.first and (piece.train in self.situation.position or bool(self.trains[piece.train].start))

    def cost_of(self, piece: Piece) -> int:
        """Of not running it: its share of the train's running time, by weight."""
        train = self.trains[piece.train]
        share = (
            sum(train.run[piece.first : piece.last]) / sum(train.run)
            if any(train.run)
            else (piece.last - piece.first) / len(train.run)
        )
        return round(self.cancel_cost * train.weight * share)

    def uses_siding(self, piece: Piece, following: Piece) -> bool:
        """As planned; and between other trains than planned, wherever the timetable shows that there is one."""
        train = self.trains[piece.train]
        ends = piece.last == len(train.run)
        if ends and not following.first and train.next == self.trains[following.train].id:
            return train.siding
        if ends and self.situation.next_call(piece.train) > piece.last:
            return not train.keeps_track
        return self.destination(piece) in self._sidings


class Day:
    """`pieces` has one for each train of its `scenario`. Some may run `in_place_of` others of the day before it."""

    def __init__(self, fleet: Fleet, days: Days, in_place_of: Mapping[Piece, Piece] | None = None) -> None:
        self.fleet, self.days, self.in_place_of = fleet, [list(day) for day in days if day], in_place_of or {}
        self.pieces = sorted(piece for day in self.days for piece in day)
        self._names = dict(self._named())

    def _named(self) -> Iterator[tuple[Piece, str]]:
        """A train's first piece has its id."""
        taken = set(self.fleet.scenario.train)
        for before, piece in zip([None, *self.pieces], self.pieces, strict=False):
            name, count = self.fleet.trains[piece.train].id, 1
            stem = name
            while before and before.train == piece.train and name in taken:
                count += 1
                name = f"{stem} ({count})"
            taken.add(name)
            yield piece, name

    def name(self, piece: Piece) -> str:
        """Its train's id in the `scenario`."""
        return self._names[piece]

    @cached_property
    def cancelled(self) -> list[Cancelled]:
        """In the order of the trains."""
        fleet, found = self.fleet, []
        runs = {number: [0] for number in range(len(fleet.trains))}
        for piece in self.pieces:
            runs[piece.train] += piece[1:]
        for number, marks in runs.items():
            train = fleet.trains[number]
            for first, last in zip(marks[::2], [*marks[1::2], len(train.run)], strict=True):
                if first < last:
                    calls = fleet.situation.base.calls[train.id][first : last + 1]
                    found.append(Cancelled(train.id, calls, fleet.cost_of(Piece(number, first, last))))
        return found

    @cached_property
    def scenario(self) -> Scenario:
        """With the holds and the delays, but without the new closures."""
        following = {piece: after for day in self.days for piece, after in pairwise(day)}
        follows = {after: piece for piece, after in following.items()}
        trains = tuple(self._train(piece, follows.get(piece), following.get(piece)) for piece in self.pieces)
        return self.with_trains(trains)

    def with_trains(self, trains: tuple[Train, ...]) -> Scenario:
        """One for each piece. Each connection that is left keeps the moment until which its train waits."""
        scenario = replace(self.fleet.scenario, trains=trains, connections=(), make_train=None)
        connections = tuple(self._connections(scenario))
        return replace(scenario, connections=connections) if connections else scenario

    def _connections(self, scenario: Scenario) -> Iterator[Connection]:
        old, number = self.fleet.scenario, self.fleet.situation.number
        for connection in old.connections:
            arrival, departure = old.calls_of(connection)
            feeder = self._piece_from(number[connection.feeder], arrival - 1)
            fed = self._piece_from(number[connection.train], departure)
            if feeder and fed:
                leaves = scenario.train[self.name(fed)].alone[departure - fed.first][1]
                wait = None if connection.wait is None else max(0, limit_of(old, connection) - leaves)
                yield connection._replace(feeder=self.name(feeder), train=self.name(fed), wait=wait)

    def _piece_from(self, train: int, call: int) -> Piece | None:
        return next((each for each in self.pieces if each.train == train and each.first <= call < each.last), None)

    def _train(self, piece: Piece, before: Piece | None, following: Piece | None) -> Train:
        fleet, train = self.fleet, self.fleet.situation.trains[piece.train]
        if piece != fleet.whole(piece.train):
            train = self._cut(train, piece)
        if before and train.stops[0].track and fleet.trains[before.train].next != train.id:
            train = replace(train, stops=(train.stops[0]._replace(track=None), *train.stops[1:]))
        if not following:
            return replace(train, next=None, turnround=0, siding=False) if train.next else train
        name, turnround, siding = self.name(following), fleet.turnround(piece), fleet.uses_siding(piece, following)
        is_as_it_was = (name, turnround, siding) == (train.next, train.turnround, train.siding)
        return train if is_as_it_was else replace(train, next=name, turnround=turnround, siding=siding)

    def _cut(self, train: Train, piece: Piece) -> Train:
        _, first, last = piece
        stops = list(train.stops[first : last + 1])
        if first:
            stops[0] = Stop(stops[0].station, depart=self.fleet.depart(piece))
        if last < len(train.run):
            held = stops[-1].depart if stops[-1] != self.fleet.trains[piece.train].stops[last] else None
            stops[-1] = Stop(stops[-1].station, depart=held)
        times = (own[first:last] for own in (train.run, train.accelerate, train.brake))
        cut = replace(
            with_times(train, stops, *times), id=self.name(piece), arrive=self.fleet.due(piece), unslowed=None
        )
        return replace(cut, start=None) if first else cut
