"""An entry as the text, lists and mappings that a file has for it. Whatever is unchanged keeps its spelling."""

from difflib import SequenceMatcher
from typing import Any

from railsim.railway.spec.entry import Entry, Key, Nested, Style, keys_of
from railsim.railway.spec.values import NameText


def data_of(entry: Entry, style: Style) -> Any:
    """Return the data that reads as this entry. Parts of it may be shared with the file's own, so do not change it."""
    written = entry.written
    keys = keys_of(type(entry))
    if getattr(entry, "bare", False):
        name_key = keys[entry.named_by[0]]
        return NameText(getattr(entry, name_key.attribute))
    old = written.data if isinstance(written.data, dict) else {}
    attributes = vars(entry)
    if old and all(
        attributes[key.attribute] is written.values.get(key.attribute, key.default) for key in keys.values()
    ):
        return old
    style = _with_own_time(style, old.get(written.spelling.get("depart", "")))
    data = {}
    unwritten_names = [name for name in entry.named_by if name in keys and name not in written.spelling]
    for name in dict.fromkeys([*unwritten_names, *written.spelling, *keys]):
        key = keys[name]
        spelled_key = written.spelling.get(name, name)
        value = attributes[key.attribute]
        as_read = written.values.get(key.attribute, key.default)
        if spelled_key in old and _is_unchanged(key, value, as_read):
            data[spelled_key] = old[spelled_key]
        elif value != key.default:
            data[spelled_key] = value_data(key, value, _with_own_time(style, old.get(spelled_key), key))
            if not isinstance(key.value, Nested):
                _keep_spelling_of_items(data[spelled_key], value, old.get(spelled_key), as_read)
    return data


def _is_unchanged(key: Key, value: Any, as_read: Any) -> bool:
    """Nested entries may be equal and yet be spelled anew, so they must be the very same."""
    return value is as_read or (value == as_read and not isinstance(key.value, Nested))


def _keep_spelling_of_items(texts: Any, values: Any, old_texts: Any, old_values: Any) -> None:
    """In a list that has changed, give each item that has not its old text."""
    pairs = ((texts, values), (old_texts, old_values))
    if all(isinstance(data, list) and isinstance(value, tuple) and len(data) == len(value) for data, value in pairs):
        for old_start, start, count in SequenceMatcher(None, old_values, values, autojunk=False).get_matching_blocks():
            texts[start : start + count] = old_texts[old_start : old_start + count]


def _with_own_time(style: Style, text: Any, key: Key | None = None) -> Style:
    """A time is spelled as it was before, or else like its train's departure."""
    if isinstance(text, str) and text and not (key and isinstance(key.value, Nested)):
        return style._replace(time=text)
    return style


def value_data(key: Key, value: Any, style: Style) -> Any:
    """Return the data that reads as this value of a key."""
    kind = key.value
    if not isinstance(kind, Nested):
        return kind.write(value, style)
    if kind.shape == "one":
        return data_of(value, style)
    if kind.shape == "named":
        return {NameText(entry.name): data_of(entry, style) for entry in value}
    if kind.word and not isinstance(value, tuple):
        return kind.word.write(value, style)
    return [data_of(entry, style) for entry in value]
