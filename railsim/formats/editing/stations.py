"""What follows for the rest of a file when a station is renamed, put into a section, or taken out of the line."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

from railsim.core.errors import InputError
from railsim.formats.editing.keys import Entry, copied, get, put
from railsim.railway.clock import span
from railsim.railway.spelling.units import measure
from railsim.railway.spelling.values import duration, number


def rename(data: Entry, old: str, new: str) -> None:
    """Wherever else it is named."""

    def under(entry: Any, *keys: str) -> None:
        for key in (key for key in keys if get(entry, key)):
            value = get(entry, key)
            items = [new if item == old else item for item in (value if isinstance(value, list) else [value])]
            put(entry, key, items if isinstance(value, list) else items[0])
            for item in items:
                under(item, "at")

    for entry in _with_stops(data):
        under(entry, "from", "to", "via", "route", "stops")
        under(get(entry, "start"), "at", "between")
    for entry in (*(get(data, "sections") or ()), *(get(data, "closures") or ()), *(get(data, "connections") or ())):
        under(entry, "at", "between")
    for prefer in (get(station, "prefer") or {} for station in get(data, "stations")):
        if old in prefer:
            prefer[new] = prefer.pop(old)


def _with_stops(data: Entry) -> list[Entry]:
    return [*(get(data, "trains") or ()), *(get(data, "classes") or {}).values()]


def _position(station: Entry) -> float:
    return number(str(get(station, "km") or get(station, "miles")))


def place_along(stations: list[Entry], new: Entry) -> int:
    """Where it belongs in the list: at the end, unless all have plain positions that run one way."""
    with suppress(InputError):
        *others, own = map(_position, (*stations, new))
        if others in (sorted(others), sorted(others, reverse=True)):
            return sum((other <= own) == (others[0] <= others[-1]) for other in others)
    return len(stations)


def put_between(data: Entry, first: Entry, new: Entry, second: Entry) -> None:
    """The section and the trains' written running times are divided: by the positions, or else in the middle."""
    a, name, b, share = *(get(each, "name") for each in (first, new, second)), 0.5
    with suppress(InputError, ZeroDivisionError):
        share = (_position(new) - _position(first)) / (_position(second) - _position(first))
    if not 0 <= share <= 1:
        raise InputError(f"the position of {name} is not between those of {a} and {b}.")
    sections = get(data, "sections") or []
    for n, section in [(n, each) for n, each in enumerate(sections) if {*get(each, "between")} == {a, b}]:
        sections[n : n + 1] = _halves(section, name, share if get(section, "between")[0] == a else 1 - share)
    for train in get(data, "trains"):
        route = get(train, "route") or []
        for n in reversed([n for n, hop in enumerate(pairwise(route)) if {*hop} == {a, b}]):
            if run := get(train, "run"):
                run[n : n + 1] = _parts(run[n], share if route[n] == a else 1 - share)
            for costs in (costs for key in ("accelerate", "brake") if isinstance(costs := get(train, key), list)):
                costs.insert(n, costs[n])
            route.insert(n + 1, name)


def _parts(time: str, share: float) -> list[str]:
    first = round(share * duration(time))
    return [span(first), span(duration(time) - first)]


def _halves(section: Entry, name: str, share: float) -> list[Entry]:
    _refuse_if_measured_along(section)
    halves = [copied(section), copied(section)]
    for n, (half, own) in enumerate(zip(halves, (share, 1 - share), strict=True)):
        get(half, "between")[1 - n] = name
        for unit in (unit for unit in ("km", "miles") if get(section, unit)):
            put(half, unit, f"{own * measure(get(section, unit), unit, 0):.6g}")
        if run := get(section, "run"):
            put(half, "run", [_parts(t, share)[n] for t in run] if isinstance(run, list) else _parts(run, share)[n])
        if blocks := get(section, "blocks"):
            put(half, "blocks", str(max(1, round(own * number(blocks)))))
    return halves


def _refuse_if_measured_along(section: Entry) -> None:
    if get(section, "profile") or isinstance(get(section, "blocks"), list):
        name = "–".join(get(section, "between"))
        raise InputError(f"{name} has a profile or blocks of its own lengths. Remove those first, and write them anew.")


def take_out(data: Entry, name: str) -> None:
    """Between two others, its sections become one, and trains run through. Otherwise its sections go with it."""
    sections = get(data, "sections") or []
    own = [section for section in sections if name in get(section, "between")]
    if len(own) == 2:
        _join(own[0], own[1], name)
    sections[:] = [each for each in sections if name not in get(each, "between")]
    for entry in _with_stops(data):
        route = get(entry, "route") or []
        for n in reversed([n for n in range(1, len(route) - 1) if route[n] == name and route[n - 1] != route[n + 1]]):
            if run := get(entry, "run"):
                run[n - 1 : n + 1] = [span(duration(run[n - 1]) + duration(run[n]))]
            for key, lost in (("accelerate", n), ("brake", n - 1)):
                if isinstance(costs := get(entry, key), list):
                    del costs[lost]
            del route[n]
        if isinstance(stops := get(entry, "stops"), list):
            stops[:] = [stop for stop in stops if name not in (stop, get(stop, "at"))]


def _join(kept: Entry, other: Entry, name: str) -> None:
    """The first section's tracks, speed and headway then hold for both."""
    _refuse_if_measured_along(kept)
    _refuse_if_measured_along(other)
    ends, theirs = get(kept, "between"), get(other, "between")
    same_way = ends.index(name) != theirs.index(name)
    ends[ends.index(name)] = theirs[1 - theirs.index(name)]

    def summed(key: str, total: Callable[[Any, Any], Any]) -> None:
        if bool(get(kept, key)) != bool(get(other, key)):
            raise InputError(f"only one of the sections at {name} has `{key}`, so they cannot be joined.")
        if get(kept, key):
            put(kept, key, total(get(kept, key), get(other, key)))

    def runs(first: Any, second: Any) -> Any:
        mine, others = ((times * 2)[:2] if isinstance(times, list) else [times, times] for times in (first, second))
        both = [span(duration(a) + duration(b)) for a, b in zip(mine, others[:: 1 if same_way else -1], strict=True)]
        return both if both[0] != both[1] else both[0]

    summed("run", runs)
    summed("km", lambda a, b: f"{measure(a, 'km', 0) + measure(b, 'km', 0):.6g}")
    summed("miles", lambda a, b: f"{measure(a, 'miles', 0) + measure(b, 'miles', 0):.6g}")
