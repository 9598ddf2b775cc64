"""Running orders that leave something open: the dispatcher that decides the rest, which completes the plan."""

from collections import deque
from collections.abc import Sequence

from railsim.core.plan import Orders
from railsim.core.problem import NEVER
from railsim.simulation.line import NOBODY, Dispatcher, Line, Obstacle
from railsim.simulation.open_stations import OpenStations


class Completion(Dispatcher):
    """Keeps the orders, and lets a train into a station only if that station can still serve them."""

    def __init__(self, line: Line, orders: Orders) -> None:
        super().__init__(line)
        self._network = line.problem.network
        self._stations = OpenStations(line.problem, orders)
        self._queues = {resource: deque(order) for resource, order in orders.of.items()}
        self._listed = {op for order in orders.of.values() for op in order}

    def options(self, train: int) -> Sequence[int]:
        options = self.line.next_operations(train)
        return [op for op in options if op in self._listed] or options

    def objection(self, op: int) -> Obstacle | None:
        if op in self._listed:
            return self._not_its_turn(op)
        if self.line.problem.latest[op] < NEVER:
            return None
        if (departure := self._stations.departure_from_origin(op)) is not None:
            return self._cannot_depart(departure)
        return self._stations.objection(op)

    def _cannot_depart(self, departure: int) -> Obstacle | None:
        """A train appears at its origin only when it can depart."""
        for block, _ in self._network.uses[departure]:
            if self.line.holder[block] != NOBODY:
                return Obstacle(block, self.line.holder[block])
        return self._not_its_turn(departure)

    def _not_its_turn(self, op: int) -> Obstacle | None:
        for resource, turn in self._network.turns(op):
            if (first := self._queues[resource][0]) != turn:
                return Obstacle(resource, self._network.train_of[first])
        return None

    def moved(self, op: int) -> None:
        for resource, _ in self._network.turns(op) if op in self._listed else ():
            self._queues[resource].popleft()
        self._stations.moved(op)
