"""A DISPLIB solution, judged by its times as they are given."""

from collections.abc import Callable, Iterator, Sequence

from railsim.core.problem import Problem
from railsim.results.judging.judgement import Breach, Judgement


def judge_solution(problem: Problem, events: Sequence[tuple[int, int]], place: Callable[[int], str]) -> Judgement:
    """`events` are times and operations, which follow the trains' graphs. Only the first broken rule is given.

    `place` tells where the event with some index was read.
    """
    judge, starts = _Judge(problem), [-1] * len(problem.duration)
    for n, (time, op) in enumerate(events):
        if cause := next(judge.faults(time, op), None):
            train = problem.network.train_of[op]
            name, number = problem.network.trains[train], op - problem.network.first[train]
            said = f"{name} starts operation {number} at time {time}, {cause}."
            return Judgement([Breach(time, (name,), f"{place(n)}: {said}")])
        judge.move(time, op)
        starts[op] = time
    return Judgement([], figures={"objective_value": problem.cost(starts)})


class _Judge:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._network = problem, problem.network
        self._at: dict[int, tuple[int, int]] = {}  # by train: when it started its operation, and which that is
        self._holder: dict[int, int] = {}
        self._released: dict[int, tuple[int, int]] = {}  # by resource: when, and by which train

    def faults(self, time: int, op: int) -> Iterator[str]:
        """What is wrong with starting this operation now."""
        problem, network, train = self._problem, self._network, self._network.train_of[op]
        if time < problem.earliest[op]:
            yield f"before its earliest start, {problem.earliest[op]}"
        if time > problem.latest[op]:
            yield f"after its latest start, {problem.latest[op]}"
        if train in self._at:
            since, previous = self._at[train]
            if time < since + problem.duration[previous]:
                yield f"but the one before it lasts until {since + problem.duration[previous]}"
        for resource, _ in network.uses[op]:
            free, user = self._released.get(resource, (0, train))
            if self._holder.get(resource, train) != train:
                yield f"while {network.trains[self._holder[resource]]} holds {network.resources[resource]}"
            if user != train and time < free:
                yield f"but {network.trains[user]} releases {network.resources[resource]} only at {free}"

    def move(self, time: int, op: int) -> None:
        train = self._network.train_of[op]
        for resource, release in self._network.uses[self._at[train][1]] if train in self._at else ():
            del self._holder[resource]
            self._released[resource] = max(time + release, self._released.get(resource, (0, train))[0]), train
        self._holder |= {resource: train for resource, _ in self._network.uses[op]}
        self._at[train] = time, op
