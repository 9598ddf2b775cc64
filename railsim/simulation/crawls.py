"""A train that loses too much before a place where it may not stop: both engines hold it back, and run again."""

from collections import Counter
from collections.abc import Iterable, Sequence

from railsim.core.delay_slots import departures
from railsim.core.problem import NEVER, Approach, Ints, Problem
from railsim.core.timetable import Wait
from railsim.simulation.line import Obstacle

# Tries to hold a train so that it keeps one approach.
_TRIES_AT_THE_LAST_STOP = 4
_MOST_TRIES = 40


class Crawls:
    """Counts how often a run has met a crawl on each approach."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._tries: Counter[Approach] = Counter()

    def is_given_up(self, approach: Approach) -> bool:
        """Has its train been held so often that it will not be held again?"""
        return self._tries[approach] > _MOST_TRIES

    def holds_for(
        self, approach: Approach, excess: int, starts: Sequence[int] | Ints, waits: Iterable[Wait]
    ) -> dict[int, Obstacle]:
        """Return by operation what makes the train set out `excess` seconds later; nothing if it cannot be held.

        Where it stands, it may be in the way of the very train that it then waits for. So later tries hold it at
        the start of its trip. The `waits` are those so far, the last first.
        """
        problem = self._problem
        self._tries[approach] += 1
        trip = problem.network.trip_of[approach.passes[0]]
        ways_in = approach.operations
        if self._tries[approach] > _TRIES_AT_THE_LAST_STOP:
            ways_in = tuple(departures(problem, trip))
        first = next((op for op in ways_in if starts[op] >= 0), None)
        if first is None or problem.latest[first] < NEVER or self.is_given_up(approach):
            return {}
        own_waits = (wait for wait in waits if problem.network.trip_of[wait.operation] == trip)
        cause = next(own_waits, Wait(first, 0, problem.network.uses[approach.passes[0]][-1][0], trip))
        return dict.fromkeys(ways_in, Obstacle(cause.resource, cause.train, int(starts[first]) + excess))
