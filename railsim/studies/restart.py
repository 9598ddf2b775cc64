"""Planning on from an earlier run, of a scenario that may have been edited since. Trains are matched by name."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from railsim.core.by_times import plan_by_times
from railsim.core.errors import InputError
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan
from railsim.core.problem import Problem
from railsim.formats.files import read_plan
from railsim.formats.result_file import read_record
from railsim.railway.layout import Layout, layout_of
from railsim.railway.roles import Role, Visit
from railsim.results.calls import Call
from railsim.results.difference import Record
from railsim.results.run import LineRun, Run, Subject, record_of
from railsim.simulation import engine
from railsim.simulation.completion import Completion
from railsim.simulation.guided import Guided, all_times
from railsim.simulation.keep_order import KeepOrder
from railsim.studies.folder import RESULT

_FAR = 600  # seconds. A train that has moved by more may have no business in its old orders


class Earlier(NamedTuple):
    """An earlier result, as it bears on one subject."""

    plan: Plan | Orders | None  # if it still fits, but for its times
    record: Record | None  # if it is a scenario's


def earlier(start: Run | Path, subject: Subject) -> Earlier:
    """From a Run, or from the folder of one. Raises InputError if nothing of it is of any use."""
    found = earlier_of(start, subject) if isinstance(start, Run) else _of_folder(start, subject)
    shared = found.record and layout_of(subject.problem) and found.record.calls.keys() & subject.problem.network.trips
    if not found.plan and not shared:
        raise InputError("start: that run has no train in common with this, or is one of a plan that cannot run.")
    return found


def earlier_of(run: Run, subject: Subject) -> Earlier:
    """What a run offers for a subject, which may be nothing."""
    old, new = run.timetable.problem.network, subject.problem.network
    same = old is new or (old.trips, old.signature, old.successors) == (new.trips, new.signature, new.successors)
    fits = run.feasible and same and run.plan.is_possible(new)
    return Earlier(run.plan if fits else None, record_of(run) if isinstance(run, LineRun) and run.feasible else None)


def _of_folder(folder: Path, subject: Subject) -> Earlier:
    if not (folder / RESULT).is_file():
        raise InputError(f"{folder}: there is no {RESULT} in it. Give the folder of an earlier --out.")
    plan = None
    with suppress(InputError):  # it is of other trains, or of another line
        plan = read_plan(folder / ("solution.json" if isinstance(subject, Problem) else "plan.yaml"), subject)
    return Earlier(plan, read_record(folder / RESULT) if layout_of(subject.problem) else None)


def carried(problem: Problem, before: Earlier) -> Plan | None:
    """A plan for the problem that keeps as much as still fits: the old orders, or the old times if those cost less."""
    layout, record = layout_of(problem), before.record
    same = _kept(problem, before.plan) if before.plan else None
    if not layout or not record:
        return same
    if same and all(abs(record.planned.get(t.id, t.depart) - t.depart) <= _FAR for t in layout.scenario.trains):
        return same
    trial = engine.simulate(problem, partial(Guided, wanted=dict(_wanted(layout, record))))
    plans = filter(None, (same, Plan(tuple(trial.events)) if trial.feasible else None))
    return min(plans, key=lambda plan: problem.cost(longest_paths(problem, plan)), default=None)


def plan_of_calls(layout: Layout, record: Record) -> Plan | None:
    """For calls that are known to keep all rules."""
    problem = layout.problem
    return plan_by_times(problem.network, all_times(problem, dict(_wanted(layout, record)), problem.soonest))


def _kept(problem: Problem, plan: Plan | Orders) -> Plan | None:
    if (
        isinstance(plan, Plan)
        and not problem.closures
        and not problem.network.awaits
        and not any(map(problem.anchors, range(len(problem.network.trains))))
    ):
        return Plan(plan.events)
    follow = partial(KeepOrder, plan=plan) if isinstance(plan, Plan) else partial(Completion, orders=plan)
    trial = engine.simulate(problem, follow)
    return Plan(tuple(trial.events)) if trial.feasible else None


def _wanted(layout: Layout, record: Record) -> Iterator[tuple[int, int]]:
    """Operations with their old times, for the trains that are still planned to leave when they were."""
    for train, visits in zip(layout.scenario.trains, layout.visits, strict=True):
        if train.id in record.calls and record.planned.get(train.id, train.depart) == train.depart:
            calls = _by_station(record.calls[train.id])
            for visit in (visit for visit in visits if calls[visit.station]):
                yield from _as_it_called(layout, visit, calls[visit.station].pop())


def _by_station(calls: Sequence[Call]) -> dict[str, list[Call]]:
    """The first call comes last."""
    found = defaultdict(list)
    for call in reversed(calls):
        found[call.station].append(call)
    return found


def _as_it_called(layout: Layout, visit: Visit, call: Call) -> Iterator[tuple[int, int]]:
    passes = bool(visit.passes) and not (call.stopped and visit.stopping)
    for op in visit.arrivals:
        duty = layout.duty[op]
        if duty.track in (None, call.track) and (duty.role is Role.PASS) == passes:
            yield op, call.comes
    for op in visit.stopping if not passes else ():
        if layout.duty[op].role is Role.BRAKE:
            yield op, call.comes - int(layout.problem.duration[op])
    is_other = bool(visit.other_blocks) and call.line != layout.own_line(visit.blocks[0])
    departures = [op for op in visit.departures if layout.duty[op].other == is_other]
    yield from ((op, call.goes) for op in ([] if passes else departures[:1]))
    if len(call.signals) == len(blocks := visit.other_blocks if is_other else visit.blocks) - 1:
        yield from ((op, time or 0) for op, time in zip(blocks[1:], call.signals, strict=True))
