"""The plan that some times stand for."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from railsim.core.plan import Plan
from railsim.core.problem import Network


def plan_by_times(network: Network, times: Sequence[int]) -> Plan | None:
    """Each train takes the operation with the earliest time. None if no order is found for the moves of some second."""
    by_time: dict[int, dict[int, deque[int]]] = defaultdict(lambda: defaultdict(deque))
    for train, op in enumerate(network.first[:-1]):
        by_time[times[op]][train].append(op)
        while network.successors[op]:
            op = min(network.successors[op], key=times.__getitem__)
            by_time[times[op]][train].append(op)
    moves = _Moves(network)
    return Plan(tuple(moves.events)) if all(moves.make(by_time[time]) for time in sorted(by_time)) else None


class _Moves:
    def __init__(self, network: Network) -> None:
        self._network, self.events = network, list[int]()
        self._holder: dict[int, int] = {}
        self._position: dict[int, int] = {}

    def make(self, chains: dict[int, deque[int]]) -> bool:
        """Those of one second, by train. One that is in nobody's way goes first, and rather one that can make all."""
        while chains:
            able = [train for train, chain in chains.items() if self._is_free(train, [chain[0]])]
            if not able:
                return False
            train = min(able, key=lambda each: (self._hinders(each, chains), not self._is_free(each, chains[each])))
            self._move(train, chains[train].popleft())
            if not chains[train]:
                del chains[train]
        return True

    def _taken_by(self, ops: Iterable[int]) -> set[int]:
        return {resource for op in ops for resource, _ in self._network.uses[op]}

    def _is_free(self, train: int, ops: Iterable[int]) -> bool:
        return all(self._holder.get(resource, train) == train for resource in self._taken_by(ops))

    def _hinders(self, train: int, chains: dict[int, deque[int]]) -> bool:
        """Does it stay where another is still to pass?"""
        own = chains[train]
        stays = self._taken_by([own[-1] if self._is_free(train, own) else own[0]])
        return any(stays & self._taken_by(chain) for other, chain in chains.items() if other != train)

    def _move(self, train: int, op: int) -> None:
        for resource in self._taken_by([self._position[train]] if train in self._position else []):
            del self._holder[resource]
        self._holder |= dict.fromkeys(self._taken_by([op]), train)
        self._position[train] = op
        self.events.append(op)
