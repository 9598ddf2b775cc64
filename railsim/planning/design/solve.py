"""Solving a design: the fewest vehicles, then the least journey time, and then an even spread of the waiting."""

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import networkx
from ortools.sat.python import cp_model

from railsim.planning.budget import Budget
from railsim.planning.design.model import Model
from railsim.planning.design.parts import Part
from railsim.planning.design.patterns import DesignInput
from railsim.planning.exact.cp_sat import solved
from railsim.results.calls import Call

_CYCLES_UNTIL = 0.2  # of the time for the best timetable. Until then, each cycle of vehicles is solved alone
_START_SHARE = 0.3  # of the same, for a first solution near one that is given
_LEAST_STAGE = 0.2  # seconds, which each later stage gets however little time is left
_EVENING_SHARE = 1.0  # of the time so far, for spreading the waiting evenly
_STANDS_SHARE = 0.5  # of the time so far, for shortening the stands of portions
_TIDYING_SHARE = 0.1  # of the time so far, for moving waits into loops and trains onto their usual tracks
_ONE_MORE_SHARE = 0.1  # of the time so far, for finding what one more vehicle would save
_NEAR = 180  # seconds, by which a time may move when a solution is only to be corrected
_LEAST_NEAR = 1.5  # seconds for that, however little time is left
_NO_BOUND = 2**50  # above any cost, and far enough below CP-SAT's own limit for sums of it
_ONE_CORE = "linearization_level: 0 search_branching: PORTFOLIO_WITH_QUICK_RESTART_SEARCH"  # CP-SAT's settings
FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)


class Solution(NamedTuple):
    """`lost` is the journey time beyond the least, in seconds, by weight, over all trains."""

    calls: dict[str, list[Call]]  # of each pattern's first train
    arrivals: dict[str, dict[int, int]]  # by pattern and call: those that are to be written
    vehicles: int
    lost: int
    optimal: bool
    fewest: int = 0  # a lower bound on the vehicles
    bound: int = 0  # a lower bound on `lost`, with no more vehicles than this has


class _Phase(NamedTuple):
    """It ends at a share of a solve's time. `provers` are CP-SAT's subsolvers, the most useful first."""

    until: float
    provers: tuple[str, ...]
    improving: bool = False  # half of the cores do large-neighbourhood search


_PROVING = _Phase(0.7, ("quick_restart_no_lp", "max_lp", "no_lp", "core"))
_IMPROVING = _Phase(1.0, _PROVING.provers, improving=True)
_AT_THE_BOUND = _Phase(0.06, ("quick_restart_no_lp", "core", "max_lp", "no_lp"))  # quick if the first bounds are tight


def solve(cp: cp_model.CpModel, budget: Budget, phase: _Phase = _PROVING) -> tuple[Any, Any]:
    """Return the solver and its status."""
    settings = _ONE_CORE
    if budget.workers > 1:
        provers = budget.workers // 2 if phase.improving else budget.workers
        settings = f"subsolvers: {list(phase.provers)} num_full_subsolvers: {provers}"
    return solved(cp, budget, budget.workers, settings=settings)


def minimised(cp: cp_model.CpModel, budget: Budget, values: Sequence[int] = ()) -> tuple[Any, Any, int]:
    """Return the solver with the best solution, its status, and a bound on the objective.

    It starts from any `values` of the variables, and each phase from the best solution so far.
    """
    best: Any = None
    status: Any = cp_model.UNKNOWN
    bound = 0
    for phase in (_AT_THE_BOUND, _PROVING, _IMPROVING) if budget.workers > 1 else (_IMPROVING,):
        warm_start(cp, values)
        solver, outcome = solve(cp, budget.part(phase.until), phase)
        if outcome in FOUND:
            bound = max(bound, _bound(solver))
        if status not in FOUND or (outcome in FOUND and solver.objective_value <= best.objective_value):
            best = solver
            status = outcome
            values = list(solver.response_proto.solution) or values
        if status not in (cp_model.FEASIBLE, cp_model.UNKNOWN) or budget.interrupted:
            break
    return best, status, bound


