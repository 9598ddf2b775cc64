"""Solving a task: the fewest vehicles, then the least journey time, and then an even spread of the waiting."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget
from railsim.planning.design.model import Model, Rule
from railsim.planning.design.patterns import Task
from railsim.planning.exact.cp_sat import solved
from railsim.results.run import Call

_FOR_PARTS = 0.2  # of the time for the best timetable
_FOR_EVENING, _FOR_ONE_MORE, _AT_LEAST = 0.1, 0.2, 0.2  # later stages take shares of the time so far, and seconds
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


def solve(cp: cp_model.CpModel, budget: Budget) -> tuple[Any, Any]:
    """The solver and its status. Proofs come sooner without the linear relaxation, and half the cores improve plans."""
    searches = 'subsolvers: ["no_lp", "max_lp", "quick_restart_no_lp", "core"]'
    settings = (
        f"{searches} num_full_subsolvers: {budget.workers // 2}" if budget.workers > 1 else "linearization_level: 0"
    )
    return solved(cp, budget, budget.workers, settings=settings)


class Solver:
    """With `most` vehicles, journey time is all that counts. `proven`: it is certain that there is no timetable."""

    def __init__(self, task: Task, budget: Budget, most: int | None = None) -> None:
        self._model, self._budget, self._most = Model(task), budget, most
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
        solver, status = solve(cp, self._budget.part(share))
        if status not in FOUND:
            self.proven = status == cp_model.INFEASIBLE
            return None
        self._values = list(solver.response_proto.solution)[: len(model.cp.proto.variables)]
        found, bound = self._solution(solver, status), _bound(solver)
        lost = max(0, bound - dear * found.vehicles) * model.task.unit
        return found._replace(fewest=bound // dear if dear else 0, bound=lost)

    def _cost(self, cp: cp_model.CpModel, dear: int, budget: Budget) -> Any:
        """Each round of vehicles costs at least what it does with the line to itself, which is quickly found."""
        model, task = self._model, self._model.task
        left, costs = dict.fromkeys(model.courses), []
        for names in (names for names in _rounds(task) if 1 < len(names) < len(task.patterns)):
            part = Model(task, {Rule("service", each.id) for each in task.patterns if each.id not in names})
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

        Trains then rather stand than run slower, and keep to their usual tracks.
        """
        model, cp = self._model, self._model.cp.clone()
        courses = [course for course in model.courses.values() if not course.pattern.kept]
        cp.add(model.vehicles() <= best.vehicles)
        cp.add(model.lost() <= best.lost // model.task.unit)
        worst = cp.new_int_var(0, max(course.lost.domain.max() for course in courses), "")
        for course in courses:
            cp.add(worst >= course.lost)
        slow = sum(time for course in courses for time in (*course.slow, *course.other.values()))
        unusual = [1 - next(iter(stay.tracks.values())) for each in courses for stay in each.stays.values()]
        cp.minimize((worst * (len(courses) + 1) + slow) * (len(unusual) + 1) + sum(unusual))
        hint = [*self._values, max(self._values[course.lost.index] for course in courses)]
        found = self._from_the_best(cp, hint, _FOR_EVENING)
        return found._replace(optimal=best.optimal, fewest=best.fewest, bound=best.bound) if found else best

    def with_one_more(self, best: Solution) -> Solution:
        """The least journey time that is found with one more vehicle."""
        cp = self._model.cp.clone()
        cp.add(self._model.vehicles() <= best.vehicles + 1)
        cp.minimize(self._model.lost())
        return self._from_the_best(cp, self._values, _FOR_ONE_MORE) or best._replace(optimal=False)

    def _from_the_best(self, cp: cp_model.CpModel, hint: Sequence[int], share: float) -> Solution | None:
        for index, value in enumerate(hint):
            cp.add_hint(cp.get_int_var_from_proto_index(index), value)
        seconds = min(_AT_LEAST + share * self._budget.elapsed, max(_AT_LEAST, self._budget.seconds_left))
        budget = replace(self._budget, seconds=seconds, progress=None)
        budget.start()
        solver, status = solve(cp, budget)
        return self._solution(solver, status) if status in FOUND else None

    def _solution(self, solver: Any, status: Any) -> Solution:
        model, unit = self._model, self._model.task.unit
        calls = {name: course.calls(solver) for name, course in model.courses.items()}
        arrivals = {
            name: {call: solver.value(moment.time) * unit for call, moment in course.arrivals.items()}
            for name, course in model.courses.items()
        }
        vehicles, lost = solver.value(model.vehicles()), solver.value(model.lost()) * unit
        return Solution(calls, arrivals, vehicles, lost, status == cp_model.OPTIMAL)


def _bound(solver: Any) -> int:
    return math.ceil(float(solver.best_objective_bound) - 1e-6)


def _rounds(task: Task) -> list[tuple[str, ...]]:
    """The repeated patterns that share vehicles. One that shares none goes with another on its way back."""
    patterns = [each for each in task.patterns if each.period]
    linked = {name for each in patterns if each.turn for name in (each.id, each.turn.to)}
    by_route = {each.train.route: each.id for each in patterns if each.id not in linked}
    groups: dict[str, tuple[str, ...]] = {each.id: (each.id,) for each in patterns}
    for each in patterns:
        other = each.turn.to if each.turn else None if each.id in linked else by_route.get(each.train.route[::-1])
        joined = tuple(dict.fromkeys(groups[each.id] + groups.get(other or "", ())))
        groups |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(groups.values()))
