"""Changing one stop of an entry under `trains:`, and leaving all its others as they are."""

from typing import Any

from railsim.core.errors import InputError, suggestion
from railsim.core.words import key_of
from railsim.formats.common.entries import Calendar
from railsim.formats.editing.keys import Entry, get, put
from railsim.formats.editing.spelling import moved
from railsim.railway.trains import Train


def call_of(train: Train, at: str | int) -> int:
    """The place in its route of a call after the origin."""
    if isinstance(at, str) and at in train.route[1:]:
        return train.route.index(at, 1)
    if isinstance(at, int) and 0 < at < len(train.route):
        return at
    raise InputError(f'{train.id} has no call "{at}" after its origin.{suggestion(str(at), train.route[1:])}')


def _with_calls(stops: Any, train: Train) -> list[tuple[int, Any]]:
    """Each listed stop with its call, as the reader matches them. Those behind a train's `start` have 0."""
    found, call = [], 0
    for stop in stops if isinstance(stops, list) else ():
        if (name := get(stop, "at") or stop) in train.route[call + 1 :]:
            call = train.route.index(name, call + 1)
        found.append((call, stop))
    return found


def move_after(entry: Entry, train: Train, call: int, by: int, calendar: Calendar) -> None:
    """All written times after a call, by so many seconds."""
    later = [stop for n, stop in _with_calls(get(entry, "stops"), train) if n > call]
    times = [(stop, key) for stop in later for key in ("arrive", "depart")]
    for owner, key in (*times, (entry, "arrive")) if by and call < len(train.run) else ():
        if text := get(owner, key):
            put(owner, key, moved(text, by, calendar, follows=True))


def set_stop(entry: Entry, train: Train, call: int, keys: Entry, has_pattern: bool) -> None:
    """`has_pattern` tells whether the train's class has stops, which only a list with a bare name replaces."""
    written = next((value for key, value in entry.items() if key_of(key) == "stops"), None)
    replaces = written is not None and (not written or any(isinstance(stop, str) for stop in written))
    stops = _as_list(written, train)
    listed = _with_calls(stops, train)
    place = sum(n < call for n, _ in listed)
    is_new = place == len(listed) or listed[place][0] != call
    stop = {"at": train.route[call]} if is_new or isinstance(stops[place], str) else stops[place]
    had_keys = len(stop) > 1
    for key, value in keys.items():
        put(stop, key, value)
    if len(stop) > 1:
        before = _earlier_visits(train, listed[place - 1][0] if place else 0, call) if is_new else []
        stops[place : place if is_new else place + 1] = [*before, stop]
    elif had_keys and train.route.count(train.route[call]) == 1:
        del stops[place]
    else:
        return
    if replaces and has_pattern and not any(isinstance(each, str) for each in stops):
        ends_listed = any(n == len(train.run) for n, _ in _with_calls(stops, train))
        stops = [train.route[0], *stops] if ends_listed else [*stops, train.route[-1]]
    put(entry, "stops", stops or None)


def _as_list(written: Any, train: Train) -> list[Any]:
    if not isinstance(written, str):
        return list(written or ())
    if written in train.route:
        return [written]
    return list(train.route[1:-1]) if written.lower() == "all" else []


def _earlier_visits(train: Train, after: int, call: int) -> list[Entry]:
    """A call at the same station must be listed too, or it would take the new stop."""
    visits = (n for n in range(after + 1, call) if train.route[n] == train.route[call])
    return [{"at": train.route[n]} | ({} if train.stands[n] else {"pass": "true"}) for n in visits]
