"""What a simulation gives: when each operation started, and who waited for whom."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railsim.core.problem import Problem

CLOSED = -1  # in place of a trip that is waited for
CRITERIA = ("makespan", "total_completion", "total_tardiness", "weighted_tardiness", "max_tardiness")


class Wait(NamedTuple):
    """A train was ready for `operation` at `since`, and was kept from `resource` by another, or by a closure."""

    operation: int
    since: int
    resource: int
    train: int  # the trip of the train that it waited for, or CLOSED


@dataclass(frozen=True, eq=False)
class Timetable:
    """When each operation started in one run of a problem, and who waited for whom."""

    problem: Problem
    events: list[int]  # the operations in the order they started
    starts: list[int]  # for each operation; −1 if it never started
    waits: list[Wait]
    stuck: list[Wait]  # the waits that never ended

    @cached_property
    def missed(self) -> list[int]:
        """The operations that started after their latest start."""
        latest = (self.problem.latest if self.problem.is_delayed else self.problem.last_starts).tolist()
        return [op for op in self.events if self.starts[op] > latest[op]]

    @property
    def feasible(self) -> bool:
        """Did every train finish, and start each operation by its latest time?"""
        return not self.stuck and not self.missed

    @property
    def cost(self) -> int:
        """By the problem's objective."""
        return self.problem.cost(self.starts)

    @cached_property
    def arrivals(self) -> list[int]:
        """Each trip's arrival at its destination; −1 if it never came."""
        return [max(self.starts[op] for op in goal.arrivals) for goal in self.problem.goals]

    @cached_property
    def tardiness(self) -> list[int]:
        """By trip, in seconds and without weights."""
        return [max(0, time - goal.due) for time, goal in zip(self.arrivals, self.problem.goals, strict=True)]

    @cached_property
    def criteria(self) -> dict[str, int]:
        """The value of each of CRITERIA."""
        late = self.tardiness
        weighted = sum(goal.weight * seconds for goal, seconds in zip(self.problem.goals, late, strict=True))
        values = max(self.arrivals), sum(self.arrivals), sum(late), weighted, max(late)
        return dict(zip(CRITERIA, values, strict=True))

    @cached_property
    def stop_tardiness(self) -> int:
        """The lateness for every written time, by weight."""
        return sum(weight * max(0, self.starts[op] - time) for op, time, weight, _ in self.problem.written_costs)
