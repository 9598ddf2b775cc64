"""Paths for one more train, or for as many as fit."""

from collections.abc import Callable
from itertools import count, cycle, islice

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.plan import Orders, Plan
from railsim.railway.clock import DAY
from railsim.railway.edits.edit import edited
from railsim.railway.edits.finding import names_of_trains
from railsim.railway.edits.trains import AddTrain
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, seconds_in
from railsim.results.compression import Window
from railsim.results.run import Run, Subject
from railsim.studies import running
from railsim.studies.carrying import Earlier
from railsim.studies.fit.candidate import Candidate
from railsim.studies.fit.free_paths import FreePaths, Traffic
from railsim.studies.fit.making_room import MakingRoom
from railsim.studies.fit.new_train import NewTrains
from railsim.studies.fit.result import Fit, Path
from railsim.studies.questions import base_run, scenario_of, window_of

_PATHS = 8  # the best one and its alternatives, as far as they are listed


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
    """Find paths for a train `like` another, or of a class, that leave in the window: by default, at any time.

    `most` adds as many as fit, and `both_ways` one each way in turn. No other train's times change, unless `allow`
    gives the total tardiness that they may gain. With `arrive_by`, the path is the latest that arrives by then, and
    the window is by default the day before that. `progress` is told the share of the alternatives that is found.
    """
    scenario = scenario_of(subject)
    candidates = _candidates(NewTrains(scenario), scenario, like, category, origin, to, both_ways)
    allowed = None if allow is None else seconds_in(allow, "allow")
    span = None if window is None else window_of(window, scenario)
    by = scenario.time(arrive_by) if isinstance(arrive_by, str) else arrive_by
    base = base_run(scenario, plan, seed)
    span = span or _usual_window(base, scenario, by)
    adding = _Adding(base, scenario, span, by, progress or (lambda _: None))
    if allowed is not None:
        adding.making_room = MakingRoom(base, span, by, allowed, seed)
    taken = names_of_trains(scenario.spec)
    names = (name for number in count(1) if (name := f"New-{number}") not in taken)
    wanted = min(limits.REPEAT, limits.TRAINS - len(scenario.trains)) if most else len(candidates)
    for number, candidate in enumerate(islice(cycle(candidates), wanted)):
        if not adding.add(candidate, next(names), with_alternatives=not most and not both_ways):
            break
        if most and candidate.takes_no_time and number >= len(candidates):
            raise InputError("this train takes no time, so any number of them fit.")
    paths = [*adding.paths, *adding.alternatives]
    return Fit(base, span, paths, len(adding.paths), adding.problems, adding.replanned, adding.run)


def _candidates(
    new: NewTrains,
    scenario: Scenario,
    like: str | None,
    category: str | None,
    origin: str | None,
    to: str | None,
    both_ways: bool,
) -> list[Candidate]:
    entries = [new.entry(like, category, origin, to)]
    if both_ways:
        entries.append(new.returning(entries[0]) if like else new.entry(None, category, to, origin))
    return [Candidate(entry, new.maker, scenario) for entry in entries]


def _usual_window(base: Run, scenario: Scenario, by: int | None) -> Window:
    if by is not None:
        return max(0, by - DAY), by
    return min(train.depart for train in scenario.trains), max(base.timetable.arrivals)


class _Adding:
    """The trains that have been added so far, each on its path."""

    def __init__(
        self, base: Run, scenario: Scenario, window: Window, by: int | None, progress: Callable[[float], None]
    ) -> None:
        self._scenario = scenario
        self._window = window
        self._by = by
        self._progress = progress
        self._traffic = Traffic(base, scenario)
        self._candidates: list[Candidate] = []  # one for each path
        self.making_room: MakingRoom | None = None
        self.paths: list[Path] = []
        self.alternatives: list[Path] = []
        self.problems: list[str] = []
        self.replanned: Run | None = None

    def run(self) -> Run:
        """Return the run of the scenario that the paths' edits compile to."""
        scenario = edited(self._scenario, (edit for path in self.paths for edit in path.edits))
        return running.simulate(scenario, self._traffic.plan)

    def add(self, candidate: Candidate, name: str, with_alternatives: bool) -> bool:
        """Return whether it fits. Where several trains are added, others make room only for one that has no path."""
        free = FreePaths(self._traffic, candidate, name, self._window, self._by)
        best = free.best()
        self.alternatives = []
        if best and with_alternatives:
            for path in islice(free.alternatives(best), _PATHS - 1):
                self.alternatives.append(path)
                self._progress((1 + len(self.alternatives)) / _PATHS)
        run = None
        if self.making_room and (with_alternatives or not best):
            run = self.making_room.better_run(self._traffic, candidate, name, best.path if best else None)
        if run and self._take(run, [*self._candidates, candidate]):
            self.alternatives[:0] = [best.path] if best else []
        elif best:
            self._candidates.append(candidate)
            self.paths.append(self._traffic.add(best))
        else:
            self.problems = free.obstacles()
            if self.making_room:
                self.problems.append("Nor can others make room for so little.")
        return not self.problems

    def _take(self, run: Run, candidates: list[Candidate]) -> bool:
        """Make the new trains' planned times those that they run at.

        That fails, and returns False, if it brings one under other slow orders or closures than it ran with.
        """
        added = scenario_of(run.subject).trains[len(self._scenario.trains) :]
        trains = []
        for candidate, old in zip(candidates, added, strict=True):
            calls = run.calls[old.id]
            trains.append(candidate.train(old.id, calls[0].goes, calls[-1].comes))
        if any(train.run != old.run for train, old in zip(trains, added, strict=True)):
            return False
        entries = [candidate.entry(train) for candidate, train in zip(candidates, trains, strict=True)]
        scenario = edited(self._scenario, map(AddTrain, entries))
        plan = Earlier.of(run).plan_with_same_operations(scenario.problem)
        if not plan or not (replanned := running.simulate(scenario, plan)).feasible:
            return False
        self.replanned = replanned
        self.paths = [Path(train, self.replanned, entry) for train, entry in zip(trains, entries, strict=True)]
        self._traffic = Traffic(self.replanned, scenario)
        self._candidates = candidates
        return True
