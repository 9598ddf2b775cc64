"""One plan and one simulation: the way from a file's contents to a Run."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from railsim.core.delay_slots import starting_late
from railsim.core.errors import InputError, NoPlanError, one_of, suggestion
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Problem
from railsim.core.timetable import Timetable
from railsim.formats.common.values import duration, shown
from railsim.planning import repair as repairing
from railsim.planning.budget import Budget, seconds_for
from railsim.planning.cores import all_cores
from railsim.planning.first_plan import first_plan
from railsim.planning.methods import METHODS, WITH_RIVALS, compile_ahead, tabu
from railsim.planning.stops import without_idle_stops
from railsim.planning.tracks import with_usual_tracks
from railsim.results.run import Run, Subject
from railsim.simulation import engine
from railsim.simulation.completion import Completion
from railsim.simulation.keep_order import KeepOrder
from railsim.simulation.open_stations import OpenStations
from railsim.studies.dispatching import DISPATCHERS, dispatch_run
from railsim.studies.rivals import compile_rivals, rivals

Delays = Mapping[str, str | int]  # by train: a duration such as "10m", or seconds
_STEPS_PER_TRAIN, _MOST_STEPS = 1500, 150_000  # of a repeatable run
_SETTLE_SECONDS = 120  # for CP-SAT to settle whether orders can run


def plan(
    subject: Subject,
    method: str = "search",
    *,
    objective: str | None = None,
    delays: Delays | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    repair: bool = True,
    start: str | None = None,
    progress: Callable[[float, int | None], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan | Orders:
    """Decide who goes first, knowing the delays. Raises NoPlanError if no plan is found.

    `start` names the method that `tabu` starts from. `progress` is told the share of the budget used and the best
    cost; setting `stop` ends the work with the best plan so far. Only with `repair=False` may the result be unable to
    run.
    """
    problem = delayed(subject.problem.minimising(objective), delays)
    solve = METHODS[one_of(method, METHODS, "method")]
    if start:
        if method != "tabu":
            raise InputError("only the method tabu takes a start.")
        solve = partial(tabu, start=METHODS[one_of(start, (name for name in METHODS if name != "tabu"), "start")])
    cores = all_cores() if workers is None else workers
    patience = seconds_for(len(problem.network.trips))
    budget = Budget(time_limit, iterations, seed, cores, progress, stop or threading.Event(), patience=patience)
    for name in filter(None, (start, method)):
        prepare(name, problem)
    budget.start()
    if method in WITH_RIVALS:
        solve = partial(WITH_RIVALS[method], rivals=rivals(problem, budget))
    found = solve(problem, budget)
    found = replace(found, source=found.source._replace(objective=objective))
    found = _runnable(problem, found) if repair and method not in WITH_RIVALS else found
    found = tidied(problem, found) if isinstance(found, Plan) else found
    return replace(found, made_for=problem.network.signature)


def prepare(method: str, problem: Problem) -> None:
    """Compile or load all that a method needs, before its clock starts."""
    compile_ahead(method, problem)
    if method in WITH_RIVALS:
        compile_rivals()


def tidied(problem: Problem, plan: Plan) -> Plan:
    """The plan without stops and changes of track that serve nothing. No time gets later."""
    return with_usual_tracks(problem, without_idle_stops(problem, plan))


def run(subject: Subject, method: str = "search", *, delays: Delays | None = None, **options: Any) -> Run:
    """Plan, with the options of `plan`, and prove the plan in the simulation."""
    found = plan(subject, method, delays=delays, **options)
    timetable = _follow(delayed(subject.problem.minimising(found.source.objective), delays), found)
    bound = found.source.lower_bound
    optimal = timetable.feasible and bound is not None and timetable.cost <= bound
    return Run(subject, timetable, found.source._replace(optimal=optimal))


def repeatable_run(subject: Subject, seed: int) -> Run:
    """A run of a plan that depends on the seed alone: not on the clock, nor on the number of cores."""
    steps = min(_MOST_STEPS, _STEPS_PER_TRAIN * len(subject.problem.network.trips))
    return run(subject, iterations=steps, workers=2, seed=seed)


def simulate(
    subject: Subject,
    plan: Plan | Orders | None = None,
    *,
    delays: Delays | None = None,
    dispatch: str | None = None,
    seed: int = 0,
) -> Run:
    """Meet delays with a plan made without them.

    The dispatcher is keep-order, or first-come if there is no plan. Another one that lacks a plan has it made first.
    """
    dispatch = one_of(dispatch or ("keep-order" if plan else "first-come"), DISPATCHERS, "dispatcher")
    if plan:
        plan.check_fits(subject.problem.network)
    elif dispatch != "first-come":
        plan = repeatable_run(subject, seed).plan
    source, flaws = plan.source if plan else Source(), plan.flaws if isinstance(plan, Plan) else ()
    source = Source(source.method if dispatch == "keep-order" else dispatch, source.objective, source.repaired)
    expected = subject.problem.minimising(source.objective)
    actual = delayed(expected, delays)
    if plan and dispatch != "first-come" and (isinstance(plan, Orders) or dispatch == "replan"):
        trial = complete(expected, plan)
        if not trial.feasible:
            return Run(subject, trial, source, flaws)
        plan = Plan(tuple(trial.events))
    timetable = dispatch_run(dispatch, expected, actual, plan if isinstance(plan, Plan) else None, seed)
    return Run(subject, timetable, source, flaws)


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
            seconds[train_number(problem, str(name))] = duration(delay if isinstance(delay, str) else f"{delay}s")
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
    return complete(problem, Plan(tuple(trial.events))) if isinstance(plan, Orders) and trial.feasible else trial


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
        return replace(first_plan(problem, Budget()), source=draft.source._replace(repaired=True))
