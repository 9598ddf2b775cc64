"""The cheapest set of works with which a service can run, and the dearer sets that do more for it.

The model of the fully built line proposes each set. A design on the line that the set really makes then proves it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from railsim.planning.budget import Budget
from railsim.planning.design.cheapest import Goal, WorksSolver
from railsim.planning.design.fully_built import with_movable_loops
from railsim.planning.design.patterns import DesignInput, design_input
from railsim.planning.design.proposals import Proposal, Proposer
from railsim.planning.design.solve import Solution
from railsim.railway.edits.building import KEEP_CALLS, Change, built
from railsim.railway.edits.edit import edited
from railsim.railway.edits.siting import SitedChange, edits_for_sited
from railsim.railway.scenario import Scenario
from railsim.studies.design.built_design import BuiltDesign, WorksSet
from railsim.studies.design.reasons import too_long
from railsim.studies.design.timetabling import attempted, designed, for_reasons, with_fixed_trains_settled

SECONDS = 60.0  # unless a time limit is given
_COST_PRECISION = 1e-5  # as a share. The model's costs are rounded
_CHOOSING_SHARE = 0.75  # of the time for one set, for choosing it. The rest is for placing its loops, and its design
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
    search = _Search(given, Proposer(given, allowed, are_own, most_vehicles, budget.seed), budget, most_vehicles)
    first, bound = search.next_set(_CHEAPEST_SHARE * budget.seconds_left)
    if not first and bound < math.inf and budget.seconds_left > 0:
        first, bound = search.next_set(budget.seconds_left)
    facts = {
        "own_costs": are_own,
        "left_out_changes": len(changes) - len(allowed),
        "holds_fixed_trains": bool(given.pinned),
        "overhangs": [*too_long(given)],
    }
    if first:
        sets = search.with_steps(first)
        return BuiltDesign.of(given.line, sets, bound, no_better_set=search.no_better_set, **facts)
    if bound < math.inf:
        return BuiltDesign.without_a_set(given.line, [], bound, **facts)
    with_all = designed(_input(given, built(given.line, allowed)), for_reasons(budget), most_vehicles)
    return BuiltDesign.without_a_set(given.line, with_all.problems if with_all.proven else [], bound, **facts)


def _input(given: DesignInput, line: Scenario) -> DesignInput:
    return design_input(line, given.grid, given.buffer, given.pinned)


class _Search:
    """It finds one set after the other."""

    def __init__(self, given: DesignInput, proposer: Proposer, budget: Budget, most_vehicles: int | None) -> None:
        self._given = given
        self._proposer = proposer
        self._budget = budget
        self._most_vehicles = most_vehicles
        self._weights = {each.id: each.train.weight * each.count for each in given.patterns}  # of all their trains
        self._most_for_a_step = math.inf  # seconds
        self._doubted = math.inf  # the least cost of a set that was given up without a proof that it would not do
        self.no_better_set = False  # it is proven that none does more than the last one found

    def next_set(
        self, seconds: float, goal: Goal | None = None, below: float = math.inf
    ) -> tuple[_Found | None, float]:
        """Return the cheapest set that is found for a goal, and a bound on the cost of any that reaches it."""
        budget = self._budget.next(seconds)
        while True:
            proposal, bound = self._proposer.cheapest(budget.next(_CHOOSING_SHARE * budget.seconds_left), goal, below)
            bound = min(bound, self._doubted)
            if not proposal:
                return None, bound
            if works := self._proven(proposal, budget):
                is_cheapest = bound >= works.cost or math.isclose(bound, works.cost, rel_tol=_COST_PRECISION)
                return _Found(works._replace(optimal=is_cheapest), proposal.choice.solution), bound
            proposal.solver.exclude(proposal.choice.works)
            if budget.seconds_left <= 0:
                return None, min(bound, self._doubted)

    def _proven(self, proposal: Proposal, budget: Budget) -> WorksSet | None:
        """Return the set with its design, on the line that it really makes."""
        line, _, choice = proposal
        works = line.works(choice.works, choice.moves)
        unbuilt = [name for name in line.cells if line.given.prospects.sites[name].loop not in choice.works]
        guide = _without(choice.solution, unbuilt)
        if loops := [work for work in works if work.share is not None]:
            others = [work for work in works if work.share is None]
            works = [*others, *self._placed(others, loops, guide, budget)]
        edits = edits_for_sited(works)
        own = self._budget.next(max(_LEAST_TO_PROVE, budget.seconds_left))
        design = attempted(_input(self._given, edited(self._given.line, edits)), own, self._most_vehicles, guide)
        if design.feasible:
            return WorksSet(_along_the_line(self._given.line, works), replace(design, edits=(*edits, *design.edits)))
        if loops or not design.proven:
            self._doubted = min(self._doubted, proposal.cost)
        return None

    def _placed(
        self, others: Sequence[SitedChange], loops: Sequence[SitedChange], guide: Solution, budget: Budget
    ) -> Sequence[SitedChange]:
        """Return the loops where they have most room to spare. If they have none, a round km is the best guess."""
        line = built(self._given.line, [work.change for work in others])
        movable = with_movable_loops(_input(self._given, line), loops)
        own = self._budget.next(max(_LEAST_TO_PROVE, budget.seconds_left / 4))
        choice = WorksSolver(movable.given, self._most_vehicles).placed(guide, own)
        return movable.works(choice.works, choice.moves) if choice else [loop.at_a_round_km(line) for loop in loops]

    def with_steps(self, first: _Found) -> list[WorksSet]:
        """Return the set, and the next dearer ones that each save a vehicle or journey time."""
        found = [first.works]
        if self._budget.stop_when_dry:
            self._most_for_a_step = _STEP_AT_LEAST + _STEP_PER_CHEAPEST * self._budget.elapsed
        saving = None
        if self._most_vehicles is None and first.promised.vehicles:
            saving, _ = self._step(Goal(min(first.promised.vehicles, self._steady_vehicles(first.works))))
            found += [saving.works] if saving else []
        latest = first
        for _ in range(_MOST_TRIES):
            if len(self._worth_naming(found)) > _MOST_STEPS + 1:
                break
            step, bound = self._step(self._better_than(latest), saving.works.cost if saving else math.inf)
            if step:
                found.append(step.works)
            elif saving:  # the steps go on from the set that saves a vehicle
                step = saving
                saving = None
            else:
                self.no_better_set = math.isinf(bound)
                break
            latest = step
        return self._worth_naming(found)

    def _step(self, goal: Goal, below: float = math.inf) -> tuple[_Found | None, float]:
        if self._budget.seconds_left <= _LEAST_FOR_A_STEP * (self._budget.seconds or 0):
            return None, 0
        return self.next_set(min(self._most_for_a_step, _STEP_SHARE * self._budget.seconds_left), goal, below)

    def _steady_vehicles(self, works: WorksSet) -> int:
        return (works.design.vehicles or 0) - works.design.vehicles_for_gaps

    def _better_than(self, found: _Found) -> Goal:
        """The goal is beyond what the model promised for the set, and also beyond what its design gave."""
        least = {pattern.id: pattern.least for pattern in self._given.patterns}
        journey_time = self._journey_time(found.works)
        lost = journey_time - sum(self._weights[each.id] * least[each.id] for each in found.works.design.entries)
        gain = math.ceil(_LEAST_GAIN * journey_time)
        reached = (self._steady_vehicles(found.works), lost)
        promised = (found.promised.vehicles, found.promised.lost)
        vehicles, lost = min(reached, promised, key=lambda figures: self._rank(*figures))
        return Goal(vehicles, lost - max(1, gain))

    def _rank(self, vehicles: int, time: float) -> tuple[int, float]:
        return vehicles if self._most_vehicles is None else 0, time

    def _worth_naming(self, found: Sequence[WorksSet]) -> list[WorksSet]:
        """Return by their cost those that are better than all cheaper ones."""

        def rank(works: WorksSet) -> tuple[int, float]:
            return self._rank(self._steady_vehicles(works), self._journey_time(works))

        kept: list[WorksSet] = []
        for works in sorted(found, key=lambda works: (works.cost, rank(works))):
            if not kept or rank(works) < rank(kept[-1]):
                kept.append(works)
        return kept

    def _journey_time(self, works: WorksSet) -> int:
        """Return it for a fixed number of trains. Under `until` that depends on the minutes, and fewer are no gain."""
        return sum(self._weights[each.id] * each.journey for each in works.design.entries)


def _without(solution: Solution, stations: Sequence[str]) -> Solution:
    calls = {name: [call for call in own if call.station not in stations] for name, own in solution.calls.items()}
    return solution._replace(calls=calls)


def _along_the_line(line: Scenario, works: Sequence[SitedChange]) -> list[SitedChange]:
    def place(work: SitedChange) -> float:
        first, *last = (line.station_number[name] for name in work.change.place)
        return first + (work.share or 0.5) * ((last or [first])[0] - first)

    return sorted(works, key=place)
