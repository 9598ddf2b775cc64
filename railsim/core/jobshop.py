"""The classic job shop: a line whose stations hold any number of trains."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from railsim.core.problem import Goal, Operation, Problem


@dataclass(frozen=True)
class JobShop:
    """A classical job shop: each job visits machines in its own order. Machines are counted from 0."""

    name: str
    machines: int
    jobs: tuple[tuple[tuple[int, int], ...], ...]  # for each job, its (machine, time) steps

    @cached_property
    def problem(self) -> Problem:
        """A job waits before each step, holding nothing. It is due at its own total time."""
        trains, goals, count = [], [], 0
        for job in self.jobs:
            ops: list[Operation] = []
            for machine, time in job:
                ops.append(Operation(successors=(len(ops) + 1,)))
                ops.append(Operation(time, uses=((machine, 0),), successors=(len(ops) + 1,)))
            trains.append([*ops, Operation()])
            way = tuple(range(count, count := count + len(trains[-1])))
            goals.append(Goal(way[-1:], sum(time for _, time in job), 1, way))
        problem = Problem.of(trains, (f"J{j}" for j in range(len(self.jobs))), (f"M{m}" for m in range(self.machines)))
        return replace(problem, goals=tuple(goals)).minimising("makespan")

    @cached_property
    def steps(self) -> list[list[int]]:
        """For each job, the operation of each step."""
        return [[op for op in goal.way if self.problem.network.uses[op]] for goal in self.problem.goals]

    def delay_places(self, job: int) -> Iterator[tuple[str, str, list[int]]]:
        """Where a job can be delayed: the kind of delay, the machine, and the operations that it lengthens."""
        return (("run", str(machine), [op]) for (machine, _), op in zip(self.jobs[job], self.steps[job], strict=True))

    @property
    def places(self) -> list[tuple[str, str]]:
        """For each resource, the name and the kind of place that a wait for it is booked to."""
        return [(name, "machine") for name in self.problem.network.resources]
