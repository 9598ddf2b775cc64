"""The groups' solutions side by side, and what can be made of them. No bound rests on anything here."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from railsim.core.plan import Plan
from railsim.core.problem import Problem, ints
from railsim.planning.exact.timetables import Known, Pair, Times, plan_from
from railsim.planning.hint import Hint

_MOST_LEFT_OUT = 12  # trains. With more, the plan that they are put back into is too far from the timetable


class Relaxed(NamedTuple):
    """A timetable of all trains, and then the closures. It is not changed once it is made."""

    problem: Problem  # with its closures as they are
    times: Times
    overlaps: list[Pair]  # those that no group keeps apart yet
    orders: set[Pair]  # that the groups have chosen
    best: Known  # whose orders settle the other ties

    def plan(self, left_out: Collection[int] = ()) -> Plan | None:
        """Of all other trains, which must not overlap. None if their moves cannot be made one after another."""
        network = self.problem.closures_as_trains().network
        times = {op: span for op, span in self.times.items() if network.train_of[op] not in left_out}
        whole = plan_from(network, times, self._goes_first)
        if not whole:
            return None
        plan = Plan(tuple(op for op in whole.events if op < len(self.problem.duration)))
        return plan if plan.is_possible(self.problem.network) else None

    def _goes_first(self, a: int, b: int) -> bool:
        if (a, b) in self.orders or (b, a) in self.orders:
            return (a, b) in self.orders
        return self.times[a] == self.times[b] and self.best.rank.get(a, 0) < self.best.rank.get(b, 0)

    def hint(self) -> Hint:
        """For the search."""
        starts = [self.times[op].start if op in self.times else -1 for op in range(len(self.problem.duration))]
        in_the_way = self._in_the_way()
        part = self.plan(in_the_way) if len(in_the_way) <= _MOST_LEFT_OUT else None
        return Hint(ints(self.problem.costs_by_trip(starts)), part)

    def _in_the_way(self) -> set[int]:
        """Trains without which nothing overlaps: each time the one that is in the way of most."""
        train_of, found = self.problem.network.train_of, set[int]()
        pairs = {frozenset(train_of[op] for op in pair if op < len(train_of)) for pair in self.overlaps} - {frozenset()}
        while pairs:
            counts = Counter(train for pair in pairs for train in pair)
            found.add(max(sorted(counts), key=counts.__getitem__))
            pairs = {pair for pair in pairs if pair.isdisjoint(found)}
        return found
