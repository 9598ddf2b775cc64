"""Choosing works: the cheapest set with which there is a timetable, or a better one than some other set allows."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget
from railsim.planning.design.model import Model
from railsim.planning.design.patterns import DesignInput
from railsim.planning.design.solve import FOUND, Solution, keep_near, minimised, solution_of, solve, warm_start


class Goal(NamedTuple):
    """A timetable has fewer `vehicles`; or as many, and loses at most so many seconds by weight, if that is given."""

    vehicles: int
    lost: int | None = None


class Choice(NamedTuple):
    """A set of works with a timetable. Costs are the model's."""

    works: frozenset[int]
    moves: dict[str, int]  # by site
    solution: Solution
    cost: int
    values: Sequence[int]  # of the model's variables


class Outcome(NamedTuple):
    """`bound` is on the cost of any set that would do, and is infinite if none would."""

    choice: Choice | None
    bound: float


class WorksSolver:
    """It solves the model of a fully built line. With a limit on the vehicles, fewer are no gain."""

    def __init__(self, given: DesignInput, most_vehicles: int | None) -> None:
        self._model = Model(given)
        self._works = self._model.works
        self._most_vehicles = most_vehicles
        if most_vehicles is not None:
            self._model.cp.add(self._model.vehicles() <= most_vehicles)

    def exclude(self, works: Collection[int]) -> None:
        """Never choose just this set again."""
        self._model.cp.add_bool_or(~built if n in works else built for n, built in enumerate(self._works.built))

    def cheapest(self, budget: Budget, goal: Goal | None = None, below: float = math.inf) -> Outcome:
        """Find a set that costs less than `below`. Of equally cheap ones it takes one with the fewest works."""
        cp = self._for(goal)
        if below < math.inf:
            cp.add(self._works.cost < round(below))
        cp.minimize(self._effort())
        best, status, bound = minimised(cp, budget)
        if status not in FOUND:
            return Outcome(None, below if status == cp_model.INFEASIBLE else 0)
        return Outcome(self._choice(best), bound // (len(self._works.built) + 1))

    def with_best_timetable(self, choice: Choice, budget: Budget, goal: Goal | None) -> Choice:
        """Of the sets that cost as much as this, and have as many works, return the one with the best timetable."""
        if budget.interrupted:
            return choice
        cp = self._for(goal)
        cp.add(self._works.cost == choice.cost)
        cp.add(sum(self._works.built) == len(choice.works))
        cp.minimize(self._timetable_cost())
        best, status, _ = minimised(cp, budget, choice.values)
        return self._choice(best) if status in FOUND else choice

    def _effort(self) -> Any:
        return (len(self._works.built) + 1) * self._works.cost + sum(self._works.built)

    def placed(self, guide: Solution, budget: Budget) -> Choice | None:
        """Build all works, and move each site to the middle of where it gives the best timetable near the guide."""
        cp = self._model.cp.clone()
        cp.add_bool_and(self._works.built)
        keep_near(cp, self._model, guide)
        cp.minimize(self._timetable_cost())
        best, status = solve(cp, budget.part(0.5))
        if status not in FOUND:
            return None
        cp.add(self._timetable_cost() <= round(best.objective_value))
        for move in self._works.moves.values():
            ends = []
            for sign in (1, -1):
                cp.minimize(sign * move)
                warm_start(cp, best.response_proto.solution)
                solver, status = solve(cp, budget)
                ends.append((solver if status in FOUND else best).value(move))
            cp.minimize(_distance(cp, move, sum(ends) // 2))
            solver, status = solve(cp, budget)
            best = solver if status in FOUND else best
            cp.add(move == best.value(move))
        return self._choice(best)

    def _for(self, goal: Goal | None) -> cp_model.CpModel:
        """Return a copy of the model, in which a timetable must reach the goal."""
        model = self._model
        cp = model.cp.clone()
        if not goal:
            return cp
        ways = []
        if self._most_vehicles is None:
            cp.add(model.vehicles() <= goal.vehicles)
            ways.append(cp.new_bool_var("it saves a vehicle"))
            cp.add(model.vehicles() < goal.vehicles).only_enforce_if(ways[-1])
        if goal.lost is not None:
            ways.append(cp.new_bool_var("it saves journey time"))
            cp.add(model.lost() <= goal.lost // model.given.unit).only_enforce_if(ways[-1])
        cp.add_bool_or(ways)
        return cp

    def _timetable_cost(self) -> Any:
        model = self._model
        vehicle_weight = model.most_lost() + 1 if self._most_vehicles is None else 0
        return vehicle_weight * model.vehicles() + model.lost()

    def _choice(self, solver: Any) -> Choice:
        works = frozenset(number for number, built in enumerate(self._works.built) if solver.value(built))
        moves = {name: solver.value(move) for name, move in self._works.moves.items()}
        values = list(solver.response_proto.solution)[: len(self._model.cp.proto.variables)]
        return Choice(works, moves, solution_of(self._model, solver), solver.value(self._works.cost), values)


def _distance(cp: cp_model.CpModel, variable: cp_model.IntVar, value: int) -> cp_model.IntVar:
    distance = cp.new_int_var(0, variable.domain.max() - variable.domain.min(), f"distance of {variable.name}")
    cp.add_abs_equality(distance, variable - value)
    return distance
