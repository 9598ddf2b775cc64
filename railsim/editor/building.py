"""Writing into a Draft what the studies give as objects: a change to the line, or a further train."""

import math
from contextlib import suppress
from itertools import count
from typing import Any

from railsim.core.errors import InputError
from railsim.formats.editing.draft import Draft
from railsim.formats.editing.keys import get
from railsim.railway.changes import AT_STATIONS, Change, changed
from railsim.railway.clock import span
from railsim.railway.line import Section, Station
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train


def build(draft: Draft, change: Change, as_valued: bool = False) -> None:
    """Raises InputError if the change cannot be built.

    `invest` values a new loop without a separation of arrivals. Unless it is to be `as_valued`, it gets the default.
    """
    old = draft.scenario
    apart = {"separation": "0"} if as_valued and get(draft.entry("defaults"), "separation") else {}
    if len(change.place) != (1 if change.kind in AT_STATIONS else 2) or not old.station.keys() >= set(change.place):
        raise InputError(f"{change.name}: the line has no such place.")
    new = changed(old, [change])
    with draft.together():
        if change.kind == "new-loop":
            _add_loop(draft, new, change.place, apart)
        for station in (station for station in set(new.stations) - set(old.stations) if station.name in old.station):
            no_halt = {"halt": None, **apart} if old.station[station.name].halt and not station.halt else {}
            draft.set("stations", station.name, tracks=_tracks(station), **no_halt)
        for section in set(new.sections) - set(old.sections):
            if change.kind == "double":
                draft.set("sections", section.ends, tracks=2)
            elif len(section.blocks) > 1:
                draft.set("sections", section.ends, blocks=_blocks(section))


def _add_loop(draft: Draft, new: Scenario, between: tuple[str, ...], keys: dict[str, str]) -> None:
    """The section loses its signals, for its halves to get theirs."""
    old = draft.scenario
    (station,) = (station for station in new.stations if station.name not in old.station)
    place = {"miles" if old.notation.miles else "km": station.km and old.notation.distance(station.km)}
    if len(old.section[between[0], between[1]].blocks) > 1:
        draft.set("sections", between, blocks=None)
    draft.add("stations", {"name": station.name, **place, "tracks": 2, **keys}, between=between)


def _tracks(station: Station) -> int | list[Any]:
    lengths = ["any" if length == math.inf else length for length in station.tracks or ()]
    return len(lengths) if set(lengths) == {"any"} else lengths


def _blocks(section: Section) -> int | list[float]:
    """Their lengths add up to the section's, if that is known."""
    if len(set(section.blocks)) == 1:
        return len(section.blocks)
    scale = (section.km or sum(section.blocks)) / sum(section.blocks)
    return [round(length * scale, 3) for length in section.blocks]


def free_id(scenario: Scenario, stem: str = "New") -> str:
    """An id that no train and no entry has."""
    taken = {name for train in scenario.trains for name in (train.id, train.entry)}
    return next(name for n in count(1) if (name := f"{stem} {n}") not in taken)


def train_keys(draft: Draft, train: Train) -> dict[str, Any]:
    """What an entry needs, beside its id and its clock times, to run as this train. Its class says what it can."""
    scenario, train, usual = draft.scenario, train.unslowed or train, None
    known = train.category in (get(draft.entry("file"), "classes") or {})
    keys: dict[str, Any] = {"class": train.category if known else None}
    with suppress(InputError):
        usual = (
            scenario.make_train(keys["class"] or "", train.route[0], train.route[-1]) if scenario.make_train else None
        )
    if usual and _running(usual) == _running(train):
        keys |= {"from": train.route[0], "to": train.route[-1]}
    else:
        keys |= {"route": train.route, "run": [*map(span, train.run)]}
        keys |= {"accelerate": _costs(train.accelerate, usual), "brake": _costs(train.brake, usual)}
    for key, value, default in (("weight", train.weight, 1), ("length", train.length, 0), ("color", train.color, None)):
        keys[key] = None if value == (getattr(usual, key) if usual else default) else value
    same_stops = usual and usual.route == train.route and _stops(usual) == _stops(train)
    return keys | {"stops": None if same_stops else _listed(train, usual)}


def _running(train: Train) -> tuple[object, ...]:
    return train.route, train.run, train.accelerate, train.brake


def _costs(times: tuple[int, ...], usual: Train | None) -> str | list[str] | None:
    if not times:
        return "0" if usual and usual.pays_to_stop else None
    return span(times[0]) if len(set(times)) == 1 else [*map(span, times)]


def _stops(train: Train) -> list[dict[str, Any]]:
    return [
        {"at": stop.station} | ({"must_pass": True} if stop.must_pass else {"dwell": span(stop.dwell)})
        for stop, stands in zip(train.stops[1:-1], train.stands[1:-1], strict=True)
        if stands or stop.must_pass
    ]


def _listed(train: Train, usual: Train | None) -> list[Any] | None:
    """The destination's bare name makes the list replace the class's pattern."""
    has_pattern = not usual or any(usual.stands[1:-1])
    return [*_stops(train), *(train.route[-1:] if has_pattern else ())] or None
