"""The cheapest set of works with which a service can run, and the dearer sets that do more for it.

The model of the fully built line proposes each set. A design on the line that the set really makes then proves it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railsim.planning.budget import Budget
from railsim.planning.design.cheapest import Choice, Goal, WorksSolver
from railsim.planning.design.fully_built import FullyBuilt, fully_built, with_movable_loops
from railsim.planning.design.patterns import DesignInput, design_input
from railsim.planning.design.solve import Solution
from railsim.railway.edits.building import KEEP_CALLS, Change, built
from railsim.railway.edits.edit import edited
from railsim.railway.edits.siting import SitedChange, edits_for_sited
from railsim.railway.scenario import Scenario
from railsim.studies.design.built_design import BuiltDesign, WorksSet
from railsim.studies.design.timetabling import attempted, designed, for_reasons, with_fixed_trains_settled

SECONDS = 60.0  # unless a time limit is given
_CHOOSING_SHARE = 0.6  # of the time for one set, for choosing it. The rest is for placing its loops, and its design
_CHEAPEST_SHARE = 0.6  # of the time limit, for the cheapest set
_STEP_SHARE = 0.4  # of the time that is left, for one dearer set
_STEP_AT_LEAST = 2.0  # seconds. If the user has set no limit, one dearer set gets no more than this,
_STEP_PER_CHEAPEST = 3  # and so many times what the cheapest took. Its proof can take far longer than finding it
_LEAST_FOR_A_STEP = 0.04  # of the time limit. No further set is looked for with less than that left
_LEAST_TO_PROVE = 2.0  # seconds for placing a set's loops, and as many for its design, even when the time is up
_MOST_STEPS = 3  # that save journey time, besides the one that saves a vehicle
_MOST_TRIES = 6  # for those, since some turn out to be no gain
_LEAST_GAIN = 0.01  # of the journey time, for which a dearer set is worth naming


class _Found(NamedTuple):
    """A set that is proven, with what the model of the fully built line made of it."""

    works: WorksSet
    promised: Solution


def cheapest(
    given: DesignInput, changes: Sequence[Change], are_own: bool, budget: Budget, most_vehicles: int | None
) -> BuiltDesign:
    """If the changes `are_own`, they are the user's list, in which a new loop is one loop."""
    given = with_fixed_trains_settled(given, budget)
    allowed = [change for change in changes if not given.pinned or change.kind in KEEP_CALLS]
    search = _Search(given, fully_built(given, allowed, one_loop_each=are_own), budget, most_vehicles)
    first, bound = search.next_set(_CHEAPEST_SHARE * budget.seconds_left)
    if not first and bound < math.inf and budget.seconds_left > 0:
        first, bound = search.next_set(budget.seconds_left)
    facts = {"own_costs": are_own, "left_out_changes": len(changes) - len(allowed)}
    if first:
        return BuiltDesign.of(given.line, search.with_steps(first), bound, **facts)
    if bound < math.inf:
        return BuiltDesign.without_a_set(given.line, [], bound, **facts)
    with_all = designed(_input(given, built(given.line, allowed)), for_reasons(budget), most_vehicles)
    return BuiltDesign.without_a_set(given.line, with_all.problems if with_all.proven else [], bound, **facts)


def _input(given: DesignInput, line: Scenario) -> DesignInput:
    return design_input(line, given.grid, given.buffer, given.pinned)


