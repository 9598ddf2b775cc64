"""A plan that grows trip by trip, in time order.

A vehicle's day ends for now at its *horizon*: the first operation of its next trip. That holds nothing, and costs what
the rest of the day would if the vehicle were alone. So a step touches only its own hours, and still knows what a
minute's lateness will come to.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railsim.core.borrow import Records
from railsim.core.problem import Ints, Problem, ints
from railsim.planning.search.build import append, clear, constrained_trips, load_times
from railsim.planning.search.priorities import USUAL_WEIGHT, Priorities
from railsim.planning.search.state import FOREVER, SECOND, SHIFT, State, copy_into, new_state, twin
from railsim.planning.search.step import anneal, extend

Mask = NDArray[np.bool_]
_MOST_TERMS = 48  # of a horizon: what lies further off does not count
_LEAST_GENERATION = 8
_TRIES = 300  # at a vehicle's way on


class Outlook(NamedTuple):
    """What all rolls of a problem share. Times are ticks."""

    state: State  # of the whole problem, for its fixed facts
    leaves: Ints  # by trip: when it leaves if alone
    ends: Ints  # likewise, when its last operation starts
    generation: int  # as many trips as are commonly under way at once, and at least a few
    constrained: Mask  # the trips that every roll takes from a plan, since they cannot wait for their turn
    later: Ints  # the trips that follow another of their vehicle
    terms: Records  # the State's, and then those of each later trip's horizon
    terms_at: Ints  # where the latter begin, and the last ones end


def outlook_of(problem: Problem, s: State) -> Outlook:
    """The State must have the problem's own facts."""
    trips, soonest, tail = s.trips[: len(problem.network.trips)], ints(problem.soonest), s.facts["tail"]
    later = np.flatnonzero(trips["first"] != s.trains["first"][trips["train"]])
    on_way = np.zeros(len(s.facts), np.bool_)
    on_way[[op for goal in problem.goals for op in goal.way]] = True
    op_of_term = np.repeat(np.arange(len(s.events)), np.diff(s.facts["terms"]))

    def rest_of_day(horizon: int) -> Records:
        """Each later term, counted from the start of the horizon that would just keep it from growing."""
        exit_ = s.trains["last"][s.facts["train"][horizon]]
        own = np.arange(s.facts["terms"][horizon], s.facts["terms_end"][exit_])
        own = own[on_way[op_of_term[own]]][:_MOST_TERMS]
        terms, ops = s.terms[own], op_of_term[own]
        terms["threshold"] = np.maximum(terms["threshold"], soonest[ops]) - (tail[horizon] - tail[ops] >> SHIFT)
        return terms

    rests = [rest_of_day(op) for op in trips["first"][later].tolist()]
    ends = soonest[trips["last"]] * SECOND
    leaves = ends - tail[trips["first"]] + tail[trips["last"]]
    barred = ends >= FOREVER  # a trip of the past has ended on another track
    leaves[barred] = ends[barred] = soonest[trips["first"][barred]] * SECOND
    terms, terms_at = np.concatenate([s.terms, *rests]), np.cumsum([*map(len, (s.terms, *rests))])
    return Outlook(s, leaves, ends, _generation(leaves, ends), constrained_trips(problem), later, terms, terms_at)


def _generation(leaves: Ints, ends: Ints) -> int:
    under_way = np.arange(len(leaves)) - np.searchsorted(np.sort(ends), np.sort(leaves))
    return max(_LEAST_GENERATION, int(np.median(under_way)))


def trip_starts(s: State, times: Ints) -> Ints:
    """By trip: when it begins in a plan."""
    starts, opening = np.full(len(s.trips), -1), np.flatnonzero(s.facts["opens"])
    np.maximum.at(starts, s.facts["trip"][opening], times[opening])
    return starts


def compile_rolls(toy: Problem, of_vehicles: bool) -> None:
    """Compile or load the kernels that only rolls need."""
    s, w = new_state(toy)
    clear(s)
    append(s, w, 0, 0)
    if of_vehicles:
        extend(s, w, 0, 0, 0, 0)


