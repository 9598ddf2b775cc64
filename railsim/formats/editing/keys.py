"""A file's entries as dicts of text, whose keys may be spelled in any way that the reader takes."""

from typing import Any

from railsim.core.words import key_of

Entry = dict[str, Any]


def get(entry: Any, key: str) -> Any:
    """None if the key is missing or empty, or if the entry is a bare name."""
    if not isinstance(entry, dict):
        return None
    found = entry[key] if key in entry else next((v for written, v in entry.items() if key_of(written) == key), None)
    return found or None


def put(entry: Entry, key: str, value: Any) -> None:
    """Set a key under the spelling that it has. None removes it."""
    written = next((written for written in entry if key_of(written) == key_of(key)), key)
    if value is None:
        entry.pop(written, None)
    else:
        entry[written] = value


def part(entry: Entry, key: str, empty: Any) -> Any:
    """The list or the mapping under a key, to change. If there is none, `empty` is put there."""
    if not (found := get(entry, key)):
        put(entry, key, found := empty)
    return found


def copied(data: Any) -> Any:
    """In which no value stands twice, as an alias does."""
    if isinstance(data, dict):
        return {key: value if type(value) is str else copied(value) for key, value in data.items()}
    return [copied(item) for item in data] if isinstance(data, list) else data
