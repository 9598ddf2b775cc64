"""A train's `stops`, and the stopping pattern of its class."""

from typing import Any

from railsim.formats.common.entries import Read
from railsim.formats.scenario.doubts import on_its_day
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.schema import ClassEntry, StopEntry, TrainEntry
from railsim.railway.trains import NO_PLAY, Play, Stop

Pattern = dict[str, StopEntry]  # by station
Dwell = tuple[int, int | None]  # the least stay, and of a range the longest
NO_DWELL = (0, None)


def _named_stops(entry: Read[Any], network: NetworkReader) -> tuple[Pattern | None, list[Read[StopEntry]]]:
    """The pattern that `all` or `none` stands for; or else the entries that name a known station."""
    word = entry.raw.get("stops")
    if isinstance(word, str) and word.lower() in ("all", "none") and word not in network.stations:
        return {name: StopEntry.model_construct(at=name) for name in network.stations if word.lower() == "all"}, []
    stops = entry.many("stops", StopEntry)
    return None, [stop for stop in stops if stop.value.at and network.knows(stop, "at", [stop.value.at])]


def read_pattern(group: Read[ClassEntry], network: NetworkReader) -> Pattern:
    """Where the trains of a class stop on their way, whichever way that is."""
    pattern, stops = _named_stops(group, network)
    for stop in stops:
        for key in sorted(stop.raw.keys() & {"depart", "arrive", "track"}):
            stop.complain(f"a class's stops hold for all its trains, both ways, so they have no `{key}`.", key)
        if (stop.value.passes or stop.value.must_pass) and any(stop.value.dwell or ()):
            stop.complain("a train that passes has no `dwell`.", "dwell")
    return pattern or {stop.value.at: stop.value for stop in stops}


def read_stops(
    entry: Read[TrainEntry],
    network: NetworkReader,
    route: list[str] | None,
    depart: int,
    pattern: Pattern,
    dwell: Dwell,
) -> tuple[Stop, ...] | None:
    """A list with bare names replaces the class's pattern, and one of entries adds to it. `dwell` is the default."""
    own, listed = _named_stops(entry, network)
    if not route:
        return None
    written = entry.raw.get("stops", "")
    if own is not None or written == [] or any(isinstance(item, str) for item in written):
        pattern = own or {}
    on_the_way = (_stop(pattern[name], dwell) if name in pattern else Stop(name) for name in route[1:-1])
    stops, at = [Stop(route[0], depart=int(depart)), *on_the_way, Stop(route[-1])], 0
    stops[0] = stops[0]._replace(track=_track(entry, network, route[0]), play=Play(entry.play.get("depart")))
    for stop in listed:
        name = stop.value.at
        if name in route[at + 1 :]:
            at = route.index(name, at + 1)
            usual = NO_DWELL if at + 1 == len(route) else _dwell(pattern[name], dwell) if name in pattern else dwell
            stops[at] = _own_stop(stop, network, depart, usual, _why_it_stops(route, at))
        elif name not in route:
            stop.complain("this station is not on the route." + ("" if entry.value.route else " Name it under `via`."))
        elif name == route[0] and not at and stop.raw.keys() <= {"at", "track"}:
            stops[0] = stops[0]._replace(track=_track(stop, network, name) or stops[0].track)
        else:
            stop.complain("stops must come after the origin, and in route order.")
    if "arrive" in entry.raw:
        stops[-1] = stops[-1]._replace(play=stops[-1].play._replace(arrive=entry.play.get("arrive")))
    return tuple(
        stop._replace(listed=False, must_pass=False) if n and _why_it_stops(route, n) else stop
        for n, stop in enumerate(stops)
    )


def _why_it_stops(route: list[str], call: int) -> str:
    """Empty where a train could pass."""
    return "ends" if call + 1 == len(route) else "reverses" if route[call - 1] == route[call + 1] else ""


def _dwell(given: StopEntry, usual: Dwell) -> Dwell:
    return given.dwell or (NO_DWELL if given.passes or given.must_pass else usual)


def _stop(given: StopEntry, usual_dwell: Dwell, depart: int | None = None, arrive: int | None = None) -> Stop:
    passes, (least, most) = given.passes or given.must_pass, _dwell(given, usual_dwell)
    play = NO_PLAY if most is None else Play(dwell=most - least)
    stop = Stop(given.at, least, depart, arrive, must_pass=given.must_pass, public=given.public, play=play)
    return stop._replace(passes=passes) if stop.timed else stop._replace(listed=not passes)


def _own_stop(stop: Read[StopEntry], network: NetworkReader, depart: int, usual_dwell: Dwell, must_stop: str) -> Stop:
    given = stop.value
    times = {"depart": given.depart, "arrive": given.arrive}
    leave, come = (None if time is None else on_its_day(stop, key, depart, time) for key, time in times.items())
    passes, key = given.passes or given.must_pass, "pass" if given.passes else "must_pass"
    if passes and any(given.dwell or ()):
        stop.complain("a train that passes has no `dwell`.", key)
    elif passes and must_stop:
        stop.complain(f"a train cannot pass where it {must_stop}.", key)
    found = _stop(given, usual_dwell, leave, come)
    return found._replace(track=_track(stop, network, given.at), play=found.play._replace(**stop.play))


def _track(entry: Read[Any], network: NetworkReader, station: str) -> int | None:
    track: int | None = entry.value.track
    if track == 1 and network.stations[station].halt:  # as results count it
        return None
    return track if track and network.has_track(entry, "track", station, track) else None
