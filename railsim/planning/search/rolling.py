"""Beam search in time order: the late hours of a day are planned anew, by rolls side by side.

Lateness that builds up all day has its cause early and its cost late. In a whole plan, a step that changes an early
meet leaves all later ones as they were, and so rarely gains. A roll decides them anew. What a choice comes to shows
only some trips later, so there are many rolls, and after each trip the worst give way to copies of the best.
"""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.incumbent import Incumbent, Stint
from railsim.planning.search.priorities import Priorities
from railsim.planning.search.roll import Outlook, Roll, trip_starts

_FEWEST_GENERATIONS = 2  # of a day
_LONG = 6  # generations. One cooling cannot cope with a congested timetable of more
_MARGIN = (1.5, 3.0)  # generations that are rolled before a late trip, and after it
_SHORT = 0.7  # of the day: with more, the stretches are not worth rolls of their own
# Annealed after each trip: the last generations, and their heat. Where no vehicles carry lateness on, more heat pays.
_WINDOWS_OF_VEHICLES = ((1, 0.15), (1, 0.06), (3, 0.03))
_WINDOWS_OF_TRAINS = ((1, 0.6), (1, 0.2), (3, 0.06))
_STEPS_PER_TRIP, _MOST_ROLLS = 16, 48  # a roll is added for so many steps after each trip, for each of a generation
_MOST_EVENTS = 2_000_000  # in all rolls together
_KEPT, _OFFERED = 0.75, 4  # the share of the rolls that go on; and how many offer their plans at the end
_SHAKES, _SHAKE_STEPS = 6, 200  # where a vehicle finds no way on


class Rolling:
    """Improves an Incumbent whose cost is a sum."""

    def __init__(self, incumbent: Incumbent, outlook: Outlook) -> None:
        self._incumbent, self._outlook = incumbent, outlook
        self._budget, self._generation = incumbent.budget, outlook.generation
        self._windows = _WINDOWS_OF_VEHICLES if len(outlook.later) else _WINDOWS_OF_TRAINS
        self._rolls: list[Roll] = []

    @property
    def suits(self) -> bool:
        """Is there more of the day to plan than steps in the whole plan can cope with?"""
        return bool((~self._outlook.constrained).sum() >= _FEWEST_GENERATIONS * self._generation)

    @property
    def is_long(self) -> bool:
        """Does the day last many times as long as a trip?"""
        return bool((~self._outlook.constrained).sum() >= _LONG * self._generation)

    def late_hours(self, stint: Stint) -> None:
        """Roll through each stretch of the day in which trips are late, if they are short; and through all of it.

        A stretch gains only where its plan joins the old one again, as it does where the times of stops are written.
        """
        whole, stretches = range(self._incumbent.trips), self._stretches()
        sizes = [*map(len, stretches)]
        if 0 < sum(sizes) < _SHORT * len(whole):
            stretches, sizes = [*stretches, whole], [*sizes, sum(sizes)]
        else:
            stretches, sizes = [whole], [1]
        for stretch, part in zip(stretches, stint.parts(self._budget.elapsed, sizes), strict=True):
            if not self._incumbent.solved and not self._budget.interrupted:
                for roll in self._roll_through(stretch, part)[:_OFFERED]:
                    self._incumbent.fuse(roll.times, roll.unfinished)

    def place_before(self, trip: int, generations: float) -> int:
        """Return the place in the time order of the trips that lies so far before a trip."""
        (place,) = np.flatnonzero(self._in_time_order() == trip)
        return max(0, int(place - generations * self._generation))

    def rest_of_the_day(self, start: int, stint: Stint, priorities: Priorities | None) -> Ints | None:
        """Return the ticks of the best plan, rolled anew from a place in its time order. None if no way is found."""
        leaders = self._roll_through(range(start, self._incumbent.trips), stint, priorities)
        return leaders[0].times if leaders else None

    def _in_time_order(self) -> Ints:
        own = self._incumbent
        if not len(self._outlook.later):  # a train that waits hours for its turn still belongs to its own time
            return np.argsort(self._outlook.leaves, kind="stable")
        starts = np.maximum(trip_starts(own.state, own.best.times)[: own.trips], self._outlook.leaves)
        return np.argsort(starts, kind="stable")

    def _stretches(self) -> list[range]:
        """Each of places in the time order of the trips."""
        own, found = self._incumbent, list[range]()
        before, after = (int(self._generation * own.random.uniform(*_MARGIN)) for _ in range(2))
        for late in np.flatnonzero(own.excess()[self._in_time_order()]).tolist():
            start = found.pop().start if found and late - before < found[-1].stop else max(0, late - before)
            found.append(range(start, min(late + after + 1, own.trips)))
        return found

    def _roll_through(self, stretch: range, stint: Stint, priorities: Priorities | None = None) -> list[Roll]:
        """Return the best rolls, in their order. There are none if all find no way."""
        own, kept = self._incumbent, self._outlook.constrained.copy()
        kept[self._in_time_order()[: stretch.start]] = True
        first, *others = rolls = self._enough_rolls(own.expected_steps(stint) / len(stretch))
        first.weigh(priorities)
        first.begin(own.best.times, kept, np.ones(own.trips, np.bool_))
        for roll in others:
            roll.copy(first)
        pace, workers = _Pace(own, stint), min(self._budget.workers, len(rolls))
        with ThreadPoolExecutor(workers) as pool:
            for rounds_left in range(len(stretch) + 1, 0, -1):  # the last trip gets a second round
                grow = partial(_grow_all, self._windows, self._generation, pace.steps(rounds_left * len(rolls)))
                shares = pool.map(grow, (rolls[worker::workers] for worker in range(workers)))
                grown = {roll: steps for share in shares for roll, steps in share.items()}
                pace.taken += sum(grown.values())
                own.count(sum(grown.values()))
                if not grown or self._budget.interrupted:
                    return []
                leaders = _select(rolls, grown)
        return leaders

    def _enough_rolls(self, steps_per_trip: float) -> list[Roll]:
        own, workers = self._incumbent, self._budget.workers
        affordable = max(workers, steps_per_trip / (_STEPS_PER_TRIP * self._generation))
        count = int(min(affordable, _MOST_ROLLS, _MOST_EVENTS / len(own.state.events)))
        count = count - count % workers or 1
        while len(self._rolls) < count:
            self._rolls.append(Roll(self._outlook, own.random.getrandbits(63)))
        return self._rolls[:count]


