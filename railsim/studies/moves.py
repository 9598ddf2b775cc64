"""A plan's moves by train, call and role, and the operations that they come to in another scenario."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from railsim.railway.layout import Layout
from railsim.railway.railway import Railway
from railsim.railway.roles import Duty, Role
from railsim.railway.trains import Train
from railsim.results.calls import Call
from railsim.results.difference import Record, new_ids

_PHASE = {  # the order of the operations at one place
    Role.READY: 0,
    Role.BRAKE: 1,
    Role.ENTER: 2,
    Role.STAND: 3,
    Role.PASS: 3,
    Role.ACCELERATE: 4,
    Role.BLOCK: 5,
    Role.LEAVE: 6,
}
_NEAR = 0.002  # of the way between two stations. A signal so near to an old one is that one, but for rounding
Origins = Mapping[str, tuple[str, int]]  # by a train's id: the earlier train that it is a part of, and from which call


class Move(NamedTuple):
    """One step of a train in the earlier plan."""

    call: int
    share: float  # of the section after that call
    duty: Duty | None  # None if only the time is known
    phase: int
    time: int
    turn: int | None  # its place in the plan's order, if that is known


class Way(NamedTuple):
    """How a train made one call."""

    track: int | None = None
    passes: bool = False
    line: int | None = None  # its track of the section ahead, if that is double


class Journey(NamedTuple):
    """One train in the earlier plan."""

    route: Sequence[str]
    depart: int | None  # as it was planned
    lengths: Sequence[float]  # of its sections, in any unit
    ways: Sequence[Way]  # by call
    moves: Sequence[Move]
    by_duty: Mapping[tuple[object, ...], Move]  # those of its moves that have one, by `_key`


class Stamp(NamedTuple):
    """The earlier move that an operation is, or else the one that it has grown out of."""

    time: int
    turn: int | None
    is_same: bool


def journeys_of_plan(layout: Layout, events: Sequence[int], starts: Sequence[int]) -> dict[str, Journey]:
    """Return each train's journey in a plan, by its id. `starts` are by operation."""
    railway = layout.scenario
    moves: list[list[Move]] = [[] for _ in railway.trains]
    ways = [[Way()] * len(train.route) for train in railway.trains]
    for turn, op in enumerate(events):
        duty = layout.duty[op]
        share = _share(railway, duty)
        moves[duty.train].append(Move(duty.call, share, duty, _PHASE[duty.role], starts[op], turn))
        own = ways[duty.train]
        if duty.role in (Role.STAND, Role.PASS):
            own[duty.call] = Way(duty.track, duty.role is Role.PASS)
        elif duty.role is Role.BLOCK and not share and (line := layout.own_line(op)):
            own[duty.call] = own[duty.call]._replace(line=3 - line if duty.other else line)
    journeys = {}
    for train, own_ways, own_moves in zip(railway.trains, ways, moves, strict=True):
        by_duty = {_key(move.duty, move.call): move for move in own_moves if move.duty}
        journeys[train.id] = Journey(train.route, train.depart, _lengths(railway, train), own_ways, own_moves, by_duty)
    return journeys


def _key(duty: Duty, call: int) -> tuple[object, ...]:
    """Return what an operation does, at a call of the earlier train."""
    return call, duty.role, duty.track, duty.block, duty.other


def journeys_of_record(record: Record, railway: Railway) -> dict[str, Journey]:
    """Return the journeys that a run's times tell. The railway that they are meant for tells where the signals are."""
    journeys = {}
    for name, calls in record.calls.items():
        lengths = [after.comes - call.goes for call, after in pairwise(calls)]
        ways = [Way(call.track, not call.stopped, call.line) for call in calls]
        route = [call.station for call in calls]
        moves = list(_timed_moves(calls, railway))
        journeys[name] = Journey(route, record.planned.get(name), lengths, ways, moves, by_duty={})
    return journeys


def _timed_moves(calls: Sequence[Call], railway: Railway) -> Iterator[Move]:
    for number, call in enumerate(calls):
        yield Move(number, 0, None, _PHASE[Role.ENTER], call.comes, None)
        is_last = number + 1 == len(calls)
        yield Move(number, 0, None, _PHASE[Role.LEAVE if is_last else Role.ACCELERATE], call.goes, None)
        if call.signals and not is_last:
            hop = call.station, calls[number + 1].station
            shares = [float(share) for share in railway.section[hop].signals(hop)] if hop in railway.section else []
            if len(shares) != len(call.signals):
                shares = [(signal + 1) / (len(call.signals) + 1) for signal in range(len(call.signals))]
            for share, time in zip(shares, call.signals, strict=True):
                yield Move(number, share, None, _PHASE[Role.BLOCK], time or 0, None)


def _share(railway: Railway, duty: Duty) -> float:
    """Return how far along the section after its call an operation begins."""
    if not duty.block:
        return 0
    hop = railway.trains[duty.train].hops[duty.call]
    return float(railway.section[hop].signals(hop)[duty.block - 1])


def _lengths(railway: Railway, train: Train) -> Sequence[float]:
    lengths = [railway.section[hop].km or 0 for hop in train.hops]
    return lengths if all(lengths) else train.run


