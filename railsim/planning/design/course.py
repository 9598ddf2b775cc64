"""One pattern's first train: what it holds, and from which of its times to which."""

from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.design.events import Event, Holding
from railsim.planning.design.patterns import DesignInput
from railsim.planning.design.timing import Timing
from railsim.planning.design.works import Works
from railsim.railway.places import Kind
from railsim.results.calls import Call


class Course(Timing):
    """Its resources and their releases are those of the Layout's operations."""

    def __init__(self, cp: cp_model.CpModel, given: DesignInput, number: int, works: Works) -> None:
        super().__init__(cp, given, number, works)
        self.stays = {call: stay for call in range(self._last + 1) if (stay := self._stay_on_a_track(call))}
        self.blocks = [*self._blocks(on_other_track=False), *self._blocks(on_other_track=True)]
        self._join_blocks()
        self.entries = self._entries()

    @property
    def last_block(self) -> Holding:
        """The one that it holds as it comes to its destination."""
        return max((block for block in self.blocks if not block.ahead), key=lambda block: block.start.low)

    def _soonest_arrival(self, call: int) -> Event:
        return self.comes[call].earlier(self._earliness(call))

    def _stay_on_a_track(self, call: int) -> Holding | None:
        """It takes exactly one of the tracks, or takes them in turn. The usual one is first."""
        visit = self._visits[call]
        tracks = self._fitting_tracks(call) or [track for track in visit.stands if track]
        if not tracks:
            return None
        needs = self._needs(call, tracks)
        tracks = list(needs)
        tracks.sort(key=lambda track: track != visit.usual)
        chosen = {
            track: self._cp.new_bool_var(self._name(f"takes track {track} at {visit.station}")) for track in tracks
        }
        first_track = self._layout.tracks[visit.station][0]
        stay = Holding(self.pattern, first_track, self._soonest_arrival(call), self.goes[call], tracks=chosen)
        stay.needs = needs
        for track, literals in needs.items():
            for literal in literals:
                self._cp.add_implication(chosen[track], literal)
        if self.works.if_a_loop(visit.station):
            stay.hops = frozenset(self.train.hops[max(0, call - 1) : call + 1])
        if tracks[1:] and visit.station in self._given.turning_places:
            stay.in_turn = self._cp.new_bool_var(self._name(f"takes the tracks at {visit.station} in turn"))
        self._cp.add_exactly_one(literal for literal in (*chosen.values(), stay.in_turn) if literal is not None)
        return stay

    def _needs(self, call: int, tracks: list[int]) -> dict[int, list[Any]]:
        """Return the literals without which it cannot take each track.

        If it fits only tracks that are yet to be built or lengthened, it may pass on the others while none of those is.
        """
        station = self.train.route[call]
        needs = {track: self.works.needs(self.train, station, track) for track in tracks}
        if not all(needs.values()) or (self.train.stands[call] and not self.pattern.kept):
            return needs
        overhangs = self._cp.new_bool_var(self._name(f"is too long for {station}"))
        self._cp.add_bool_and(~built for (built,) in needs.values()).only_enforce_if(overhangs)
        if not self.pattern.kept:
            stands = self.goes[call].time - self.comes[call].time + self.stops[call]
            self._cp.add(stands == 0).only_enforce_if(overhangs)
        for track in self._given.line.usable_tracks(self.train, call):
            if not self.works.is_new(station, track):
                may_take = self._cp.new_bool_var(self._name(f"may take track {track} at {station}"))
                self._cp.add_bool_or(overhangs, *needs.get(track, ())).only_enforce_if(may_take)
                needs[track] = [may_take]
        return needs

    def _join_blocks(self) -> None:
        """Tell each block of those ahead from which only sites divide it."""
        for block in reversed(self.blocks):
            if (
                block.ahead
                and block.call
                and (is_plain := self.works.if_plain_line(self.train.route[block.call])) is not None
            ):
                further = ((each, [*is_plain, *literals]) for each, literals in block.ahead.joined)
                block.joined = [(block.ahead, is_plain), *further]

    def _blocks(self, on_other_track: bool) -> list[Holding]:
        """Return its holdings of blocks, on its own track of the line or on the other. It keeps one through a halt."""
        found: list[Holding] = []
        latest: dict[Kind, Holding] = {}
        for call, visit in enumerate(self._visits[:-1]):
            if on_other_track and call not in self.other_track:
                latest = {}
                continue
            when: tuple[Any, ...] = ()
            if call in self.other_track:
                when = (self.other_track[call] if on_other_track else ~self.other_track[call],)
            ops = visit.other_blocks if on_other_track else visit.blocks
            for op, (enters, leaves) in zip(ops, pairwise(self._block_ends(call)), strict=True):
                leaves_the_station = op == ops[0]
                for resource, headway in self._layout.problem.network.uses[op]:
                    kind = self._layout.place[resource].kind
                    behind = latest.get(kind)
                    if behind and behind.resource == resource and leaves_the_station and self._station(call).halt:
                        behind.end = leaves
                        behind.hops |= {self.train.hops[call]}
                        continue
                    release = self._units(headway + self._given.buffer)
                    early = 0 if leaves_the_station else self._earliness(call + 1)
                    block = Holding(self.pattern, resource, enters.earlier(early), leaves, release, when, behind=behind)
                    block.hops = frozenset([self.train.hops[call]])
                    latest[kind] = block
                    found.append(block)
                    if behind:
                        behind.ahead = block
                        behind.call = call if leaves_the_station else None
        return found

    def _block_ends(self, call: int) -> list[Event]:
        """A train holds its block while it starts or ends at a halt, and while it overhangs the station ahead."""
        events = [self.goes[call], *self.signals[call], self.comes[call + 1]]
        if not call and self._station(0).halt:
            events[0] = self.comes[0]
        if self.overhangs(call + 1) or (call + 1 == self._last and self._station(call + 1).halt):
            events[-1] = self.goes[call + 1]
        return events

    def _entries(self) -> list[Holding]:
        """Return its holdings of the entries of stations, which keep arrivals apart."""
        found = []
        for call in range(1, self._last + 1):
            station = self._station(call)
            if station.separation:
                times = self._soonest_arrival(call), self.comes[call]
                resource = self._layout.entries[station.name]
                when = tuple(self.works.if_a_loop(station.name))
                found.append(Holding(self.pattern, resource, *times, self._units(station.separation), when))
        return found

    def calls(self, solver: cp_model.CpSolver) -> list[Call]:
        """Return its calls in a solution, in seconds."""

        def seconds(event: Event) -> int:
            return int(solver.value(event.time)) * self._unit

        found = []
        for number, station in enumerate(self.train.route):
            tracks = self.stays[number].tracks if number in self.stays else {}
            track = next((track for track, is_taken in tracks.items() if solver.value(is_taken)), None)
            call = Call(station, seconds(self.comes[number]), seconds(self.goes[number]), track)
            call.stopped = self.train.stands[number] or call.goes > call.comes or bool(solver.value(self.stops[number]))
            call.signals = tuple(map(seconds, self.signals[number]))
            if number < self._last:
                hop = self.train.hops[number]
                takes_the_other = number in self.other_track and solver.value(self.other_track[number])
                call.line = self._given.line.section[hop].own_track(hop[::-1] if takes_the_other else hop)
            found.append(call)
        return found
