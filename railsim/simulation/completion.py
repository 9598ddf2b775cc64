"""Running orders that leave the station tracks open: the dispatcher that chooses them, which completes the plan."""

from collections import deque
from collections.abc import Sequence
from functools import cached_property

from railsim.core.plan import Orders
from railsim.core.problem import NEVER, Problem
from railsim.simulation.line import NOBODY, Dispatcher, Line, Obstacle
from railsim.simulation.lookahead import Lookahead, Stay


class Lookaheads:
    """A Lookahead for each pool of tracks that has no orders."""

    def __init__(self, problem: Problem, orders: Orders) -> None:
        self._problem = problem
        network = problem.network
        self.place: dict[int, tuple[int, int, int]] = {}  # by operation: its pool, its call there, and its track
        layers: dict[int, dict[tuple[int, ...], int]] = {}
        for op, uses in enumerate(network.uses):
            if uses and uses[0][0] not in orders.of:
                pool = network.pool_of[uses[0][0]]
                calls = layers.setdefault(pool, {})
                call = calls.setdefault(network.successors[network.predecessors[op][0]], len(calls))
                self.place[op] = pool, call, network.pools[pool].index(uses[0][0])
        moves: dict[int, dict[int, list[tuple[int, bool]]]] = {pool: {} for pool in layers}
        for resource, order in orders.of.items():
            for op in order:
                for neighbours, arrives in ((network.predecessors[op], False), (network.successors[op], True)):
                    if neighbours and neighbours[0] in self.place:
                        pool, call, _ = self.place[neighbours[0]]
                        moves[pool].setdefault(resource, []).append((call, arrives))
        self.lookaheads = {pool: self._lookahead(pool, list(layers[pool]), moves[pool]) for pool in layers}

    def _lookahead(
        self, pool: int, layers: list[tuple[int, ...]], queues: dict[int, list[tuple[int, bool]]]
    ) -> Lookahead:
        network, tracks = self._problem.network, self._problem.network.pools[pool]
        queue_of = {move: n for n, queue in enumerate(queues.values()) for move in queue}
        calls = []
        for call, layer in enumerate(layers):
            overhung = {network.uses[op][0][0] for op in layer if len(network.uses[op]) > 1}
            overhangs = tuple(track in overhung for track in tracks)
            calls.append(Stay(queue_of.get((call, True)), queue_of.get((call, False)), overhangs))
        return Lookahead(calls, list(queues.values()), len(tracks))

    @cached_property
    def hopeless(self) -> bool:
        """Is it certain that some station cannot serve the orders?"""
        return any(lookahead.hopeless() for lookahead in self.lookaheads.values())


class Completion(Dispatcher):
    """Keeps the orders, and lets a train into a station only if that station can still serve them."""

    def __init__(self, line: Line, orders: Orders) -> None:
        super().__init__(line)
        self._network = line.problem.network
        self._stations = Lookaheads(line.problem, orders)
        self._queues = {resource: deque(order) for resource, order in orders.of.items()}
        self._listed = {op for order in orders.of.values() for op in order}
        self._standing: dict[int, int] = {}  # by train: its operation at a station that has a Lookahead

    def options(self, train: int) -> Sequence[int]:
        options = self.line.next_operations(train)
        return [op for op in options if op in self._listed] or options

    def objection(self, op: int) -> Obstacle | None:
        network = self._network
        if op in self._listed:
            return self._not_its_turn(op)
        if op not in self._stations.place or self.line.problem.latest[op] < NEVER:
            return None
        if not network.uses[network.predecessors[op][0]]:  # a train appears at its origin only when it can depart
            departure = network.successors[op][0]
            section, _ = network.uses[departure][0]
            if self.line.holder[section] != NOBODY:
                return Obstacle(section, self.line.holder[section])
            return self._not_its_turn(departure)
        pool, call, track = self._stations.place[op]
        lookahead = self._stations.lookaheads[pool]
        if lookahead.allows(call, track):
            return None
        others = (t for t, at in self._standing.items() if self._stations.place[at][0] == pool)
        return Obstacle(network.uses[op][0][0], next(others, network.train_of[op]), any_move=True)

    def _not_its_turn(self, op: int) -> Obstacle | None:
        resource = self._network.uses[op][0][0]
        first = self._queues[resource][0]
        return None if first == op else Obstacle(resource, self._network.train_of[first])

    def moved(self, op: int) -> None:
        train, place = self._network.train_of[op], self._stations.place
        if op in self._listed:
            self._queues[self._network.uses[op][0][0]].popleft()
        if train in self._standing:
            pool, call, _ = place[self._standing.pop(train)]
            lookahead = self._stations.lookaheads[pool]
            lookahead.state = lookahead.departed(lookahead.state, call)
        if op in place:
            self._standing[train] = op
            pool, call, track = place[op]
            lookahead = self._stations.lookaheads[pool]
            lookahead.state = lookahead.arrived(lookahead.state, call, track)
