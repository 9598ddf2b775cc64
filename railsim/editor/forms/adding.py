"""Adding what the form of a new thing describes, and a service's return working."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from railsim.core.errors import InputError
from railsim.core.words import listed
from railsim.editor.forms.filling import check_free_id, class_name, in_order_of_time, in_words_of_form, written_keys
from railsim.editor.reply import FieldError, Reply
from railsim.editor.requests import Fill, Thing, Typed
from railsim.editor.things import names_of, trains_of
from railsim.formats.editing.draft import Draft
from railsim.railway.clock import span
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits.after import with_departure
from railsim.railway.edits.classes import check_new_class
from railsim.railway.edits.edit import Edit, edited
from railsim.railway.edits.entries import AddEntry, SetKeys
from railsim.railway.edits.finding import find
from railsim.railway.edits.moving import as_written_for, with_later_times
from railsim.railway.edits.splitting import AddStation
from railsim.railway.edits.trains import AddTrain, free_id
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import SectionSpec, StationSpec, TrainSpec
from railsim.studies.fit.new_train import NewTrains

USUAL_TURNROUND = 300  # seconds, where the file gives none
_NO_KEYS = ("stops", "return", "return_id", "where")  # fields of new trains and stations that are not written as typed


def add(draft: Draft, asked: Fill) -> Reply:
    """Add the thing as one edit. Raises FieldError, and changes nothing, if it will not do."""
    kind = asked.thing.kind
    typed = in_order_of_time(draft.scenario, kind, {path: value for path, value in asked.keys.items() if value})
    if kind == "trains":
        check_free_id(draft.scenario, str(typed.setdefault("id", free_id(draft.spec, "Train {}"))))
    own = {path: value for path, value in typed.items() if kind == "classes" or path not in _NO_KEYS}
    names = [typed.get(key) for key in ("id", "name", "between", "at", "to")]
    with in_words_of_form(kind, names):
        keys = written_keys(kind, own, _so_far(asked), draft.spec, {})
        if kind == "trains":
            return _add_service(draft, keys, asked.keys)
        if kind == "stations":
            station = draft.read_entry(kind, keys)
            draft.apply(_adding_station(draft.scenario, station, str(typed.get("where", ""))))
            return Reply(_new_length(draft.scenario, station.name), added=Thing(kind=kind, name=station.name))
        if kind == "classes":
            check_new_class(draft.spec, name := class_name(keys.pop("name", None)))
            draft.set(kind, name, **keys)
        else:
            draft.add(kind, keys)
    return Reply(added=Thing(kind=kind, name=names_of(draft.scenario, kind)[-1]))


def _so_far(asked: Fill) -> TrainSpec | None:
    """A new train's ticks are held against those of its class."""
    return TrainSpec(category=str(asked.keys.get("class", ""))) if asked.thing.kind == "trains" else None


# Trains


def _add_service(draft: Draft, keys: dict[str, Any], typed: dict[str, Typed]) -> Reply:
    returns = typed.get("return") == "true"
    if not returns and not keys.get("next"):
        keys.pop("turnround", None)
    entry: TrainSpec = draft.read_entry("trains", keys)
    if isinstance(ticked := typed.get("stops"), list):
        stops = _stops(TrainMaker(draft.spec), entry, [str(name) for name in ticked])
        entry = draft.read_entry("trains", keys | {"stops": stops})
    edits: list[Edit] = [AddTrain(_with_running_times(draft.scenario, entry))]
    said = ""
    if returns:
        further, said = return_working(edited(draft.scenario, edits), entry.id, str(typed.get("return_id", "")).strip())
        edits += further
    draft.apply(edits)
    return Reply(said, added=Thing(kind="trains", name=trains_of(draft.scenario, entry.id)[0].id))


def _stops(maker: TrainMaker, entry: TrainSpec, ticked: list[str]) -> str | list[str] | None:
    """Return the shortest way to write that it stops at just these stations."""
    on_the_way = maker.route(entry)[1:-1]
    stops = [name for name in on_the_way if name in ticked]
    pattern = maker.pattern(entry)
    if stops == [name for name in on_the_way if name in pattern and not pattern[name].is_passed]:
        return None
    if "all" not in maker.line.stations and stops == [name for name in on_the_way if maker.line.stations[name].public]:
        return "all"
    return stops


