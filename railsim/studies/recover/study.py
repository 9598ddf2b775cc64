"""From a plan and a disruption to advice."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from railsim.core.arguments import checked
from railsim.core.errors import InputError, NoPlanError
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan, Source
from railsim.core.timetable import Timetable
from railsim.planning.budget import Budget
from railsim.planning.cores import all_cores
from railsim.planning.first_plan import first_plan
from railsim.planning.search.driver import Search
from railsim.railway.connections import circle
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, after, clock_time, duration, seconds_in, spelled, time_window
from railsim.railway.works import TrackWork
from railsim.report.corridors import corridors
from railsim.results.advice import advice
from railsim.results.recovery import Recovery
from railsim.results.run import LineRun, Run, Subject, record_of
from railsim.simulation import engine
from railsim.simulation.keep_order import KeepOrder
from railsim.studies import running
from railsim.studies.questions import base_run, scenario_of
from railsim.studies.recover.catching_up import caught_up
from railsim.studies.recover.day import Day, Fleet
from railsim.studies.recover.rest_of_day import RestOfDay
from railsim.studies.recover.situation import Situation, leaving_at
from railsim.studies.recover.turning_short import turned_short

_SECONDS = 1.5  # unless a time limit is given
_BEFORE_THE_DAY = 2 * 3600  # so long before the first train, the day has begun
_GLANCE, _FOR_OPTIONS = 0.14, 0.7  # shares of the time: of the search for one option, and for all options
_STEPS = 300  # for each train, at most, in the search for one option
_TURNINGS = 4  # ways of turning short that are tried, if there is time


class _Option(NamedTuple):
    cost: int
    rest: RestOfDay
    plan: Plan


@checked
def recover(
    subject: Subject,
    plan: Plan | Orders | Run | None = None,
    *,
    now: str | int,
    hold: running.Delays | None = None,
    close: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    delays: running.Delays | None = None,
    cancel_cost: Duration | None = None,
    time_limit: float | timedelta | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Recovery:
    """Plan the rest of the day again. All that happened before `now` stays.

    `hold` has trains that stand where they are, each with a duration, and `close` has such as {"A,B": "09:22..11:00"}.
    With a `cancel_cost`, trains may also be cancelled and turned short.
    """
    scenario = scenario_of(subject)
    seconds = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
    cores = all_cores() if workers is None else workers
    budget = Budget(_SECONDS if seconds is None else seconds, None, seed, cores, stop_when_dry=seconds is None)
    cost = None if cancel_cost is None else seconds_in(cancel_cost, "cancel_cost")
    base = base_run(scenario, plan, seed)
    assert isinstance(base, LineRun)
    situation = _situation(base, now, hold or {}, close.items() if isinstance(close, Mapping) else close, delays or {})
    running.prepare("search", scenario.problem)
    budget.start()
    return _Recovering(Fleet(situation, cost or 0), budget).recovery(may_cancel=cost is not None)


def _situation(
    base: LineRun, given: str | int, hold: running.Delays, close: Iterable[tuple[str, str]], delays: running.Delays
) -> Situation:
    scenario, (first_day, _), clock = base.subject, base.subject.notation, base.subject.notation.clock
    now = clock_time(given, first_day) if isinstance(given, str) else given
    first, last = min(train.alone[0][0] for train in scenario.trains), max(base.timetable.arrivals)
    if not max(0, first - _BEFORE_THE_DAY) <= now <= last:
        raise InputError(f"now, {clock(now)}, is outside the day: its trains run from {clock(first)} to {clock(last)}.")
    situation = Situation(base, int(now))
    for what, trains in ((situation.delay, delays), (situation.hold, hold)):
        for name, time in trains.items():
            what(scenario.trains[running.train_number(scenario.problem, str(name))].id, duration(spelled(time)))
    for place, times in close:
        start, end = time_window(times, first_day=first_day)
        days = after(now, end) - end
        if end + days <= now:
            raise InputError(f"the closure of {place} ends at {clock(end)}, which is not after now.")
        situation.close(
            [scenario.section[hop] for hop in pairwise(corridors(scenario, place)[0].stations)],
            start + days,
            end + days,
        )
    return situation


class _Recovering:
    def __init__(self, fleet: Fleet, budget: Budget) -> None:
        self._fleet, self._situation, self._budget = fleet, fleet.situation, budget
        self._waiting = Day(fleet, fleet.as_planned)
        self._barring = list(self._with_trains_inside())

    def _with_trains_inside(self) -> Iterator[TrackWork]:
        """The closures that begin by now, or before a train that has entered their section can be out of it."""
        ahead = [work for work in self._situation.closed if work.start > self._situation.now]
        yield from (work for work in self._situation.closed if work not in ahead)
        if ahead:
            rest = RestOfDay(self._waiting, self._waiting.scenario, [])
            plan = rest.keep_order() or rest.first_come()
            yield from (
                work for work in ahead if not plan or _cleared(rest, plan, work, self._situation.now + 1) > work.start
            )

    def _rest_of(self, day: Day) -> RestOfDay:
        works = [work for work in self._situation.closed if work not in self._barring]
        scenario, planned = replace(day.scenario, closures=(*day.scenario.closures, *works)), self._fleet.scenario
        return RestOfDay(day, planned if scenario == planned else scenario, self._barring)  # that one is laid out

    def recovery(self, may_cancel: bool) -> Recovery:
        rest = self._rest_of(self._waiting)
        plain = rest.keep_order(), rest.first_come()
        first = min(filter(None, plain), key=rest.cost, default=None) or first_plan(rest.known, Budget())
        best = _Option(rest.cost(first), rest, first)
        if may_cancel and best.cost:
            best = self._with_cancelling(best)
        if self._budget.seconds_left > 0 or not may_cancel:
            best = self._searched(best, self._budget.seconds_left)
        run, cancelled, now = self._run(best), best.rest.day.cancelled, self._situation.now
        costs = (rest.cost(plan) if plan else None for plan in plain)
        return Recovery(run, now, cancelled, advice(self._situation.base, run, now, cancelled), *costs)

    def _searched(self, option: _Option, seconds: float, iterations: int | None = None) -> _Option:
        """For so long, but at least for a glance."""
        least = _GLANCE * (self._budget.seconds or 0)
        budget = replace(self._budget, seconds=max(seconds, least), iterations=iterations)
        budget.start()
        try:
            found = Search(option.rest.known, budget, option.plan).run()
        except NoPlanError:
            return option
        is_better = option.rest.is_sound(found) and option.rest.cost(found) <= option.cost
        return _Option(option.rest.cost(found), option.rest, found) if is_better else option

    def _with_cancelling(self, best: _Option) -> _Option:
        """One way of cancelling is tried whatever the time, and further ones while there is some."""
        turnings, tried = turned_short(self._fleet)[:_TURNINGS], False
        if not turnings or turnings[0].promise > best.rest.known.lower_bound:
            best = self._searched(best, self._budget.elapsed)  # a large day takes longer to gain anything
        if turnings and turnings[0].promise < best.cost:
            best, tried = self._better(best, [turnings.pop(0).day]), True
        while self._has_time or not tried:
            before, tried = best, True
            best = self._better(best, caught_up(best.rest.day, self._quick_run(best)))
            if best is before and not turnings:
                break
            if self._has_time and turnings and (turning := turnings.pop(0)).promise < best.cost:
                best = self._better(best, [turning.day])
        return best

    @property
    def _has_time(self) -> bool:
        return self._budget.used() < _FOR_OPTIONS

    def _better(self, best: _Option, days: Iterable[Day]) -> _Option:
        """The first of the days that beats the best option so far, or else that. One is tried whatever the time."""
        for day in days:
            if not day.days or sum(part.cost for part in day.cancelled) >= best.cost:
                continue
            if any(each.wait is None for each in day.scenario.connections) and circle(day.scenario):
                continue
            rest = self._rest_of(day)
            if rest.fits_the_past and (plan := rest.first_come(rest.times_like(best.rest, best.plan))):
                option = self._searched(_Option(rest.cost(plan), rest, plan), 0, _STEPS * len(day.pieces))
                if option.cost < best.cost:
                    return option
            if not self._has_time:
                break
        return best

    @staticmethod
    def _quick_run(option: _Option) -> Run:
        """Its times, without a simulation, and so without its waits."""
        starts = longest_paths(option.rest.known, option.plan).tolist()
        return Run(
            option.rest.scenario, Timetable(option.rest.known, list(option.plan.events), starts, [], []), Source()
        )

    def _run(self, option: _Option) -> Run:
        """Proven in the simulation, on a scenario that says all that it can of what has happened."""
        rest, plan = option.rest, option.plan
        tidy = running.tidied(rest.known, plan)
        plan = tidy if rest.is_sound(tidy) else plan
        works = [work._replace(start=max(work.start, _cleared(rest, plan, work, work.end))) for work in self._barring]
        told = self._with_departures(option._replace(plan=plan))
        told = replace(told, closures=(*rest.scenario.closures, *(work for work in works if work.start < work.end)))
        final = RestOfDay(
            rest.day,
            told,
            [old for old, new in zip(self._barring, works, strict=True) if new.start > self._situation.now],
        )
        if (same := final.plan_like(rest, plan)) and final.cost(same) <= option.cost:
            rest, plan = final, same
        timetable = engine.simulate(rest.floored, partial(KeepOrder, plan=plan))
        return Run(rest.scenario, timetable, Source("recover"), before=record_of(self._situation.base))

    def _with_departures(self, option: _Option) -> Scenario:
        """A train that leaves at this very moment gets that written, or the plan would have it leave in the past."""
        run, now, day = self._quick_run(option), self._situation.now, option.rest.day
        trains = []
        for train in day.scenario.trains:
            call = next((n for n, call in enumerate(run.calls[train.id][:-1]) if call.comes < now == call.goes), None)
            trains.append(train if call is None else leaving_at(train, call, now))
        return day.with_trains(tuple(trains))


def _cleared(rest: RestOfDay, plan: Plan, work: TrackWork, entered_by: int) -> int:
    """When the trains that have entered a closure's section before some time are clear of it."""
    starts, blocks = longest_paths(rest.known, plan).tolist(), rest.blocks(work)
    uses, cleared = rest.known.network.uses, 0
    for path in plan.paths(rest.known.network):
        inside = False
        for op, following in pairwise(path):
            headways = [release for resource, release in uses[op] if resource in blocks]
            inside = bool(headways) and (inside or starts[op] < entered_by)
            cleared = max(cleared, starts[following] + max(headways)) if inside else cleared
    return cleared