class Solver:
    """With a limit on the vehicles, journey time is all that counts."""

    def __init__(self, given: DesignInput, budget: Budget, most_vehicles: int | None = None) -> None:
        self._model = Model(given)
        self._budget = budget
        self._most_vehicles = most_vehicles
        self._values: list[int] = []  # of the model's variables, in the best solution
        self.proven = False  # it is certain that there is no timetable

    def near(self, guide: Solution, seconds: float) -> Solution | None:
        """Return the best solution whose times are close to those of another. That is quickly solved.

        It has the guide's bounds, and is optimal if it is as good as an optimal guide.
        """
        model = self._model
        cp = model.cp.clone()
        keep_near(cp, model, guide)
        cp.minimize(self._limit_vehicles(cp) * model.vehicles() + model.lost())
        budget = replace(self._budget, seconds=seconds, progress=None, stop=threading.Event())
        budget.start()
        solver, status = solve(cp, budget)
        if status not in FOUND:
            return None
        self._values = list(solver.response_proto.solution)
        found = solution_of(self._model, solver, status)
        is_optimal = guide.optimal and self.rank(found) <= self.rank(guide)
        return found._replace(optimal=is_optimal, fewest=guide.fewest, bound=min(guide.bound, found.lost))

    def rank(self, solution: Solution) -> tuple[int, int]:
        """Return what is minimised."""
        return solution.vehicles if self._most_vehicles is None else 0, solution.lost

    def _limit_vehicles(self, cp: cp_model.CpModel) -> int:
        """Add any limit on the vehicles. Return a vehicle's weight in the cost, which is then 0."""
        if self._most_vehicles is None:
            return self._model.most_lost() + 1
        cp.add(self._model.vehicles() <= self._most_vehicles)
        return 0

    def best(self, share: float = 1.0, start: Solution | None = None) -> Solution | None:
        """Return the best solution that is found in a share of the time, beginning near a `start` if there is one."""
        model = self._model
        close = start and self.near(start, max(_LEAST_NEAR, share * _START_SHARE * self._budget.seconds_left))
        values = self._values if close else []
        cp = model.cp.clone()
        vehicle_weight = self._limit_vehicles(cp)
        cp.minimize(self._cost(cp, vehicle_weight, self._budget.part(share * _CYCLES_UNTIL)))
        solver, status, bound = minimised(cp, self._budget.next(self._budget.part(share).seconds_left), values)
        if status not in FOUND:
            self.proven = status == cp_model.INFEASIBLE
            return close
        self._values = list(solver.response_proto.solution)[: len(model.cp.proto.variables)]
        found = solution_of(self._model, solver, status)
        fewest = bound // vehicle_weight if vehicle_weight else 0
        return found._replace(fewest=fewest, bound=max(0, bound - vehicle_weight * found.vehicles) * model.given.unit)

    def _cost(self, cp: cp_model.CpModel, vehicle_weight: int, budget: Budget) -> Any:
        """Each cycle of vehicles costs at least what it does with the line to itself, which is quickly found."""
        model = self._model
        patterns = model.given.patterns
        others = list(model.courses)
        costs = []
        for cycle in _cycles(model.given):
            if not 1 < len(cycle) < len(patterns):
                continue
            alone = Model(model.given, left_out={Part("service", each.id) for each in patterns if each.id not in cycle})
            alone.cp.minimize(vehicle_weight * alone.vehicles() + alone.lost())
            solver, status = solve(alone.cp, budget)
            if status == cp_model.INFEASIBLE:
                cp.add_bool_or([])
            if status not in FOUND:
                break
            cost = cp.new_int_var(_bound(solver), _NO_BOUND, f"cost of {', '.join(cycle)}")
            cp.add(cost == vehicle_weight * model.vehicles(cycle) + model.lost(cycle))
            costs.append(cost)
            others = [name for name in others if name not in cycle]
        if others:
            costs.append(vehicle_weight * model.vehicles(others) + model.lost(others))
        return sum(costs)

    def evened(self, best: Solution) -> Solution:
        """Return a solution that is no worse, and in which the worst loss of any train is as small as can be.

        Next, portions stand as briefly as they can, since through passengers sit in them.
        Then the first train of an entry with `after` follows its leader's first.
        Trains then rather stand in a loop than elsewhere, or run slower, and keep to their usual tracks.
        """
        model = self._model
        cp = model.cp.clone()
        courses = [course for course in model.courses.values() if not course.pattern.kept]
        cp.add(model.vehicles() <= best.vehicles)
        cp.add(model.lost() <= best.lost // model.given.unit)
        worst = cp.new_int_var(0, max(course.lost.domain.max() for course in courses), "worst loss")
        for course in courses:
            cp.add(worst >= course.lost)
        for cycle in _cycles(model.given):  # which leaves far less to look through
            cp.add(sum(model.courses[name].lost for name in cycle) == sum(self._lost(name) for name in cycle))
        outside_loops = cp.new_int_var(0, cp_model.INT32_MAX, "time lost outside loops")
        losses = (time for each in courses for time in (*each.pathing, *each.waits_on_the_line))
        cp.add(outside_loops == sum(losses) + sum(taken for each in courses for taken in each.other_track.values()))
        unusual_tracks = [1 - next(iter(stay.tracks.values())) for each in courses for stay in each.stays.values()]
        in_turn = [stay.in_turn for each in courses for stay in each.stays.values() if stay.in_turn is not None]
        unusual_tracks += in_turn * len(unusual_tracks)
        untidiness = outside_loops * (len(unusual_tracks) + 1) + sum(unusual_tracks)
        found = best
        values = [*self._values, max(self._lost(course.pattern.id) for course in courses)]
        standing = [(sum(model.stands()), _STANDS_SHARE)] if model.stands() else []
        stepping = [(sum(model.afters.out_of_step), _STANDS_SHARE)] if model.afters.out_of_step else []
        for objective, share in ((worst, _EVENING_SHARE), *standing, *stepping, (untidiness, _TIDYING_SHARE)):
            cp.minimize(objective)
            solver, status = self._later_stage(cp, values, share, improving=objective is untidiness)
            if status in FOUND:
                found = solution_of(self._model, solver, status)
                values = list(solver.response_proto.solution)
                cp.add(worst <= solver.value(worst))
                cp.add(objective <= solver.value(objective))
        return found._replace(optimal=best.optimal, fewest=best.fewest, bound=best.bound)

    def _lost(self, name: str) -> int:
        return self._values[self._model.courses[name].lost.index]

    def with_one_more(self, best: Solution) -> Solution:
        """Return the solution of the least journey time that is found with one more vehicle."""
        cp = self._model.cp.clone()
        cp.add(self._model.vehicles() <= best.vehicles + 1)
        cp.minimize(self._model.lost())
        solver, status = self._later_stage(cp, self._values, _ONE_MORE_SHARE, improving=True)
        return solution_of(self._model, solver, status) if status in FOUND else best._replace(optimal=False)

    def _later_stage(
        self, cp: cp_model.CpModel, values: Sequence[int], share: float, improving: bool
    ) -> tuple[Any, Any]:
        """Solve from a warm start, for a share of the time so far, but for at most half of the time that is left."""
        warm_start(cp, values)
        most = max(_LEAST_STAGE, self._budget.seconds_left / 2)
        budget = replace(self._budget, seconds=min(_LEAST_STAGE + share * self._budget.elapsed, most), progress=None)
        budget.start()
        return solve(cp, budget, _IMPROVING if improving else _PROVING)


def solution_of(model: Model, solver: Any, status: Any = cp_model.FEASIBLE) -> Solution:
    """Return the solution that a solver has found for the model, or for a copy of it."""
    unit = model.given.unit
    return Solution(
        calls={name: course.calls(solver) for name, course in model.courses.items()},
        arrivals={
            name: {call: solver.value(event.time) * unit for call, event in course.arrivals.items()}
            for name, course in model.courses.items()
        },
        vehicles=solver.value(model.vehicles()),
        lost=solver.value(model.lost()) * unit,
        optimal=status == cp_model.OPTIMAL,
    )


def keep_near(cp: cp_model.CpModel, model: Model, guide: Solution) -> None:
    """Keep each departure in a copy of the model close to that of a solution."""
    unit = model.given.unit
    for name, course in model.courses.items():
        for event, call in zip(course.goes, guide.calls[name], strict=True):
            cp.add_linear_constraint(event.time, (call.goes - _NEAR) // unit, (call.goes + _NEAR) // unit)


def first_solution(
    given: DesignInput, budget: Budget, most_vehicles: int | None, share: float = 1.0, start: Solution | None = None
) -> tuple[DesignInput, Solver, Solution | None]:
    """Return the best solution, with its input and its solver. Trains ease off anywhere only if they must.

    That freedom makes a solution far easier to find, so the search begins with it. One without it mostly lies close by.
    """
    free = replace(given, eases_anywhere=True)
    free_solver = Solver(free, budget, most_vehicles)
    guide = free_solver.best(share, start)
    if not guide:
        return free, free_solver, None
    solver = Solver(given, budget, most_vehicles)
    best = solver.near(guide, max(_LEAST_NEAR, budget.seconds_left / 2))
    if not best or (guide.optimal and not best.optimal):
        other_solver = Solver(given, budget, most_vehicles)
        other = other_solver.best(share if best else 1.0)
        if other and (not best or solver.rank(other) <= solver.rank(best)):
            return given, other_solver, other
    return (given, solver, best) if best else (free, free_solver, guide)


def warm_start(cp: cp_model.CpModel, values: Iterable[int]) -> None:
    """Give the solver these values of the first variables to begin with."""
    cp.clear_hints()
    for index, value in enumerate(values):
        cp.add_hint(cp.get_int_var_from_proto_index(index), value)


def _bound(solver: Any) -> int:
    return math.ceil(float(solver.best_objective_bound) - 1e-6)


def _cycles(given: DesignInput) -> list[list[str]]:
    """Return the groups of repeated patterns by their vehicles. One that shares none goes with one on its way back."""
    patterns = [pattern for pattern in given.patterns if pattern.period]
    turns = [(pattern.id, turn.to) for pattern in patterns for turn in pattern.turns]
    linked = {name for turn in turns for name in turn}
    unlinked = [pattern for pattern in patterns if pattern.id not in linked]
    by_route = {pattern.train.route: pattern.id for pattern in unlinked}
    graph: networkx.Graph[str] = networkx.Graph()
    graph.add_nodes_from(pattern.id for pattern in patterns)
    graph.add_edges_from(turn for turn in turns if turn[1] in graph)
    graph.add_edges_from((each.id, by_route.get(each.train.route[::-1], each.id)) for each in unlinked)
    return [[name for name in graph if name in group] for group in networkx.connected_components(graph)]
