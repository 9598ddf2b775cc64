"""A batch of runs, and what is counted in them. Counts are whole numbers, so batches add up exactly."""

import time
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from railsim.core.jit import helper, tight_kernel
from railsim.core.pathing import Room, Schedule, new_room, sweep_with_stops
from railsim.core.plan import Plan
from railsim.core.problem import Flat, Ints, Problem, ints, offsets
from railsim.core.sweep import Sweep, new_sweep, sweep
from railsim.results.timetable_events import TimetableEvents
from railsim.simulation.compiled_run import CompiledFirstCome
from railsim.simulation.holding import schedule_of
from railsim.studies import spread
from railsim.studies.dispatching import FIRST_COME, KEEP_ORDER, Dispatch
from railsim.studies.stress.draws import Slots, disturbed, draw
from railsim.studies.stress.outcomes import RUN_COLUMNS, TRAIN_COLUMNS

_BATCH_SECONDS = 0.25
_DEADLOCK, _TOTAL, _WEIGHTED, _WORST, _TRAINS_ON_TIME = range(len(RUN_COLUMNS))
_TARDINESS, _ON_TIME, _OWN, _CAUSED, _OVER_LIMIT = range(len(TRAIN_COLUMNS))


class Job(NamedTuple):
    """All that a batch of runs under one dispatcher needs."""

    problem: Problem
    plan: Plan | None
    dispatch: Dispatch
    slots: Slots
    seed: int
    on_time: int
    samples: int  # the times of this many first runs are kept
    stops: Sequence[tuple[int, list[int]]] = ()  # the arrivals to count: each one's written time, and its operations


class Tally(NamedTuple):
    """What a batch of runs adds up to."""

    runs: Ints  # a row of RUN_COLUMNS for each run
    trains: Ints  # a row of TRAIN_COLUMNS for each train, summed over the runs that did not get stuck
    waiting: Ints  # by resource, summed likewise
    starts: Ints  # a row for each run that is a sample
    kept: Ints  # by feed: in how many of the runs that did not get stuck it was kept
    stops: Ints  # for each of the job's: its lateness and whether it was on time, summed likewise


class _Goals(NamedTuple):
    """The problem's goals as arrays. Row `train` of `x` is `x[x_at[train] : x_at[train + 1]]`."""

    due: Ints
    weight: Ints
    limit: Ints
    after: Ints
    turn: Ints
    arrival_at: Ints
    arrival: Ints
    way_at: Ints
    way: Ints
    latest: Ints  # by operation
    on_time: int
    changes: Ints  # rows of a feed's number, one of its arrivals, one of its departures, and its gap
    stop_time: Ints
    stop_at: Ints
    stop: Ints


def timed_stops(events: TimetableEvents) -> list[tuple[int, list[int]]]:
    """Return the `stops` of a Job that counts every arrival with a written time."""
    return [(int(events.written[event]), events.operations[event]) for event in events.timed_arrivals]


def _goals_of(job: Job) -> _Goals:
    goals = job.problem.goals
    arrivals, ways = [goal.arrivals for goal in goals], [goal.way for goal in goals]
    changes = [(n, a, d, f.gap) for n, f in enumerate(job.problem.feeds) for a in f.arrivals for d in f.departures]
    return _Goals(
        ints(goal.due for goal in goals),
        ints(goal.weight for goal in goals),
        ints(goal.limit for goal in goals),
        ints(goal.after for goal in goals),
        ints(goal.turn for goal in goals),
        *(offsets(arrivals), ints(op for row in arrivals for op in row)),
        *(offsets(ways), ints(op for row in ways for op in row)),
        job.problem.latest,
        job.on_time,
        np.array(changes, np.int64).reshape(-1, 4),
        ints(time for time, _ in job.stops),
        offsets(ops for _, ops in job.stops),
        ints(op for _, ops in job.stops for op in ops),
    )


