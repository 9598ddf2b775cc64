"""The reference of the Python API, from its signatures and docstrings."""

import inspect
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import railsim
from doctools.markdown import table

# Of these classes, only the named fields and members are for users. The planners work with the rest.
_ONLY = {
    "JobShop": "name machines jobs",
    "Observations": "dates on_days until punctuality left_out",
    "Orders": "",
    "Plan": "source",
    "Problem": "",
    "Scenario": "name stations sections trains closures connections duties station section train period spec",
    "Spec": "",
}


def functions() -> str:
    """Return a section for each function that `import railsim` offers."""
    lines = []
    for name in railsim.__all__:
        if not inspect.isclass(function := getattr(railsim, name)):
            lines += [f"\n### {name}\n", f"`railsim.{_call(name, function)}`{_gives(function)}\n", _docstring(function)]
    return "\n".join([*lines, ""])


def classes() -> str:
    """Return a section for each class, with its fields and members."""
    lines = []
    for name in railsim.__all__:
        if inspect.isclass(kind := getattr(railsim, name)):
            lines += [f"\n### {name} class\n", _docstring(kind), *_contents(kind)]
    return "\n".join([*lines, ""])


def _contents(kind: type) -> Iterator[str]:
    is_a_result = kind is not railsim.Result and issubclass(kind, railsim.Result)
    if is_a_result:
        yield "\nIt is a [`Result`](#result-class)."
    if "__init__" in vars(kind) and not hasattr(kind, "__dataclass_fields__"):
        yield f"\n`railsim.{_call(kind.__name__, kind)}`"
    members: dict[str, Any] = {}
    fields: dict[str, Any] = {}
    for base in reversed([base for base in kind.__mro__ if base.__module__.startswith("railsim")]):
        members |= vars(base)
        fields |= inspect.get_annotations(base)
    if names := [name for name in fields if _is_told(kind, name)]:
        yield f"\nFields: {', '.join(f'`{name}`' for name in names)}."
    own = {name: member for name, member in members.items() if _is_told(kind, name)}
    if rows := [row for name, member in own.items() if (row := _member(name, member))]:
        yield table(("member", "meaning"), rows).rstrip()


def _is_told(kind: type, name: str) -> bool:
    """Does the class's section name this? What every Result has is said there, and frames have a page of their own."""
    if kind.__name__ in _ONLY:
        return name in _ONLY[kind.__name__].split()
    is_of_a_result = issubclass(kind, railsim.Result) and (hasattr(railsim.Result, name) or name == "kind")
    return name[0] != "_" and name != "to_frame" and (kind is railsim.Result or not is_of_a_result)


def _member(name: str, member: Any) -> tuple[str, str] | None:
    if not inspect.isfunction(member) and not isinstance(member, property | cached_property):
        return None
    written = _call(name, member) if inspect.isfunction(member) else name
    return f"`{written}`", " ".join(_docstring(member).split())


def _docstring(thing: Any) -> str:
    return inspect.getdoc(thing) or ""


def _call(name: str, function: Callable[..., Any]) -> str:
    """Return how it is called, with its defaults and without its types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _gives(function: Callable[..., Any]) -> str:
    """Return a link to the class of its result, if that is one of the API's."""
    result = inspect.signature(function).return_annotation
    name = getattr(result, "__name__", result)
    return f" → [`{name}`](#{name.lower()}-class)" if name in railsim.__all__ else ""
