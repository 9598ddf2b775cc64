"""The form of a thing that is yet to be added."""

from contextlib import suppress
from typing import Any

from railsim.core.errors import InputError
from railsim.editor.calls import USUAL_STOP
from railsim.editor.forms.adding import USUAL_TURNROUND, places_for_a_station
from railsim.editor.forms.fields import sources_of
from railsim.editor.forms.filling import settable
from railsim.editor.forms.form import fields_for, in_order
from railsim.editor.forms.labels import NOUNS
from railsim.editor.requests import Fill, Thing, Typed
from railsim.railway.clock import span
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits.finding import kind_of
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec, TrainSpec

Json = dict[str, Any]


def new_form(scenario: Scenario, thing: Thing, typed: dict[str, Typed]) -> Json:
    """Return the form, given what has been `typed` into it so far."""
    spec = scenario.spec
    entry = TrainSpec(category=str(typed.get("class", ""))) if thing.kind == "trains" else kind_of(thing.kind)()
    fields = {field["path"]: field for field in fields_for(thing, entry, spec)}
    if thing.kind == "trains":
        assert isinstance(entry, TrainSpec)
        _make_a_service(fields, entry, spec, typed)
    if thing.kind == "stations":
        choices = places_for_a_station(scenario)
        fields["where"] = _own_field("where", "Where", "choice", choices=choices, placeholder="at its position")
        fields["tracks"]["value"] = "" if fields["tracks"]["placeholder"] else "2"
    noun = "slow order" if thing.kind == "closures" and typed.get("speed") else NOUNS[thing.kind]
    return {"title": f"New {noun}", "fields": in_order([*fields.values()], thing)}


def with_presets(scenario: Scenario, asked: Fill) -> Fill:
    """Return the request with the values that the form shows in the fields that the user has left alone."""
    fields = new_form(scenario, asked.thing, asked.keys)["fields"]
    return asked.model_copy(update={"keys": {field["path"]: field["value"] for field in fields} | asked.keys})


def _own_field(path: str, label: str, control: str, **more: Any) -> Json:
    """Return a field that is no key of the file."""
    return {"path": path, "name": path, "label": label, "control": control, "value": "", "group": "", **more}


def _make_a_service(fields: dict[str, Json], entry: TrainSpec, spec: Spec, typed: dict[str, Typed]) -> None:
    """Give the form of a new train the stops of its route as ticks, and a return working."""
    fields["depart"]["label"] = "First train"
    fields["repeat.until"]["label"] = "Last train"
    fields["id"] |= {"placeholder": "a number", "required": False}
    fields["from"]["required"] = fields["to"]["required"] = True
    for path, seconds in (("dwell", USUAL_STOP), ("turnround", USUAL_TURNROUND)):
        field = settable("trains")[path]
        if not any(field.value_in(source) is not None for source in sources_of(entry, field, spec)):
            fields[path]["value"] = span(seconds)
    maker = TrainMaker(spec)
    on_the_way: list[str] = []
    via = tuple(str(name) for name in typed.get("via", ()) if name)
    with suppress(InputError):
        route = maker.route(TrainSpec(origin=str(typed.get("from", "")), to=str(typed.get("to", "")), via=via))
        on_the_way = [*dict.fromkeys(route[1:-1])]
    pattern = maker.pattern(entry)
    ticked = [name for name, stop in pattern.items() if not stop.is_passed]
    if not pattern and maker.settings(entry).get("public", True):
        ticked = [name for name in on_the_way if maker.line.stations[name].public]
    choices = [(name, name) for name in on_the_way]
    fields["stops"] = _own_field("stops", "Stops at", "ticks", choices=choices, value=ticked)
    help_ = "The same vehicles work back, from the first whole minute after their turnround."
    fields["return"] = _own_field("return", "Return working", "tick", value="false", help=help_)
    fields["return_id"] = _own_field("return_id", "Its name", "text", placeholder="… back")
