"""Writing a scenario file, with every route and running time spelled out."""

import math
import os
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from railsim.formats.common.yaml_tree import flow, quoted
from railsim.formats.scenario.doubts import SMALL_HOURS
from railsim.railway.clock import MILE, Notation, running_clock, span
from railsim.railway.delays import KINDS, Disturbance, Spec
from railsim.railway.line import Section, Station
from railsim.railway.railway import Connection
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train


def scenario_text(scenario: Scenario, notes: Mapping[Any, str] | None = None, explicit: bool = False) -> str:
    """`notes` become comments. Keys are ("station", name), ("section", ends), ("train", id), or "" for the file.

    The `explicit` form has no classes, and `accelerate` and `brake` on every train.
    Slow orders are not written, since the running times have them. Miles and weekdays are kept; but the explicit form
    has only the `first_day`, and hours that run on.
    """
    notes, notation = notes or {}, scenario.notation
    clock = running_clock if explicit or notation.first_day is None else notation.clock

    def noted(line: str, *key: Any) -> str:
        return f"{line}   # {notes[key]}" if key in notes else line

    headway = Counter(section.headway for section in scenario.sections).most_common(1)[0][0]
    lines = [f"# {line}" for part in notes.get("", "").split("\n") for line in textwrap.wrap(part, 110)]
    lines += [f"name: {quoted(scenario.name)}", *(["days_as_written: true"] if _seems_a_day_early(scenario) else [])]
    lines += [] if notation.first_day is None else [f"first_day: {notation.day_name(0)}"]
    lines += [f"defaults: {{headway: {span(headway)}}}", "", "stations:"]
    lines += [noted(f"  - {station_text(station, notation)}", "station", station.name) for station in scenario.stations]
    lines += ["", "sections:"]
    lines += [noted(f"  - {_section(scenario, s, headway)}", "section", s.ends) for s in scenario.sections]
    classes = {} if explicit else _class_colors(scenario)
    if classes:
        named = (f"  {quoted(name)}: {flow({'color': color and quoted(color)})}" for name, color in classes.items())
        lines += ["", "classes:", *named]
    lines += ["", "trains:"]
    for train in scenario.trains:
        train = replace(train, color=None) if classes.get(train.category) else train
        lines += [
            noted(f"  - id: {quoted(train.id)}", "train", train.id),
            *(f"    {line}" for line in _train(train, explicit, clock)),
        ]
    closures: list[dict[str, Any]] = [
        {"between": list(map(quoted, s.ends)), "from": clock(a), "to": clock(b)} for s, a, b in scenario.closures
    ]
    closures += [
        {"at": quoted(at), "track": track, "from": clock(a), "to": clock(b)}
        for at, track, a, b in scenario.closed_tracks
    ]
    closures += [
        {"between": list(map(quoted, s.ends)), "track": track, "from": clock(a), "to": clock(b)}
        for s, track, a, b in scenario.closed_lines
    ]
    delays = [_delays(train) for train in scenario.trains if train.delays != Disturbance()]
    for key, entries in (
        ("closures", closures),
        ("connections", [*map(_connection, scenario.connections)]),
        ("delays", delays),
    ):
        lines += ["", f"{key}:", *(f"  - {flow(entry)}" for entry in entries)] if entries else []
    return "\n".join(lines) + "\n"


def _connection(connection: Connection) -> dict[str, Any]:
    feeder, train, at, change, wait, longest = connection
    change_text = span(change) if longest is None else f"{span(change)}..{span(longest)}"
    names = {"from": quoted(feeder), "to": quoted(train), "at": quoted(at)}
    return names | {"change": change_text, "wait": "always" if wait is None else span(wait)}


def _seems_a_day_early(scenario: Scenario) -> bool:
    """Might a reader take a train or a closure to be meant for another day?"""
    first, last = min(train.depart for train in scenario.trains), max(train.due for train in scenario.trains)
    spans = [way[-2:] for way in scenario.closed_ways] + [work[-2:] for work in scenario.closed_tracks]
    return first < SMALL_HOURS or any(end <= first or start > last for start, end in spans)


def _class_colors(scenario: Scenario) -> dict[str, str | None]:
    """Each class, with its colour if all its trains have the same."""
    colors = defaultdict(set)
    for train in scenario.trains:
        colors[train.category].add(train.color)
    return {name: own.pop() if len(own) == 1 else None for name, own in colors.items() if name}


def _distance(km: float | None, notation: Notation) -> dict[str, float | None]:
    """Miles get the fewest digits that give the same metre."""
    if km is None or not notation.miles:
        return {"km": km}
    miles = [round(km * 1000 / MILE, digits) for digits in range(6)]
    return {"miles": next((each for each in miles if round(each * MILE / 1000, 3) == round(km, 3)), miles[-1])}