class _Pace:
    """Spreads a stint over the turns that are left, by the speed of those before."""

    def __init__(self, incumbent: Incumbent, stint: Stint) -> None:
        self._budget, self._stint, self._began = incumbent.budget, stint, incumbent.budget.elapsed
        self._guess, self.taken = incumbent.expected_steps(stint), 0

    def steps(self, turns_left: int) -> int:
        left, now = self._stint.steps - self.taken, self._budget.elapsed
        if self._stint.until < math.inf and self.taken:
            left = min(left, (self._stint.until - now) * self.taken / max(1e-6, now - self._began))
        elif not self.taken:
            left = self._guess if now < self._stint.until else 0
        return max(0, int(left / turns_left))


def _grow_all(windows: Sequence[tuple[int, float]], generation: int, steps: int, rolls: list[Roll]) -> dict[Roll, int]:
    """Add a trip to each, if one is left, and anneal. Returns those that found a way, with the steps that they took."""
    taken = {roll: 0 for roll in rolls if not roll.left or _grow(roll, generation)}
    for roll in taken:
        for generations, heat in windows:
            window = range(len(roll.added) - generations * generation, len(roll.added))
            if not roll.runs_freely(window):
                roll.anneal(window, steps // len(windows), heat)
                taken[roll] += steps // len(windows)
    return taken


def _grow(roll: Roll, generation: int) -> bool:
    """The trips before may have locked the line, since vehicles vanish at their horizons. Heat can undo that."""
    for shake in range(_SHAKES):
        if roll.add():
            return True
        roll.anneal(range(len(roll.added) - generation, len(roll.added)), _SHAKE_STEPS, 2.0**shake)
    return False


def _select(rolls: list[Roll], grown: Iterable[Roll]) -> list[Roll]:
    """The best of those that have grown, one of each rank. All others become copies of these."""
    by_rank = {roll.rank: roll for roll in grown}
    leaders = [by_rank[rank] for rank in sorted(by_rank)][: max(1, int(_KEPT * len(rolls)))]
    for n, roll in enumerate([roll for roll in rolls if roll not in leaders]):
        roll.copy(leaders[n % len(leaders)])
    return leaders
