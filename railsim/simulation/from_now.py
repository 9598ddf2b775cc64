"""The past as it was, and first-come from there."""

from collections.abc import Mapping, Sequence

from railsim.core.plan import Plan
from railsim.core.problem import ints
from railsim.simulation.first_come import FirstCome
from railsim.simulation.guided import all_times
from railsim.simulation.keep_order import KeepOrder
from railsim.simulation.line import Line, Obstacle
from railsim.simulation.witness import place_after, start_anew


class FromNow(FirstCome):
    """The problem must let nothing else start until the `past` is over.

    The times of an `earlier` plan help to find a way out.
    """

    def __init__(self, line: Line, past: Plan, earlier: Mapping[int, int]) -> None:
        super().__init__(line, ints(all_times(line.problem, earlier, [0] * len(line.starts))))
        self._past, self._left, self._flat = KeepOrder(line, past), set(past.events), line.problem.network.flat

    def options(self, train: int) -> Sequence[int]:
        options = super().options(train)
        return [op for op in self.line.next_operations(train) if op in self._left] or options

    def objection(self, op: int) -> Obstacle | None:
        return self._past.objection(op) if op in self._left else super().objection(op)

    def moved(self, op: int) -> None:
        super().moved(op)
        if op in self._left:
            self._past.moved(op)
            self._left.remove(op)
            if self.line.problem.network.train_of[op] not in self.anchor:
                place_after(self._flat, self.witness, op)
            if not self._left:
                start_anew(self._flat, self.witness)
