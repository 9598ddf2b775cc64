"""Designing some services of a finished timetable anew, among its other trains as they run without those."""

from collections.abc import Sequence
from dataclasses import replace

import networkx

from railsim.formats.editing.draft import Draft
from railsim.formats.editing.keys import Entry, get, put
from railsim.formats.editing.spelling import moved
from railsim.formats.editing.timing import calendar_of
from railsim.planning.budget import Budget
from railsim.railway.brief import Written
from railsim.railway.scenario import Scenario, Train
from railsim.results.design import Design
from railsim.studies import running
from railsim.studies.design.study import checked_task, designed, draft_of

_GRID, _WIDTH = 30, 3600  # seconds. A train that does not repeat gets a window of that width


def redesigned(source: Written, names: Sequence[str], buffer: int, vehicles: int | None, budget: Budget) -> Design:
    """Of the entries of these trains, of those that share their vehicles, and of any with ranges."""
    draft = draft_of(source)
    scenario = draft.scenario
    entries = _with_their_vehicles(scenario, {_entry(scenario.named_train(name)) for name in names})
    with draft.together():
        for name in entries:
            _free(draft, name, [train for train in scenario.trains if _entry(train) == name])
    others = tuple(train for train in draft.scenario.trains if not train.has_ranges)
    ids = {train.id for train in others}
    others = tuple(train if train.next in ids else replace(train, next=None) for train in others)
    pinned = running.repeatable_run(replace(scenario, trains=others), budget.seed).calls if others else {}
    return designed(draft, checked_task(draft, _GRID, buffer, pinned), budget, vehicles)


def _entry(train: Train) -> str:
    return train.entry or train.id


def _with_their_vehicles(scenario: Scenario, entries: set[str]) -> list[str]:
    links = networkx.Graph((_entry(t), _entry(scenario.train[t.next or t.id])) for t in scenario.trains)
    return sorted({other for entry in entries for other in networkx.node_connected_component(links, entry)})


def _free(draft: Draft, name: str, trains: list[Train]) -> None:
    """Its departure becomes a range around where it is, and its other times go. One that has ranges keeps to those."""
    entry, first = draft.entry("trains", name), trains[0]
    if first.has_ranges or first.start:
        return
    width = min(2 * _WIDTH, trains[1].depart - first.depart) if trains[1:] else _WIDTH
    ends = -min(width // 2, first.depart), width - min(width // 2, first.depart)
    depart = "..".join(moved(get(entry, "depart"), by, calendar_of(draft.entry("file")), follows=False) for by in ends)
    draft.set("trains", name, depart=depart, arrive=None)
    if isinstance(stops := get(entry, "stops"), list) and stops:
        draft.set("trains", name, stops=[stop for stop in map(_untimed, stops) if stop] or None)


def _untimed(stop: Entry | str) -> Entry | str | None:
    """None for a timing point, and for a stop with no dwell, such as a design makes for a meet."""
    if isinstance(stop, str):
        return stop
    if get(stop, "pass") or (get(stop, "dwell") == "0" and get(stop, "depart")):
        return None
    for key in ("arrive", "depart"):
        put(stop, key, None)
    return stop
