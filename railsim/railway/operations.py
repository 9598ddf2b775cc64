"""The rules of the line, as operations. A train is ready, makes calls and runs through sections in turn, and leaves."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from railsim.core.problem import NEVER, Goal, Use
from railsim.railway.places import Places
from railsim.railway.railway import Railway
from railsim.railway.roles import Detour, Duty, Role, Visit
from railsim.railway.trains import Train

Holding = tuple[Use, ...]
Ways = dict[bool, list[int]]  # operations, by whether the section before or after them is taken on the other track


class Operations:
    """The operations of all trains, as columns. Each is added after those that it can follow."""

    def __init__(self) -> None:
        self.duty: list[Duty] = []
        self.uses: list[Holding] = []
        self.successors: list[tuple[int, ...]] = []
        self.duration: list[int] = []  # the least
        self.earliest: list[int] = []
        self.latest: list[int] = []
        self.lapses: dict[int, int] = {}

    def add(
        self,
        duty: Duty,
        after: list[int],
        holds: Holding = (),
        duration: int = 0,
        earliest: int = 0,
        latest: int = NEVER,
    ) -> int:
        """Returns the new operation's number."""
        op = len(self.duty)
        for before in after:
            self.successors[before] += (op,)
        self.duty.append(duty)
        self.uses.append(holds)
        self.successors.append(())
        self.duration.append(duration)
        self.earliest.append(earliest)
        self.latest.append(latest)
        return op

    def take_over(self, other: "Operations", end: int) -> None:
        """Add the next operations up to `end` as another layout has them, under the same numbers."""
        start = len(self.duty)
        self.duty += other.duty[start:end]
        self.uses += other.uses[start:end]
        self.successors += other.successors[start:end]
        self.duration += other.duration[start:end]
        self.earliest += other.earliest[start:end]
        self.latest += other.latest[start:end]
        self.lapses |= {op: time for op, time in other.lapses.items() if start <= op < end}


