"""The small form of each thing in the file. Its keys are the only ones that the page can set, and none names a file."""

import hashlib
from contextlib import suppress
from typing import Any

from railsim.core.errors import InputError, one_of
from railsim.core.mistakes import Mistakes
from railsim.editor.building import free_id, train_keys
from railsim.editor.outcome import Outcome
from railsim.editor.requests import Fill, Kind, Thing
from railsim.editor.timing import entry_of, train_named
from railsim.formats.common.entries import Entry as Schema
from railsim.formats.common.yaml_tree import events_of, tree_of
from railsim.formats.editing.contents import Name
from railsim.formats.editing.draft import Draft
from railsim.formats.editing.keys import Entry, get, put
from railsim.formats.editing.rewriting import inline
from railsim.formats.editing.timing import calendar_of
from railsim.formats.scenario import schema
from railsim.railway.changes import AT_STATIONS, ON_SECTIONS, candidates
from railsim.railway.spelling.values import clock_time
from railsim.studies.fit.new_train import new_train

Json = dict[str, Any]
_KEYS = {
    "trains": "id class from to depart arrive repeat.every repeat.count repeat.until "
    "stops speed length weight next turnround",
    "stations": "name km miles tracks separation halt",
    "sections": "tracks reversible blocks speed run headway",
    "closures": "between at track speed km from to repeat.every repeat.count",
    "connections": "from to at change wait",
    "file": "name defaults.speed defaults.headway defaults.dwell defaults.turnround defaults.separation",
}
_SCHEMAS: dict[str, type[Schema]] = {
    "trains": schema.TrainEntry,
    "stations": schema.StationEntry,
    "sections": schema.SectionEntry,
    "closures": schema.ClosureEntry,
    "connections": schema.ConnectionEntry,
    "file": schema.ScenarioFile,
    "repeat": schema.RepeatEntry,
    "defaults": schema.DefaultsEntry,
}
_BY_KEY = ("closures", "connections")  # they have no names of their own
_LISTS = ("stops", "tracks", "blocks", "run", "between", "km")  # the keys whose values may be lists


def keys_of(entries: list[Entry]) -> list[str]:
    """A name for each of some entries. It changes with the entry, so a page that is behind cannot hit another one."""
    return [f"{n}:{hashlib.sha256(inline(entry).encode()).hexdigest()[:8]}" for n, entry in enumerate(entries)]


def name_in(draft: Draft, thing: Thing) -> Name | None:
    """What the Draft calls it."""
    if thing.kind == "trains":
        return entry_of(train_named(draft.scenario, str(thing.name)), thing.alone)
    if thing.kind not in _BY_KEY:
        return None if thing.kind == "file" else thing.name
    if thing.name not in (keys := keys_of(draft.entries(thing.kind))):
        raise InputError("that entry has been changed or removed meanwhile.")
    return keys.index(str(thing.name))


def _is_new(thing: Thing) -> bool:
    return not thing.name and thing.kind != "file"


def form(draft: Draft, thing: Thing) -> Json:
    """Each field with its text and its help, and what could be built there. A thing without a name is a new one."""
    entry = {} if _is_new(thing) else draft.entry(thing.kind, name_in(draft, thing))
    fields = []
    for key in _KEYS[thing.kind].split():
        owner, _, last = key.rpartition(".")
        value = get(get(entry, owner) if owner else entry, last)
        if value or _is_offered(draft, thing.kind, key, entry):
            text = value if isinstance(value, str) else inline(value) if value else ""
            fields.append({"key": key, "value": text, "help": _help(owner or thing.kind, last)})
    place = {thing.name} if isinstance(thing.name, str) else set(thing.name)
    kinds = {"stations": AT_STATIONS, "sections": ON_SECTIONS}.get(thing.kind, ())
    builds = [each for each in candidates(draft.scenario, kinds) if set(each.place) == place]
    return {"fields": fields, "builds": [{"kind": each.kind, "place": each.place} for each in builds]}


def _is_offered(draft: Draft, kind: str, key: str, entry: Entry) -> bool:
    """Is there a field for a key that is not written?"""
    if kind == "trains" and key in ("from", "to", "speed"):
        return not get(entry, "run" if key == "speed" else "route")
    if kind == "stations" and key in ("km", "miles"):
        return not get(entry, "km") and not get(entry, "miles") and (key == "miles") == draft.scenario.notation.miles
    if key == "reversible":
        return get(entry, "tracks") in ("2", "double")
    if key == "repeat.count":
        return not get(get(entry, "repeat"), "until")
    return key != "repeat.until" and not (entry and key in ("between", "at"))


def _help(part: str, key: str) -> str:
    fields = _SCHEMAS[part].model_fields
    return next(field.description or "" for name, field in fields.items() if (field.alias or name) == key)


