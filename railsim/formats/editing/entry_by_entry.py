"""Splicing a text by parsing only the lines of the entries that change, as those of a train that is moved."""

import re
from copy import copy
from typing import Any

from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.formats.common.yaml_tree import Map, Seq
from railsim.formats.editing.rewriting import Parsed, line_end_of, name_of, parsed, spliced

_ANCHOR = re.compile(r"&\S")  # through which one entry's text could change another entry
_MOST_ENTRIES = 20  # with more, it is as quick to parse the whole text


def spliced_by_entries(old: Parsed, wanted: Any) -> Parsed | None:
    """Return what `spliced` would, if a few entries of the lists change and each keeps its name and its lines."""
    changed = _changed_entries(old.data, wanted)
    if not changed or len(changed) > _MOST_ENTRIES or _ANCHOR.search(old.text):
        return None
    lines = old.text.splitlines(keepends=True)
    data = copy(old.data)
    for key, place in changed:
        first, end = _lines_of(old.data, key, place, len(lines))
        heading = "entries:" + line_end_of(old.text) * first  # so that the entry's lines keep their numbers
        alone = _spliced_alone(heading + "".join(lines[first:end]), data[key][place], wanted[key][place])
        if not alone or not alone.text.startswith(heading):
            return None
        own_lines = alone.text.removeprefix(heading).splitlines(keepends=True)
        if len(own_lines) != end - first:
            return None
        lines[first:end] = own_lines
        data[key] = copy(data[key])
        data[key][place] = alone.data["entries"][0]
    return Parsed("".join(lines), data, None)


def _changed_entries(old: Map, wanted: Any) -> list[tuple[str, int]]:
    """Return each entry's key and its place in that list. There are none if anything else changes too."""
    if old.keys() != wanted.keys():
        return []
    found = []
    for key, entries in old.items():
        if entries == wanted[key]:
            continue
        if not isinstance(entries, Seq) or not isinstance(wanted[key], list) or len(entries) != len(wanted[key]):
            return []
        for place, (entry, new_entry) in enumerate(zip(entries, wanted[key], strict=True)):
            if entry != new_entry:
                if name_of(entry) != name_of(new_entry):
                    return []
                found.append((key, place))
    return found


def _lines_of(data: Map, key: str, place: int, count: int) -> tuple[int, int]:
    """Return an entry's first line and that of whatever follows it, counted from 0, in a text of `count` lines."""
    first = data[key].lines[place]
    later = (line for line in (*data[key].lines[place + 1 : place + 2], *data.lines.values()) if line > first)
    return first - 1, min(later, default=count + 1) - 1


def _spliced_alone(text: str, entry: Any, wanted: Any) -> Parsed | None:
    """Return None unless the text is a list in block style that has just this entry."""
    mistakes = Mistakes(quiet=True)
    try:
        alone = parsed(text, mistakes)
        mistakes.raise_any()
        if alone.data != {"entries": [entry]} or not text.removeprefix("entries:").lstrip().startswith("-"):
            return None
        return spliced(alone, {"entries": [wanted]})
    except InputError:
        return None
