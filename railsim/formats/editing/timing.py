"""Moving an entry in time, and taking one train out of an entry that makes several."""

import re

from railsim.core.mistakes import Mistakes
from railsim.formats.common.entries import Calendar, Read
from railsim.formats.common.yaml_tree import located
from railsim.formats.editing.keys import Entry, copied, get, put
from railsim.formats.editing.spelling import moved
from railsim.formats.scenario.closures import closed_spans
from railsim.formats.scenario.repeats import days_and_numbers
from railsim.formats.scenario.schema import ClosureEntry, ScenarioFile, TrainEntry
from railsim.railway.clock import running_clock


def calendar_of(data: Entry) -> Calendar:
    """How a file writes times."""
    keys = {key: value for key in ("clock", "first_day") if (value := get(data, key))}
    file = Read(ScenarioFile, located(keys), 1, Mistakes("")).value
    return Calendar(file.clock or "", file.first_day or 0)


def spans_of(closure: Entry, calendar: Calendar) -> list[tuple[int, int]]:
    """Each time that an entry under `closures:` begins and ends."""
    return closed_spans(Read(ClosureEntry, located(closure), 1, Mistakes(""), calendar=calendar))


def move(entry: Entry, by: int, calendar: Calendar) -> None:
    """Every clock time of a train or a closure, by so many seconds."""
    stops = get(entry, "stops")
    if get(entry, "depart") or get(entry, "start"):
        first, later = [(entry, "depart"), (get(entry, "start"), "time")], [(entry, "arrive")]
    else:
        first, later = [(entry, "from")], [(entry, "to")]
    later.append((get(entry, "repeat"), "until"))
    later += [(stop, key) for stop in (stops if isinstance(stops, list) else ()) for key in ("arrive", "depart")]
    for n, (owner, key) in enumerate([*first, *later] if by else ()):
        if text := get(owner, key):
            put(owner, key, moved(text, by, calendar, follows=n >= len(first)))


def taken_out(trains: list[Entry], name: str, calendar: Calendar) -> Entry | None:
    """Give one day or one number of a repeated train an entry of its own. None if no entry makes that train."""
    for entry in (entry for entry in trains if name.startswith(f"{get(entry, 'id')}-")):
        read = Read(TrainEntry, located(entry), 1, Mistakes(""), calendar=calendar)
        days, numbers = days_and_numbers(read, depart := read.value.depart or 0)
        suffix = name.removeprefix(get(entry, "id"))
        day = next((day for day in days if day and suffix.removeprefix(day) in ("", *numbers)), None)
        if day and suffix.startswith(day):
            single = _beside(trains, entry, day, len(days) > 1)
            _keep_to_one_day(entry, single, [*days], day, depart)
            return single if suffix == day else taken_out(trains, name, calendar)
        if "" in days and suffix in numbers:
            single, repeat = _beside(trains, entry, suffix, len(numbers) > 1), get(entry, "repeat")
            skipped = get(repeat, "except") or []
            put(repeat, "except", [*(skipped if isinstance(skipped, list) else [skipped]), suffix[1:]])
            put(single, "repeat", None)
            move(single, numbers[suffix], calendar)
            return single
    return None


def _beside(trains: list[Entry], entry: Entry, suffix: str, others_stay: bool) -> Entry:
    """A copy that still counts as one of the entry's trains; or the entry itself, if it makes no others."""
    single, name = copied(entry) if others_stay else entry, get(entry, "id")
    put(single, "id", name + suffix)
    put(single, "one_of", get(entry, "one_of") or name)
    if others_stay:
        trains.insert(trains.index(entry) + 1, single)
    return single


def _keep_to_one_day(entry: Entry, single: Entry, suffixes: list[str], chosen: str, depart: int) -> None:
    days = {suffix: re.sub(r"^day", "day ", suffix[1:]) for suffix in suffixes}
    day, written = days.pop(chosen), get(single, "depart")
    put(entry, "days", list(days.values()))
    put(single, "days", None)
    put(single, "depart", f"{day} {written if ':' in written else running_clock(depart)}")
