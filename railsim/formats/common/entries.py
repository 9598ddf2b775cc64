"""Validation of a YAML file's entries with pydantic, one at a time, so that one mistake hides no other."""

import copy
from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, TypeAdapter, ValidationError, WithJsonSchema

from railsim.core import limits
from railsim.core.errors import InputError, suggestion
from railsim.core.mistakes import Mistakes
from railsim.core.words import key_of, printable, shown
from railsim.formats.common.yaml_tree import Map, Seq, line_of


def one_value(value: Any) -> str:
    """The text of a YAML value. Raises InputError for a list, a mapping or nothing."""
    if not isinstance(value, str):
        raise InputError("expected one value, not a list or a mapping.")
    if not value:
        raise InputError("the value is missing.")
    return value


def scalar(convert: Callable[[str], Any]) -> PlainValidator:
    """A validator that converts one value's text."""
    return PlainValidator(lambda value: convert(one_value(value)))


def schema(*types: str, **more: Any) -> WithJsonSchema:
    """What the JSON Schema says of a key."""
    return WithJsonSchema({"type": list(types), **more})


def checked_name(text: str) -> str:
    """The name as it is. Raises InputError if it is too long, or cannot be printed."""
    if len(text) > limits.NAME or not printable(text):
        raise InputError(f"a name must be printable, and within the limit of {limits.NAME} characters.")
    return text


Name = Annotated[str, scalar(checked_name), schema("string", "number", "boolean")]


class Entry(BaseModel):
    """A mapping in a file. Fields in `nested` hold further entries, which the caller reads in their turn."""

    model_config = ConfigDict(extra="forbid", defer_build=True)
    nested: ClassVar[tuple[str, ...]] = ()
    named_by: ClassVar[tuple[str, str]] = ("", "")  # the word for it in messages, and the keys that may hold its name
    same_as: ClassVar[dict[str, str]] = {}  # keys that give the value of another
    by_name_alone: ClassVar[bool] = False  # in a list, its name may stand for the whole entry


class Calendar(NamedTuple):
    """How a file writes times."""

    clock: str = ""  # what a clock time without a colon is, if the file says so
    first_day: int = 0  # the weekday, with 0 for Monday


_USUAL = Calendar()
E = TypeVar("E", bound=Entry)
F = TypeVar("F", bound=Entry)


