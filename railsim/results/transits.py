"""The stretches of a line, and each vehicle's stays in them."""

from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache, partial
from itertools import groupby, pairwise
from typing import NamedTuple

from railsim.core.problem import Use
from railsim.core.words import from_to
from railsim.railway.roles import Role
from railsim.railway.scenario import Scenario
from railsim.results.calls import Simulated
from railsim.results.passing_places import TrainCall


class Stretch(NamedTuple):
    """From one place where all its trains can pass each other, a junction or an end of the line, to the next."""

    stations: tuple[str, ...]  # on double track, in the direction of travel
    double: bool

    @property
    def between(self) -> tuple[str, str]:
        """Its ends."""
        return self.stations[0], self.stations[-1]

    @property
    def name(self) -> str:
        """Its two ends, with an arrow if it is one direction of double track."""
        return "→".join(self.between) if self.double else from_to(*self.between)


class Holding(NamedTuple):
    """Times count from the train's entry. Others must keep out until `end` plus `headway`."""

    resource: int
    start: int
    end: int
    headway: int  # 0 if its own vehicle comes next
    turn: int  # its place in the plan's events


class Transit(NamedTuple):
    """A vehicle's unbroken stay in a stretch. One that turns there more than once has a transit for each train.

    A loop within the stretch parts the stay of a train that can let the others by there, as the stretch's ends do.
    """

    enters: int  # in the plan
    trains: tuple[str, ...]
    holdings: tuple[Holding, ...]  # at its least times
    as_run: tuple[Holding, ...]  # at the plan's times
    stay: int  # the parts of one stay have the same number


def stretches(scenario: Scenario, restricted: Container[str] = ()) -> list[Stretch]:
    """In the order of the sections. None ends at a `restricted` loop. A ring with no end is one stretch."""
    around = defaultdict(list)
    for a, b in scenario.section:
        around[a].append(b)

    def inner(name: str) -> bool:
        tracks = {scenario.section[name, other].double for other in around[name]}
        all_can_pass = scenario.station[name].has_loop and name not in restricted
        return len(around[name]) == 2 and len(tracks) == 1 and not all_can_pass

    found, seen = [], set[frozenset[str]]()
    for section in (section for section in scenario.sections if frozenset(section.ends) not in seen):
        way = list(section.ends)
        for _ in range(2):  # onwards, and then backwards
            while inner(way[-1]) and way[-1] != way[0]:
                way += [name for name in around[way[-1]] if name != way[-2]]
            way.reverse()
        seen.update(map(frozenset, pairwise(way)))
        found += [Stretch(tuple(row), section.double) for row in (way, way[::-1])[: 1 + section.double]]
    return found


def resources(scenario: Scenario, stretch: Stretch) -> list[int]:
    """Along a stretch: its blocks, and on single track the tracks of each station within it."""
    layout, found = scenario.layout, list[int]()
    for n, hop in enumerate(pairwise(stretch.stations)):
        found += layout.tracks.get(hop[0], ()) if n and not stretch.double else ()
        found += [block.resource for block in layout.blocks[hop]]
    return list(dict.fromkeys(found))


def transits(
    run: Simulated, scenario: Scenario, owner: dict[int, Stretch], aside: set[TrainCall]
) -> dict[Stretch, list[Transit]]:
    """In the plan's order of entry. `owner` has each resource's stretch. Stays are parted at the calls in `aside`."""
    maker = _Transits(run, scenario, owner)
    stays = enumerate(maker.stays())
    parts = [(part, stretch, stay) for stay, (stretch, ops) in stays for part in maker.parts(ops, aside)]
    found = defaultdict[Stretch, list[Transit]](list)
    for ops, stretch, stay in sorted(parts, key=lambda each: maker.place[each[0][0]]):
        found[stretch].append(maker.transit(stretch, ops, stay))
    return found


def _by_stretch(owner: dict[int, Stretch], uses: tuple[Use, ...]) -> dict[Stretch, list[Use]]:
    found = dict[Stretch, list[Use]]()
    for use in (use for use in uses if use[0] in owner):
        found.setdefault(owner[use[0]], []).append(use)
    return found


