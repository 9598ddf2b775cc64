"""One plan and one simulation: the way from a file's contents to a Run."""

import inspect
import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from datetime import timedelta
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from railsim.core.arguments import checked, takes
from railsim.core.delay_slots import starting_late
from railsim.core.errors import InputError, NoPlanError, one_of, suggestion
from railsim.core.kernel_cache import compiling_beside
from railsim.core.pathing import drivable
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Problem
from railsim.core.timetable import Timetable
from railsim.core.words import listed, shown
from railsim.planning import repair as repairing
from railsim.planning.budget import Budget, seconds_for
from railsim.planning.cores import all_cores
from railsim.planning.first_plan import first_plan
from railsim.planning.graph.rules import Rule
from railsim.planning.methods import METHODS, WITH_RIVALS, Method, compile_ahead, method_by, tabu
from railsim.planning.nearest import nearest
from railsim.planning.own_line import on_own_lines
from railsim.planning.stops import without_idle_stops
from railsim.planning.tracks import with_usual_tracks
from railsim.railway.spelling.values import Duration, duration, spelled
from railsim.results.run import Run, Subject
from railsim.simulation import compiled_engine, engine
from railsim.simulation.completion import Completion
from railsim.simulation.guided import Guided
from railsim.simulation.keep_order import KeepOrder
from railsim.simulation.open_stations import OpenStations
from railsim.simulation.policy import Policy
from railsim.studies.carrying import Earlier, carry
from railsim.studies.dispatching import KEEP_ORDER, Dispatch, dispatcher
from railsim.studies.restart import earlier
from railsim.studies.rivals import Rivals, compile_rivals

Delays = Mapping[str, Duration]  # by train
Start = str | PathLike[str] | Run | Rule | Earlier
_STEPS_PER_TRAIN, _MOST_STEPS = 1500, 150_000  # of a repeatable run
_SETTLE_SECONDS = 120  # for CP-SAT to settle whether orders can run
_ONLY_FOR_PLANNING = {
    "method": "the method",
    "start": "the start",
    "time_limit": "the time limit",
    "iterations": "the number of iterations",
    "workers": "the number of workers",
}