def batches(job: Job, runs: int, workers: int, client: Any = None) -> Iterator[Tally]:
    """The runs 1 to `runs`, in order."""
    if client:
        size = max(1, min({KEEP_ORDER: 20_000, FIRST_COME: 50}.get(job.dispatch, 2), runs // 64))
        yield from spread.spread(run_batch, job, _ranges(1, runs, size), workers, client)
        return
    done, each = 0, 0.0
    for count in (1, 200 if job.dispatch == KEEP_ORDER else 1):  # the first compiles, the second tells the pace
        if count := min(count, runs - done):
            began = time.perf_counter()
            tally = run_batch(job, done + 1, count)
            done, each = done + count, (time.perf_counter() - began) / count
            yield tally
    compiled = _is_compiled(job)
    jobs = workers if compiled or each * (runs - done) > spread.WORTH_PROCESSES else 1
    ranges = _ranges(done + 1, runs, max(1, int(_BATCH_SECONDS / each)))
    yield from spread.spread(run_batch, job, ranges, jobs, threads=compiled)


def _is_compiled(job: Job) -> bool:
    """Then a run leaves the interpreter free for other threads."""
    return job.dispatch in (KEEP_ORDER, FIRST_COME)


@lru_cache(maxsize=2)
def _schedule(problem: Problem, plan: Plan) -> Schedule:
    """All batches of a job share it. Kernels only read its holds."""
    return schedule_of(problem, plan)


def _ranges(first: int, last: int, size: int) -> list[tuple[int, int]]:
    return [(start, min(size, last + 1 - start)) for start in range(first, last + 1, size)]


def run_batch(job: Job, first: int, count: int) -> Tally:
    """The runs numbered from `first` on."""
    problem, flat = job.problem, job.problem.network.flat
    tally = Tally(
        np.zeros((count, len(RUN_COLUMNS)), np.int64),
        np.zeros((len(problem.goals), len(TRAIN_COLUMNS)), np.int64),
        np.zeros(len(problem.network.resources), np.int64),
        np.zeros((min(count, max(0, job.samples + 1 - first)), len(problem.duration)), np.int64),
        np.zeros(len(problem.feeds), np.int64),
        np.zeros((len(job.stops), 2), np.int64),
    )
    goals = _goals_of(job)
    if job.plan and job.dispatch == KEEP_ORDER:
        schedule = _schedule(problem, job.plan)
        work = new_sweep(problem, schedule.plan)._replace(holds=schedule.holds)
        _keep_order(flat, work, new_room(problem), job.slots, goals, tally, job.seed, first)
        return tally
    if job.dispatch == FIRST_COME:
        engine = CompiledFirstCome(problem, gets_delays=True)
        for row in range(count):
            draw(job.slots, job.seed, first + row, engine.work.duration, engine.work.earliest)
            _count(flat, engine.run(), goals, tally, row)
        return tally
    work = new_sweep(problem, Plan(()))
    for row in range(count):
        actual = disturbed(problem, job.slots, job.seed, first + row)
        timetable = job.dispatch.run(problem, actual, job.plan, job.seed)
        work.start[:], work.duration[:], work.earliest[:] = timetable.starts, actual.duration, actual.earliest
        ops, since, resources, trains = np.array(timetable.waits, np.int64).reshape(-1, 4).T
        work.waited[:] = 0
        work.waited[ops], work.waited_at[ops], work.waited_for[ops] = work.start[ops] - since, resources, trains
        _count(flat, work._replace(events=np.array(timetable.events, np.int64)), goals, tally, row)
    return tally


@tight_kernel
def _keep_order(
    flat: Flat, work: Sweep, room: Room, slots: Slots, goals: _Goals, tally: Tally, seed: int, first: int
) -> None:
    for row in range(len(tally.runs)):
        draw(slots, seed, first + row, work.duration, work.earliest)
        if len(work.pathing):
            events = room.events[: sweep_with_stops(flat, work, room)]
            _count(flat, Sweep(events, *work[1:]), goals, tally, row)
        else:
            sweep(flat, work)
            _count(flat, work, goals, tally, row)


@helper
def _arrival(work: Sweep, goals: _Goals, train: int) -> int:
    time = -1
    for at in range(goals.arrival_at[train], goals.arrival_at[train + 1]):
        time = max(time, work.start[goals.arrival[at]])
    return time


@helper
def _arrival_alone(work: Sweep, goals: _Goals, train: int) -> int:
    """With its own delays, and nobody in its way."""
    start = ready = 0
    for at in range(goals.way_at[train], goals.way_at[train + 1]):
        start = max(ready, work.earliest[goals.way[at]])
        ready = start + work.duration[goals.way[at]]
    return start


@helper
def _is_stuck(flat: Flat, work: Sweep, goals: _Goals) -> bool:
    stuck = False
    for train in range(1, len(flat.first)):
        stuck |= work.start[flat.first[train] - 1] < 0
    for op in work.events:
        stuck |= work.start[op] > goals.latest[op]
    return stuck


@tight_kernel
def _count(flat: Flat, work: Sweep, goals: _Goals, tally: Tally, row: int) -> None:
    """Fill a row of RUN_COLUMNS, and add to TRAIN_COLUMNS."""
    if row < len(tally.starts):
        for op in range(len(work.start)):
            tally.starts[row, op] = work.start[op]
    if _is_stuck(flat, work, goals):
        tally.runs[row, _DEADLOCK] = 1
        return
    for op in work.events:
        if work.waited[op] > 0:
            tally.waiting[work.waited_at[op]] += work.waited[op]
            if work.waited_for[op] >= 0 and work.waited_for[op] != flat.trip[op]:
                tally.trains[work.waited_for[op], _CAUSED] += work.waited[op]
    for at in range(len(goals.changes)):
        arrival, departure = work.start[goals.changes[at, 1]], work.start[goals.changes[at, 2]]
        tally.kept[goals.changes[at, 0]] += arrival >= 0 and departure >= arrival + goals.changes[at, 3]
    for stop in range(len(goals.stop_time)):
        late = 0
        for at in range(goals.stop_at[stop], goals.stop_at[stop + 1]):
            late = max(late, work.start[goals.stop[at]] - goals.stop_time[stop])
        tally.stops[stop, 0] += late
        tally.stops[stop, 1] += late <= goals.on_time
    for train in range(len(goals.due)):
        late = max(0, _arrival(work, goals, train) - goals.due[train])
        tally.runs[row, _TOTAL] += late
        tally.runs[row, _WEIGHTED] += late * goals.weight[train]
        tally.runs[row, _WORST] = max(tally.runs[row, _WORST], late)
        tally.runs[row, _TRAINS_ON_TIME] += late <= goals.on_time
        tally.trains[train, _TARDINESS] += late
        tally.trains[train, _ON_TIME] += late <= goals.on_time
        tally.trains[train, _OVER_LIMIT] += _arrival(work, goals, train) > goals.limit[train]
        tally.trains[train, _OWN] += max(0, _arrival_alone(work, goals, train) - goals.due[train])
        before = goals.after[train]
        if before >= 0:  # the lateness that its vehicle brings is blamed on the train before
            ready, leaves = _arrival(work, goals, before) + goals.turn[train], goals.way[goals.way_at[train]]
            tally.trains[before, _CAUSED] += max(0, ready - work.earliest[leaves])
