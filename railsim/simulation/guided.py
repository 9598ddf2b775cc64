"""First-come, keeping to earlier times and tracks wherever they still fit."""

from collections.abc import Mapping, Sequence

from railsim.core.problem import Problem, ints
from railsim.simulation.first_come import FirstCome
from railsim.simulation.line import NOBODY, Line, Obstacle


class Guided(FirstCome):
    """No operation starts before its `wanted` time. Another way than the wanted one is open a second later."""

    def __init__(self, line: Line, wanted: Mapping[int, int]) -> None:
        self._times = all_times(line.problem, wanted, line.problem.soonest)
        super().__init__(line, ints(self._times))

    def options(self, train: int) -> Sequence[int]:
        return sorted(super().options(train), key=self._times.__getitem__)

    def objection(self, op: int) -> Obstacle | None:
        if self.line.now < self._times[op] and self.line.problem.network.train_of[op] not in self.anchor:
            return Obstacle(NOBODY, NOBODY, self._times[op])
        return super().objection(op)


def all_times(problem: Problem, wanted: Mapping[int, int], least: Sequence[int]) -> list[int]:
    """A time for each operation, not below its `least`. One that is not wanted follows those before it."""
    network, times, duration = problem.network, list(least), problem.duration.tolist()
    for op, before in enumerate(network.predecessors):
        rivals = [wanted[other] + 1 for each in before for other in network.successors[each] if other in wanted]
        follows = min((times[each] + duration[each] for each in before), default=0)
        times[op] = max(times[op], wanted[op] if op in wanted else max([follows, *rivals]))
    return times