class _Transits:
    def __init__(self, run: Simulated, scenario: Scenario, owner: dict[int, Stretch]) -> None:
        self._scenario, self._starts, self._held = scenario, run.timetable.starts, cache(partial(_by_stretch, owner))
        self._network, self._duty = scenario.problem.network, scenario.layout.duty
        self._duration = scenario.problem.duration.tolist()
        plan = run.plan
        self._paths = plan.paths(self._network)
        self._following = {op: after for path in self._paths for op, after in pairwise(path)}
        self.place = {op: at for at, op in enumerate(run.timetable.events)}
        orders = plan.orders(self._network)
        self._own_next = {each for resource in owner for each in self._before_its_own(resource, orders[resource])}

    def _before_its_own(self, resource: int, order: list[int]) -> Iterator[tuple[int, int]]:
        """The uses after which the same vehicle comes next. After the last, it does if it did before."""
        train_of = self._network.train_of
        for op, after in pairwise(order):
            if train_of[op] == train_of[after]:
                yield resource, op
        earlier = next((a for a, b in zip(order[-2::-1], order[::-1], strict=False) if self._following[a] != b), None)
        if earlier is not None and train_of[earlier] == train_of[order[-1]]:
            yield resource, order[-1]

    def stays(self) -> Iterator[tuple[Stretch, list[int]]]:
        """The operations of each transit."""
        for path in self._paths:
            for stretch, ops in self._unbroken(path):
                if self._duty[ops[0]].train == self._duty[ops[-1]].train:
                    yield stretch, ops
                    continue
                trains = [list(own) for _, own in groupby(ops, key=lambda op: self._duty[op].train)]
                yield from ((stretch, own) for own in (trains if len(trains) > 2 else [ops]))

    def _unbroken(self, path: list[int]) -> Iterator[tuple[Stretch, list[int]]]:
        inside = dict[Stretch, list[int]]()
        for op in path:
            now = self._held(self._network.uses[op])
            for stretch in list(inside):
                if stretch not in now:
                    yield stretch, inside.pop(stretch)
            for stretch in now:
                inside.setdefault(stretch, []).append(op)

    def parts(self, ops: list[int], aside: set[TrainCall]) -> list[list[int]]:
        """Return a stay's operations, with a new part from each arrival at a call in `aside`."""
        if not aside:
            return [ops]
        parts = [ops[:1]]
        for before, op in pairwise(ops):
            duty = self._duty[op]
            if duty.track and not self._duty[before].track and (duty.train, duty.call) in aside:
                parts.append([])
            parts[-1].append(op)
        return parts

    def transit(self, stretch: Stretch, ops: list[int], stay: int) -> Transit:
        """At its least times, planned stops count. Waiting does not, and nor does what an unplanned stop costs."""
        if len(ops) == 1 and self._duty[ops[0]].role is Role.BLOCK:
            return self._through_one_block(stretch, ops[0], stay)
        least = [0 if self._duty[op].role in (Role.BRAKE, Role.ACCELERATE) else self._duration[op] for op in ops]
        as_run = [self._starts[self._following[op]] - self._starts[op] for op in ops]
        trains = tuple(dict.fromkeys(self._scenario.trains[self._duty[op].train].id for op in ops))
        holdings = self._holdings(stretch, ops, least)
        slower = holdings if as_run == least else self._holdings(stretch, ops, as_run)
        return Transit(self._starts[ops[0]], trains, holdings, slower, stay)

    def _through_one_block(self, stretch: Stretch, op: int, stay: int) -> Transit:
        """Most transits are such, and they need no adding up."""
        enters = self._starts[op]
        least = self._duration[op]
        taken = self._starts[self._following[op]] - enters
        holdings = slower = self._holdings(stretch, [op], [least])
        if taken != least:
            slower = self._holdings(stretch, [op], [taken])
        return Transit(enters, (self._scenario.trains[self._duty[op].train].id,), holdings, slower, stay)

    def _holdings(self, stretch: Stretch, ops: list[int], durations: list[int]) -> tuple[Holding, ...]:
        holdings: list[Holding] = []
        held: dict[int, int] = {}  # by resource: its holding in the last operation
        time = 0
        for op, duration in zip(ops, durations, strict=True):
            before, held = held, {}
            for resource, release in self._held(self._network.uses[op])[stretch]:
                headway = 0 if (resource, op) in self._own_next else release
                held[resource] = at = before.get(resource, len(holdings))
                if resource in before:
                    holdings[at] = holdings[at]._replace(end=time + duration, headway=headway)
                else:
                    holdings.append(Holding(resource, time, time + duration, headway, self.place[op]))
            time += duration
        return tuple(holdings)