class Roll:
    """`added` has the trips on the line in the order of their coming, and `left` counts those still to come."""

    def __init__(self, outlook: Outlook, seed: int) -> None:
        self._outlook = outlook
        self._s, self._w = twin(outlook.state._replace(facts=outlook.state.facts.copy(), terms=outlook.terms))
        self._s.totals["random"] = seed
        self._next = np.full(len(self._s.trains), -1)  # by train: the trip to add, if any
        self.added, self.left = list[int](), 0
        self._cost_before = 0  # of the trips that it began with, and the least costs of those added
        self._usual_weight = 1

    def weigh(self, priorities: Priorities | None) -> None:
        """Count the costs by these from its next beginning, or with None truly. They suit trains of one trip."""
        true = self._outlook.state
        self._usual_weight = USUAL_WEIGHT if priorities else 1
        if priorities:
            self._s = priorities.applied_to(self._s, true)
        else:
            self._s = self._s._replace(terms=self._outlook.terms)
            self._s.trips["least"] = true.trips["least"]

    def begin(self, times: Ints, kept: Mask, wanted: Mask) -> None:
        """Start from the `kept` trips of a plan, to add the `wanted` ones. A vehicle's first trips are kept first."""
        s, first = self._s, self._s.trips["first"]
        trains = s.trips["train"][: len(kept)]
        self._set_horizons(~kept)
        times = times.copy()
        times[first[: len(kept)][~kept]] = trip_starts(s, times)[: len(kept)][~kept]
        absent = np.setdiff1d(trains, trains[kept])
        train_of = s.facts["train"][:-1]
        on_line = ~np.isin(train_of, absent) & (np.arange(len(times)) <= s.trains["last"][train_of])
        if not load_times(s, self._w, np.where(on_line, times, -1)):
            raise AssertionError("a part of a plan keeps every bound that the plan keeps")
        s.totals["best_cost"] = -1  # no plan on the way is worth keeping
        last_first = sorted(np.flatnonzero(wanted & ~kept).tolist(), key=lambda trip: -first[trip])
        self._next[:] = -1
        self._next[trains[last_first]] = last_first
        movable = np.flatnonzero(kept & wanted & (s.trips["last"][: len(kept)] > s.trains["fixed"][trains]))
        self.added = sorted(movable.tolist(), key=trip_starts(s, times).__getitem__)
        s.trips["listed"][: len(self.added)] = self.added
        self.left = len(last_first)
        self._cost_before = int(s.totals["cost"][0] - (s.trips["cost"] - s.trips["least"])[self.added].sum())

    def _set_horizons(self, open_trips: Mask) -> None:
        s, whole, later, terms_at = self._s, self._outlook.state, self._outlook.later, self._outlook.terms_at
        s.facts[:], s.trains["last"] = whole.facts, whole.trains["last"]
        chosen = np.flatnonzero(open_trips[later])
        ops = s.trips["first"][later[chosen]]
        s.facts["uses_end"][ops] = s.facts["uses"][ops]
        s.facts["terms"][ops], s.facts["terms_end"][ops] = terms_at[chosen], terms_at[chosen + 1]
        np.minimum.at(s.trains["last"], s.facts["train"][ops], ops)

    def add(self) -> bool:
        """Put the trip on the line that is ready first. False if it finds no way; then nothing has changed."""
        s, outlook = self._s, self._outlook
        trips = self._next[self._next >= 0]
        ready = np.maximum(outlook.leaves[trips], s.events["time"][s.trips["first"][trips]])
        trip = int(trips[ready.argmin()])
        train, first, last = (int(s.trips[name][trip]) for name in ("train", "first", "last"))
        goes_on = last < outlook.state.trains["last"][train]
        horizon, expected = last + 1 if goes_on else last, int(outlook.ends[trip] + ready.min() - outlook.leaves[trip])
        if first == s.trains["first"][train]:
            s.trains["last"][train] = horizon
            placed = append(s, self._w, train, expected)
        else:
            placed = extend(s, self._w, trip, horizon, expected, _TRIES)
        if placed:
            self._next[train] = s.facts["trip"][horizon] if goes_on else -1
            s.trips["listed"][len(self.added)] = trip
            self.added.append(trip)
            self.left -= 1
            self._cost_before += int(s.trips["least"][trip])
        return placed

    @property
    def excess(self) -> int:
        """What its trips cost each other so far, with what that will come to later in their vehicles' days."""
        return int(self._s.totals["cost"][0]) - self._cost_before

    @property
    def rank(self) -> tuple[int, int]:
        """Less is better. Rolls of one rank are much the same."""
        return self.excess, int(self._s.totals["finish"][0])

    def runs_freely(self, window: range) -> bool:
        """Does no trip in a window of `added` cost more than alone?"""
        trips = self._s.trips[self.added[max(0, window.start) : window.stop]]
        return bool((trips["cost"] <= trips["least"]).all())

    def anneal(self, window: range, steps: int, heat: float) -> None:
        """Steps start from a window of `added`.

        The temperature is `heat` times the mean excess of a trip, or times the typical time if that is more.
        """
        window, totals = range(max(0, window.start), min(window.stop, len(self.added))), self._s.totals
        if window and steps:
            totals["window"], totals["width"], totals["focus"] = window.start, len(window), self.added[window.start]
            scale = max(self._usual_weight * int(totals["typical"][0]) >> SHIFT, self.excess / len(self.added))
            anneal(self._s, self._w, steps, heat * scale)

    def copy(self, other: "Roll") -> None:
        """Take over all of another roll but its random numbers."""
        copy_into(self._s, other._s, "facts")
        self._s = self._s._replace(terms=other._s.terms)
        self._usual_weight = other._usual_weight
        self.added, self._next = other.added.copy(), other._next.copy()
        self.left, self._cost_before = other.left, other._cost_before

    @property
    def times(self) -> Ints:
        """The ticks of its plan, which is a whole one once no trip is left."""
        return self._s.events["time"].copy()

    @property
    def unfinished(self) -> Mask:
        """By operation: is it of a train that is not on the line yet, or at or beyond a horizon?"""
        s, train_of = self._s, self._s.facts["train"][:-1]
        done = np.where(s.events["time"][s.trains["first"]] < 0, s.trains["first"], s.trains["last"])
        return (self._next[train_of] >= 0) & (np.arange(len(train_of)) >= done[train_of])