class Journey:
    """Adds one train's operations. Each rule takes the operations that can come before it, and returns its last."""

    def __init__(
        self, ops: Operations, scenario: Railway, places: Places, number: int, detours: dict[int, Detour]
    ) -> None:
        """`detours` are by each call after which the train may be on the other track."""
        self._detours = detours
        self._ops, self._scenario, self._places, self._number = ops, scenario, places, number
        self._train: Train = scenario.trains[number]
        self.visits = list(map(Visit, self._train.route))
        for call, detour in detours.items():
            self.visits[call].detour = detour
        self._stations = [scenario.station[name] for name in self._train.route]  # by call
        self._leaves = self._train.depart  # at the earliest
        self.goal: Goal  # once it is laid out
        self._last: list[int] = []  # the operations that it ends with

    def lay_out(self, before: "Journey | None") -> None:
        """Add the whole journey, after the one that its vehicle has made before, if there is one."""
        first, train = len(self._ops.duty), self._train
        last = (
            self._take_over(before)
            if before
            else self._origin([self._ops.add(Duty(Role.READY, self._number, 0), [], latest=0)])
        )
        ways = dict.fromkeys(self._ways(0), last)
        for call in range(1, len(self.visits)):
            ways = self._call(call, self._section(call - 1, ways))
        self._last = ways[False] if train.keeps_track else self._leave(ways[False])
        firsts = tuple(self.visits[0].entries) if before and before._train.keeps_track else (first,)
        way, arrivals = [first], self.visits[-1].arrivals
        while way[-1] not in arrivals:  # of the operations that can follow one, none is quicker than the first
            way.append(self._ops.successors[way[-1]][0])
        turn = (before._number, before._train.turn) if before else (-1, 0)
        limit = NEVER if train.max_journey is None else train.depart + train.max_journey
        self.goal = Goal(
            tuple(arrivals), train.due, train.weight, tuple(way), *turn, tuple(self._written_times()), firsts, limit
        )

    def _written_times(self) -> Iterator[tuple[int, int]]:
        """All but the last arrival, each with the operations whose start keeps or misses it. A path has one of them."""
        for stop, visit in zip(self._train.stops[:-1], self.visits, strict=False):
            if stop.arrive is not None:
                yield from ((op, stop.arrive) for op in visit.arrivals)
            if stop.depart is not None:
                accelerating = visit.departures[: -len(visit.entries)]
                leaving = visit.passes + accelerating if accelerating else visit.departures
                yield from ((op, stop.depart) for op in leaving)

    def _take_over(self, before: "Journey") -> list[int]:
        """A vehicle leaves from the track that it came to, or comes back from its siding."""
        if before._train.keeps_track:
            before.visits[-1].onward = self.visits[0]
            self._leaves = max(self._leaves, before._train.stops[-1].not_before)
            return before._last
        return self._origin([self._ops.add(Duty(Role.READY, self._number, 0), before._last, earliest=self._leaves)])

    def _origin(self, after: list[int]) -> list[int]:
        """A train appears when it is to depart, or later. One with a `start` is there at that very time."""
        start = self._train.start
        return self._stand(0, {False: after}, *((start.time, start.time) if start else (self._train.depart, NEVER)))

    def _ways(self, call: int) -> tuple[bool, ...]:
        """Is the section after a call taken on the other track? The own one comes first."""
        return (False, True) if call in self._detours else (False,)

    def _on_line(
        self, duty: Duty, after: list[int], holds: Holding, duration: int = 0, earliest: int = 0, latest: int = NEVER
    ) -> int:
        """Add an operation that is on a section's track, or takes that. It has a twin where there is a choice."""
        if not self._detours or not (detour := self._detours.get(duty.call - (duty.role is Role.BRAKE))):
            return self._ops.add(duty, after, holds, duration, earliest, latest)
        enters = duty.other and duty.role is not Role.BRAKE and not duty.block and not self._stations[duty.call].halt
        op = self._ops.add(duty, after, holds, duration, max(earliest, detour.opens) if enters else earliest, latest)
        (detour.other if duty.other else detour.own).append(op)
        if enters and detour.lapses < NEVER:
            self._ops.lapses[op] = detour.lapses - (duration if duty.role is Role.ACCELERATE else 0)
        return op

    def _call(self, call: int, after: Ways) -> Ways:
        """Where a stop is not planned and would cost time, the plan chooses between passing and stopping."""
        if self._stations[call].halt:
            return self._at_halt(call, after)
        if self._train.stops[call].must_pass and not self._train.stands[call]:
            return self._only_pass(call, after)
        if self._train.stands[call] or not any(self._train.stop_costs(call)):
            return dict.fromkeys(self._ways(call), self._stand(call, after))
        passing, stopping = self._pass(call, after), self._unplanned_stop(call, after)
        return {other: passing[other] + stopping[other] for other in passing}

    def _at_halt(self, call: int, after: Ways) -> Ways:
        """A train keeps its block there. A stop makes way for nobody, so it makes only those that it must."""
        visit, stands, ways = self.visits[call], self._train.stands[call], {}
        for other, before in after.items():
            duty = Duty(Role.STAND if stands else Role.PASS, self._number, call, other=other)
            if stands:
                op = self._on_line(duty, before, self._block(call - 1, -1, other), self._dwell(call))
                visit.stands.setdefault(None, op)
                visit.stays.append(op)
            else:
                op = self._on_line(duty, before, self._block(call, 0, other), 0, self._train.stops[call].not_before)
            visit.arrivals.append(op)
            ways[other] = [op]
        return ways

    def _pass(self, call: int, after: Ways) -> Ways:
        """A train that passes takes its track and the way ahead in one move."""
        visit, earliest, ways = self.visits[call], self._train.stops[call].not_before, dict[bool, list[int]]()
        for other in self._ways(call):
            for track, overhangs, holds in self._tracks(call):
                duty = Duty(Role.PASS, self._number, call, track, overhangs, other=other)
                holds = tuple(dict.fromkeys(holds + self._entry(call) + self._block(call, 0, other)))
                ways.setdefault(other, []).append(self._on_line(duty, _coming(after, overhangs), holds, 0, earliest))
            visit.passes += ways[other]
        visit.arrivals += visit.passes
        return ways

    def _only_pass(self, call: int, after: Ways) -> Ways:
        """With no stop to choose, its passing stands for the train in each track's order."""
        visit, ways = self.visits[call], self._pass(call, after)
        visit.stands = {self._ops.duty[op].track: op for op in ways[False]}
        visit.usual = self._usual(call)
        return ways

    def _unplanned_stop(self, call: int, after: Ways) -> Ways:
        """Braking falls in the last block before the station, and accelerating in the first one after it."""
        visit, (brake, accelerate) = self.visits[call], self._train.stop_costs(call)
        if brake:
            duty = Duty(Role.BRAKE, self._number, call)
            after = {
                other: [self._on_line(duty._replace(other=other), before, self._block(call - 1, -1, other), brake)]
                for other, before in after.items()
            }
        ways = dict.fromkeys(self._ways(call), self._stand(call, after))
        visit.stopping += _coming(after) if brake else [op for op in visit.arrivals if op not in visit.passes]
        for other in ways if accelerate else ():
            duty, earliest = Duty(Role.ACCELERATE, self._number, call, other=other), self._train.stops[call].not_before
            ways[other] = [self._on_line(duty, ways[other], self._block(call, 0, other), accelerate, earliest)]
            visit.departures += ways[other]
        return ways

    def _dwell(self, call: int) -> int:
        train = self._train
        return train.turn if train.keeps_track and call == len(train.run) else train.stops[call].dwell

    def _stand(self, call: int, after: Ways, earliest: int = 0, latest: int = NEVER) -> list[int]:
        """A train holds one track from its arrival to its departure, which may be that of its vehicle's next train."""
        visit, entry, dwell = self.visits[call], self._entry(call), self._dwell(call)
        for track, overhangs, holds in self._tracks(call):
            duty = Duty(Role.STAND, self._number, call, track, overhangs)
            before = _coming(after, overhangs)
            if entry:
                before = [self._ops.add(duty._replace(role=Role.ENTER), before, holds + entry)]
            op = visit.stands[track] = self._ops.add(duty, before, holds, dwell, earliest, latest)
            visit.arrivals.append(before[0] if entry else op)
        visit.usual, visit.stays = self._usual(call), list(visit.stands.values())
        return visit.stays

    def _usual(self, call: int) -> int | None:
        """The track that the station prefers for its direction.

        Or else, of the two shortest that fit, the first is for trains that go the way that stations are listed.
        """
        station = self._stations[call]
        lengths, route = station.tracks or (), self._train.route
        if station.prefer:
            prefer = dict(station.prefer)
            onward = route[call + 1 : call + 2] or [name for name in prefer if name != route[call - 1]]
            track = prefer.get(onward[0]) if len(onward) == 1 else None
            fits = track and track in self.visits[call].stands and lengths[track - 1] >= self._train.length
            return track if fits else None
        first, second, *_ = *self.visits[call].stands, None
        if not first or not second or lengths[second - 1] < self._train.length:
            return None
        number = self._scenario.station_number
        around = route[call - 1 : call + 2] if call else route[:2]
        return second if number[around[0]] > number[around[-1]] else first

    def _entry(self, call: int) -> Holding:
        """An arrival closes the station's entry for the separation. A train that starts there does not use it."""
        station = self._stations[call]
        return ((self._places.entries[station.name], station.separation),) if call and station.separation else ()

    def _tracks(self, call: int) -> list[tuple[int | None, bool, Holding]]:
        """Each track that the train could take, whether it overhangs, and what it holds there.

        The shortest track that fits comes first. A train that is too long keeps the block behind it. One that
        starts at a halt holds the block that the halt lies in.
        """
        train = self._train
        station, start = self._stations[call], train.start if call == 0 else None
        if start and start.in_section:
            return [(None, False, ())]
        if not station.tracks:
            return [(None, False, self._block(call, 0) if station.halt else ())]
        if host := self._scenario.formations.host_of.get((train.id, call)):
            return [self._as_guest(call, self._scenario.train[host])]
        tracks = _tracks_for(station.tracks, self._places.tracks[station.name], train.length)
        is_turn = train.keeps_track and call == len(train.run)
        if is_turn or station.limits_tracks or self._scenario.fixed_track(train, call):
            usable = self._scenario.usable_tracks(train, call)
            tracks = [track for track in tracks if track[0] in usable]
        if not tracks or not tracks[-1][1]:
            return tracks
        behind = self._block(call - 1, -1) if call else ()
        return [(n, short and call > 0, holds + behind if short else holds) for n, short, holds in tracks]

    def _as_guest(self, call: int, host: Train) -> tuple[None, bool, Holding]:
        """A portion on another train's track holds none itself. It overhangs unless all that this may take fit it."""
        lengths = self._stations[call].tracks or ()
        tracks = self._scenario.usable_tracks(host, len(host.run))
        overhangs = call > 0 and any(lengths[track - 1] < self._train.length for track in tracks)
        return None, overhangs, self._block(call - 1, -1) if overhangs else ()

    def _block(self, call: int, index: int, other: bool = False) -> Holding:
        """One block of the section after a call. A closure waits for a train that starts out on the line."""
        resource, headway = self._places.way(self._train.hops[call], other)[index]
        if resource in self._places.gates and call >= self._scenario.sections_to_run_out(self._train):
            return (resource, headway), (self._places.gates[resource], headway)
        return ((resource, headway),)

    def _section(self, call: int, after: Ways) -> Ways:
        """A train holds each block in turn, from its departure to its next arrival."""
        train, visit, ways = self._train, self.visits[call], dict(after)
        earliest = train.stops[call].not_before if call else self._leaves
        latest = train.start.time if call == 0 and train.start and train.start.in_section else NEVER
        for index, duration in self._block_times(call):
            for other in ways:
                duty = Duty(Role.BLOCK, self._number, call, block=index, other=other)
                op = self._on_line(duty, ways[other], self._block(call, index, other), duration, earliest, latest)
                (visit.other_blocks if other else visit.blocks).append(op)
                ways[other] = [op]
            earliest, latest = 0, NEVER
        visit.departures += visit.entries
        return ways

    def _block_times(self, call: int) -> list[tuple[int, int]]:
        """The index of each block that lies ahead, with the least time in it.

        The time up to a signal is the section's, in proportion to length, rounded down. Planned stops cost their time
        in the first block and in the last.
        """
        train, hop = self._train, self._train.hops[call]
        if not (signals := self._scenario.section[hop].signals(hop)):
            return [(0, train.least[call])]
        done = train.start.done if call == 0 and train.start else 0
        whole, (accelerate, brake) = done + train.run[call], train.planned_costs(call)
        marks = [whole * share.numerator // share.denominator for share in signals]
        passed = sum(mark <= done for mark in marks) if done else 0
        times = [done - accelerate, *marks[passed:], whole + brake]
        return [(index, b - a) for index, (a, b) in enumerate(pairwise(times), passed)]

    def _leave(self, after: list[int]) -> list[int]:
        """After it has ended, a train holds nothing. In a siding it spends what is left of its turnround."""
        train, duty = self._train, Duty(Role.LEAVE, self._number, len(self.visits) - 1)
        rest = train.turn - train.stops[-1].dwell if train.next else 0
        self.visits[-1].departures.append(self._ops.add(duty, after, (), rest, train.stops[-1].not_before))
        return self.visits[-1].departures


@lru_cache(maxsize=4096)
def _tracks_for(
    lengths: tuple[float, ...], resources: tuple[int, ...], train: float
) -> list[tuple[int | None, bool, Holding]]:
    """A station's tracks, each with whether it is too short for a train of this length. Those come last."""
    tracks = sorted((length < train, length, n) for n, length in enumerate(lengths, 1))
    return [(n, short, ((resources[n - 1], 0),)) for short, _, n in tracks]


def _coming(after: Ways, overhangs: bool = False) -> list[int]:
    """The operations from which a track is reached. A train that comes by the other line must fit."""
    return after[False] if overhangs or len(after) == 1 else after[False] + after[True]
