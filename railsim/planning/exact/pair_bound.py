"""A quick lower bound: where two trains would meet on something that neither can avoid, one of them must wait."""

from collections import defaultdict
from collections.abc import Iterator

from railsim.core.problem import NEVER, Problem


def pair_bound(problem: Problem, most: int) -> int:
    """Each train is in at most one of the pairs that count. About `most` operations are looked at."""
    network, alone, extra = problem.network, _Alone(problem), dict[tuple[int, int], int]()
    for a, b, a_clear, b_clear in _conflicts(problem):
        if alone.looked_at > most:
            break
        trains = min(network.train_of[a], network.train_of[b]), max(network.train_of[a], network.train_of[b])
        extra[trains] = max(extra.get(trains, 0), min(alone.extra(a, b_clear), alone.extra(b, a_clear)))
    bound, counted = problem.lower_bound, set[int]()
    for trains, cost in sorted(extra.items(), key=lambda item: -item[1]):
        if counted.isdisjoint(trains) and cost < NEVER:
            bound += cost
            counted.update(trains)
    return bound


def _conflicts(problem: Problem) -> Iterator[tuple[int, int, int, int]]:
    """Two unavoidable operations that overlap at their soonest, with the soonest that each clears their resource."""
    network, soonest, duration = problem.network, problem.soonest, problem.duration.tolist()
    open_uses = defaultdict[int, list[tuple[int, int]]](list)
    for op in sorted((op for op, needed in enumerate(network.unavoidable) if needed), key=soonest.__getitem__):
        for resource, release in network.uses[op]:
            clear = soonest[op] + duration[op] + release
            own = open_uses[resource] = [use for use in open_uses[resource] if use[1] > soonest[op]]
            yield from ((a, op, until, clear) for a, until in own if network.train_of[a] != network.train_of[op])
            own.append((op, clear))


class _Alone:
    """What a train costs at least from an unavoidable operation on."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._duration = problem, problem.duration.tolist()
        self._terms = defaultdict(list)
        for op, *term in problem.costs:
            self._terms[op].append(term)
        self.looked_at = 0

    def extra(self, op: int, time: int) -> int:
        """How much more it must cost if that starts no sooner than this."""
        return self._cost(op, time) - self._cost(op, 0)

    def _cost(self, first: int, time: int) -> int:
        network, soonest = self._problem.network, self._problem.soonest
        start, cost, ops = {first: time}, {first: 0}, range(first, network.first[network.train_of[first] + 1])
        for op in ops:
            time = max(start[op], soonest[op])
            spent = cost[op] + sum(
                coeff * (time - due) + step for due, coeff, step in self._terms.get(op, ()) if time >= due
            )
            for after in network.successors[op]:
                start[after] = min(start.get(after, NEVER * 2), time + self._duration[op])
                cost[after] = min(cost.get(after, spent), spent)
        self.looked_at += len(ops)
        return spent
