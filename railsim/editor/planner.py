"""The plan of what is being edited: a first one at once, and better ones until the next edit."""

import gc
import threading
from array import array
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from railsim.core.errors import NoPlanError
from railsim.core.plan import Plan
from railsim.planning.cores import all_cores
from railsim.planning.nearest import mended
from railsim.railway.layout import layout_of
from railsim.railway.scenario import Scenario
from railsim.results.difference import Record
from railsim.results.run import Run, record_of
from railsim.studies import running
from railsim.studies.carrying import Earlier

_SMALL = 2000  # operations, up to which the first plan is searched for
_AT_ONCE = 0.025  # seconds of that search
_STEPS = 1200  # of mending the first plan, where there are more operations
_PAUSE = 0.2  # seconds before the search goes on, in which the page gets the first plan
_ROUNDS = (0.3, 1.5, None)  # the seconds of each further search; the last goes on until it finds nothing better
_MOST_UNCOLLECTED = 10  # edits in a row, without a pause for collecting garbage
_REMEMBERED = 100  # plans, so that an undo brings back the very plan that there was


class Planned(NamedTuple):
    """A scenario, with the best run that is known of it."""

    scenario: Scenario
    run: Run | None = None
    before: Record | None = None  # the run before the last edit
    cost_before: int | None = None
    problem: str = ""  # why there is no run


class _Wanted(NamedTuple):
    scenario: Scenario
    delays: Mapping[str, int]
    key: int  # under which its plan is remembered
    promise: Callable[[Run], bool] | None = None


class _Overtaken(Exception):
    """An edit has made a search pointless. It ends at once, without the work of handing in its best plan."""


class Planner:
    """`now` is only ever replaced whole. `changed` is called from another thread whenever that happens there."""

    def __init__(self, scenario: Scenario, changed: Callable[[], None]) -> None:
        self.now, self.busy = Planned(scenario), False
        self._changed, self._lock, self._stop = changed, threading.Lock(), threading.Event()
        self._known: dict[int, array[int]] = {}
        self._wanted = _Wanted(scenario, {}, 0)
        self._uncollected = 0
        self._searches: list[threading.Thread] = []

    def pause(self) -> None:
        """End the search. After this it changes nothing more."""
        with self._lock:
            self._stop.set()
            self.busy = False

    def close(self) -> None:
        """Wait until no search is left."""
        self.pause()
        for search in self._searches:
            search.join()

    def plan(
        self,
        scenario: Scenario,
        text: str,
        delays: Mapping[str, int],
        start: Earlier | None = None,
        promise: Callable[[Run], bool] | None = None,
    ) -> None:
        """Plan on from the last run. `text` is the scenario's.

        A `start` is a plan of this very scenario, and is shown as it is. Any better plan must keep the promise.
        """
        self.pause()
        self._uncollected += 1
        if self._uncollected > _MOST_UNCOLLECTED:
            self._collect()
        old, key = self.now.run, hash((text, *sorted(delays.items())))
        self._wanted = _Wanted(scenario, dict(delays), key, promise)
        self.now = Planned(scenario, None, record_of(old), old.timetable.cost) if old else Planned(scenario)
        if not scenario.trains:
            return
        if not start and key in self._known:
            start = Earlier(scenario.problem, Plan(tuple(self._known[key])))
        try:
            if start:
                self._take(key, running.run(scenario, delays=delays, start=start, time_limit=0))
            else:
                self._take(key, first_run(scenario, Earlier.of(old) if old else None, delays))
        except NoPlanError as error:
            self.now = self.now._replace(problem=_why(error))
        self.resume()

    def resume(self) -> None:
        """Look for better plans, unless a search is doing that."""
        if not self.busy and self._wanted.scenario.trains:
            self._stop, self.busy = threading.Event(), True
            search = threading.Thread(target=self._improve, args=(self._wanted, self._stop), daemon=True)
            self._searches = [*(each for each in self._searches if each.is_alive()), search]
            search.start()

    def _collect(self) -> None:
        """Each scenario that an edit leaves behind is a cycle of references."""
        if self._uncollected:
            self._uncollected = 0
            gc.collect()

    def _take(self, key: int, run: Run) -> None:
        if not run.feasible:
            self.now = self.now._replace(problem=" ".join(run.problems))
            return
        self.now = self.now._replace(run=replace(run, before=self.now.before), problem="")
        self._known.pop(key, None)
        self._known[key] = array("i", run.timetable.events)
        if len(self._known) > _REMEMBERED:
            del self._known[next(iter(self._known))]

    def _improve(self, wanted: _Wanted, stop: threading.Event) -> None:
        """Until a plan is proven best, the rounds are over, or `stop` is set."""
        try:
            if not stop.wait(_PAUSE):
                self._collect()  # now that nobody waits
            for seconds in _ROUNDS:
                if stop.is_set() or ((best := self.now.run) and best.source.optimal):
                    break
                with suppress(_Overtaken):
                    self._offer(wanted, _searched(wanted, best, seconds, stop), stop)
        finally:
            with self._lock:
                self.busy = self.busy and stop.is_set()
            self._changed()

    def _offer(self, wanted: _Wanted, found: Run | NoPlanError, stop: threading.Event) -> None:
        with self._lock:
            best = self.now.run
            if stop.is_set():
                return
            if isinstance(found, NoPlanError):
                self.now = self.now if best else self.now._replace(problem=_why(found))
            elif not best or (_is_better(found, best) and (not wanted.promise or wanted.promise(found))):
                self._take(wanted.key, found)
        self._changed()


