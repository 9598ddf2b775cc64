"""One entry under `trains:`, as the trains that it stands for."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError, suggestion
from railsim.core.words import shown
from railsim.formats.common.entries import Read
from railsim.formats.scenario.doubts import doubt_train, on_its_day
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.repeats import first_time
from railsim.formats.scenario.running import Running, Sources, setting
from railsim.formats.scenario.schema import ClassEntry, StartEntry, TrainEntry
from railsim.formats.scenario.stops import NO_DWELL, Pattern, read_stops
from railsim.railway.spelling.days import Dated
from railsim.railway.spelling.values import after
from railsim.railway.trains import Start, Stop, Train


class Class(NamedTuple):
    """An entry under `classes:`, with its stopping pattern."""

    entry: Read[ClassEntry]
    pattern: Pattern


def read_train(
    entry: Read[TrainEntry], network: NetworkReader, classes: dict[str, Class], running: Running
) -> Train | None:
    """The train, or None if it has mistakes, which are then reported."""
    given = entry.value
    group, pattern = classes.get(given.category, (None, {}))
    if given.category and not group:
        entry.complain(f"no class {shown(given.category)}.{suggestion(given.category, classes)}", "class")
    if (given.category and not group) or (group and group.bad):
        entry.bad.add("class")
    sources: Sources = [source for source in (entry, group, network.defaults_entry) if source]
    start = entry.one("start", StartEntry)
    depart = given.depart if given.depart is not None or not start else start.value.time
    depart = None if depart is None else first_time(entry, "depart", depart)
    if "depart" not in entry.raw and "depart" not in entry.bad and not start:
        entry.complain('the key "depart" is missing.')
    route = _route(entry, network)
    stops = read_stops(
        entry, network, route, 0 if depart is None else depart, pattern, setting(sources, "dwell", NO_DWELL)
    )
    written = _written_times(entry, sources, route) if route else None
    if not stops or written is None:
        return None
    stops = _with_reversals(stops, sources)
    arrive = None if given.arrive is None or depart is None else on_its_day(entry, "arrive", depart, given.arrive)
    untimed = Train(
        given.id or "",
        stops,
        (),
        arrive,
        setting(sources, "weight", 1),
        setting(sources, "length", 0),
        given.category or "",
        setting(sources, "color"),
        turnround=setting(sources, "turnround", 0),
        siding=given.siding,
        public=setting(sources, "public", True),
    )
    train = _timed(untimed, written, sources, running)
    if not train or depart is None or not given.id:
        return None
    if train.alone[-1][1] > limits.SECONDS:
        entry.complain(f"it runs past the limit of {limits.SECONDS // 86400} days.")
    doubt_train(entry, train)
    if not start:
        return train
    if entry.raw.keys() & {"repeat", "days"}:
        entry.complain("a train with a `start` is one train: it has no `repeat` or `days`.", "start")
    return _started(train if given.depart is None else replace(train, arrive=train.due), start, network, depart)


def _with_reversals(stops: tuple[Stop, ...], sources: Sources) -> tuple[Stop, ...]:
    """Where the train reverses, it stays at least `reverse`. That it takes no time there is seldom meant."""
    least, found = setting(sources, "reverse"), list(stops)
    for n in range(1, len(stops) - 1):
        if stops[n - 1].station == stops[n + 1].station:
            found[n] = stops[n]._replace(dwell=max(stops[n].dwell, least or 0))
            if least is None and not stops[n].timed:
                cause = f"it reverses at {stops[n].station} in no time"
                sources[0].warn(f"{cause}. For a least stay there, write `reverse: 4m`.", kind="reverse")
    return tuple(found)


def _written_times(entry: Read[TrainEntry], sources: Sources, route: list[str]) -> dict[str, Any] | None:
    """Those of `run`, `accelerate` and `brake` that are written, each with a time for each section."""
    said = {"run": entry.value.run, **{key: setting(sources, key) for key in ("accelerate", "brake")}}
    written = {
        key: (times,) * (len(route) - 1) if isinstance(times, int) else tuple(times)
        for key, times in said.items()
        if times is not None
    }
    wrong = [key for key, times in written.items() if len(times) != len(route) - 1]
    for key in wrong:
        cause = f"needs one time for each section of the route: {len(route) - 1}, not {len(written[key])}"
        entry.complain(f"`{key}` {cause}.", key)
    return None if wrong else written


def _timed(train: Train, written: dict[str, Any], sources: Sources, running: Running) -> Train | None:
    """None after a mistake, which is reported unless it only echoes another."""
    entry = sources[0]
    if not running.sound or entry.bad & {"run", "speed", "class", "stock", "acceleration", "deceleration"}:
        return replace(train, **written) if "run" in written else None
    try:
        return with_running_times(train, written, sources, running)
    except InputError as error:
        entry.complain(str(error))
        return None


def with_running_times(train: Train, written: dict[str, Any], sources: Sources, running: Running) -> Train:
    """The train with its times: those that are written, and the others computed. Raises InputError if nothing tells."""
    speed, margin, dynamics = setting(sources, "speed"), setting(sources, "margin", 0), running.dynamics(sources)
    if dynamics:
        train = replace(train, length=setting(sources, "length", dynamics.length))
    if dynamics and len(written) < 3:
        train = running.driven(train, dynamics, speed, margin)
        _doubt_costs(sources, written)
    elif "run" not in written:
        train = replace(train, run=tuple(running.at_speed(hop, speed, margin) for hop in train.hops))
    train = replace(train, **written)
    return replace(train, accelerate=_unless_zero(train.accelerate), brake=_unless_zero(train.brake))


def _doubt_costs(sources: Sources, written: dict[str, Any]) -> None:
    for key in (key for key in ("accelerate", "brake") if "run" not in written and any(written.get(key, ()))):
        cause = f"`{key}` is added at planned stops too, though the computed running times include those"
        next(source for source in sources if key in source.raw).warn(f"{cause}. Without it, it is computed.", key)


def _route(entry: Read[TrainEntry], network: NetworkReader) -> list[str] | None:
    given = entry.value
    if given.route:
        if given.via or given.origin not in (None, given.route[0]) or given.to not in (None, given.route[-1]):
            entry.complain("give either `route`, or `from` and `to`.", "route")
        return given.route if network.joins(entry, "route", given.route) else None
    named = {"from": [given.origin], "via": given.via or [], "to": [given.to]}
    known = [network.knows(entry, key, list(filter(None, names))) for key, names in named.items()]
    if entry.bad & {"route", *named}:
        return None
    if not given.origin or not given.to:
        entry.complain("give `from` and `to`, or a `route`.")
        return None
    if not all(known) or not network.sound:
        return None
    route = [given.origin]
    for a, b in pairwise(name for names in named.values() for name in names):
        leg = network.shortest(a, b)
        if not leg:
            entry.complain(f"no sections join {a} and {b}.", "to")
            return None
        route += leg[1:]
        if len(route) > limits.OPERATIONS:
            entry.complain(f"its route is over the limit of {limits.OPERATIONS:,} operations.")
            return None
    if len(route) < 2:
        entry.complain("it goes nowhere. For a round trip, name the far end under `via`.", "to")
        return None
    return route


def _unless_zero(times: tuple[int, ...]) -> tuple[int, ...]:
    return times if any(times) else ()


def _started(train: Train, entry: Read[StartEntry], network: NetworkReader, depart: int) -> Train | None:
    """What is left of the train's run from the place where it is."""
    given = entry.value
    if entry.bad:
        return None
    if bool(given.at) == bool(given.between) or (given.track if given.between else given.remaining) is not None:
        entry.complain("give either `at`, with a `track` if you like, or `between`, with the `remaining` time.")
        return None
    place = given.between or [given.at]
    if not network.knows(entry, "between" if given.between else "at", place):
        return None
    at = next((i for i, hop in enumerate(pairwise(train.route)) if set(hop[: len(place)]) == set(place)), None)
    if at is None:
        entry.complain(f"{'–'.join(place)} is not on the route before the destination.")
        return None
    time, stop, run = _start_time(entry, depart), train.stops[at], train.run[at:]
    station = network.stations[stop.station]
    if given.track and given.track > len(station.tracks or ()) + station.halt:
        entry.complain(f"{given.at} has no track {given.track}.", "track")
    if stop.must_pass and not given.between:
        entry.complain(f"the train must pass {given.at}, and could not start again from there.", "at")
    if given.between:
        stop = Stop(stop.station, depart=time)
        run = (run[0] if given.remaining is None else given.remaining, *run[1:])
    else:
        track = None if given.track else stop.track  # where it is goes before where it was to be
        stop = Stop(stop.station, depart=time if stop.depart is None else stop.depart, track=track)
    start = Start(time, bool(given.between), None if station.halt else given.track, max(0, train.run[at] - run[0]))
    accelerate, brake = _unless_zero(train.accelerate[at:]), _unless_zero(train.brake[at:])
    stops = stop, *train.stops[at + 1 :]
    return replace(train, stops=stops, run=run, start=start, accelerate=accelerate, brake=brake)


def _start_time(entry: Read[StartEntry], depart: int) -> int:
    """A train may well stand ready before its departure, also where that has a day."""
    time = entry.value.time
    if isinstance(depart, Dated) and not isinstance(time, Dated):
        return after(depart, time)
    return on_its_day(entry, "time", depart, time)


def shifted(train: Train, suffix: str, by: int) -> Train:
    """One of the trains that an entry stands for."""
    return replace(train.later(by), id=train.id + suffix, entry=train.id) if suffix else train
