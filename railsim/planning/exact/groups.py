"""Groups of trains, and how overlaps make them grow. No choice made here can make a bound false: only weak."""

from collections import defaultdict
from dataclasses import dataclass, field

from railsim.planning.exact.contraction import Legs
from railsim.planning.exact.model import LeastCost
from railsim.planning.exact.timetables import Pair, Times

_REACH = 2  # legs to each side of an overlap in which the two trains are kept apart too
_GROWTH = 1.5  # no group that is made in a round has more than this many times the trains of the first


@dataclass(eq=False)
class Group:
    """Trains that overlaps have joined."""

    trains: list[int]
    bound: int  # they cost at least this in any plan
    times: Times = field(default_factory=Times)  # its last solution
    pairs: set[Pair] = field(default_factory=set)  # that are kept apart
    orders: set[Pair] = field(default_factory=set)  # those in `times`, with the one that goes first in front
    parts: tuple[LeastCost, ...] = ()  # the two groups that it was made of

    @property
    def least_cost(self) -> LeastCost:
        """Its bound, with those of its parts."""
        return LeastCost(tuple(self.trains), self.bound, self.parts)


class Groups:
    """Each train is in exactly one of `all`. `settled` has the legs in which some pair is kept apart."""

    def __init__(self, legs: Legs) -> None:
        self._legs, self._network = legs, legs.problem.network
        least = [0] * len(self._network.trains)
        for trip, train in dict(zip(self._network.trip_of, self._network.train_of, strict=True)).items():
            least[train] += legs.problem.least_costs[trip]
        self.all = [Group([train], cost) for train, cost in enumerate(least)]
        self.settled = set[int]()

    def grow(self, overlaps: list[Pair], times: Times) -> list[Group]:
        """Keep some of the overlapping pairs apart. Returns the groups that have changed, and must be solved again.

        A group settles its own overlaps first. Then it joins one other: small groups with long overlaps first.
        """
        between, changed, used, most = self._by_groups(overlaps), list[Group](), set[Group](), None
        for groups in sorted(between, key=lambda groups: _urgency(groups, between[groups], times)):
            if not used.isdisjoint(groups):
                continue
            if len(groups) == 2:
                most = most or _GROWTH * _size(groups)
                if _size(groups) > most:
                    continue
            used.update(groups)
            group = groups[0] if len(groups) == 1 else self._joined(*groups)
            pairs = {pair for overlap in between[groups] for pair in self._nearby(*overlap)}
            group.pairs |= pairs
            self.settled.update(self._legs.leg_of[op] for pair in pairs for op in pair)
            changed.append(group)
        return changed

    def _by_groups(self, overlaps: list[Pair]) -> dict[tuple[Group, ...], list[Pair]]:
        """By the one group that they are in, or the two that they are between."""
        group_of = {train: group for group in self.all for train in group.trains}
        between = defaultdict[tuple[Group, ...], list[Pair]](list)
        for pair in overlaps:
            groups = {group_of[self._network.train_of[op]] for op in pair}
            between[tuple(sorted(groups, key=lambda group: group.trains))].append(pair)
        return between

    def _joined(self, first: Group, second: Group) -> Group:
        both = Group(sorted(first.trains + second.trains), first.bound + second.bound)
        both.pairs, both.orders = first.pairs | second.pairs, first.orders | second.orders
        both.parts = first.least_cost, second.least_cost
        self.all = [*(group for group in self.all if group not in (first, second)), both]
        return both

    def _nearby(self, a: int, b: int) -> list[Pair]:
        """The two trains' pairs that share a resource: on all tracks there, and nearby on what neither can avoid."""
        network, leg_of = self._network, self._legs.leg_of
        users = defaultdict(list)
        for op in self._around(b):
            for resource, _ in network.uses[op]:
                users[resource].append(op)
        sharing = ((x, y) for x in self._around(a) for resource, _ in network.uses[x] for y in users[resource])
        certain, here = network.unavoidable, (leg_of[a], leg_of[b])
        return [(x, y) for x, y in sharing if (certain[x] and certain[y]) or (leg_of[x], leg_of[y]) == here]

    def _around(self, op: int) -> range:
        """Its train's operations within reach."""
        first, train, leg = self._legs.first, self._network.train_of[op], self._legs.leg_of[op]
        start, end = first[max(0, leg - _REACH)], first[min(leg + _REACH + 1, len(first) - 1)]
        return range(max(start, self._network.first[train]), min(end, self._network.first[train + 1]))


def _size(groups: tuple[Group, ...]) -> int:
    return sum(len(group.trains) for group in groups)


def _urgency(groups: tuple[Group, ...], overlaps: list[Pair], times: Times) -> tuple[int, float]:
    """The lower, the sooner."""
    seconds = sum(min(times[a].end - times[b].start, times[b].end - times[a].start) + 1 for a, b in overlaps)
    return len(groups), -seconds / _size(groups) ** 2
