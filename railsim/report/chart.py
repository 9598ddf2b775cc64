"""What the browser's chart draws, as JSON. `page/types.js` describes it. Times are seconds, positions from 0 to 1."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from railsim.railway.line import Station
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.report.corridors import Corridor, block_ends
from railsim.report.drawing import Overlay
from railsim.report.kept import Kept
from railsim.report.station_tracks import drawn_tracks, shows_platforms
from railsim.report.time_scale import moving, time_scale
from railsim.report.traces import (
    Point,
    Trace,
    Tracer,
    band,
    block_boxes,
    cancelled_lines,
    connection_lines,
    earlier_lines,
    lines_through,
    station_note,
    traces,
    work_boxes,
)
from railsim.report.workings import Workings
from railsim.results.conflicts import Conflict
from railsim.results.meets import occupations
from railsim.results.run import Run, ShopRun
from railsim.results.verdict import deadlock_time, deadlocked

Json = dict[str, Any]
_DIGITS = 4  # of a position


def line_chart(
    scenario: Scenario,
    run: Run | None,
    corridor: Corridor,
    conflicts: Sequence[Conflict] = (),
    lulls: bool = True,
    kept: Kept | None = None,
) -> Json:
    """Without a run, each train runs as if alone. With `lulls`, the hours without trains are drawn short."""
    position = _positions(corridor)
    every = list(_trains(scenario, run, corridor, kept or Kept()))
    own = [trace for trace, _ in every if trace.points]
    stuck = [scenario.trains[n].id for n in deadlocked(run.timetable)] if run and run.timetable.stuck else []
    return {
        "title": corridor.title,
        "stations": [
            _station(scenario, scenario.station[name], round(y, _DIGITS), corridor.scale(scenario))
            | _track_plan(scenario, corridor, place)
            for place, (name, y) in enumerate(zip(corridor.stations, corridor.positions, strict=True))
        ],
        "sections": [
            {
                "double": scenario.section[hop].double,
                "signals": [round(y, _DIGITS) for y in block_ends(scenario, hop, *ends)[1:-1]],
            }
            for hop, ends in zip(pairwise(corridor.stations), pairwise(corridor.positions), strict=True)
        ],
        "closures": [*_closures(scenario, corridor)],
        "connections": [
            _box(
                start,
                end,
                ends,
                f"{each.feeder} to {each.train} is {'kept' if is_kept else 'missed'}",
                kind="kept" if is_kept else "missed",
            )
            for each, (start, end, *ends), is_kept in connection_lines(scenario, run, corridor)
        ],
        "conflicts": [*_conflicts(conflicts, corridor)],
        "lulls": _lulls(own) if lulls else {"true": [], "drawn": []},
        "meets": [
            m._asdict() | {"y": position[m.station]} for m in (run.meets if run else ()) if m.station in position
        ],
        "deadlock": {"time": deadlock_time(run.timetable), "trains": stuck} if run and stuck else None,
        "trains": [drawn for trace, drawn in every if trace.points],
        "unreached": [drawn for trace, drawn in every if not trace.points],
        "before": [*map(_points, earlier_lines(run, corridor))] if run else [],
    }


def overlay_chart(scenario: Scenario, run: Run | None, corridor: Corridor, overlay: Overlay) -> Json:
    """Return what a study adds to the chart of a run."""
    own = traces(scenario, run, corridor) if overlay.spans else []
    return {
        "bands": [
            {"color": trace.style.color, "outline": _points(band(trace, overlay.bands[trace.train.id]))}
            for trace in own
            if trace.train.id in overlay.bands
        ],
        "bandName": overlay.band_name,
        "actual": [*map(_points, lines_through(own, overlay.actual))],
        "expected": [*map(_points, lines_through(own, overlay.expected))],
        "paths": [
            [_points(trace.points) for trace in traces(path.scenario, path.run, corridor, only=path.train)]
            for path in overlay.paths
        ],
        "now": overlay.now,
        "cancelled": [_points(line) for line in cancelled_lines(scenario, overlay.cancelled, corridor)],
    }


def blocks(scenario: Scenario, run: Run, corridor: Corridor) -> Json:
    """When each block is held, and when its headway runs."""
    kinds = zip(("held", "headway"), block_boxes(scenario, occupations(run, scenario), corridor), strict=True)
    return {kind: [_box(start, end, (a, b), "") for start, end, a, b in boxes] for kind, boxes in kinds}


def _points(line: Iterable[Point]) -> list[Point]:
    """Rounded, and without repeats."""
    return [(round(time), round(y, _DIGITS)) for time, y in dict.fromkeys(line)]


def _positions(corridor: Corridor) -> dict[str, float]:
    return {name: round(y, _DIGITS) for name, y in corridor.position.items()}


def _station(scenario: Scenario, station: Station, y: float, scale: float | None) -> Json:
    tracks = 1 if station.halt else len(station.tracks or ())
    note = station_note(scenario, station)
    lengths = [round(each * scale, 6) if scale and each < math.inf else None for each in station.tracks or ()]
    return {"name": station.name, "y": y, "loop": station.has_loop, "tracks": tracks, "note": note, "lengths": lengths}


def _track_plan(scenario: Scenario, corridor: Corridor, place: int) -> Json:
    """Return how the tracks are drawn, for a station that has `reach`, or a loop whose platforms are shown."""
    names = corridor.stations
    station = scenario.station[names[place]]
    with_platforms = shows_platforms(scenario.stations)
    if not station.limits_tracks and not (with_platforms and station.tracks and station.has_loop):
        return {}
    tracks = drawn_tracks(station, names[:place][-1:], names[place + 1 : place + 2], with_platforms)
    return {"plan": [track._asdict() for track in tracks]}


def _box(start: int, end: int, ends: Iterable[float], text: str, **more: Any) -> Json:
    top, bottom = sorted(round(y, _DIGITS) for y in ends)
    return {"from": start, "to": end, "top": top, "bottom": bottom, "text": text, **more}


def _closures(scenario: Scenario, corridor: Corridor) -> Iterator[Json]:
    position = corridor.position
    for kind, section, (start, end, *ends), text in work_boxes(scenario, corridor):
        yield _box(start, end, ends, text, place=section.ends, kind=kind)
    for at, track, start, end in scenario.closed_tracks:
        if at in position:
            yield _box(
                start,
                end,
                [position[at]] * 2,
                f"track {track} at {at} is closed",
                place=[at],
                track=track,
                kind="closed",
            )


def _conflicts(conflicts: Sequence[Conflict], corridor: Corridor) -> Iterator[Json]:
    hops, position = corridor.hops, corridor.position
    for conflict in conflicts:
        place, text = conflict.place, f"{', '.join(conflict.trains)} at {conflict.place.name}: {conflict.cause}"
        if isinstance(place, Station):
            if place.name in position:
                yield _box(conflict.start, conflict.end, [position[place.name]] * 2, text)
        elif place.ends in hops:
            yield _box(conflict.start, conflict.end, hops[place.ends], text)


def _lulls(own: list[Trace]) -> Json:
    busy = moving(own)
    scale = time_scale(busy, (min(busy)[0], max(end for _, end in busy)) if busy else (0, 0))
    return {"true": scale.true[1:-1], "drawn": scale.drawn[1:-1]}


def _wait_for_vehicle(run: Run | None, train: Train, before: Train | None) -> Json | None:
    """Return how long after its written departure a train's vehicle has turned, and which train that came as."""
    if not run or not before or (arrival := run.calls[before.id][-1].arrive) is None:
        return None
    late = arrival + before.turn - train.depart
    return {"cause": before.id, "seconds": late} if late > 0 else None


