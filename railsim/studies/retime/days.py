"""The days that a retiming is fitted to. No stress test has them, so its days are fresh."""

from collections.abc import Iterator

import numpy as np

from railsim.core import limits
from railsim.core.longest_paths import longest_paths
from railsim.core.problem import NEVER, Problem, ints
from railsim.railway.delays import Disturbance
from railsim.results.run import Run
from railsim.simulation.compiled_run import CompiledFirstCome
from railsim.studies.dispatching import FIRST_COME, Dispatch
from railsim.studies.questions import scenario_of
from railsim.studies.retime.precedence import Day
from railsim.studies.stress.draws import disturbed, slots_of


def undelayed_days(base: Run, dispatch: Dispatch, seed: int) -> list[Day]:
    """Return the plan's run, and that under a dispatcher which follows no plan, if that finishes."""
    problem = base.timetable.problem
    days = [Day(problem, ints(base.timetable.events), ints(base.timetable.starts))]
    if not dispatch.needs_plan:
        days.append(_dispatched(base, problem, dispatch, seed))
    return list(filter(_finishes, days))


def drawn_days(base: Run, delays: Disturbance, dispatch: Dispatch, seed: int, count: int) -> Iterator[Day]:
    """Yield so many days under random delays, less those on which a train gets stuck."""
    slots = slots_of(scenario_of(base.subject), delays, {})
    for number in range(limits.RUNS + 1, limits.RUNS + 1 + count):
        day = _dispatched(base, disturbed(base.timetable.problem, slots, seed, number), dispatch, seed)
        if _finishes(day):
            yield day


def _dispatched(base: Run, actual: Problem, dispatch: Dispatch, seed: int) -> Day:
    """A dispatcher that starts from the plan is taken to keep it, since replanning hundreds of days is too slow."""
    if dispatch.needs_plan:
        return Day(actual, ints(base.plan.events), longest_paths(actual, base.plan))
    if dispatch == FIRST_COME:
        work = CompiledFirstCome(actual).run()
        return Day(actual, work.events, work.start)
    timetable = dispatch.run(base.timetable.problem, actual, None, seed)
    return Day(actual, ints(timetable.events), ints(timetable.starts))


def _finishes(day: Day) -> bool:
    ends = day.starts[day.problem.network.flat.first[1:] - 1]
    return bool(np.all((ends >= 0) & (ends < NEVER)))