class _Search:
    """It finds one set after the other."""

    def __init__(self, given: DesignInput, full: FullyBuilt, budget: Budget, most_vehicles: int | None) -> None:
        self._given = given
        self._full = full
        self._budget = budget
        self._most_vehicles = most_vehicles
        self._solver = WorksSolver(full.given, most_vehicles)
        self._most_for_a_step = math.inf  # seconds
        self._doubted = math.inf  # the least cost of a set that was given up without a proof that it would not do

    def _within(self, seconds: float) -> Budget:
        """Return a budget that starts now. Its progress is that of the whole study."""
        whole = self._budget
        part = replace(whole, seconds=max(0.0, seconds), progress=lambda *_: whole.report(0, None))
        part.start()
        return part

    def next_set(self, seconds: float, goal: Goal | None = None) -> tuple[_Found | None, float]:
        """Return the cheapest set that is found for a goal, and a bound on the cost of any that reaches it."""
        budget = self._within(seconds)
        while True:
            choice, bound = self._solver.cheapest(self._within(_CHOOSING_SHARE * budget.seconds_left), goal)
            bound = min(bound / self._full.cost_scale, self._doubted)
            if not choice:
                return None, bound
            if works := self._proven(choice, budget):
                is_cheapest = bound >= choice.cost / self._full.cost_scale
                return _Found(works._replace(optimal=is_cheapest), choice.solution), bound
            self._solver.exclude(choice.works)
            if budget.seconds_left <= 0:
                return None, min(bound, self._doubted)

    def _proven(self, choice: Choice, budget: Budget) -> WorksSet | None:
        """Return the set with its design, on the line that it really makes."""
        works = self._full.works(choice.works, choice.moves)
        unbuilt = [name for name in self._full.cells if self._full.given.prospects.sites[name].loop not in choice.works]
        guide = _without(choice.solution, unbuilt)
        if loops := [work for work in works if work.share is not None]:
            others = [work for work in works if work.share is None]
            works = [*others, *self._placed(others, loops, guide, budget)]
        edits = edits_for_sited(works)
        own = self._within(max(_LEAST_TO_PROVE, budget.seconds_left))
        design = attempted(_input(self._given, edited(self._given.line, edits)), own, self._most_vehicles, guide)
        if design.feasible:
            return WorksSet(_along_the_line(self._given.line, works), replace(design, edits=(*edits, *design.edits)))
        if loops or not design.proven:
            self._doubted = min(self._doubted, choice.cost / self._full.cost_scale)
        return None

    def _placed(
        self, others: Sequence[SitedChange], loops: Sequence[SitedChange], guide: Solution, budget: Budget
    ) -> Sequence[SitedChange]:
        """Return the loops where they have most room to spare. If they have none, a round km is the best guess."""
        line = built(self._given.line, [work.change for work in others])
        movable = with_movable_loops(_input(self._given, line), loops)
        own = self._within(max(_LEAST_TO_PROVE, budget.seconds_left / 4))
        choice = WorksSolver(movable.given, self._most_vehicles).placed(guide, own)
        return movable.works(choice.works, choice.moves) if choice else [loop.at_a_round_km(line) for loop in loops]

    def with_steps(self, first: _Found) -> list[WorksSet]:
        """Return the set, and the next dearer ones that each save a vehicle or journey time."""
        found = [first.works]
        if self._budget.stop_when_dry:
            self._most_for_a_step = _STEP_AT_LEAST + _STEP_PER_CHEAPEST * self._budget.elapsed
        if self._most_vehicles is None and first.promised.vehicles:
            goal = Goal(min(first.promised.vehicles, self._steady_vehicles(first.works)))
            if saving := self._step(goal):
                found.append(saving.works)
        latest: _Found | None = first
        for _ in range(_MOST_TRIES):
            if not latest or len(self._worth_naming(found)) > _MOST_STEPS + 1:
                break
            if latest := self._step(self._better_than(latest)):
                found.append(latest.works)
        return self._worth_naming(found)

    def _step(self, goal: Goal) -> _Found | None:
        if self._budget.seconds_left < _LEAST_FOR_A_STEP * (self._budget.seconds or 0):
            return None
        return self.next_set(min(self._most_for_a_step, _STEP_SHARE * self._budget.seconds_left), goal)[0]

    def _steady_vehicles(self, works: WorksSet) -> int:
        return (works.design.vehicles or 0) - works.design.vehicles_for_gaps

    def _better_than(self, found: _Found) -> Goal:
        """The goal is beyond what the model promised for the set, and also beyond what its design gave."""
        patterns = {pattern.id: pattern for pattern in self._given.patterns}
        entries = found.works.design.entries
        weights = {each.id: patterns[each.id].train.weight * patterns[each.id].count for each in entries}
        lost = sum(weights[each.id] * (each.journey - patterns[each.id].least) for each in entries)
        gain = math.ceil(_LEAST_GAIN * sum(weights[each.id] * each.journey for each in entries))
        designed = (self._steady_vehicles(found.works), lost)
        promised = (found.promised.vehicles, found.promised.lost)
        vehicles, lost = min(designed, promised, key=lambda figures: self._rank(*figures))
        return Goal(vehicles, lost - max(1, gain))

    def _rank(self, vehicles: int, time: float) -> tuple[int, float]:
        return vehicles if self._most_vehicles is None else 0, time

    def _worth_naming(self, found: Sequence[WorksSet]) -> list[WorksSet]:
        """Return by their cost those that are better than all cheaper ones."""
        counts = {pattern.id: pattern.train.weight * pattern.count for pattern in self._given.patterns}

        def rank(works: WorksSet) -> tuple[int, float]:
            return self._rank(self._steady_vehicles(works), _journey_time(works, counts))

        kept: list[WorksSet] = []
        for works in sorted(found, key=lambda works: (works.cost, rank(works))):
            if not kept or rank(works) < rank(kept[-1]):
                kept.append(works)
        return kept


def _journey_time(works: WorksSet, counts: Mapping[str, int]) -> int:
    """Return it for so many trains. Under `until` their number depends on the minutes, and fewer are no gain."""
    return sum(counts[each.id] * each.journey for each in works.design.entries)


def _without(solution: Solution, stations: Sequence[str]) -> Solution:
    calls = {name: [call for call in own if call.station not in stations] for name, own in solution.calls.items()}
    return solution._replace(calls=calls)


def _along_the_line(line: Scenario, works: Sequence[SitedChange]) -> list[SitedChange]:
    def place(work: SitedChange) -> float:
        first, *last = (line.station_number[name] for name in work.change.place)
        return first + (work.share or 0.5) * ((last or [first])[0] - first)

    return sorted(works, key=place)
