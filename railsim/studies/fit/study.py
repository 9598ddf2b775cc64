"""Paths for one more train, or for as many as fit."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count, islice

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.plan import Orders, Plan
from railsim.planning.budget import Budget
from railsim.planning.search.driver import Search
from railsim.railway.clock import DAY
from railsim.railway.scenario import Scenario
from railsim.railway.slow_orders import slowed
from railsim.railway.spelling.values import Duration, clock_time, seconds_in
from railsim.railway.trains import Train
from railsim.results.compression import Window
from railsim.results.paths import Fit, Path
from railsim.results.run import Run, Subject
from railsim.studies import running
from railsim.studies.fit.free_paths import Finder, Traffic, leaving_at
from railsim.studies.fit.new_train import new_train, returning
from railsim.studies.questions import base_run, scenario_of, window_of

_PATHS = 8  # alternatives that are listed
_DEPARTURES, _WEIGHTS = 8, (8, 2, 0.5)  # that replanning tries; the weights are factors on the heaviest train's
_STEPS_PER_TRAIN, _MOST_STEPS = 300, 30_000  # of one replanning


@checked
def fit(
    subject: Subject,
    plan: Plan | Orders | Run | None = None,
    *,
    window: str | Window | None = None,
    like: str | None = None,
    category: str | None = None,
    origin: str | None = None,
    to: str | None = None,
    most: bool = False,
    both_ways: bool = False,
    allow: Duration | None = None,
    arrive_by: str | int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Fit:
    """Paths that leave in the window, by default the timetable's whole span, for a train `like` one or of a class.

    `most` adds as many as fit, and `both_ways` one each way in turn. No other train's times change, unless `allow`
    gives the total tardiness that they may gain. With `arrive_by`, the path is the latest that arrives by then, and
    the window is by default the day before that. `progress` is told the share of the alternatives that is found.
    """
    scenario = scenario_of(subject)
    train, allowed = (
        new_train(scenario, like, category, origin, to),
        None if allow is None else seconds_in(allow, "allow"),
    )
    kinds = [train, returning(scenario, train)] if both_ways else [train]
    span = None if window is None else window_of(window, scenario)
    by = clock_time(arrive_by, scenario.notation.first_day) if isinstance(arrive_by, str) else arrive_by
    base = base_run(scenario, plan, seed)
    whole = min(each.depart for each in scenario.trains), max(base.timetable.arrivals)
    span = span or (whole if by is None else (max(0, by - DAY), by))
    kinds = [slowed(leaving_at(kind, span[0]), scenario.slow_orders, span[1] - span[0]) for kind in kinds]
    adding = _Adding(base, scenario, span, by, allowed, seed)
    adding.progress = progress or adding.progress
    names = (name for n in count(1) if (name := f"New-{n}") not in scenario.train)
    for n in range(min(limits.REPEAT, limits.TRAINS - len(scenario.trains)) if most else len(kinds)):
        if not adding.add(replace(kinds[n % len(kinds)], id=next(names)), with_alternatives=not most and not both_ways):
            break
        if most and not sum(train.least) and n >= len(kinds):
            raise InputError("this train takes no time, so any number of them fit.")
    paths = [*adding.paths, *adding.alternatives]
    return Fit(base, span, paths, len(adding.paths), adding.problems, adding.replanned, adding.traffic.simulate)


class _Adding:
    def __init__(
        self, base: Run, scenario: Scenario, window: Window, by: int | None, allowed: int | None, seed: int
    ) -> None:
        self._base, self._window, self._by, self._allowed, self._seed = base, window, by, allowed, seed
        self.traffic = Traffic(base, scenario)
        self.progress: Callable[[float], None] = lambda _: None
        self.paths: list[Path] = []
        self.alternatives: list[Path] = []
        self.problems: list[str] = []
        self.replanned: Run | None = None

    def add(self, train: Train, with_alternatives: bool) -> bool:
        """False if it does not fit. Where several trains are added, others make room only for one that has no path."""
        finder = Finder(self.traffic, train, self._window, self._by)
        self.alternatives = []
        for path in islice(finder.alternatives(), _PATHS) if with_alternatives else ():
            self.alternatives.append(path)
            self.progress(len(self.alternatives) / _PATHS)
        times = finder.best()
        free = None if times is None else finder.path(times)
        if self._allowed is not None and (with_alternatives or not free) and (run := self._replan(train, free)):
            self._take(run)
        elif times is not None:
            self.paths.append(self.traffic.add(finder, times))
            del self.alternatives[:1]
        else:
            self.problems = finder.obstacles()
            if self._allowed is not None:
                self.problems.append("Nor can others make room for so little.")
        return not self.problems

    def _take(self, run: Run) -> None:
        """The new trains' planned times become those that they run at."""
        scenario, old = scenario_of(run.subject), len(self._base.tardiness)
        calls = (run.calls[train.id] for train in scenario.trains[old:])
        new = [leaving_at(t, own[0].goes, own[-1].arrive) for t, own in zip(scenario.trains[old:], calls, strict=True)]
        scenario = replace(scenario, trains=(*scenario.trains[:old], *new))
        self.replanned = running.simulate(scenario, run.plan)
        self.traffic, self.paths = Traffic(self.replanned, scenario), [Path(train, self.replanned) for train in new]

    def _replan(self, train: Train, free: Path | None) -> Run | None:
        return self._sooner(train, free) if self._by is None else self._later(train, free, self._by)

    def _later(self, train: Train, free: Path | None, by: int) -> Run | None:
        """The acceptable run in which the train leaves last and is in time, if that is after the free path leaves."""
        last = min(self._window[1], by - leaving_at(train, 0).due)
        first = free.depart + 1 if free else self._window[0]
        departures = {last - (last - first) * n // _DEPARTURES for n in range(_DEPARTURES)} if first <= last else ()
        runs = (self._with_priority(train, at, weight) for at in sorted(departures)[::-1] for weight in _WEIGHTS)
        return next((run for run in runs if run and run.timetable.arrivals[-1] <= by and self._acceptable(run)), None)

    def _sooner(self, train: Train, free: Path | None) -> Run | None:
        """The acceptable run in which the train arrives first, if that is before the free path does."""
        (start, end), best, arrival = self._window, None, free.arrive if free else limits.SECONDS
        for depart in sorted({start + (end - start) * n // _DEPARTURES for n in range(_DEPARTURES)}):
            for factor in _WEIGHTS:
                if leaving_at(train, depart).due >= arrival:
                    return best
                if (run := self._with_priority(train, depart, factor)) and self._acceptable(run):
                    best, arrival = (run, time) if (time := run.timetable.arrivals[-1]) < arrival else (best, arrival)
                    break
        return best

    def _with_priority(self, train: Train, depart: int, factor: float) -> Run | None:
        """Plan again, from the present plan with the train on its first free path, and with that train weighted."""
        traffic = Traffic(self.traffic.simulate(), before := self.traffic.scenario)
        finder = Finder(traffic, train, (depart, max(depart, *self.traffic.simulate().timetable.arrivals) + 86400))
        if (times := finder.best()) is None:
            return None
        traffic.add(finder, times)
        weight = max(1, round(factor * max(each.weight for each in before.trains)))
        eager = replace(before, trains=(*before.trains, replace(leaving_at(train, depart), weight=weight)))
        budget = Budget(iterations=min(_MOST_STEPS, _STEPS_PER_TRAIN * len(eager.trains)), seed=self._seed, workers=1)
        found = running.tidied(eager.problem, Search(eager.problem, budget, traffic.plan).run())
        return running.simulate(replace(before, trains=(*before.trains, leaving_at(train, depart))), found)

    def _acceptable(self, run: Run) -> bool:
        before = self._base.tardiness
        gained = sum((run.tardiness[train] or 0) - (late or 0) for train, late in before.items())
        leaving = (calls[0].goes for train, calls in run.calls.items() if train not in before)
        return gained <= (self._allowed or 0) and max(leaving) <= self._window[1]
