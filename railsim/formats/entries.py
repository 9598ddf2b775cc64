"""Validation of a YAML file's entries with pydantic, one at a time, so that one mistake hides no other."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, TypeAdapter, ValidationError, WithJsonSchema

from railsim.core.errors import InputError, suggestion
from railsim.formats import limits
from railsim.formats.text import key_of, printable
from railsim.formats.values import shown
from railsim.formats.yaml_tree import Map, Mistakes, Seq, line_of


def one_value(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError("expected one value, not a list or a mapping.")
    if not value:
        raise InputError("the value is missing.")
    return value


def scalar(convert: Callable[[str], Any]) -> PlainValidator:
    return PlainValidator(lambda value: convert(one_value(value)))


def schema(*types: str, **more: Any) -> WithJsonSchema:
    return WithJsonSchema({"type": list(types), **more})


def checked_name(text: str) -> str:
    if len(text) > limits.NAME or not printable(text):
        raise InputError(f"a name must be printable, and within the limit of {limits.NAME} characters.")
    return text


Name = Annotated[str, scalar(checked_name), schema("string", "number", "boolean")]


class Entry(BaseModel):
    """A mapping in a file. Fields in `nested` hold further entries, which the caller reads in their turn."""

    model_config = ConfigDict(extra="forbid", defer_build=True)
    nested: ClassVar[tuple[str, ...]] = ()
    named_by: ClassVar[tuple[str, str]] = ("", "")  # the word for it in messages, and the key of its name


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
        clock: str = "",
        optional: str = "",
    ) -> None:
        """`optional` names a key that may be missing here, though its kind of entry needs it."""
        self.clock = clock  # how the file writes clock times, if it says so. Nested entries inherit it
        self._mistakes, self.label, self.line = mistakes, owner, line
        self.raw = Map()
        self.raw.line, self.raw.lines = line, {}
        self.bad: set[str] = set()
        fields = _fields(kind)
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
        self.value = kind.model_construct(**values)

    def _take_keys(self, raw: Map, kind: type[E]) -> None:
        word, name_key = kind.named_by
        for written, value in raw.items():
            if key_of(written) == name_key and isinstance(value, str) and value:
                self.label += f"{word} {shown(value)[1:-1]}: "
        fields = _fields(kind)
        for written, value in raw.items():
            key, line = written if written in fields else key_of(written), raw.lines[written]
            if key in self.raw:
                self._mistakes.add(line, f"{self.label}the key {shown(written)} is repeated.")
            elif key in fields:
                self.raw[key], self.raw.lines[key] = value, line
            else:
                hint = suggestion(key, fields)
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
        return Read(kind, self.raw[key], self.raw.lines[key], self._mistakes, f"{self.label}{key}: ", self.clock)

    def many(self, key: str, kind: type[F]) -> "list[Read[F]]":
        items = self.raw.get(key, "")
        if isinstance(items, Seq):
            return [
                Read(kind, *item, self._mistakes, self.label, self.clock)
                for item in zip(items, items.lines, strict=True)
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