@checked
def plan(
    subject: Subject,
    method: str | Rule = "search",
    *,
    objective: str | None = None,
    delays: Delays | None = None,
    time_limit: float | timedelta | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    repair: bool = True,
    start: Start | None = None,
    progress: Callable[[float, int | None], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan | Orders:
    """Decide who goes first, knowing the delays. Raises NoPlanError if no plan is found.

    `method` is a name or a priority rule. `start` is an earlier Run or its folder, of which all that fits is kept; or
    the method that `tabu` starts from. `progress` is told the share of the budget used and the best cost; setting
    `stop` ends the work with the best plan so far. Only with `repair=False` may the result be unable to run.
    """
    problem = delayed(subject.problem.minimising(objective), delays)
    seconds = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
    cores = all_cores() if workers is None else workers
    patience = seconds_for(len(problem.network.trips))
    budget = Budget(seconds, iterations, seed, cores, progress, stop or threading.Event(), patience=patience)
    first = _first(method, start, subject, problem)
    rivals = Rivals(problem, budget)
    solve = _solver(method, first, rivals)
    for name in (start, method):
        prepare(name, problem)
    budget.start()
    found = solve(problem, budget)
    found = replace(found, source=found.source._replace(objective=objective))
    is_only_kept = isinstance(first, Plan) and 0 in (seconds, iterations)  # then no better plan was asked for
    if method in WITH_RIVALS and not found.source.optimal and not is_only_kept:
        found = replace(found, source=found.source._replace(not_compared=tuple(rivals.not_compared)))
    found = _runnable(problem, found) if repair and method not in WITH_RIVALS else found
    if isinstance(found, Plan):
        found = nearest(problem, first, found) if isinstance(first, Plan) else found
        found = found if isinstance(first, Plan) and found.events == first.events else tidied(problem, found)
        found = replace(drivable(problem, found) or found, source=found.source._replace(waits_at_stops=True))
    return replace(found, made_for=problem.network.signature)


def method_of(given: str | Rule, argument: str = "method") -> Method:
    """By its name, or from a user's priority rule."""
    if isinstance(given, str):
        return METHODS[one_of(given, METHODS, argument)]
    takes(given, argument, "passage")
    return method_by(given)


def _earlier(start: Start | None, subject: Subject) -> Earlier | None:
    """None unless the start is a result. A method's name goes before a folder's."""
    if isinstance(start, Earlier | None):
        return start
    if isinstance(start, Run):
        return earlier(start, subject)
    if callable(start) or start in METHODS:
        return None
    if not Path(start).is_dir():
        raise InputError(f"start: {shown(str(start))} is no folder and no method.{suggestion(str(start), METHODS)}")
    return earlier(Path(start), subject)


def _first(method: str | Rule, start: Start | None, subject: Subject, problem: Problem) -> Plan | Method | None:
    """What the method starts from."""
    if before := _earlier(start, subject):
        if method not in ("tabu", *WITH_RIVALS):
            raise InputError("only the methods search, exact and tabu can start from an earlier run.")
        return carry(before, problem)
    if not (isinstance(start, str) or callable(start)):
        return None
    if method != "tabu":
        raise InputError("only the method tabu takes a start that is a method.")
    others = (name for name in METHODS if name != "tabu")
    return method_of(one_of(start, others, "start") if isinstance(start, str) else start, "start")


def _solver(method: str | Rule, first: Plan | Method | None, rivals: Rivals) -> Method:
    if isinstance(method, str) and method in WITH_RIVALS:
        assert not callable(first), "only tabu starts from a method"
        return partial(WITH_RIVALS[method], rivals=rivals, start=first)
    if isinstance(first, Plan):
        return partial(tabu, start=lambda *_: first)
    return partial(tabu, start=first) if first else method_of(method)


def prepare(method: object, problem: Problem) -> None:
    """Compile or load all that a method needs, before its clock starts."""
    if callable(method):
        compile_ahead("srt", problem)
    elif isinstance(method, str) and method in WITH_RIVALS:
        with compiling_beside(compile_rivals, compiled_engine.advance) if all_cores() > 1 else nullcontext():
            compile_ahead(method, problem)
            compile_ahead("srt", problem)
        compile_rivals()
    elif isinstance(method, str) and method in METHODS:
        compile_ahead(method, problem)


def tidied(problem: Problem, plan: Plan) -> Plan:
    """The plan without stops and changes of track that serve nothing. No arrival gets later."""
    return with_usual_tracks(problem, without_idle_stops(problem, on_own_lines(problem, plan)))


@checked
def run(
    subject: Subject,
    method: str | Rule = "search",
    *,
    delays: Delays | None = None,
    start: Start | None = None,
    dispatch: str | Policy | None = None,
    **options: Any,
) -> Run:
    """Plan, with the options of `plan`, and prove the plan in the simulation. With `dispatch`, as `simulate`."""
    before = _earlier(start, subject)
    if dispatch is not None:
        way = dispatcher(dispatch)
        if unknown := options.keys() - inspect.signature(plan).parameters.keys():
            raise InputError(f"run has no argument `{min(unknown)}`.")
        seed = options.get("seed", 0)
        if way.needs_plan:
            found = plan(subject, method, start=before or start, **options)
            result = simulate(subject, found, delays=delays, dispatch=dispatch, seed=seed)
        else:
            _say_what_is_unused(way, method=None if method == "search" else method, start=start, **options)
            result = _dispatched(subject, way, options.get("objective"), delays, seed)
    else:
        found = plan(subject, method, delays=delays, start=before or start, **options)
        timetable = _follow(delayed(subject.problem.minimising(found.source.objective), delays), found)
        bound = found.source.lower_bound
        optimal = timetable.feasible and bound is not None and timetable.cost <= bound
        source = found.source._replace(optimal=optimal)
        result = Run(subject, timetable, source._replace(improving=False, not_compared=()) if optimal else source)
    return replace(result, before=before.record) if before else result


def repeatable_run(
    subject: Subject,
    seed: int,
    method: str | Rule | None = None,
    start: Earlier | None = None,
    stop: threading.Event | None = None,
) -> Run:
    """A run of a plan that depends only on the seed and on any start: not on the clock, nor on the number of cores."""
    steps = min(_MOST_STEPS, _STEPS_PER_TRAIN * len(subject.problem.network.trips))
    return run(subject, method or "search", iterations=steps, workers=2, seed=seed, start=start, stop=stop)


@checked
def simulate(
    subject: Subject,
    plan: Plan | Orders | Run | None = None,
    *,
    delays: Delays | None = None,
    dispatch: str | Policy | None = None,
    method: str | Rule | None = None,
    seed: int = 0,
) -> Run:
    """Meet delays with a plan made without them: a given one, or one by a `method`.

    The dispatcher is keep-order, or first-come if there is no plan. Another one that lacks a plan has it made first.
    """
    if plan and method:
        raise InputError("give either a plan, or a method to make one.")
    way = dispatcher(dispatch or ("keep-order" if plan or method else "first-come"))
    plan = plan.plan if isinstance(plan, Run) else plan
    if not way.needs_plan:
        _say_what_is_unused(way, method=method)
    if plan:
        plan.check_fits(subject.problem.network)
    elif way.needs_plan:
        plan = repeatable_run(subject, seed, method).plan
    source, flaws = plan.source if plan else Source(), plan.flaws if isinstance(plan, Plan) else ()
    method = source.method if way == KEEP_ORDER else way.name
    source = Source(method, source.objective, source.repaired, waits_at_stops=source.waits_at_stops and way.needs_plan)
    expected = subject.problem.minimising(source.objective)
    actual = delayed(expected, delays)
    if plan and way.needs_plan and (isinstance(plan, Orders) or way != KEEP_ORDER):
        trial = complete(expected, plan)
        if not trial.feasible:
            return Run(subject, trial, source, flaws)
        plan = Plan(tuple(trial.events), source)
    return Run(subject, way.run(expected, actual, plan if isinstance(plan, Plan) else None, seed), source, flaws)


def _dispatched(subject: Subject, way: Dispatch, objective: str | None, delays: Delays | None, seed: int) -> Run:
    """Run under a dispatcher that needs no plan, and value the result by the objective."""
    expected = subject.problem.minimising(objective)
    return Run(subject, way.run(expected, delayed(expected, delays), None, seed), Source(way.name, objective))


def _say_what_is_unused(way: Dispatch, **options: Any) -> None:
    """Warn of the options of `plan` that were given to a dispatcher that needs no plan."""
    unused = [words for name, words in _ONLY_FOR_PLANNING.items() if options.get(name) is not None]
    if options.get("repair") is False:
        unused.append("turning off the repair")
    if unused:
        verb = "has" if len(unused) == 1 else "have"
        cause = f"The dispatcher {way.name} follows no plan, so {listed(unused)} {verb} no effect."
        logging.getLogger("railsim").warning(cause)


def train_number(problem: Problem, name: str) -> int:
    """Trains of a DISPLIB problem and jobs of a job shop also go by their bare numbers."""
    trains = problem.network.trips
    for candidate in (name, f"train {name}", f"J{name}") if name.isdigit() and not problem.network.pools else (name,):
        if candidate in trains:
            return trains.index(candidate)
    raise InputError(f"no train {shown(name)}.{suggestion(name, trains)}")


def delay_seconds(problem: Problem, delays: Delays | None) -> dict[int, int]:
    """By train number. All mistakes are raised together."""
    seconds, mistakes = {}, []
    for name, delay in (delays or {}).items():
        try:
            seconds[train_number(problem, str(name))] = duration(spelled(delay))
        except InputError as error:
            mistakes.append(f"delay of {shown(str(name))}: {error}")
    if mistakes:
        raise InputError(*mistakes)
    return seconds


def delayed(problem: Problem, delays: Delays | None) -> Problem:
    """The problem in which these trains start so much later."""
    return starting_late(problem, delay_seconds(problem, delays))


def complete(problem: Problem, plan: Plan | Orders) -> Timetable:
    """A run of the plan, with whatever it leaves open decided. If it is stuck, no choice would do."""
    if isinstance(plan, Plan):
        return engine.simulate(problem, partial(KeepOrder, plan=plan))
    readings, trials = (plan, *plan.other_readings), []
    for orders in readings:
        trials.append(engine.simulate(problem, partial(Completion, orders=orders)))
        if trials[-1].crawled and not trials[-1].stuck:
            trials[-1] = complete(problem, Plan(tuple(trials[-1].events)))
        if trials[-1].feasible:
            return trials[-1]
    for orders in readings:
        if orders.leave_a_choice(problem.network) and not OpenStations(problem, orders).hopeless():
            from railsim.planning.exact.solver import any_plan

            try:
                return complete(problem, any_plan(problem, Budget(_SETTLE_SECONDS, workers=1), orders))
            except NoPlanError as error:
                if not error.proven:
                    raise
    return trials[0]


def _follow(problem: Problem, plan: Plan | Orders) -> Timetable:
    trial = complete(problem, plan)
    return (
        complete(problem, Plan(tuple(trial.events), plan.source))
        if isinstance(plan, Orders) and trial.feasible
        else trial
    )


def _runnable(problem: Problem, draft: Plan | Orders) -> Plan:
    """The draft if it runs, else its repair, else any plan."""
    try:
        if isinstance(draft, Plan) or not OpenStations(problem, draft).hopeless():
            trial = complete(problem, draft)
            if trial.feasible:
                return Plan(tuple(trial.events), draft.source)
    except NoPlanError:
        pass  # nobody knows whether it can run
    try:
        return repairing.repair(problem, draft)
    except NoPlanError:
        plan = _dispatched_like(problem, draft) or first_plan(problem, Budget())
        return replace(plan, source=draft.source._replace(repaired=True))


def _dispatched_like(problem: Problem, draft: Plan | Orders) -> Plan | None:
    """Vehicles that wait for each other all day cannot be inserted one by one. A dispatcher moves them together."""
    if not problem.network.awaits:
        return None
    ops, seconds, _ = repairing.entries_of(problem, draft)
    trial = engine.simulate(problem, partial(Guided, wanted=dict(zip(ops.tolist(), seconds.tolist(), strict=True))))
    return Plan(tuple(trial.events)) if trial.feasible else None
