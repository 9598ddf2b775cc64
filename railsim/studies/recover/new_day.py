"""The day as it is now to run: its plan proved in the simulation, on a scenario that says what has happened."""

from functools import partial
from typing import NamedTuple

from railsim.core.plan import Plan, Source
from railsim.core.timetable import Timetable
from railsim.results.run import LineRun, record_of
from railsim.simulation import engine
from railsim.simulation.keep_order import KeepOrder
from railsim.studies.recover.closures import Postponement, planned_works, postponements, worked_both_ways
from railsim.studies.recover.fleet import TrainPart
from railsim.studies.recover.rest_of_day import RestOfDay
from railsim.studies.recover.scenarios import DayScenarios, Outcome


class NewDay(NamedTuple):
    """All that advice is derived from."""

    rest: RestOfDay
    run: LineRun
    postponed: list[Postponement]


def written_out(rest: RestOfDay, plan: Plan, scenarios: DayScenarios) -> NewDay:
    """Return the run of a plan. In its scenario each closure begins when the trains inside are clear of it."""
    situation = rest.day.fleet.situation
    timetable = rest.timetable(plan)
    postponed = _postponed(rest, timetable)
    starts = {each.work: each.start for each in postponed}
    works = [
        work._replace(start=starts.get(work, work.start))
        for work in (*planned_works(situation.scenario), *situation.closed)
        if starts.get(work, work.start) < work.end
    ]
    both_ways = worked_both_ways(postponed, rest.scenario, timetable.starts)
    outcome = Outcome(works, both_ways, rest.lost, _leaving_now(rest, timetable))
    written = RestOfDay(rest.day, scenarios.scenario(rest.day, outcome), rest.closures, rest.lost)
    same_plan = written.plan_like(rest, plan)
    if same_plan and written.cost(same_plan) <= rest.cost(plan):
        rest = written
        plan = same_plan
    timetable = engine.simulate(rest.floored, partial(KeepOrder, plan=plan))
    before = record_of(situation.base)
    run = LineRun(rest.scenario, timetable, Source("recover"), before=before, standstills=tuple(situation.standstills))
    assert isinstance(run, LineRun)
    return NewDay(rest, run, postponed)


def _postponed(rest: RestOfDay, timetable: Timetable) -> list[Postponement]:
    """Return the closures that wait for a train, but for planned ones that were to wait as long for a `start`."""
    situation = rest.day.fleet.situation
    planned = planned_works(situation.scenario)
    anyway = {each.work: each.start for each in postponements(planned, situation.scenario, situation.base.timetable)}
    found = postponements((*planned, *situation.closed), rest.scenario, timetable)
    return [each for each in found if each.start > anyway.get(each.work, 0)]


def _leaving_now(rest: RestOfDay, timetable: Timetable) -> dict[TrainPart, int]:
    """Return the calls that trains leave at this very moment. Unless that is written, they would leave sooner."""
    day = rest.day
    calls = LineRun(rest.scenario, timetable, Source()).calls
    return {
        part: number
        for part in day.parts
        for number, call in enumerate(calls[day.name(part)][:-1])
        if call.comes < day.fleet.situation.now == call.goes
    }
