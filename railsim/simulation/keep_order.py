"""The dispatcher that follows a plan whatever happens."""

from collections import deque
from collections.abc import Sequence

from railsim.core.plan import Plan
from railsim.simulation.line import Dispatcher, Line, Obstacle


class KeepOrder(Dispatcher):
    """Lets a train move only when it is its turn in the plan, however late the others are."""

    def __init__(self, line: Line, plan: Plan) -> None:
        super().__init__(line)
        self._network = line.problem.network
        self.follow(plan)

    def follow(self, plan: Plan) -> None:
        """Take up a plan that agrees with all that has happened."""
        rest = Plan(tuple(op for op in plan.events if self.line.starts[op] < 0))
        self._paths = [deque(path) for path in rest.paths(self._network)]
        self._queues = [deque(order) for order in rest.orders(self._network)]

    def options(self, train: int) -> Sequence[int]:
        return (self._paths[train][0],)

    def objection(self, op: int) -> Obstacle | None:
        for resource, _ in self._network.uses[op]:
            if (first := self._queues[resource][0]) != op:
                return Obstacle(resource, self._network.trip_of[first])
        return None

    def moved(self, op: int) -> None:
        self._paths[self._network.train_of[op]].popleft()
        for resource, _ in self._network.uses[op]:
            self._queues[resource].popleft()