def _with_running_times(scenario: Scenario, entry: TrainSpec) -> TrainSpec:
    """Where the file tells no running times for it, as in an import, it gets the usual ones of its class."""
    if entry.speed or entry.run or entry.via or not entry.origin or not entry.to:
        return entry
    with suppress(InputError):
        usual = NewTrains(scenario).entry(None, entry.category or "", entry.origin, entry.to)
        if usual.run:
            lacking = {key.attribute: value for key, value in usual.given() if not entry.has(key.name)}
            lacking.pop("depart", None)
            return replace(entry, **lacking, origin=None, to=None)
    return entry


def return_working(scenario: Scenario, service: str, name: str = "") -> tuple[list[Edit], str]:
    """Return the edits that let the vehicles of a service work back, from the first minute that they can, in words."""
    entry = with_departure(find(scenario.spec, "trains", service).entry, scenario.spec)
    first = trains_of(scenario, service)[0]
    onward = entry.next_trains or scenario.formations.after.get(first.id)
    if onward or first.route[0] == first.route[-1]:
        cause = f"works {listed(onward)} next" if onward else "ends where it starts"
        raise FieldError("return", f"{service} {cause}, so it needs no return working.")
    trains = NewTrains(scenario)
    inherited = trains.maker.settings(entry).get("turnround")
    turnround = USUAL_TURNROUND if inherited is None else inherited
    leaves = -(-(max(first.due, first.alone[-1][0]) + turnround) // 60) * 60
    own_turnround = USUAL_TURNROUND if inherited is None else entry.turnround
    is_repeated = bool(entry.repeat)
    back = replace(
        trains.entry(first.id, None, first.route[-1], first.route[0]),
        id=name or free_id(scenario.spec, f"{service} back {{}}").removesuffix(" 1"),
        depart=as_written_for(entry, first, leaves),
        repeat=with_later_times(entry.repeat, leaves - first.depart, "until"),
        days=entry.days,
        units=entry.units,
        formed_by=None,
        next=service if is_repeated else None,
        turnround=own_turnround if is_repeated else None,
    )
    link = SetKeys("trains", service, {"next": back.id, "turnround": own_turnround})
    clock = scenario.notation.clock
    said = f"{back.id} leaves {first.route[-1]} at {clock(leaves)}, after a turnround of at least {span(turnround)}."
    return [AddTrain(back), link], said


# Stations


def places_for_a_station(scenario: Scenario) -> list[tuple[str, str]]:
    """Return the choices of where a new station lies, other than at its position."""
    sections = [(json.dumps(section.ends), f"in {section.name}") for section in scenario.sections]
    return sections + [(json.dumps([name]), f"on a new line from {name}") for name in scenario.station]


def _adding_station(scenario: Scenario, station: StationSpec, where: str) -> list[Edit]:
    """By its position it divides the section that this lies in, or else joins the nearest station."""
    if where and where not in dict(places_for_a_station(scenario)):
        raise FieldError("where", "that part of the line has changed meanwhile.")
    place = json.loads(where) if where else _place_by_position(scenario, station)
    if len(place) == 1:
        return [AddEntry("sections", SectionSpec(between=(place[0], station.name))), AddStation(station)]
    section = scenario.section[place[0], place[1]] if place else None
    return [AddStation(station, section and scenario.sections.index(section))]


def _new_length(scenario: Scenario, station: str) -> str:
    """Return a sentence on the section to a new end of the line, since a position is easily taken for a length."""
    sections = [section for section in scenario.sections if station in section.ends]
    if len(sections) != 1 or sections[0].km is None:
        return ""
    (section,) = sections
    notation = scenario.notation
    positions = [notation.position(km) for end in section.ends if (km := scenario.station[end].km) is not None]
    length = f"{notation.distance(section.km or 0):g} {notation.unit}"
    return f"{section.name} is {length} long, from {' to '.join(positions)}."


def _place_by_position(scenario: Scenario, station: StationSpec) -> list[str]:
    km = station.position
    known = {each.name: each.km for each in scenario.stations if each.km is not None}
    if km is None or not known:
        raise FieldError("where", "give it a position as its neighbours have, or choose where it lies.")
    if there := next((name for name, position in known.items() if position == km), None):
        raise FieldError("km" if station.miles is None else "miles", f"{there} is at that very place.")
    if not scenario.spec.sections:
        return []
    for start, end in (section.ends for section in scenario.sections):
        if start in known and end in known and (known[start] - km) * (known[end] - km) < 0:
            return [start, end]
    return [min(known, key=lambda name: abs(known[name] - km))]
