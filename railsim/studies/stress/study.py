"""A stress test from end to end."""

import inspect
import logging
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.delay_slots import starting_late
from railsim.core.errors import InputError
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Problem
from railsim.formats.observed_delays import read_delays
from railsim.planning.cores import all_cores
from railsim.planning.graph.rules import Rule
from railsim.railway.delays import Distribution, Disturbance
from railsim.railway.spelling.delays import distribution
from railsim.railway.spelling.values import Duration, duration_range, seconds_in, spelled
from railsim.results.run import Run, Subject
from railsim.simulation.policy import Policy
from railsim.studies import running
from railsim.studies.dispatching import Dispatch, dispatcher, dispatchers
from railsim.studies.folder import named_files
from railsim.studies.spread import connected
from railsim.studies.stress.batch import Job, batches
from railsim.studies.stress.draws import disturbed, slots_of
from railsim.studies.stress.outcomes import Outcome, Slip, Stuck
from railsim.studies.stress.result import Stress

_SAMPLES, _SAMPLED_TIMES = 500, 10_000_000  # the diagram's bands come from at most this many runs, and times
_SLIP_POINTS = 30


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
    """A plan, and the random delays that it is to meet. Delays are SPECs, and override the scenario's own."""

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
        method: str | Rule | None = None,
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
        self._subject, self._given, self._method, self._seed = subject, plan, method, seed % 2**63

    @cached_property
    def base(self) -> Run:
        """The plan without delays."""
        if self._given:
            return running.simulate(self._subject, self._given)
        return running.repeatable_run(self._subject, self._seed, self._method)

    @checked
    def replay(self, number: int, dispatch: str | Policy = "keep-order") -> Run:
        """One of the runs, which count from 1, through the simulation."""
        if not 1 <= number <= limits.RUNS:
            raise InputError(f"runs are numbered from 1 to the limit of {limits.RUNS:,}.")
        return self._replay(number, dispatcher(dispatch))

    def _replay(self, number: int, dispatch: Dispatch) -> Run:
        return self._meet(disturbed(self.base.timetable.problem, self._slots, self._seed, number), dispatch)

    def _meet(self, actual: Problem, dispatch: Dispatch) -> Run:
        if not self.base.feasible:
            return self.base
        timetable = dispatch.run(self.base.timetable.problem, actual, self.base.plan, self._seed)
        return Run(self._subject, timetable, Source(dispatch.name, self.base.source.objective))

    @checked
    def run(
        self,
        runs: int = 1000,
        *,
        dispatch: str | Policy | Iterable[str | Policy] = "keep-order",
        on_time: Duration = "5m",
        sweep: tuple[str, str] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> Stress:
        """`sweep` is a train and a range such as "0..30m". If the plan cannot run, the result has no outcomes."""
        ways = dispatchers(dispatch)
        if not 1 <= runs <= limits.RUNS or not ways or not 1 <= (1 if workers is None else workers) <= 1024:
            raise InputError(f"give a dispatcher, 1 to 1024 workers, and from 1 to the limit of {limits.RUNS:,} runs.")
        margin, problem = seconds_in(on_time, "on_time"), self._subject.problem
        slipping = sweep and (running.train_number(problem, sweep[0]), *duration_range(sweep[1]))
        if not len(self._slots.slots) and not sweep:
            logging.getLogger("railsim").warning(
                "No delay applies, so all runs are alike. Try a departure delay of exp:5m."
            )
        outcomes = []
        with connected(scheduler) as client:
            for n, way in enumerate(ways if self.base.feasible else ()):
                samples = min(_SAMPLES, _SAMPLED_TIMES // len(problem.duration) + 1)
                job = Job(self.base.timetable.problem, self.base.plan, way, self._slots, self._seed, margin, samples)
                outcomes.append(self._outcome(job, runs, workers, client, progress, (n, len(ways))))
        slip = self._slip(*slipping, ways) if slipping and outcomes else None
        result = Stress(self.base, outcomes, margin, slip, self._first_stuck(outcomes, ways))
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
    ) -> Outcome:
        """`turn` tells which of how many dispatchers this is."""
        rows, starts, sums, done = [], [], list[Any]([0, 0, 0]), 0
        for tally in batches(job, runs, workers or all_cores(), client):
            rows.append(tally.runs)
            starts.append(tally.starts)
            sums = [total + more for total, more in zip(sums, (tally.trains, tally.waiting, tally.kept), strict=True)]
            done += len(tally.runs)
            if progress:
                progress((turn[0] + done / runs) / turn[1])
        trains, waiting, kept = sums
        return Outcome(self._subject, job.dispatch.name, np.vstack(rows), trains, waiting, np.vstack(starts), kept)

    def _first_stuck(self, outcomes: list[Outcome], ways: list[Dispatch]) -> Stuck | None:
        for outcome, way in zip(outcomes, ways, strict=False):
            if outcome.deadlocks:
                number = int(outcome.rows[:, 0].argmax()) + 1
                return Stuck(number, way.name, self._replay(number, way).problems)
        return None

    def _slip(self, train: int, low: int, high: int, ways: list[Dispatch]) -> Slip:
        """Total tardiness as one departure slips, without the random delays."""
        problem = self.base.timetable.problem
        delays = sorted({round(low + (high - low) * n / _SLIP_POINTS) for n in range(_SLIP_POINTS + 1)})
        actual = [starting_late(problem, self._late | {train: delay}) for delay in delays]
        totals = {way.name: [self._meet(each, way).total_tardiness for each in actual] for way in ways}
        return Slip(problem.network.trips[train], delays, totals)


@checked
def stress(subject: Subject, plan: Plan | Orders | Run | None = None, **options: Any) -> Stress:
    """Many runs under random delays, with the options of `StressTest` and of its `run`."""
    of_run = {key: options.pop(key) for key in inspect.signature(StressTest.run).parameters if key in options}
    return StressTest(subject, plan, **options).run(**of_run)
