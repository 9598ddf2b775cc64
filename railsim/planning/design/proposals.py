"""Proposing the cheapest set of works for a goal, from models of the line with more or fewer of them built.

Sites on the open line make a model far harder. So the works that need none are tried first. The model with all works
then looks for a cheaper set, and gives the bound. If it has no proof, large-neighbourhood search goes on: each further
model has the sites of the best set so far, and those of a few other sections.
"""

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railsim.planning.budget import Budget
from railsim.planning.design.cheapest import Choice, Goal, WorksSolver
from railsim.planning.design.fully_built import WITH_SITES, FullyBuilt, fully_built
from railsim.planning.design.patterns import DesignInput
from railsim.railway.edits.building import Change

_WITHOUT_SITES_SHARE = 0.25  # of the time
_ALL_SHARE = 0.55  # of the time that is then left
_NEIGHBOURHOOD_SHARE = 0.12  # of the time, for each
_TIMETABLE_SHARE = 0.15  # of the time, for the best timetable among equally cheap sets
_OTHER_SECTIONS = 3  # that have sites in a neighbourhood
_MOST_NEIGHBOURHOODS = 20  # for one goal


class Proposal(NamedTuple):
    """A set of works, with the model that has a timetable for it."""

    line: FullyBuilt
    solver: WorksSolver
    choice: Choice

    @property
    def cost(self) -> float:
        """In the unit of the works' own costs."""
        return self.choice.cost / self.line.cost_scale


class Proposer:
    """With `one_loop_each`, a change of the kind new-loop builds one loop. Otherwise it builds any number."""

    def __init__(
        self, given: DesignInput, changes: Sequence[Change], one_loop_each: bool, most_vehicles: int | None, seed: int
    ) -> None:
        self._given = given
        self._one_loop_each = one_loop_each
        self._most_vehicles = most_vehicles
        self._random = random.Random(seed)
        self._plain = [change for change in changes if change.kind not in WITH_SITES]
        self._sited = [change for change in changes if change.kind in WITH_SITES]
        self._all = self._model(changes)
        self._without_sites = self._model(self._plain) if self._sited else None

    def _model(self, changes: Sequence[Change]) -> tuple[FullyBuilt, WorksSolver]:
        line = fully_built(self._given, changes, self._one_loop_each)
        return line, WorksSolver(line.given, self._most_vehicles)

    def cheapest(self, budget: Budget, goal: Goal | None, below: float) -> tuple[Proposal | None, float]:
        """Return the cheapest set found `below` a cost, and a bound on the cost of any that reaches the goal."""
        seconds = budget.seconds_left
        choosing = budget.next((1 - _TIMETABLE_SHARE) * seconds)
        best = None
        if self._without_sites:
            best, _ = _solved(*self._without_sites, choosing.next(_WITHOUT_SITES_SHARE * seconds), goal, below)
        share = _ALL_SHARE if best and self._sited else 1
        cheaper, bound = _solved(*self._all, choosing.next(share * choosing.seconds_left), goal, _cost(best, below))
        best = cheaper or best
        for sections in self._neighbourhoods():
            if not best or best.cost <= bound or choosing.seconds_left <= 0:
                break
            sections |= {frozenset(best.line.changes[work].place) for work in best.choice.works}
            model = self._model([*self._plain, *(each for each in self._sited if frozenset(each.place) in sections)])
            best = _solved(*model, choosing.next(_NEIGHBOURHOOD_SHARE * seconds), goal, best.cost)[0] or best
        if not best:
            return None, bound
        choice = best.solver.with_best_timetable(best.choice, budget.next(_TIMETABLE_SHARE * seconds), goal)
        return best._replace(choice=choice), bound

    def _neighbourhoods(self) -> Iterator[set[frozenset[str]]]:
        """Yield the other sections of each. The first has none, and so drops works that the rest can do without."""
        sections = list(dict.fromkeys(frozenset(change.place) for change in self._sited))
        for number in range(_MOST_NEIGHBOURHOODS if sections else 0):
            yield set(self._random.sample(sections, min(len(sections), _OTHER_SECTIONS)) if number else ())


def _cost(proposal: Proposal | None, otherwise: float = math.inf) -> float:
    return proposal.cost if proposal else otherwise


def _solved(
    line: FullyBuilt, solver: WorksSolver, budget: Budget, goal: Goal | None, below: float
) -> tuple[Proposal | None, float]:
    if budget.interrupted:
        return None, 0
    choice, bound = solver.cheapest(budget, goal, below * line.cost_scale)
    is_none_cheaper = bound >= below * line.cost_scale
    return choice and Proposal(line, solver, choice), below if is_none_cheaper else bound / line.cost_scale