def station_text(station: Station, notation: Notation) -> str:
    """Its entry, on one line."""
    tracks: Any = station.tracks and ["any" if length == math.inf else length for length in station.tracks]
    tracks = len(tracks) if tracks and set(tracks) == {"any"} else tracks
    more = {
        "separation": span(station.separation) if station.separation else None,
        "halt": "true" if station.halt else None,
        "prefer": {quoted(name): track for name, track in station.prefer} or None,
    }
    more |= station.location._asdict() if station.location else {}
    return flow({"name": quoted(station.name), **_distance(station.km, notation), "tracks": tracks, **more})


def _section(scenario: Scenario, section: Section, headway: int) -> str:
    a, b = (scenario.station[name].km for name in section.ends)
    implied = a is not None and b is not None and math.isclose(abs(a - b), section.km or 0, abs_tol=1e-6)
    count = len(section.blocks) if len(section.blocks) > 1 else None
    entry = {
        "between": list(map(quoted, section.ends)),
        "tracks": 2 if section.double else None,
        "reversible": "true" if section.reversible else None,
        **_distance(None if implied else section.km, scenario.notation),
        "headway": None if section.headway == headway else span(section.headway),
        "blocks": list(section.blocks) if len(set(section.blocks)) > 1 else count,
        "run_delays": None if section.run_delays else "false",
    }
    return flow(entry)


def _train(train: Train, explicit: bool, clock: Callable[[int], str]) -> Iterator[str]:
    settings = {
        "class": not explicit and train.category and quoted(train.category),
        "weight": train.weight != 1 and str(train.weight),
        "length": train.length and flow(train.length),
        "color": train.color and quoted(train.color),
        "depart": clock(train.depart),
        "arrive": (train.arrive is not None or train.start) and clock(train.due),
        "track": train.stops[0].track,
        "next": train.next and quoted(train.next),
        "turnround": train.turnround and span(train.turnround),
        "siding": train.siding and "true",
        "public": not train.public and "false",
    }
    yield from (f"{key}: {value}" for key, value in settings.items() if value)
    run = list(train.run)
    if start := train.start:
        place = {"between": list(map(quoted, train.route[:2]))} if start.in_section else {"at": quoted(train.route[0])}
        remaining, run[0] = span(run[0]) if start.done else None, run[0] + start.done
        yield "start: " + flow({"time": clock(start.time), **place, "track": start.track, "remaining": remaining})
    yield from _folded("route", list(map(quoted, train.route)))
    yield from _folded("run", list(map(span, run)))
    for key, times in (("accelerate", train.accelerate), ("brake", train.brake)):
        if explicit or len(set(times)) > 1:
            yield from _folded(key, list(map(span, times or [0] * len(run))))
        elif times:
            yield f"{key}: {span(times[0])}"
    yield from _stops(train, clock)


def _stops(train: Train, clock: Callable[[int], str]) -> Iterator[str]:
    last = {
        stop.station: n
        for n, stop in enumerate(train.stops)
        if n and (stop.timed or stop.listed or stop.must_pass or stop.track)
    }
    if last:
        yield "stops:"
    for n, stop in enumerate(train.stops):
        if 0 < n <= last.get(stop.station, 0):  # an earlier call there is listed too, or it would take the stop
            times = {
                key: None if time is None else clock(time)
                for key, time in (("arrive", stop.arrive), ("depart", stop.depart))
            }
            more = {"dwell": span(stop.dwell) if stop.dwell else None, "pass": None if train.stands[n] else "true"}
            more["must_pass"] = "true" if stop.must_pass else None
            more["public"] = None if stop.public else "false"
            yield "  - " + flow({"at": quoted(stop.station), **times, "track": stop.track, **more})


def _folded(key: str, items: list[str]) -> Iterator[str]:
    line = f"{key}: ["
    for n, item in enumerate(items):
        if n and len(line) + len(item) > 110:
            yield line.rstrip()
            line = " " * (len(key) + 3)
        line += item + (", " if n + 1 < len(items) else "]")
    yield line


def _delays(train: Train) -> dict[str, Any]:
    def text(spec: Spec) -> str:
        if spec.shape == "from":
            return f"from:{spec.file}"
        values = (".." if spec.shape == "uniform" else ",").join(map(span, spec.values))
        return values if spec.shape == "fixed" else f"{spec.shape}:{values}"

    specs = {kind: quoted(text(spec)) for kind in KINDS if (spec := getattr(train.delays, kind))}
    return {"train": quoted(train.id), **specs, "share": train.delays.share}


def seen_from(folder: Path, scenario: Scenario) -> Scenario:
    """The scenario with its files of observed delays named as a file in that folder must name them."""

    def moved(spec: Spec) -> Spec:
        try:
            return spec._replace(
                file=Path(os.path.relpath(os.path.realpath(spec.file), os.path.realpath(folder))).as_posix()
            )
        except ValueError:  # on another drive
            return spec._replace(file=os.path.abspath(spec.file))

    def with_files_moved(train: Train) -> Train:
        specs = {kind: moved(spec) for kind in KINDS if (spec := getattr(train.delays, kind)) and spec.file}
        return replace(train, delays=train.delays._replace(**specs)) if specs else train  # type: ignore[arg-type]

    return replace(scenario, trains=tuple(map(with_files_moved, scenario.trains)))
