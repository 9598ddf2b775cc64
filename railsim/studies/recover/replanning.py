"""The search for the best way to run the rest of the day: which trains run, with which vehicles, in which order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from railsim.core.errors import InputError, NoPlanError
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan, Source
from railsim.core.timetable import Timetable
from railsim.planning.budget import Budget
from railsim.planning.first_plan import first_plan
from railsim.planning.search.driver import Search
from railsim.railway.works import TrackWork
from railsim.results.run import Run, record_of
from railsim.simulation import engine
from railsim.simulation.keep_order import KeepOrder
from railsim.studies import running
from railsim.studies.recover.advice import advice
from railsim.studies.recover.catching_up import caught_up
from railsim.studies.recover.day import Day
from railsim.studies.recover.fleet import Fleet, TrainPart
from railsim.studies.recover.rest_of_day import RestOfDay
from railsim.studies.recover.result import Recovery
from railsim.studies.recover.scenarios import DayScenarios
from railsim.studies.recover.turning_short import turned_short

_LEAST_SEARCH_SHARE = 0.14  # of the time limit, for the search of any one day
_OPTIONS_SHARE = 0.7  # of the time limit, after which no further day is tried. The rest is for the best one
_STEPS_PER_TRAIN = 300  # at most, in the search of a day that is only being tried
_MOST_TURNINGS = 4  # ways of turning short that are tried, if there is time


class _PlannedDay(NamedTuple):
    """A day with a plan."""

    cost: int
    rest: RestOfDay
    plan: Plan

    @classmethod
    def of(cls, rest: RestOfDay, plan: Plan) -> "_PlannedDay":
        return cls(rest.cost(plan), rest, plan)

    def unsimulated_run(self) -> Run:
        """Return its times, without the reasons for its waits."""
        starts = longest_paths(self.rest.known, self.plan).tolist()
        return Run(self.rest.scenario, Timetable(self.rest.known, list(self.plan.events), starts, [], []), Source())


class Replanning:
    """One search, within a budget that has been started."""

    def __init__(self, fleet: Fleet, budget: Budget) -> None:
        self._fleet = fleet
        self._situation = fleet.situation
        self._budget = budget
        self._scenarios = DayScenarios(fleet)
        self._as_planned = Day(fleet, fleet.as_planned)
        self._barring = list(self._with_trains_inside())
        self._closures = [work for work in self._situation.closed if work not in self._barring]

    def _with_trains_inside(self) -> Iterator[TrackWork]:
        """Yield the closures that begin by now, or before a train that has entered their section can be out of it."""
        now = self._situation.now
        yield from (work for work in self._situation.closed if work.start <= now)
        if ahead := [work for work in self._situation.closed if work.start > now]:
            rest = RestOfDay(self._as_planned, self._scenarios.scenario(self._as_planned), [])
            plan = rest.keep_order() or rest.first_come()
            yield from (work for work in ahead if not plan or _cleared(rest, plan, work, now + 1) > work.start)

    def _rest_of(self, day: Day) -> RestOfDay:
        return RestOfDay(day, self._scenarios.scenario(day, self._closures), self._barring)

    def recovery(self, may_cancel: bool) -> Recovery:
        """Return the best way that is found, with the costs of the two plain ways beside it."""
        rest = self._rest_of(self._as_planned)
        plain_plans = [rest.keep_order(), rest.first_come()]
        first = min(filter(None, plain_plans), key=rest.cost, default=None) or first_plan(rest.known, Budget())
        best = _PlannedDay.of(rest, first)
        if may_cancel and best.cost:
            best = self._with_cancelling(best)
        if self._budget.seconds_left > 0 or not may_cancel:
            best = self._searched(best, self._budget.seconds_left)
        run = self._simulated(best)
        now = self._situation.now
        cancelled = best.rest.day.cancelled
        keep_order, first_come = (rest.cost(plan) if plan else None for plan in plain_plans)
        actions = advice(self._situation.base, run, now, cancelled)
        return Recovery(run, now, cancelled, actions, keep_order, first_come)

    def _searched(self, option: _PlannedDay, seconds: float, iterations: int | None = None) -> _PlannedDay:
        """Search for `seconds`, but for at least 14 % of the time limit. The result is never worse than the option."""
        least = _LEAST_SEARCH_SHARE * (self._budget.seconds or 0)
        budget = replace(self._budget, seconds=max(seconds, least), iterations=iterations)
        budget.start()
        try:
            plan = Search(option.rest.known, budget, option.plan).run()
        except NoPlanError:
            return option
        found = _PlannedDay.of(option.rest, plan)
        return found if option.rest.is_sound(plan) and found.cost <= option.cost else option

    def _with_cancelling(self, best: _PlannedDay) -> _PlannedDay:
        """Try one way of cancelling whatever the time, and further ones while there is some."""
        turnings = turned_short(self._fleet)[:_MOST_TURNINGS]
        if not turnings or turnings[0].estimate > best.rest.known.lower_bound:
            best = self._searched(best, self._budget.elapsed)  # a large day takes longer to gain anything
        has_tried = bool(turnings) and turnings[0].estimate < best.cost
        if has_tried:
            best = self._better(best, [turnings.pop(0).day])
        while self._has_time or not has_tried:
            has_tried = True
            before = best
            best = self._better(best, caught_up(best.rest.day, best.unsimulated_run()))
            if best is before and not turnings:
                break
            if self._has_time and turnings and (turning := turnings.pop(0)).estimate < best.cost:
                best = self._better(best, [turning.day])
        return best

    @property
    def _has_time(self) -> bool:
        return self._budget.used() < _OPTIONS_SHARE

    def _better(self, best: _PlannedDay, days: Iterable[Day]) -> _PlannedDay:
        """Return the first of the days that beats the best option, or else that. One is tried whatever the time."""
        for day in days:
            if not day.workings or day.cancel_cost >= best.cost:
                continue
            try:
                rest = self._rest_of(day)
            except InputError:  # with these vehicles, trains would wait for each other's connections for ever
                continue
            if rest.fits_the_past and (plan := rest.first_come(rest.times_like(best.rest, best.plan))):
                option = self._searched(_PlannedDay.of(rest, plan), 0, _STEPS_PER_TRAIN * len(day.parts))
                if option.cost < best.cost:
                    return option
            if not self._has_time:
                break
        return best

    def _simulated(self, option: _PlannedDay) -> Run:
        """Prove the option in the simulation, on a scenario that says all that it can of what has happened."""
        tidy = running.tidied(option.rest.known, option.plan)
        if option.rest.is_sound(tidy):
            option = option._replace(plan=tidy)
        written_out = self._written_out(option)
        plan = written_out.plan_like(option.rest, option.plan)
        if plan and written_out.cost(plan) <= option.cost:
            option = _PlannedDay.of(written_out, plan)
        timetable = engine.simulate(option.rest.floored, partial(KeepOrder, plan=option.plan))
        before = record_of(self._situation.base)
        standstills = tuple(self._situation.standstills)
        return Run(option.rest.scenario, timetable, Source("recover"), before=before, standstills=standstills)

    def _written_out(self, option: _PlannedDay) -> RestOfDay:
        """Return the day with each barring closure as a real one, from when the trains inside are clear of it."""
        closures = list(self._closures)
        still_barring = []
        for work in self._barring:
            start = max(work.start, _cleared(option.rest, option.plan, work, work.end))
            if start < work.end:
                closures.append(work._replace(start=start))
            if start > self._situation.now:
                still_barring.append(work)
        day = option.rest.day
        return RestOfDay(day, self._scenarios.scenario(day, closures, self._leaving_now(option)), still_barring)

    def _leaving_now(self, option: _PlannedDay) -> dict[TrainPart, int]:
        """Return the calls that trains leave at this very moment. Unless that is written, they would leave sooner."""
        day = option.rest.day
        calls = option.unsimulated_run().calls
        return {
            part: number
            for part in day.parts
            for number, call in enumerate(calls[day.name(part)][:-1])
            if call.comes < self._situation.now == call.goes
        }


def _cleared(rest: RestOfDay, plan: Plan, work: TrackWork, entered_by: int) -> int:
    """Return when the trains that have entered a closure's section before some time are clear of it."""
    starts = longest_paths(rest.known, plan).tolist()
    network = rest.known.network
    blocks = rest.blocks(work)
    cleared = 0
    for path in plan.paths(network):
        is_inside = False
        for op, following in pairwise(path):
            headways = [release for resource, release in network.uses[op] if resource in blocks]
            is_inside = bool(headways) and (is_inside or starts[op] < entered_by)
            if is_inside:
                cleared = max(cleared, starts[following] + max(headways))
    return cleared
