"""The JSON Schema of scenario files, for text editors. It is made from the Spec's keys."""

from typing import Any

from railsim.railway.spec.entry import Entry, Nested, keys_of
from railsim.railway.spec.model import Spec
from railsim.railway.spec.values import NAME


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of scenario files, for completion and checking in a text editor."""
    definitions: dict[str, Any] = {}
    root = _of_entry(Spec, definitions)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "$defs": definitions, **root}


def _name_of(kind: type[Entry]) -> str:
    """Return the name under which the schema has always had it, such as `TrainEntry`."""
    return "ScenarioFile" if kind is Spec else kind.__name__.replace("Spec", "Entry")


def _of_entry(kind: type[Entry], definitions: dict[str, Any]) -> dict[str, Any]:
    keys = keys_of(kind)
    properties = {}
    for name, key in keys.items():
        value = _of_nested(key.value, definitions) if isinstance(key.value, Nested) else key.value.schema
        properties[name] = {**value, "description": key.description}
    schema = {"title": _name_of(kind), "description": kind.__doc__, "type": "object", "properties": properties}
    required = [name for name, key in keys.items() if key.required]
    return schema | {"additionalProperties": False} | ({"required": required} if required else {})


def _of_nested(nested: Nested, definitions: dict[str, Any]) -> dict[str, Any]:
    name = _name_of(nested.kind)
    if name not in definitions:
        definitions[name] = _of_entry(nested.kind, definitions)
    entry: dict[str, Any] = {"$ref": f"#/$defs/{name}"}
    if nested.shape == "one":
        return entry
    if nested.shape == "named":
        return {"type": "object", "additionalProperties": entry}
    entries = {"type": "array", "items": {"anyOf": [entry, NAME.schema]} if nested.kind.by_name_alone else entry}
    return {"anyOf": [entries, nested.word.schema]} if nested.word else entries