def _trains(scenario: Scenario, run: Run | None, corridor: Corridor, kept: Kept) -> Iterator[tuple[Trace, Json]]:
    """Yield each trace, with what the page is told of it."""
    tracer = Tracer(scenario, run, corridor)
    formed_by = {train.next: train for train in scenario.trains if train.next}
    workings = Workings(scenario)

    def traced(train: Train) -> list[tuple[Trace, Json]]:
        return [(trace, _trace(run, trace)) for trace in tracer.traces(train)]

    for train in scenario.trains:
        about = {
            "late": run.tardiness[train.id] if run else None,
            "vehicleWait": _wait_for_vehicle(run, train, formed_by.get(train.id)),
            "workings": workings.sentences(train),
        }
        inputs = tracer.inputs(train), run is None
        for trace, drawn in kept.part(("traces", train.id), inputs, partial(traced, train)):
            yield trace, drawn | about


def _trace(run: Run | None, trace: Trace) -> Json:
    train = trace.train
    times = [call[1:] for call in run.calls[train.id]] if run else [(*each, None) for each in train.alone]
    ends_here = len(train.run) in trace.calls
    return {
        "id": train.id,
        "group": trace.style.label,
        "color": trace.style.color,
        "dashes": trace.style.dashes,
        "untimed": train.arrive is None,
        "first": next(iter(trace.calls)),
        "ends": ends_here,
        "line": _points(trace.points),
        "planned": _points(trace.planned) if run and trace.strays else [],
        "calls": [(round(y, _DIGITS), *times[n], *train.written[n]) for n, y in trace.calls.items()],
        "stopped": [bool(train.stands[n] or (run and run.calls[train.id][n].stopped)) for n in trace.calls],
        "waits": [
            {"from": hold.since, "to": hold.until, "y": round(y, _DIGITS), "signal": hold.at_signal}
            | {"place": hold.place, "cause": hold.cause, "connection": hold.for_connection, "call": hold.call}
            | {"awaited": hold.awaited}
            for hold, y in trace.waits
        ],
        "slow": [
            {"line": _points(ends), "lost": lost, "place": hold and hold.place, "cause": hold and hold.cause}
            | {"call": call}
            for ends, lost, hold, call in trace.slow
        ],
        "standstills": [
            {"from": each.since, "to": each.until, "y": round(y, _DIGITS), "call": each.call}
            for each, y in trace.standstills
        ],
        "stops": _points(trace.stops),
        "other": [*map(_points, trace.other_track)],
        "links": [link._asdict() for link in trace.links],
    }


