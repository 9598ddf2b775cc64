"""Writing a design's times into the user's file, and running what that file then says."""

from collections.abc import Iterator, Mapping
from typing import Any

from railsim.formats.editing.draft import Draft
from railsim.formats.editing.keys import get, put
from railsim.formats.editing.spelling import spelled_like
from railsim.formats.editing.timing import calendar_of
from railsim.planning.design.patterns import Pattern, Task
from railsim.planning.design.solve import Solution
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario
from railsim.results.calls import Call
from railsim.results.difference import Record


def fill_in(draft: Draft, task: Task, solution: Solution) -> None:
    """As one edit. No range is left. An entry that had none gets only the times that it cannot do without."""
    calendar = calendar_of(draft.entry("file"))
    with draft.together():
        _without_dwell_ranges(draft)
        for pattern in (each for each in task.patterns if not each.kept):
            entry, train = draft.entry("trains", pattern.id), pattern.train
            model = (get(entry, "depart") or get(get(entry, "start"), "time")).partition("..")[0].strip()
            for call, keys in _keys(task, pattern, solution):
                keys |= {key: spelled_like(model, keys[key], calendar) for key in keys.keys() & {"depart", "arrive"}}
                if not call:
                    draft.set("trains", pattern.id, **keys)
                    continue
                if call == len(train.run) and "arrive" in keys:
                    stops = get(entry, "stops")
                    draft.set("trains", pattern.id, arrive=keys["arrive"])
                    if not (
                        isinstance(stops, list) and get(stops[-1], "arrive") and get(stops[-1], "at") == train.route[-1]
                    ):
                        del keys["arrive"]
                if keys:
                    draft.set_stop(pattern.id, call, **keys)


def _without_dwell_ranges(draft: Draft) -> None:
    file = draft.entry("file")
    named = [("classes", name, entry) for name, entry in (get(file, "classes") or {}).items()]
    named += [("trains", get(entry, "id"), entry) for entry in get(file, "trains")]
    for kind, name, entry in [("defaults", None, get(file, "defaults")), *named]:
        stops = get(entry, "stops")
        if _least_dwell(entry):
            draft.set(kind, name, dwell=get(entry, "dwell"))
        if isinstance(stops, list) and sum(map(_least_dwell, stops)):
            draft.set(kind, name, stops=stops)


def _least_dwell(entry: Any) -> bool:
    """Takes the lower end of its dwell, and tells whether that was a range."""
    least, dots, _ = (get(entry, "dwell") or "").partition("..")
    if dots:
        put(entry, "dwell", least.strip())
    return bool(dots)


def _keys(task: Task, pattern: Pattern, solution: Solution) -> Iterator[tuple[int, dict[str, Any]]]:
    """For each call that gets any. A train that passes gets a time only where it is later than it need be."""
    train, calls, arrivals = pattern.train, solution.calls[pattern.id], solution.arrivals[pattern.id]
    gathers = any(each.turn and each.has_gaps for each in task.patterns)  # in a gap, vehicles need any free track
    for n, (stop, call) in enumerate(zip(train.stops, calls, strict=True)):
        keys: dict[str, Any] = {}
        could_come = calls[n - 1].goes + train.least[n - 1] + _starting(pattern, calls, n - 1) if n else call.comes
        is_later = call.goes > could_come + stop.dwell or (call.stopped and not train.stands[n])
        is_open = stop.depart is None and n < len(train.run) and (is_later or (train.stands[n] and train.has_ranges))
        if is_open or stop.play.depart is not None:
            keys["depart"] = call.goes
        is_unwritten = (train.written[n][0] if n == len(train.run) else stop.arrive) is None
        if n in arrivals and (stop.play.arrive is not None or is_unwritten):
            keys |= {"arrive": arrivals[n]} if train.has_ranges or arrivals[n] > train.alone[n][0] else {}
        if n and is_open and is_unwritten and train.has_ranges and call.goes - call.comes > stop.dwell + task.grid:
            keys.setdefault("arrive", call.comes + -call.comes % task.grid)
        if train.has_ranges and call.track and len(task.line.station[call.station].tracks or ()) > 1:
            keys |= (
                {}
                if stop.track or (train.start and not n) or (n in (0, len(train.run)) and gathers)
                else {"track": call.track}
            )
        if keys and not train.stands[n]:
            keys |= {"dwell": span(0), "pass": None, "public": False} if call.stopped else {"pass": True}
        if keys:
            yield n, keys


def _starting(pattern: Pattern, calls: list[Call], call: int) -> int:
    """What a stop that was not asked for adds to the section after it."""
    return pattern.train.stop_costs(call)[1] if calls[call].stopped and not pattern.train.stands[call] else 0


def as_designed(scenario: Scenario, solution: Solution) -> Record:
    """The calls of all trains of the scenario that has been filled in."""
    calls: Mapping[str, list[Call]] = solution.calls
    found = {}
    for train in scenario.trains:
        first = calls.get(train.id) or calls[train.entry]
        by = 0 if train.id in calls else train.depart - first[0].goes
        found[train.id] = [_later(call, by) for call in first]
    return Record(found, {}, {}, None)


def _later(call: Call, by: int) -> Call:
    moved = Call(call.station, call.comes + by, call.goes + by, call.track)
    moved.stopped, moved.signals, moved.line = call.stopped, tuple((time or 0) + by for time in call.signals), call.line
    return moved
