"""A Spec as the text of a file: the file's own text with the changes spliced in, or else a new one."""

import os
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from railsim.core.mistakes import Mistakes
from railsim.formats.editing.rewriting import inline, parsed, spliced
from railsim.railway.compiling.explicit import explicit_spec
from railsim.railway.scenario import Scenario
from railsim.railway.spec.data import data_of
from railsim.railway.spec.entry import Entry, NamedFile, Style, keys_of
from railsim.railway.spec.model import Spec, TrainSpec

E = TypeVar("E", bound=Entry)
_WIDTH = 118  # characters, at which comments and long lists are folded


def spec_text(spec: Spec, folder: Path | None = None) -> str:
    """Return a text that reads as the Spec. With a `folder`, it names files as a scenario in that folder must."""
    if folder:
        spec = _seen_from(folder, spec)
    data = data_of(spec, Style(spec.calendar))
    if spec.file.text:
        return spliced(parsed(spec.file.text, Mistakes(quiet=True)), data).text
    return "\n".join(_new_text(spec, data)) + "\n"


def scenario_text(scenario: Scenario, folder: Path | None = None, for_programs: bool = False) -> str:
    """Return the text of a scenario's explicit form, as `explicit_spec` makes that."""
    return spec_text(explicit_spec(scenario, for_programs), folder)


def _seen_from(folder: Path, entry: E) -> E:
    changes: dict[str, Any] = {}
    for key, value in entry.given():
        if isinstance(value, NamedFile):
            changes[key.attribute] = replace(value, name=_name_from(folder, value))
        elif isinstance(value, Entry):
            changes[key.attribute] = _seen_from(folder, value)
        elif isinstance(entry, Spec) and isinstance(value, tuple):
            changes[key.attribute] = tuple(_seen_from(folder, inner) for inner in value)
    return replace(entry, **changes) if changes else entry


def _name_from(folder: Path, file: NamedFile) -> str:
    target = os.path.realpath(file.path)
    if os.path.realpath(folder / file.name) == target:
        return file.name
    try:
        return Path(os.path.relpath(target, os.path.realpath(folder))).as_posix()
    except ValueError:  # it is on another drive
        return os.path.abspath(file.path)


def _new_text(spec: Spec, data: dict[str, Any]) -> Iterator[str]:
    for paragraph in spec.written.comment.split("\n"):
        yield from (f"# {line}" for line in textwrap.wrap(paragraph, _WIDTH))
    for name, value in data.items():
        entries = getattr(spec, keys_of(Spec)[name].attribute)
        if name == "classes":
            yield from ("", "classes:")
            yield from (f"  {inline(category)}: {inline(keys)}" for category, keys in value.items())
        elif isinstance(value, list):
            yield from ("", f"{name}:")
            yield from _items(entries, value, "  ")
        else:
            yield _with_comment(f"{name}: {inline(value)}", entries)


def _with_comment(line: str, entry: object) -> str:
    comment = entry.written.comment if isinstance(entry, Entry) else ""
    return f"{line}   # {comment}" if comment else line


def _items(entries: tuple[Entry, ...], data: list[Any], indent: str) -> Iterator[str]:
    """An entry stands on one line, unless it is a train or has entries of its own."""
    for entry, keys in zip(entries, data, strict=True):
        if not isinstance(entry, TrainSpec) and not (isinstance(keys, dict) and any(map(_is_entries, keys.values()))):
            yield _with_comment(f"{indent}- {inline(keys)}", entry)
            continue
        first, *others = _keys(entry, keys)
        yield _with_comment(f"{indent}- {first}", entry)
        yield from (f"{indent}  {line}" for line in others)


def _is_entries(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _keys(entry: Entry, data: dict[str, Any]) -> Iterator[str]:
    for name, value in data.items():
        if _is_entries(value):
            yield f"{name}:"
            yield from _items(getattr(entry, keys_of(type(entry))[name].attribute), value, "  ")
        elif isinstance(value, list) and value:
            yield from _folded(name, [inline(item) for item in value])
        else:
            yield f"{name}: {inline(value)}"


def _folded(name: str, items: list[str]) -> Iterator[str]:
    line = f"{name}: ["
    for place, item in enumerate(items):
        if place and len(line) + len(item) > _WIDTH:
            yield line.rstrip()
            line = " " * len(f"{name}: [")
        line += item + (", " if place + 1 < len(items) else "]")
    yield line
