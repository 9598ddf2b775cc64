"""The tables of a scenario's keys, from the declarations that the reader and the JSON Schema are made from."""

from inspect import get_annotations

from doctools.markdown import table
from railsim.railway.spec import model
from railsim.railway.spec.entry import keys_of


def keys(name: str) -> str:
    """Return the table of the keys that this class of `model.py` declares itself. Inherited ones have their own."""
    kind = getattr(model, name)
    own = [key for key in keys_of(kind).values() if key.attribute in get_annotations(kind)]
    rows = [(f"`{key.name}`" + (" (required)" if key.required else ""), key.description) for key in own]
    return table(("key", "meaning"), rows)
