"""A stress test from end to end."""

import inspect
import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.asking import distinct, each_once, name_of
from railsim.core.delay_slots import starting_late
from railsim.core.errors import InputError
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Problem
from railsim.formats.observed_delays import read_delays
from railsim.planning.cores import all_cores
from railsim.planning.graph.rules import Rule
from railsim.railway.delays import Distribution, Disturbance
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.delays import distribution
from railsim.railway.spelling.values import Duration, duration_range, seconds_in, spelled
from railsim.results.punctuality import StopPunctuality
from railsim.results.run import Run, Subject
from railsim.results.timetable_events import TimetableEvents
from railsim.simulation.policy import Policy
from railsim.studies import running
from railsim.studies.dispatching import Dispatch, dispatcher, dispatchers, usual_dispatcher
from railsim.studies.folder import named_files
from railsim.studies.spread import connected
from railsim.studies.stress.batch import Job, batches, timed_stops
from railsim.studies.stress.draws import disturbed, slots_of
from railsim.studies.stress.outcomes import RUN_COLUMNS, Outcome, Slip, Stuck
from railsim.studies.stress.result import Stress

_SAMPLES, _SAMPLED_TIMES = 500, 10_000_000  # the diagram's bands come from at most this many runs, and times
_SLIP_POINTS = 30


class _Case(NamedTuple):
    """A dispatcher, and a plan for it."""

    dispatch: Dispatch
    base: Run
    method: str | None  # that made the plan, if one was named and the dispatcher follows it


def disturbance_of(
    departure: Duration | None, run: Duration | None, dwell: Duration | None, share: float | None
) -> Disturbance:
    """From SPECs as a user gives them."""
    if share is not None and not 0 <= share <= 1:
        raise InputError("the share must be a chance from 0 to 1.")
    return Disturbance(_delay(departure, "departure"), _delay(run, "run"), _delay(dwell, "dwell"), share)


def _delay(given: Duration | None, kind: str) -> Distribution | None:
    if given is None:
        return None
    delay = distribution(spelled(given))
    if delay.file:
        return Distribution("from", read_delays(Path(delay.file), kind), str(Path(delay.file)))
    return delay