class Matching:
    """A path for each vehicle of a layout, on which its trains do what they did before, as far as they can.

    Trains are matched by their ids, unless `origins` says otherwise. One whose id is new is taken for an earlier one
    that is gone, if that had its route and its departure. `stamps` has the operations of the trains that are matched.
    """

    def __init__(self, journeys: Mapping[str, Journey], layout: Layout, origins: Origins | None = None) -> None:
        self._layout = layout
        railway = layout.scenario
        self._matches: list[_Match | None] = []
        before = {name: (tuple(journey.route), journey.depart) for name, journey in journeys.items()}
        ids = new_ids(before, {train.id: (train.route, train.depart) for train in railway.trains})
        old_id = {new: old for old, new in ids.items()}
        for train in railway.trains:
            name, first = (origins or {}).get(train.id, (old_id.get(train.id, train.id), None))
            self._matches.append(_Match(journeys[name], train, railway, first) if name in journeys else None)
        self.stamps: dict[int, Stamp] = {}
        self.paths = [self._path(first) for first in layout.problem.network.first[:-1]]

    @property
    def is_whole(self) -> bool:
        """Has each train an earlier journey?"""
        return all(self._matches)

    @cached_property
    def unmatched(self) -> set[str]:
        """The ids of the trains that have no earlier journey."""
        trains = self._layout.scenario.trains
        return {train.id for train, match in zip(trains, self._matches, strict=True) if not match}

    def shift_of(self, train: int) -> int:
        """Return by how many seconds a train's planned departure has moved, either way."""
        match = self._matches[train]
        if not match or match.journey.depart is None:
            return 0
        return abs(self._layout.scenario.trains[train].depart - match.journey.depart)

    def _path(self, first: int) -> list[int]:
        layout = self._layout
        successors = layout.problem.network.successors
        path = []
        options: tuple[int, ...] = (first,)
        while options:
            op = options[0] if len(options) == 1 else min(options, key=self._unlikeness)
            duty = layout.duty[op]
            if match := self._matches[duty.train]:
                self.stamps[op] = match.stamp(duty)
            path.append(op)
            options = successors[op]
        return path

    def _unlikeness(self, op: int) -> tuple[bool, bool, bool]:
        """Tell whether an operation differs from before in the track of the line, in stopping, and in its track.

        At a new station a train passes, on the track that its direction usually takes.
        """
        layout = self._layout
        duty = layout.duty[op]
        match = self._matches[duty.train]
        way = match.way(duty.call) if match else Way(passes=True)
        other_line = False
        if duty.role in (Role.PASS, Role.ACCELERATE, Role.BLOCK):
            other_line = duty.other != (way.line not in (None, layout.own_line(op)))
        track = way.track or layout.visit(op).usual
        return other_line, way.passes != (duty.role is Role.PASS), duty.track not in (None, track)


class _Match:
    """An earlier journey and a train, measured on one scale. On that, each station that they share counts 1."""

    def __init__(self, journey: Journey, train: Train, railway: Railway, first: int | None) -> None:
        self.journey = journey
        self._railway = railway
        if first is None:
            self._old_call = _same_calls(journey.route, train.route)
        else:
            self._old_call = {call: first + call for call in range(len(train.route))}
        self._scale = _scale(list(self._old_call), _lengths(railway, train))
        self._old_scale = _scale(list(self._old_call.values()), journey.lengths)

    @cached_property
    def _places(self) -> list[tuple[float, int]]:
        return [(_along(self._old_scale, move.call, move.share), move.phase) for move in self.journey.moves]

    def way(self, call: int) -> Way:
        if call in self._old_call:
            return self.journey.ways[self._old_call[call]]
        before = max(0, bisect_right(self._old_scale, self._scale[call]) - 1)
        return Way(passes=True, line=self.journey.ways[before].line)

    def stamp(self, duty: Duty) -> Stamp:
        """All that happens at a new station is one with entering the block after it."""
        share = _share(self._railway, duty)
        along = _along(self._scale, duty.call, share)
        same = self.journey.by_duty.get(_key(duty, self._old_call.get(duty.call, -1)))
        if same and along == _along(self._old_scale, same.call, same.share):
            return Stamp(same.time, same.turn, is_same=True)
        if share or duty.call not in self._old_call:
            along = min(along + _NEAR, along // 1 + 1 - _NEAR / 2)
        move = self.journey.moves[max(0, bisect_right(self._places, (along, _PHASE[duty.role])) - 1)]
        return Stamp(move.time, move.turn, is_same=False)


def _same_calls(old: Sequence[str], new: Sequence[str]) -> dict[int, int]:
    """Return the earlier call for each that has one. Stations that only differ in their names count as the same."""
    if tuple(old) == tuple(new):
        return {call: call for call in range(len(new))}
    same: dict[int, int] = {}
    for _, old_start, old_end, start, end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if old_end - old_start == end - start:
            same |= dict(zip(range(start, end), range(old_start, old_end), strict=True))
    return same


def _scale(shared: list[int], lengths: Sequence[float]) -> list[float]:
    """Return the position of each call. The `shared` ones are at 0, 1, 2 and so on, and the others by their lengths."""
    shared = shared or [0]
    positions: list[float] = list(range(-shared[0], 1))
    for number, (start, end) in enumerate(pairwise(shared)):
        if end == start + 1:
            positions.append(number + 1)
            continue
        reached = list(accumulate(length or 1e-9 for length in lengths[start:end]))
        positions += [number + length / reached[-1] for length in reached]
    return positions + [positions[-1] + beyond for beyond in range(1, len(lengths) + 2 - len(positions))]


def _along(scale: list[float], call: int, share: float) -> float:
    return scale[call] + share * (scale[call + 1] - scale[call]) if share else scale[call]
