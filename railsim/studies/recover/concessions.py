"""What must give way to a disruption, so that the day can run at all.

A closure that would catch a train waits for it. A train with a `start` comes onto the line later if its place is
taken. Neither happens if one of the plain ways of dispatching can do without it.
"""

from typing import NamedTuple

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import Closure
from railsim.studies.recover.closures import Closures
from railsim.studies.recover.day import Day
from railsim.studies.recover.rest_of_day import RestOfDay
from railsim.studies.recover.scenarios import DayScenarios


class _Concessions(NamedTuple):
    """What one plan needs."""

    closures: list[Closure]  # the firm ones that would catch a train
    starts: dict[int, int]  # by train: when it can come onto the line

    @property
    def number(self) -> int:
        return len(self.closures) + len(self.starts)


def able_to_run(day: Day, scenarios: DayScenarios) -> RestOfDay:
    """Return the rest of the day, in which all trains are whole. Later starts are noted in its situation."""
    situation = day.fleet.situation
    rest = RestOfDay(day, scenarios.scenario(day), Closures.of(situation))
    while needed := _fewest_concessions(rest):
        situation.late_starts |= needed.starts
        scenario = scenarios.scenario(day) if needed.starts else rest.scenario
        rest = RestOfDay(day, scenario, rest.closures.yielding_at(needed.closures))
    return rest


def _fewest_concessions(rest: RestOfDay) -> _Concessions | None:
    """Return those of the plain way that needs the fewest, or None if it needs none."""
    if not rest.closures.firm and not any(train.start for train in rest.scenario.trains):
        return None
    found = []
    for plan in rest.lenient_plans():
        found.append(_needed_by(rest, plan))
        if not found[-1].number:
            return None
    return min(found, key=lambda each: each.number, default=None)


def _needed_by(rest: RestOfDay, plan: Plan) -> _Concessions:
    starts = longest_paths(rest.lenient, plan).tolist()
    late_starts = {}
    for number, (train, visits) in enumerate(zip(rest.scenario.trains, rest.scenario.layout.visits, strict=True)):
        if train.start:
            firsts = visits[0].entries if train.start.in_section else visits[0].arrivals
            appears = max(starts[op] for op in firsts)
            if appears > train.start.time:
                late_starts[number] = appears
    return _Concessions(rest.closures_met(plan, starts), late_starts)
