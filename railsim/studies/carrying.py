"""Carrying a plan across any edit of its scenario."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate

from railsim.core.by_times import plan_by_times
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan
from railsim.core.problem import NEVER, Problem
from railsim.railway.layout import Layout, layout_of
from railsim.results.difference import Record
from railsim.results.run import LineRun, Run, record_of
from railsim.simulation import engine
from railsim.simulation.completion import Completion
from railsim.simulation.guided import Guided
from railsim.simulation.keep_order import KeepOrder
from railsim.studies.moves import Journey, Matching, journeys_of_plan, journeys_of_record

_FAR = 600  # seconds. A train that has moved by more may have no business in its old orders


@dataclass(frozen=True)
class Earlier:
    """What is known of an earlier run: a plan with its problem, the times by the trains' names, or both."""

    problem: Problem | None = None
    plan: Plan | Orders | None = None
    record: Record | None = None
    unsettled: Collection[str] = ()  # the trains that are to keep nothing of their paths

    @classmethod
    def of(cls, run: Run) -> "Earlier":
        """Return what a run offers, which is nothing if its plan cannot run."""
        if not run.feasible:
            return cls()
        return cls(run.timetable.problem, run.plan, record_of(run) if isinstance(run, LineRun) else None)

    @cached_property
    def journeys(self) -> dict[str, Journey]:
        """What each train does in its plan. There is nothing unless that is a whole plan of a scenario."""
        layout = layout_of(self.problem) if self.problem else None
        if not self.problem or not layout or not isinstance(self.plan, Plan):
            return {}
        return journeys_of_plan(layout, self.plan.events, longest_paths(self.problem, self.plan).tolist())

    def plan_with_same_operations(self, problem: Problem) -> Plan | Orders | None:
        """Return its plan, if the problem differs from its own only in times."""
        if not self.problem or self.unsettled:
            return None
        old = self.problem.network
        new = problem.network
        if old is not new and (old.trips, old.signature, old.successors) != (new.trips, new.signature, new.successors):
            return None
        return None if isinstance(self.plan, Plan) and not self.plan.is_possible(new) else self.plan


def carry(earlier: Earlier, problem: Problem) -> Plan | None:
    """Return a plan for the problem that keeps as much of an earlier one as still fits. None if none is found.

    That is the same moves in the same order, if they can be made. If they cannot, or if a train is new or has moved
    far, the trains are dispatched first come, first served, and keep to their old times and tracks where they can.
    """
    layout = layout_of(problem)
    same = earlier.plan_with_same_operations(problem)
    kept = _as_it_runs(problem, same) if same else None
    if not layout or (kept and not _any_moved_far(earlier, layout)):
        return kept
    if not (journeys := _journeys(earlier, layout)):
        return kept
    matching = Matching({name: each for name, each in journeys.items() if name not in earlier.unsettled}, layout)
    if not same and (in_order := in_same_order(matching, problem)):
        kept = _as_it_runs(problem, in_order)
    if kept and not _any_moved_far(earlier, layout):
        return kept
    plans = filter(None, (kept, _dispatched(matching, layout, problem)))
    return min(plans, key=lambda plan: problem.cost(longest_paths(problem, plan)), default=None)


def in_same_order(matching: Matching, problem: Problem) -> Plan | None:
    """Return the plan that makes the earlier moves in their order, if each train had some and no two then collide.

    What is new follows at once on what it has grown out of. Where only times are known, they tell the order.
    """
    if not matching.is_whole:
        return None
    stamps = matching.stamps
    if any(stamp.turn is None for stamp in stamps.values()):
        times = [NEVER] * len(problem.duration)
        for path in matching.paths:
            for op, time in zip(path, accumulate((stamps[op].time for op in path), max), strict=True):
                times[op] = time
        return plan_by_times(problem.network, times)
    turns: list[tuple[int, int]] = []
    for path in matching.paths:
        turns += zip(accumulate((stamps[op].turn or 0 for op in path), max), path, strict=True)
    plan = Plan(tuple(op for _, op in sorted(turns)))
    return plan if plan.is_possible(problem.network) else None


def _journeys(earlier: Earlier, layout: Layout) -> dict[str, Journey]:
    """A folder's plan is read for the new scenario, so there only the record tells how things were."""
    is_read_anew = bool(earlier.problem and layout_of(earlier.problem) is layout)
    if earlier.record and (is_read_anew or not earlier.journeys):
        return journeys_of_record(earlier.record, layout.scenario)
    return earlier.journeys


def _any_moved_far(earlier: Earlier, layout: Layout) -> bool:
    planned = earlier.record.planned if earlier.record else {}
    return any(abs(planned.get(train.id, train.depart) - train.depart) > _FAR for train in layout.scenario.trains)


def _as_it_runs(problem: Problem, plan: Plan | Orders) -> Plan | None:
    """Orders that are possible can still fail where something is tied to the clock, or waits for ever."""
    network = problem.network
    is_tied = problem.closures or network.awaits or any(map(problem.anchors, range(len(network.trains))))
    if isinstance(plan, Plan) and not is_tied:
        return Plan(plan.events)
    follow = partial(KeepOrder, plan=plan) if isinstance(plan, Plan) else partial(Completion, orders=plan)
    trial = engine.simulate(problem, follow)
    return Plan(tuple(trial.events)) if trial.feasible else None


def _dispatched(matching: Matching, layout: Layout, problem: Problem) -> Plan | None:
    """Only the trains that are still planned to leave when they were keep to their old times."""
    settled = [not matching.shift_of(train) for train in range(len(layout.scenario.trains))]
    latest = problem.latest.tolist()  # a train that now brings its own vehicle must be ready from the start
    wanted = {
        op: min(stamp.time, latest[op]) for op, stamp in matching.stamps.items() if settled[layout.duty[op].train]
    }
    trial = engine.simulate(problem, partial(Guided, wanted=wanted))
    return Plan(tuple(trial.events)) if trial.feasible else None
