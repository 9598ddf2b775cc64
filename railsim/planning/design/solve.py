"""Solving a given: the fewest vehicles, then the least journey time, and then an even spread of the waiting."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget
from railsim.planning.design.model import Model, Rule
from railsim.planning.design.patterns import DesignInput
from railsim.planning.exact.cp_sat import solved
from railsim.results.calls import Call

_FOR_PARTS, _FOR_PROOF = 0.2, 0.5  # until when, in the time for the best timetable
# Each later stage takes some seconds, and a share of the time so far.
_AT_LEAST, _FOR_EVENING, _FOR_TIDYING, _FOR_ONE_MORE = 0.2, 1.0, 0.1, 0.2
FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)


class Solution(NamedTuple):
    """`lost` is the journey time beyond the least, in seconds, by weight, over all trains."""

    calls: dict[str, list[Call]]  # of each pattern's first train
    arrivals: dict[str, dict[int, int]]  # by pattern and call: those that are to be written
    vehicles: int
    lost: int
    optimal: bool
    fewest: int = 0  # a bound on the vehicles
    bound: int = 0  # on `lost`, with no more vehicles than this has


def solve(cp: cp_model.CpModel, budget: Budget, improving: bool = False) -> tuple[Any, Any]:
    """The solver and its status. All cores work on a proof; or if it is for `improving`, half search near the best."""
    searches = 'subsolvers: ["no_lp", "max_lp", "quick_restart_no_lp", "core"]'
    settings = f"{searches} num_full_subsolvers: {budget.workers // 2 if improving else budget.workers}"
    return solved(cp, budget, budget.workers, settings=settings if budget.workers > 1 else "")


class Solver:
    """With `most` vehicles, journey time is all that counts. `proven`: it is certain that there is no timetable."""

    def __init__(self, given: DesignInput, budget: Budget, most: int | None = None) -> None:
        self._model, self._budget, self._most = Model(given), budget, most
        self._values: list[int] = []  # of the best solution
        self.proven = False

    def best(self, share: float = 1.0) -> Solution | None:
        """In a share of the time."""
        model, cp = self._model, self._model.cp.clone()
        most_lost = sum(
            each.lost.domain.max() * each.train.weight * each.pattern.count for each in model.courses.values()
        )
        dear = most_lost + 1 if self._most is None else 0  # a vehicle
        if self._most is not None:
            cp.add(model.vehicles() <= self._most)
        cp.minimize(self._cost(cp, dear, self._budget.part(share * _FOR_PARTS)))
        solver, status = solve(cp, self._budget.part(share * _FOR_PROOF))
        bound = _bound(solver) if status in FOUND else 0
        if status in (cp_model.FEASIBLE, cp_model.UNKNOWN) and not self._budget.interrupted:
            _hint(cp, solver.response_proto.solution)
            later, ending = solve(cp, self._budget.part(share), improving=True)
            if status == cp_model.UNKNOWN or (ending in FOUND and later.objective_value <= solver.objective_value):
                solver, status = later, ending
        if status not in FOUND:
            self.proven = status == cp_model.INFEASIBLE
            return None
        self._values = list(solver.response_proto.solution)[: len(model.cp.proto.variables)]
        found, bound = self._solution(solver, status), max(bound, _bound(solver))
        lost = max(0, bound - dear * found.vehicles) * model.given.unit
        return found._replace(fewest=bound // dear if dear else 0, bound=lost)

    def _cost(self, cp: cp_model.CpModel, dear: int, budget: Budget) -> Any:
        """Each round of vehicles costs at least what it does with the line to itself, which is quickly found."""
        model, given = self._model, self._model.given
        left, costs = dict.fromkeys(model.courses), []
        for names in (names for names in _rounds(given) if 1 < len(names) < len(given.patterns)):
            part = Model(given, {Rule("service", each.id) for each in given.patterns if each.id not in names})
            part.cp.minimize(dear * part.vehicles() + part.lost())
            solver, status = solve(part.cp, budget)
            if status == cp_model.INFEASIBLE:
                cp.add_bool_or([])
            if status not in FOUND:
                break
            costs.append(cp.new_int_var(_bound(solver), 2**50, ""))
            cp.add(costs[-1] == dear * model.vehicles(names) + model.lost(names))
            left = {name: None for name in left if name not in names}
        return sum(costs) + (dear * model.vehicles(left) + model.lost(left) if left else 0)

    def evened(self, best: Solution) -> Solution:
        """No worse, with the worst loss of any train as small as can be.

        Trains then rather stand in a loop than elsewhere, or run slower, and keep to their usual tracks.
        """
        model, cp = self._model, self._model.cp.clone()
        courses = [course for course in model.courses.values() if not course.pattern.kept]
        cp.add(model.vehicles() <= best.vehicles)
        cp.add(model.lost() <= best.lost // model.given.unit)
        worst = cp.new_int_var(0, max(course.lost.domain.max() for course in courses), "")
        for course in courses:
            cp.add(worst >= course.lost)
        for names in _rounds(model.given):  # which leaves far less to look through
            cp.add(sum(model.courses[name].lost for name in names) == sum(self._lost(name) for name in names))
        slow = sum(time for each in courses for time in (*each.slow, *each.waits_on_the_line, *each.other.values()))
        unusual = [1 - next(iter(stay.tracks.values())) for each in courses for stay in each.stays.values()]
        found, hint = best, [*self._values, max(self._lost(course.pattern.id) for course in courses)]
        for objective, share in ((worst, _FOR_EVENING), (slow * (len(unusual) + 1) + sum(unusual), _FOR_TIDYING)):
            cp.minimize(objective)
            solver, status = self._from(hint, cp, share, improving=objective is not worst)
            if status in FOUND:
                found, hint = self._solution(solver, status), list(solver.response_proto.solution)
                cp.add(worst <= solver.value(worst))
        return found._replace(optimal=best.optimal, fewest=best.fewest, bound=best.bound)

    def _lost(self, name: str) -> int:
        return self._values[self._model.courses[name].lost.index]

    def with_one_more(self, best: Solution) -> Solution:
        """The least journey time that is found with one more vehicle."""
        cp = self._model.cp.clone()
        cp.add(self._model.vehicles() <= best.vehicles + 1)
        cp.minimize(self._model.lost())
        solver, status = self._from(self._values, cp, _FOR_ONE_MORE, improving=True)
        return self._solution(solver, status) if status in FOUND else best._replace(optimal=False)

    def _from(self, hint: Sequence[int], cp: cp_model.CpModel, share: float, improving: bool) -> tuple[Any, Any]:
        _hint(cp, hint)
        seconds = min(_AT_LEAST + share * self._budget.elapsed, max(_AT_LEAST, self._budget.seconds_left / 2))
        budget = replace(self._budget, seconds=seconds, progress=None)
        budget.start()
        return solve(cp, budget, improving)

    def _solution(self, solver: Any, status: Any) -> Solution:
        model, unit = self._model, self._model.given.unit
        calls = {name: course.calls(solver) for name, course in model.courses.items()}
        arrivals = {
            name: {call: solver.value(moment.time) * unit for call, moment in course.arrivals.items()}
            for name, course in model.courses.items()
        }
        vehicles, lost = solver.value(model.vehicles()), solver.value(model.lost()) * unit
        return Solution(calls, arrivals, vehicles, lost, status == cp_model.OPTIMAL)


def _hint(cp: cp_model.CpModel, values: Iterable[int]) -> None:
    cp.clear_hints()
    for index, value in enumerate(values):
        cp.add_hint(cp.get_int_var_from_proto_index(index), value)


def _bound(solver: Any) -> int:
    return math.ceil(float(solver.best_objective_bound) - 1e-6)


def _rounds(given: DesignInput) -> list[tuple[str, ...]]:
    """The repeated patterns that share vehicles. One that shares none goes with another on its way back."""
    patterns = [each for each in given.patterns if each.period]
    linked = {name for each in patterns if each.turn for name in (each.id, each.turn.to)}
    by_route = {each.train.route: each.id for each in patterns if each.id not in linked}
    groups: dict[str, tuple[str, ...]] = {each.id: (each.id,) for each in patterns}
    for each in patterns:
        other = each.turn.to if each.turn else None if each.id in linked else by_route.get(each.train.route[::-1])
        joined = tuple(dict.fromkeys(groups[each.id] + groups.get(other or "", ())))
        groups |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(groups.values()))
