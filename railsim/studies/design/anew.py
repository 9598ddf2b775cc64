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
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.design import Design
from railsim.studies.design.study import checked_task, designed, draft_of

_DESIGNED = ("depart", "arrive", "track", "dwell", "stops")  # the keys that a design may write
_GRID, _WIDTH = 30, 3600  # seconds. A train that does not repeat gets a window of that width


def redesigned(
    source: Written, names: Sequence[str], buffer: int, vehicles: int | None, budget: Budget
) -> tuple[Design, list[str]]:
    """Of the services of these trains. Returns also the entries that were left out of account, to be planned around it.

    Those are none, if it fits among all; or else those that run once; or else all.
    """
    whole = draft_of(source)
    scenario = whole.scenario
    entries = _whole_services(scenario, {_entry(scenario.named_train(name)) for name in names})
    others = {_entry(train): train for train in scenario.trains if _entry(train) not in entries}
    once = [name for name, train in others.items() if not train.entry]
    for left_out in map(list, dict.fromkeys(((), tuple(once), tuple(others)))):
        draft = draft_of(source)
        with draft.together():
            for name in entries:
                _free(draft, name, [train for train in scenario.trains if _entry(train) == name])
            for name in left_out:
                draft.remove("trains", name)
        design = designed(draft, checked_task(draft, _GRID, buffer, budget.seed, pin=True), budget, vehicles)
        if design.feasible or budget.interrupted:
            break
    if not design.feasible or not left_out:
        return design, []
    with whole.together():
        for name in entries:
            whole.set("trains", name, **{key: get(draft.entry("trains", name), key) for key in _DESIGNED})
    return replace(design, text=whole.text), left_out


def _entry(train: Train) -> str:
    return train.entry or train.id


def _whole_services(scenario: Scenario, entries: set[str]) -> list[str]:
    """With the entries that share their vehicles, and the repeats of their class that run the other way."""
    links = networkx.Graph((_entry(t), _entry(scenario.train[t.next or t.id])) for t in scenario.trains)
    repeats = {(train.category, train.route): train.entry for train in scenario.trains if train.entry}
    links.add_edges_from((name, repeats.get((kind, route[::-1]), name)) for (kind, route), name in repeats.items())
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
    """None for a timing point, and for a stop such as a design makes for a meet."""
    if isinstance(stop, str):
        return stop
    if get(stop, "pass") or (get(stop, "dwell"), get(stop, "public")) == ("0", "false"):
        return None
    for key in ("arrive", "depart"):
        put(stop, key, None)
    return stop