class Read(Generic[E]):
    """An entry as far as it could be read. `value` lacks the keys in `bad`, which have been reported."""

    def __init__(
        self,
        kind: type[E],
        raw: Any,
        line: int,
        mistakes: Mistakes,
        owner: str = "",
        calendar: Calendar = _USUAL,
        optional: str = "",
    ) -> None:
        """`optional` names a key that may be missing here, though its kind of entry needs it."""
        self.calendar = calendar  # nested entries inherit it
        self._mistakes, self.label, self.line = mistakes, owner, line
        self.raw = Map()
        self.raw.line, self.raw.lines = line, {}
        self.bad: set[str] = set()
        self.play: dict[str, int] = {}  # by each key whose clock time is a range: its width
        fields, said_before = _fields(kind), mistakes.count
        if isinstance(raw, Map):
            self._take_keys(raw, kind)
        else:
            self.complain(f"expected keys with values, such as {{{next(iter(fields))}: ...}}.")
            self.bad.update(fields)
        for key, (_, _, required) in fields.items():
            if required and key not in self.raw and key not in self.bad and key != optional:
                self.complain(f'the key "{key}" is missing.')
                self.bad.add(key)
        values = {name: None for name, _, required in fields.values() if required}
        for key, given in self.raw.items():
            name, adapter, _ = fields[key]
            try:
                values[name] = None if key in kind.nested else adapter.validate_python(given, context=(self, key))
            except ValidationError as error:
                self.bad.add(key)
                for detail in error.errors(include_url=False, include_input=False):
                    cause = _CAUSES.get(detail["type"]) or str(detail.get("ctx", {}).get("error", detail["msg"]))
                    self.complain(f"{key}: {cause}", key, *detail["loc"])
        for key, other in (pair for pair in kind.same_as.items() if pair[0] in self.raw):
            if other in self.raw:
                self.complain(f"give either `{other}` or `{key}`.", key)
            values[other] = values.get(key)
        self.value = kind.model_construct(**values)
        self._was_sound = mistakes.count == said_before

    def _holds_for(self, raw: Any) -> bool:
        return self._was_sound and not self.bad and self.raw == raw and self.raw.lines == raw.lines

    def _again(self, mistakes: Mistakes) -> "Read[E]":
        """The same entry, for another reading."""
        other = copy.copy(self)
        other._mistakes, other.bad = mistakes, set()
        return other

    def _take_keys(self, raw: Map, kind: type[E]) -> None:
        word, name_keys = kind.named_by
        for written, value in raw.items():
            parts = value[:2] if isinstance(value, Seq) and key_of(written) == "between" else [value]
            if key_of(written) in name_keys.split() and parts and all(part and isinstance(part, str) for part in parts):
                self.label += f"{word} {'–'.join(shown(part)[1:-1] for part in parts)}: "
        fields = _fields(kind)
        for written, value in raw.items():
            key, line = written if written in fields else key_of(written), raw.lines[written]
            if key in self.raw:
                self._mistakes.add(line, f"{self.label}the key {shown(written)} is repeated.")
            elif key in fields:
                self.raw[key], self.raw.lines[key] = value, line
            else:
                hint = _hint(key, fields)
                self.bad.update(hint.split('"')[1:2])
                if written.isdigit() and value == "":
                    hint = " Inside {...} a comma ends a value: write a decimal point."
                self._mistakes.add(line, f"{self.label}unknown key {shown(written)}.{hint}")

    def complain(self, cause: str, *path: str | int) -> None:
        self._mistakes.add(line_of(self.raw, *path), self.label + cause)

    def warn(self, cause: str, *path: str | int, kind: str = "") -> None:
        """Say what is guessed or ignored. Warnings of one `kind` are said as one."""
        self._mistakes.warn(line_of(self.raw, *path), self.label + cause, kind)

    def one(self, key: str, kind: type[F]) -> "Read[F] | None":
        if self.raw.get(key, "") == "":
            return None
        return Read(kind, self.raw[key], self.raw.lines[key], self._mistakes, f"{self.label}{key}: ", self.calendar)

    def many(self, key: str, kind: type[F], earlier: "Mapping[int, Read[F]] | None" = None) -> "list[Read[F]]":
        """`earlier` has, by line, the entries of an earlier reading. Those that still hold are taken over."""
        earlier = earlier or {}
        items = self.raw.get(key, "")
        if isinstance(items, Seq) or (kind.by_name_alone and items and isinstance(items, str)):
            listed = zip(items, items.lines, strict=True) if isinstance(items, Seq) else [(items, self.raw.lines[key])]
            return [
                earlier[line]._again(self._mistakes)
                if line in earlier and earlier[line]._holds_for(item)
                else Read(kind, _spelled_out(kind, item, line), line, self._mistakes, self.label, self.calendar)
                for item, line in listed
            ]
        if items != "":
            self.complain(f"{key}: expected a list.", key)
            self.bad.add(key)
        return []

    def named(self, key: str, kind: type[F], word: str) -> "dict[str, Read[F]]":
        items = self.raw.get(key, "")
        if isinstance(items, Map):
            return {
                name: Read(kind, item, items.lines[name], self._mistakes, f"{self.label}{word} {shown(name)[1:-1]}: ")
                for name, item in items.items()
            }
        if items != "":
            self.complain(f"{key}: expected names, each with its keys.", key)
        return {}


def _spelled_out(kind: type[Entry], item: Any, line: int) -> Any:
    if not kind.by_name_alone or not isinstance(item, str):
        return item
    entry = Map({kind.named_by[1]: item})
    entry.line, entry.lines = line, dict.fromkeys(entry, line)
    return entry


def _hint(key: str, known: Collection[str]) -> str:
    """The key that a word usually means, if this entry has it; or else the one spelled most like it."""
    meant = (name for name, guesses in _GUESSES.items() if key in guesses.split() and name in known)
    return suggestion(next(meant, key), known)


_GUESSES = {
    "next": "forms next_train next_working becomes works",
    "tracks": "platforms loop loops passing_loop roads double double_track platform",
    "track": "platform road",
    "weight": "priority importance",
    "from": "origin begin begins start",
    "to": "destination end ends until",
    "until": "last end to",
    "count": "times number",
    "class": "type category kind",
    "id": "name number headcode train",
    "name": "id station title",
    "at": "station name",
    "between": "section stations",
    "km": "distance length position mileage",
    "speed": "max_speed speed_limit line_speed limit mph",
    "run": "time runtime running_time duration",
    "stops": "calls calling calls_at calling_at",
    "dwell": "stop_time wait stay",
    "every": "interval frequency period",
    "repeat": "every frequency interval",
    "turnround": "layover",
    "except": "skip exclude",
}
_CAUSES = {
    "list_type": "expected a list, such as [A, B].",
    "dict_type": "expected keys with values.",
    "too_short": "the list is too short.",
    "too_long": "the list is too long.",
}


@cache
def _fields(kind: type[Entry]) -> dict[str, tuple[str, TypeAdapter[Any], bool]]:
    """For each key: the attribute, its validator, and whether it is required."""
    return {
        field.alias or name: (
            name,
            TypeAdapter(field.rebuild_annotation()),
            field.is_required(),
        )
        for name, field in kind.model_fields.items()
    }
