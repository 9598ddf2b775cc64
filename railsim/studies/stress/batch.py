"""A batch of runs, and what is counted in them. Counts are whole numbers, so batches add up exactly."""

from typing import NamedTuple

import numpy as np

from railsim.core.jit import helper, tight_kernel
from railsim.core.longest_paths import Sweep, new_sweep, sweep
from railsim.core.plan import Plan
from railsim.core.problem import Flat, Ints, Problem
from railsim.results.stress import RUN_COLUMNS, TRAIN_COLUMNS
from railsim.studies.dispatching import dispatch_run
from railsim.studies.stress.draws import Slots, disturbed, draw


class Job(NamedTuple):
    problem: Problem
    plan: Plan | None
    dispatch: str
    slots: Slots
    seed: int
    on_time: int
    samples: int  # the times of this many first runs are kept


class Tally(NamedTuple):
    runs: Ints  # a row of RUN_COLUMNS for each run
    trains: Ints  # a row of TRAIN_COLUMNS for each train, summed over the runs that did not get stuck
    waiting: Ints  # by resource, summed likewise
    starts: Ints  # a row for each run that is a sample


class _Goals(NamedTuple):
    rows: Ints  # for each train: its first and last arrival operation, when it is due, and its weight
    latest: Ints
    on_time: int


def run_batch(job: Job, first: int, count: int) -> Tally:
    """The runs numbered from `first` on."""
    problem, flat = job.problem, job.problem.network.flat
    tally = Tally(
        np.zeros((count, len(RUN_COLUMNS)), np.int64),
        np.zeros((len(problem.goals), len(TRAIN_COLUMNS)), np.int64),
        np.zeros(len(problem.network.resources), np.int64),
        np.zeros((min(count, max(0, job.samples + 1 - first)), len(problem.duration)), np.int64),
    )
    rows = np.array([(min(g.arrivals), max(g.arrivals), g.due, g.weight) for g in problem.goals], np.int64)
    goals, work = _Goals(rows, problem.latest, job.on_time), new_sweep(problem, job.plan or Plan(()))
    if job.dispatch == "keep-order":
        _keep_order(flat, work, job.slots, goals, tally, job.seed, first)
        return tally
    for row in range(count):
        actual = disturbed(problem, job.slots, job.seed, first + row)
        timetable = dispatch_run(job.dispatch, problem, actual, job.plan, job.seed)
        work.start[:], work.duration[:], work.earliest[:] = timetable.starts, actual.duration, actual.earliest
        ops, since, resources, trains = np.array(timetable.waits, np.int64).reshape(-1, 4).T
        work.waited[:] = 0
        work.waited[ops], work.waited_at[ops], work.waited_for[ops] = work.start[ops] - since, resources, trains
        _count(flat, work._replace(events=np.array(timetable.events, np.int64)), goals, tally, row)
    return tally


@tight_kernel
def _keep_order(flat: Flat, work: Sweep, slots: Slots, goals: _Goals, tally: Tally, seed: int, first: int) -> None:
    for row in range(len(tally.runs)):
        draw(slots, seed, first + row, work.duration, work.earliest)
        sweep(flat, work)
        _count(flat, work, goals, tally, row)


@helper
def _arrival_alone(flat: Flat, work: Sweep, train: int, arrival: int) -> int:
    """All tracks of a station take the same time, so the first stands for all."""
    op = flat.first[train]
    time = work.earliest[op]
    while op < arrival:
        time += work.duration[op]
        op = flat.successor[flat.successor_at[op]]
        time = max(time, work.earliest[op])
    return time


@tight_kernel
def _count(flat: Flat, work: Sweep, goals: _Goals, tally: Tally, row: int) -> None:
    """Fill a row of RUN_COLUMNS, and add to TRAIN_COLUMNS, in their order."""
    if row < len(tally.starts):
        for op in range(len(work.start)):
            tally.starts[row, op] = work.start[op]
    stuck = False
    for train in range(len(goals.rows)):
        stuck |= work.start[flat.first[train + 1] - 1] < 0
    for op in work.events:
        stuck |= work.start[op] > goals.latest[op]
    tally.runs[row, 0] = stuck
    if stuck:
        return
    for op in work.events:
        if work.waited[op] > 0:
            tally.waiting[work.waited_at[op]] += work.waited[op]
            if work.waited_for[op] >= 0:
                tally.trains[work.waited_for[op], 3] += work.waited[op]
    for train in range(len(goals.rows)):
        arrival, due = 0, goals.rows[train, 2]
        for op in range(goals.rows[train, 0], goals.rows[train, 1] + 1):
            arrival = max(arrival, work.start[op])
        late = max(0, arrival - due)
        tally.runs[row, 1] += late
        tally.runs[row, 2] += late * goals.rows[train, 3]
        tally.runs[row, 3] = max(tally.runs[row, 3], late)
        tally.runs[row, 4] += late <= goals.on_time
        tally.trains[train, 0] += late
        tally.trains[train, 1] += late <= goals.on_time
        tally.trains[train, 2] += max(0, _arrival_alone(flat, work, train, goals.rows[train, 0]) - due)
