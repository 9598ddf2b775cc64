"""The small form of each thing in the file. Its keys are the only ones that the page can set, and none names a file."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from typing import Any

from railsim.core.errors import InputError, one_of
from railsim.core.mistakes import Mistakes
from railsim.core.words import key_of
from railsim.editor.reply import Reply
from railsim.editor.requests import Fill, Kind, Thing
from railsim.editor.timing import entry_of, train_named
from railsim.formats.common.yaml_tree import events_of, tree_of
from railsim.formats.editing.draft import Draft
from railsim.formats.editing.rewriting import inline
from railsim.railway.edits.building import AT_STATIONS, ON_SECTIONS, candidates
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.entries import AddEntry
from railsim.railway.edits.finding import Name, find, kind_of
from railsim.railway.edits.splitting import AddStation
from railsim.railway.edits.trains import AddTrain, free_id
from railsim.railway.scenario import Scenario
from railsim.railway.spec.entry import Entry, Nested, keys_of
from railsim.railway.spec.model import SectionSpec, StationSpec, TrainSpec
from railsim.railway.spelling.times import earliest
from railsim.studies.fit.new_train import NewTrains

Json = dict[str, Any]
Texts = dict[str, Any]  # an entry's keys, with their values as they are written
_FIELDS = {
    "trains": "id class from to depart arrive repeat.every repeat.count repeat.until "
    "stops speed length weight next turnround",
    "stations": "name km miles tracks separation halt",
    "sections": "tracks reversible blocks speed run headway",
    "closures": "between at track speed km from to repeat.every repeat.count",
    "connections": "from to at change wait",
    "file": "name defaults.speed defaults.headway defaults.dwell defaults.turnround defaults.separation",
}
_NAMELESS = ("closures", "connections")  # the page knows these by their handles
_LISTS = ("stops", "tracks", "blocks", "run", "between", "km")  # the keys whose values may be lists


def handles(entries: list[Texts]) -> list[str]:
    """Return a name for each entry. It changes with the entry, so a page that is behind cannot hit another one."""
    return [f"{place}:{hashlib.sha256(inline(entry).encode()).hexdigest()[:8]}" for place, entry in enumerate(entries)]


def text_of(texts: Texts | None, key: str) -> Any:
    """Return what is written under a key, however that is spelled, or None."""
    return next((value for spelled, value in (texts or {}).items() if key_of(spelled) == key), None)


def _name_in(draft: Draft, thing: Thing) -> Name | None:
    """Return what the Draft calls it."""
    if thing.kind == "file":
        return None
    if thing.kind == "trains":
        return entry_of(train_named(draft.scenario, str(thing.name)), thing.alone)
    if thing.kind not in _NAMELESS:
        return thing.name
    known = handles(draft.entries(thing.kind))
    if thing.name not in known:
        raise InputError("that entry has been changed or removed meanwhile.")
    return known.index(str(thing.name))


def _is_new(thing: Thing) -> bool:
    return not thing.name and thing.kind != "file"


def form(draft: Draft, thing: Thing) -> Json:
    """Return each field with its text and its help, and what could be built there. A nameless thing is a new one."""
    texts = {} if _is_new(thing) else draft.entry(thing.kind, _name_in(draft, thing))
    fields = []
    for field in _FIELDS[thing.kind].split():
        owner, _, key = field.rpartition(".")
        value = text_of(text_of(texts, owner) if owner else texts, key) or ""
        if value or _is_offered(draft.scenario, thing.kind, field, texts):
            text = value if isinstance(value, str) else inline(value)
            fields.append({"key": field, "value": text, "help": _help(kind_of(thing.kind), field)})
    place = {thing.name} if isinstance(thing.name, str) else set(thing.name)
    kinds = {"stations": AT_STATIONS, "sections": ON_SECTIONS}.get(thing.kind, ())
    builds = [change for change in candidates(draft.scenario, kinds) if set(change.place) == place]
    return {"fields": fields, "builds": [{"kind": change.kind, "place": change.place} for change in builds]}


def _is_offered(scenario: Scenario, kind: str, field: str, texts: Texts) -> bool:
    """Is there a field for a key that is not written?"""
    if kind == "trains" and field in ("from", "to"):
        return not text_of(texts, "route")
    if kind == "trains" and field == "speed":
        return not text_of(texts, "run")
    if kind == "stations" and field in ("km", "miles"):
        has_position = text_of(texts, "km") or text_of(texts, "miles")
        return not has_position and (field == "miles") == scenario.notation.miles
    if field == "reversible":
        return text_of(texts, "tracks") in ("2", "double")
    if field == "repeat.count":
        return not text_of(text_of(texts, "repeat"), "until")
    if field in ("between", "at"):
        return not texts
    return field != "repeat.until"


def _help(kind: type[Entry], field: str) -> str:
    name, _, inner = field.partition(".")
    key = keys_of(kind)[name]
    return _help(key.value.kind, inner) if inner and isinstance(key.value, Nested) else key.description


def remove(draft: Draft, thing: Thing) -> Reply:
    """Take a thing out of the file. The last train stays, since the page shows a plan."""
    name = _name_in(draft, thing)
    if name is None:
        raise InputError("the file itself cannot be removed.")
    with draft.together():
        draft.remove(thing.kind, name)
        if not draft.spec.trains:
            raise InputError("that is the last train. Add another one first.")
    return Reply("Removed. Ctrl-Z brings it back.")


def fill(draft: Draft, asked: Fill) -> Reply:
    """Set the keys that the form sends, or add the thing if it is new."""
    thing = asked.thing
    fields = _FIELDS[thing.kind].split()
    given = {one_of(field, fields, "key"): _value(field, text) for field, text in asked.keys.items()}
    if _is_new(thing):
        return Reply(picked=_add(draft, thing.kind, {key: text for key, text in _nested(given, {}).items() if text}))
    name = _name_in(draft, thing)
    keys = _nested(given, draft.entry(thing.kind, name))
    if thing.kind == "trains":
        return Reply(picked=_fill_train(draft, str(name), keys, picked=str(thing.name)))
    draft.set(thing.kind, name, **keys)
    if isinstance(name, int):
        return Reply(picked=Thing(kind=thing.kind, name=handles(draft.entries(thing.kind))[name]))
    if thing.kind == "stations" and keys.get("name"):
        return Reply(picked=Thing(kind="stations", name=keys["name"]))
    return Reply()


def _fill_train(draft: Draft, name: str, keys: Texts, picked: str) -> Thing:
    """Its other times move with its departure. Returns the train that is then in the place of the picked one."""
    place = _trains_of(draft.scenario, name).index(picked)
    with draft.together():
        old = find(draft.spec, "trains", name).entry.depart
        if old and keys.get("depart"):
            new = draft.read_entry("trains", {"id": name, "depart": keys["depart"]}).depart
            draft.shift(name, earliest(new).seconds - earliest(old).seconds)
        draft.set("trains", name, **keys)
    trains = _trains_of(draft.scenario, keys.get("id") or name)
    return Thing(kind="trains", name=trains[place if place < len(trains) else 0])


def _trains_of(scenario: Scenario, entry: str) -> list[str]:
    return [train.id for train in scenario.trains if entry in (train.id, train.entry)]


def _value(field: str, text: str) -> Any:
    """A list may be written as in the file, or just with commas."""
    text = text.strip()
    if field not in _LISTS or not (text.startswith("[") or "," in text):
        return text or None
    mistakes = Mistakes(field, quiet=True)
    in_brackets = text if text.startswith("[") else f"[{text}]"
    found = tree_of(events_of(f"value: {in_brackets}", mistakes), mistakes)
    mistakes.raise_any()
    return found["value"]


def _nested(given: Texts, texts: Texts) -> Texts:
    """Let `repeat.every` become a key of `repeat`, beside those that the entry has there."""
    keys: Texts = {}
    for field, value in given.items():
        owner, _, key = field.rpartition(".")
        if not owner:
            keys[key] = value
            continue
        inner = keys.setdefault(owner, dict(text_of(texts, owner) or {}))
        spelled = next((spelled for spelled in inner if key_of(spelled) == key), key)
        inner[spelled] = value
        if not value:
            del inner[spelled]
    if "repeat.every" in given and not given["repeat.every"]:
        keys["repeat"] = None
    elif keys.get("repeat") and not any(text_of(keys["repeat"], key) for key in ("count", "until")):
        keys["repeat"]["count"] = "2"  # so that a repeat can be typed one field at a time
    return {key: value or None for key, value in keys.items()}


def _add(draft: Draft, kind: Kind, keys: Texts) -> Thing:
    if kind == "trains":
        train = draft.read_entry(kind, {"id": free_id(draft.spec, "New {}")} | keys)
        _add_train(draft, train)
        return Thing(kind=kind, name=_trains_of(draft.scenario, train.id)[0])
    if kind == "stations":
        station = draft.read_entry(kind, keys)
        draft.apply(_adding_station(draft.scenario, station))
        return Thing(kind=kind, name=station.name)
    if kind not in _NAMELESS:
        raise InputError("a section comes with a new station.")
    draft.add(kind, keys)
    return Thing(kind=kind, name=handles(draft.entries(kind))[-1])


def _add_train(draft: Draft, entry: TrainSpec) -> None:
    """Where the file tells no running times for it, as in an import, it gets the usual ones of its class."""
    try:
        draft.apply([AddTrain(entry)])
    except InputError:
        usual = None
        with suppress(InputError):
            usual = NewTrains(draft.scenario).entry(None, entry.category or "", entry.origin, entry.to)
        if not usual or not usual.run or entry.speed:
            raise
        lacking = {key.attribute: value for key, value in usual.given() if not entry.has(key.name)}
        lacking.pop("depart", None)
        draft.apply([AddTrain(replace(entry, **lacking, origin=None, to=None))])


def _adding_station(scenario: Scenario, station: StationSpec) -> list[Edit]:
    """In a file that lists its sections, it divides the one that its position lies in, or joins the nearest station."""
    if not scenario.spec.sections:
        return [AddStation(station)]
    km = station.position
    known = {each.name: each.km for each in scenario.stations if each.km is not None}
    if km is None or not known:
        cause = "a new station needs its position, as its neighbours have"
        raise InputError(f"{cause}. Or click a section, and add a loop.")
    for start, end in (section.ends for section in scenario.sections):
        if start in known and end in known and (known[start] - km) * (known[end] - km) < 0:
            return [AddStation(station, (start, end))]
    nearest = min(known, key=lambda name: abs(known[name] - km))
    return [AddStation(station), AddEntry("sections", SectionSpec(between=(nearest, station.name)))]