def gantt_chart(run: ShopRun) -> Json:
    """Machines take the place of stations, and each step is a call."""
    shop, names = run.subject, run.subject.problem.network
    rows = [round(machine / max(1, shop.machines - 1), _DIGITS) for machine in range(shop.machines)]
    jobs = []
    for n, (job, steps, starts) in enumerate(zip(names.trains, shop.jobs, run.starts, strict=True)):
        begun = [
            (rows[machine], start, time) for (machine, time), start in zip(steps, starts, strict=True) if start >= 0
        ]
        look = {"group": "", "color": f"hsl({n * 137.5 % 360:.0f},55%,55%)", "dashes": ()}
        times = {
            "line": [point for y, start, time in begun for point in ((start, y), (start + time, y))],
            "calls": [(y, start, start + time, None, None, None) for y, start, time in begun],
        }
        empty = dict.fromkeys(("planned", "waits", "slow", "standstills", "stops", "other", "links", "workings"), ())
        jobs.append({"id": job, "late": run.tardiness[job], "first": 0, **look, **times, **empty})
    machines = [{"name": name, "y": y, "loop": True, "note": ""} for name, y in zip(names.resources, rows, strict=True)]
    nothing = dict.fromkeys(("sections", "closures", "connections", "conflicts", "meets", "before", "unreached"), ())
    return {"title": "", "stations": machines, "trains": jobs, "lulls": {"true": [], "drawn": []}, **nothing}