def fill(draft: Draft, asked: Fill) -> Outcome:
    """A train's other times move with its departure."""
    thing = asked.thing
    given = {one_of(key, _KEYS[thing.kind].split(), "key"): _value(key, text) for key, text in asked.keys.items()}
    if _is_new(thing):
        return _add(draft, thing.kind, _nested(given, {}))
    name = name_in(draft, thing)
    entry = draft.entry(thing.kind, name)
    with draft.together():
        if thing.kind == "trains" and given.get("depart") and (old := get(entry, "depart")):
            calendar = calendar_of(draft.entry("file"))
            was, now = (clock_time(t, calendar.first_day, calendar.clock == "hhmm") for t in (old, given["depart"]))
            draft.shift(str(name), now - was)
        draft.set(thing.kind, name, **_nested(given, entry))
    if thing.kind in _BY_KEY:
        return Outcome(picked=Thing(kind=thing.kind, name=keys_of(draft.entries(thing.kind))[int(str(name))]))
    renamed = given.get("id" if thing.kind == "trains" else "name")
    if thing.kind == "trains":
        return Outcome(picked=_one_of_entry(draft, renamed or str(name), str(thing.name).removeprefix(str(name))))
    return Outcome(picked=Thing(kind="stations", name=renamed) if renamed and thing.kind == "stations" else None)


def _one_of_entry(draft: Draft, entry: str, suffix: str = "") -> Thing:
    name = entry + suffix if entry + suffix in draft.scenario.train else draft.scenario.named_train(entry).id
    return Thing(kind="trains", name=name)


def _value(key: str, text: str) -> Any:
    """A list may be written as in the file, or just with commas."""
    text = text.strip()
    if key not in _LISTS or not (text.startswith("[") or "," in text):
        return text or None
    mistakes = Mistakes(key, quiet=True)
    found = tree_of(events_of(f"value: {text if text.startswith('[') else f'[{text}]'}", mistakes), mistakes)
    mistakes.raise_any()
    return found["value"]


def _nested(given: dict[str, Any], entry: Entry) -> Entry:
    """`repeat.every` becomes a key of `repeat`, beside those that the entry has there."""
    keys: Entry = {}
    for key, value in given.items():
        owner, _, last = key.rpartition(".")
        if owner:
            put(keys.setdefault(owner, dict(get(entry, owner) or {})), last, value)
        else:
            keys[key] = value
    if "repeat" in keys and ("repeat.every" in given and not given["repeat.every"]):
        keys["repeat"] = None
    elif keys.get("repeat") and not any(get(keys["repeat"], key) for key in ("count", "until")):
        keys["repeat"]["count"] = "2"  # so that a repeat can be typed one field at a time
    return {key: value or None for key, value in keys.items()}


def _add(draft: Draft, kind: Kind, keys: Entry) -> Outcome:
    keys = {key: value for key, value in keys.items() if value}
    if kind == "trains":
        _add_train(draft, keys := {"id": free_id(draft.scenario)} | keys)
        return Outcome(picked=_one_of_entry(draft, keys["id"]))
    if kind in _BY_KEY:
        draft.add(kind, keys)
        return Outcome(picked=Thing(kind=kind, name=keys_of(draft.entries(kind))[-1]))
    if kind != "stations":
        raise InputError("a section comes with a new station.")
    _add_station(draft, keys)
    return Outcome(picked=Thing(kind="stations", name=keys["name"]))


def _add_train(draft: Draft, keys: Entry) -> None:
    """Where the file tells no running times for it, as in an import, it gets the usual ones of its class."""
    try:
        draft.add("trains", keys)
    except InputError:
        usual = None
        with suppress(InputError):
            usual = new_train(draft.scenario, None, keys.get("class", ""), keys.get("from"), keys.get("to"))
        if not usual or "speed" in keys:
            raise
        own = {key: value for key, value in keys.items() if key not in ("from", "to")}
        draft.add("trains", own | {key: value for key, value in train_keys(draft, usual).items() if key not in own})


def _add_station(draft: Draft, keys: Entry) -> None:
    """In a file that lists its sections, it divides the one that its position lies in, or joins the nearest station."""
    scenario = draft.scenario
    if not draft.entries("sections"):
        draft.add("stations", keys)
        return
    km = None
    with suppress(ValueError):
        km = float(keys.get("km") or keys.get("miles", "")) * (1.609344 if "miles" in keys else 1)
    known = {station.name: station.km for station in scenario.stations if station.km is not None}
    if km is None or not known:
        raise InputError(
            "a new station needs its position, as its neighbours have. Or click a section, and add a loop."
        )
    around = (s.ends for s in scenario.sections if known.keys() >= set(s.ends))
    between = next((ends for ends in around if (known[ends[0]] - km) * (known[ends[1]] - km) < 0), None)
    with draft.together():
        draft.add("stations", keys, between=between)
        if not between:
            draft.add("sections", {"between": [min(known, key=lambda name: abs(known[name] - km)), keys.get("name")]})
