"""The usual answer to a blockage: the vehicles on each side turn, and work the rest of an opposing train."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from railsim.studies.recover.day import Day, Fleet, Piece
from railsim.studies.recover.situation import Blockage

_PATIENCE = (0, 600, 1200, 1800, 2700, 3600)  # seconds that a train may wait for the line to open, and not be turned
_ROOMY = 3  # tracks


class Turning(NamedTuple):
    """A day with trains turned short."""

    promise: int  # its cost, if no train were in another's way but at the blockage
    day: Day


def turned_short(fleet: Fleet) -> list[Turning]:
    """Several ways to do it, the one that promises most first."""
    seen, found = [sorted(piece for day in fleet.as_planned for piece in day)], list[Turning]()
    blocked = [list(_blocked(fleet, fleet.whole(train))) for train in range(len(fleet.trains))]
    for patience, roomy in product(_PATIENCE, (False, True)):
        shut = ([call for call, _, wait in own if wait > patience] for own in blocked)
        pieces = [piece for train, calls in enumerate(shut) for piece in _pieces(fleet, train, calls, roomy)]
        if pieces not in seen:
            seen.append(pieces)
            linker = _Linker(fleet, pieces)
            day = Day(fleet, [vehicle.day for vehicle in linker.vehicles])
            found.append(Turning(linker.lateness + sum(part.cost for part in day.cancelled), day))
    return sorted((each for each in found if each.day.days), key=lambda each: each.promise)


def _blocked(fleet: Fleet, piece: Piece, late: int = 0) -> Iterator[tuple[int, Blockage, int]]:
    """Each call after which it would find the line shut, with the blockage, and how long it would have to wait."""
    train, situation = fleet.trains[piece.train], fleet.situation
    calls = situation.base.calls[train.id]
    for call in range(max(piece.first, situation.next_call(piece.train)), piece.last):
        for blockage in situation.blockages:
            meets_it = calls[call].goes + late < blockage.end and calls[call + 1].comes + late > blockage.start
            if meets_it and fleet.scenario.section[train.hops[call]] in blockage.sections:
                yield call, blockage, blockage.end - calls[call].goes - late


def _pieces(fleet: Fleet, number: int, shut: list[int], roomy: bool) -> list[Piece]:
    """The train up to the last station that can take it before the calls where the line is `shut`, and on after them.

    If such a station is to be `roomy`, it has several tracks, or trains turn there anyway.
    """
    whole, calls = fleet.whole(number), [call for call in shut if (number, call) not in fleet.situation.running_out]
    if not calls:
        return [whole]
    route, termini = fleet.trains[number].route, fleet.termini
    turns = [call for call in range(1, whole.last) if fleet.can_turn(number, call)]
    if roomy:
        tracks = [fleet.scenario.station[name].tracks for name in route]
        turns = [n for n in turns if route[n] in termini or tracks[n] is None or len(tracks[n] or ()) >= _ROOMY]
    before = max((n for n in turns if n <= calls[0]), default=0)
    after = min((n for n in turns if n > calls[-1]), default=whole.last)
    if not before and fleet.has_begun(whole):
        return [whole]
    return [piece for piece in (Piece(number, 0, before), Piece(number, after, whole.last)) if piece.first < piece.last]


@dataclass(eq=False)
class _Vehicle:
    kinds: set[str]  # the classes of trains that it can work
    ready: int = 0
    meant_for: int | None = None  # the train that it is to work next, as things are planned
    day: list[Piece] = field(default_factory=list)


class _Linker:
    """Gives the pieces their vehicles, in order of time. One with none at its origin starts further on, or never."""

    def __init__(self, fleet: Fleet, pieces: list[Piece]) -> None:
        self._fleet, self._starting = fleet, {piece.train for piece in pieces if not piece.first}
        self._at = defaultdict[str, list[_Vehicle]](list)
        self._queued = defaultdict[Blockage, int](int)  # the seconds that those who wait for it need to get through
        self.vehicles, self.lateness = list[_Vehicle](), 0
        for day in fleet.scenario.vehicles:
            self.vehicles.append(_Vehicle({fleet.trains[n].category for n in day}, meant_for=day[0]))
            self._at[fleet.trains[day[0]].route[0]].append(self.vehicles[-1])
        place = {train: n for day in fleet.scenario.vehicles for n, train in enumerate(day)}
        for piece in sorted(pieces, key=lambda piece: (self._leaves(piece), place[piece.train], piece.first)):
            self._give_a_vehicle(piece)

    def _leaves(self, piece: Piece) -> int:
        return self._fleet.situation.base.calls[self._fleet.trains[piece.train].id][piece.first].goes

    def _give_a_vehicle(self, piece: Piece) -> None:
        fleet = self._fleet
        own = (each for each in self._at[fleet.origin(piece)] if not piece.first and each.meant_for == piece.train)
        if vehicle := next(own, None):
            return self._work(vehicle, piece)
        for call in (n for n in range(piece.first, piece.last) if n == piece.first or fleet.can_turn(piece.train, n)):
            rest = piece._replace(first=call)
            free = [each for each in self._at[fleet.origin(rest)] if self._is_free(each, rest)]
            if free:
                return self._work(min(free, key=lambda vehicle: vehicle.ready), rest)

    def _is_free(self, vehicle: _Vehicle, piece: Piece) -> bool:
        suits = self._fleet.trains[piece.train].category in vehicle.kinds
        return (
            suits
            and vehicle.meant_for not in self._starting
            and vehicle.ready <= self._leaves(piece) + self._fleet.cancel_cost
        )

    def _work(self, vehicle: _Vehicle, piece: Piece) -> None:
        fleet, situation, train = self._fleet, self._fleet.situation, self._fleet.trains[piece.train]
        late = 0 if fleet.has_begun(piece) else max(0, vehicle.ready - self._leaves(piece))
        for call, blockage, wait in [*_blocked(fleet, piece, late)][:1]:
            late += wait + self._queued[blockage]
            self._queued[blockage] += train.run[call]
        arrives = situation.base.calls[train.id][piece.last].comes + late
        self.lateness += train.weight * max(0, arrives - fleet.due(piece))
        self._at[fleet.origin(piece)].remove(vehicle)
        vehicle.day.append(piece)
        vehicle.ready = arrives + fleet.turnround(piece)
        vehicle.meant_for = situation.number.get(train.next or "") if piece.last == len(train.run) else None
        if train.next or situation.next_call(piece.train) < len(train.route):  # else its day is over, and it has gone
            self._at[fleet.destination(piece)].append(vehicle)