def _is_better(found: Run, best: Run) -> bool:
    """One that costs the same counts if it is proven best."""
    return found.feasible and (found.timetable.cost < best.timetable.cost or found.source.optimal)


def _searched(wanted: _Wanted, best: Run | None, seconds: float | None, stop: threading.Event) -> Run | NoPlanError:
    """The first round may also go back to the times before the edit. One core is left to the page."""

    def watch(*_: object) -> None:
        if stop.is_set():
            raise _Overtaken

    start = None
    if best:
        start = Earlier(best.timetable.problem, best.plan, best.before if seconds == _ROUNDS[0] else None)
    how: dict[str, Any] = {"time_limit": seconds, "workers": max(1, all_cores() - 1), "stop": stop, "progress": watch}
    try:
        return running.run(wanted.scenario, delays=wanted.delays, start=start, **how)
    except NoPlanError as error:
        return error


def _why(error: NoPlanError) -> str:
    return str(error) if error.proven else "No plan has been found."


def first_run(scenario: Scenario, last: Earlier | None, delays: Mapping[str, int] | None = None) -> Run:
    """Return a run that can be had at once."""
    if len(scenario.problem.duration) <= _SMALL:
        return running.run(scenario, delays=delays, start=last, time_limit=_AT_ONCE, workers=1)
    if not last:
        return running.run(scenario, delays=delays, iterations=0, workers=1)  # the best of the plain ways
    start = _mended(scenario, last, delays) or last
    return running.run(scenario, delays=delays, start=start, time_limit=0, workers=1)


def _mended(scenario: Scenario, last: Earlier, delays: Mapping[str, int] | None) -> Earlier | None:
    """Mend the old orders round the trains whose times have changed. That is ten times as quick as dispatching anew."""
    plan = last.plan_with_same_operations(scenario.problem)
    old_layout = layout_of(last.problem) if last.problem else None
    if not old_layout or not isinstance(plan, Plan):
        return None
    pairs = enumerate(zip(old_layout.scenario.trains, scenario.trains, strict=True))
    changed = [number for number, (old, new) in pairs if (old is not new and old != new) or new.id in (delays or ())]
    found = mended(running.delayed(scenario.problem, delays), plan, changed, _STEPS) if changed else None
    return Earlier(scenario.problem, found) if found else None