class StressTest:
    """A plan, and the random delays that it is to meet. Delays are SPECs, and override the scenario's own.

    With several methods, the plan of each meets the same delays.
    """

    @checked
    def __init__(
        self,
        subject: Subject,
        plan: Plan | Orders | Run | None = None,
        *,
        departure_delay: Duration | None = None,
        run_delay: Duration | None = None,
        dwell_delay: Duration | None = None,
        share: float | None = None,
        delays: running.Delays | None = None,
        method: str | Rule | Iterable[str | Rule] | None = None,
        seed: int = 0,
    ) -> None:
        if plan and method:
            raise InputError("give either a plan, or a method to make one.")
        if isinstance(subject, Problem):
            raise InputError("a stress test needs planned arrivals, which a DISPLIB problem lacks.")
        disturbance = disturbance_of(departure_delay, run_delay, dwell_delay, share)
        self.files = {delay.file for delay in disturbance.distributions if delay.file}
        self.files |= set(map(str, named_files(subject)))
        self._late = running.delay_seconds(subject.problem, delays)
        self._slots = slots_of(subject, disturbance, self._late)
        self._subject, self._given, self._seed = subject, plan, seed % 2**63
        methods = each_once(method) if method else []
        names = distinct(each if isinstance(each, str) else name_of(each) for each in methods)
        self._methods = dict(zip(names, methods, strict=True))
        for each in methods:
            running.method_of(each)  # which refuses a wrong one before any work

    @cached_property
    def _events(self) -> TimetableEvents | None:
        return TimetableEvents(self._subject) if isinstance(self._subject, Scenario) else None

    @cached_property
    def _plans(self) -> dict[str, Run]:
        return {name: running.repeatable_run(self._subject, self._seed, each) for name, each in self._methods.items()}

    @cached_property
    def base(self) -> Run:
        """The plan without delays. Of several methods, it is that of the first."""
        if self._given:
            return running.simulate(self._subject, self._given)
        return next(iter(self._plans.values()), None) or running.repeatable_run(self._subject, self._seed)

    @checked
    def replay(self, number: int, dispatch: str | Policy | None = None) -> Run:
        """One of the runs, which count from 1, through the simulation."""
        if not 1 <= number <= limits.RUNS:
            raise InputError(f"runs are numbered from 1 to the limit of {limits.RUNS:,}.")
        if len(self._methods) > 1:
            raise InputError("a replay is of one plan: give one method.")
        return self._replay(number, _Case(dispatcher(dispatch or usual_dispatcher(self._subject)), self.base, None))

    def _replay(self, number: int, case: _Case) -> Run:
        return self._meet(disturbed(case.base.timetable.problem, self._slots, self._seed, number), case)

    def _meet(self, actual: Problem, case: _Case) -> Run:
        dispatch, base, _ = case
        if not base.feasible:
            return base
        timetable = dispatch.run(base.timetable.problem, actual, base.plan, self._seed)
        return Run(self._subject, timetable, Source(dispatch.name, base.source.objective))

    def _cases(self, ways: list[Dispatch]) -> Iterator[_Case]:
        """Yield each dispatcher with each plan that runs. One that follows no plan comes once."""
        for way in ways:
            if way.needs_plan and self._plans:
                yield from (_Case(way, run, method) for method, run in self._plans.items() if run.feasible)
            else:
                yield _Case(way, self.base, None)

    @checked
    def run(
        self,
        runs: int = 1000,
        *,
        dispatch: str | Policy | Iterable[str | Policy] | None = None,
        on_time: Duration = "5m",
        sweep: tuple[str, str] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Callable[[float], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Stress:
        """`sweep` is a train and a range such as "0..30m". If the plan cannot run, the result has no outcomes.

        Once `stop` is set, each outcome has only the runs that were done by then, and at least one.
        """
        ways = dispatchers(usual_dispatcher(self._subject) if dispatch is None else dispatch)
        if not 1 <= runs <= limits.RUNS or not ways or not 1 <= (1 if workers is None else workers) <= 1024:
            raise InputError(f"give a dispatcher, 1 to 1024 workers, and from 1 to the limit of {limits.RUNS:,} runs.")
        margin, problem = seconds_in(on_time, "on_time"), self._subject.problem
        slipping = sweep and (running.train_number(problem, sweep[0]), *duration_range(sweep[1]))
        if not len(self._slots.slots) and not sweep:
            logging.getLogger("railsim").warning(
                "No delay applies, so all runs are alike. Try a departure delay of exp:5m."
            )
        if self._methods and not any(way.needs_plan for way in ways):
            logging.getLogger("railsim").warning("No dispatcher here follows a plan, so the method has no effect.")
        cases = list(self._cases(ways)) if self.base.feasible else []
        outcomes = []
        stops = timed_stops(self._events) if self._events else []
        with connected(scheduler) as client:
            for n, (way, base, method) in enumerate(cases):
                samples = min(_SAMPLES, _SAMPLED_TIMES // len(problem.duration) + 1)
                job = Job(base.timetable.problem, base.plan, way, self._slots, self._seed, margin, samples, stops)
                outcome = self._outcome(job, runs, workers, client, progress, (n, len(cases)), stop)
                outcomes.append(replace(outcome, method=method, is_one_of_several_plans=len(self._plans) > 1))
        labelled = {outcome.label: case for outcome, case in zip(outcomes, cases, strict=True)}
        slip = self._slip(*slipping, labelled) if slipping and outcomes else None
        result = Stress(self.base, outcomes, margin, slip, self._first_stuck(outcomes, cases), plans=self._plans)
        if result.stuck:
            logging.getLogger("railsim").warning("\n  ".join(result.alarms))
        return result

    def _outcome(
        self,
        job: Job,
        runs: int,
        workers: int | None,
        client: Any,
        progress: Callable[[float], None] | None,
        turn: tuple[int, int],
        stop: threading.Event | None,
    ) -> Outcome:
        """`turn` tells which of how many cases this is."""
        rows, starts, sums, done = [], [], list[Any]([0, 0, 0, 0]), 0
        for tally in batches(job, runs, workers or all_cores(), client):
            rows.append(tally.runs)
            starts.append(tally.starts)
            counts = (tally.trains, tally.waiting, tally.kept, tally.stops)
            sums = [total + more for total, more in zip(sums, counts, strict=True)]
            done += len(tally.runs)
            if progress:
                progress((turn[0] + done / runs) / turn[1])
            if stop and stop.is_set():
                break
        trains, waiting, kept, stops = sums
        table = np.vstack(rows)
        finished = np.full(len(stops), done - table[:, RUN_COLUMNS.index("deadlock")].sum())
        at_stops = StopPunctuality(self._events, finished, *stops.T) if self._events else None
        return Outcome(self._subject, job.dispatch.name, table, trains, waiting, np.vstack(starts), kept, at_stops)

    def _first_stuck(self, outcomes: list[Outcome], cases: list[_Case]) -> Stuck | None:
        for outcome, case in zip(outcomes, cases, strict=True):
            if outcome.deadlocks:
                number = int(outcome.rows[:, 0].argmax()) + 1
                method = case.method if outcome.is_one_of_several_plans else None
                return Stuck(number, outcome.dispatch, self._replay(number, case).problems, method)
        return None

    def _slip(self, train: int, low: int, high: int, cases: dict[str, _Case]) -> Slip:
        """Total tardiness as one departure slips, without the random delays."""
        problem = self.base.timetable.problem
        delays = sorted({round(low + (high - low) * n / _SLIP_POINTS) for n in range(_SLIP_POINTS + 1)})
        actual = [starting_late(problem, self._late | {train: delay}) for delay in delays]
        totals = {label: [self._meet(each, case).total_tardiness for each in actual] for label, case in cases.items()}
        return Slip(problem.network.trips[train], delays, totals)


@checked
def stress(subject: Subject, plan: Plan | Orders | Run | None = None, **options: Any) -> Stress:
    """Run a plan many times under random delays. It takes the options of `StressTest` and of its `run`."""
    of_run = {key: options.pop(key) for key in inspect.signature(StressTest.run).parameters if key in options}
    return StressTest(subject, plan, **options).run(**of_run)
