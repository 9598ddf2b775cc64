"""JSON whose values are checked as they are taken, with errors that name their line."""

import json
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError, suggestion
from railsim.core.words import key_of, shown
from railsim.formats.common.text import read_text

Where = tuple[str | int, ...]
LARGEST = 2**32


class Document:
    """A JSON file. Each method that takes a value raises InputError if it is not of that kind."""

    def __init__(self, path: Path) -> None:
        self._path, self._text = path, read_text(path)
        try:
            self.root = json.loads(self._text)
        except json.JSONDecodeError as error:
            raise InputError(f"{path}:{error.lineno}: this is not valid JSON: {error.msg}.") from None
        except (RecursionError, ValueError):
            raise InputError(f"{path}:1: over the limit on nesting, or on the digits of a number.") from None

    def error(self, where: Where, cause: str) -> InputError:
        return InputError(f"{self.place(where)}: {cause}")

    def place(self, where: Where) -> str:
        """The file, the line and the path of a value."""
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in where).lstrip(".")
        return f"{self._path}:{self._line(where)}" + (f": {path}" if path else "")

    def _line(self, where: Where) -> int:
        """Walks the text along the path, skipping whole values. Only an error pays for this."""
        text, decode = self._text, json.JSONDecoder().raw_decode

        def skip(at: int) -> int:
            while text[at] in " \t\n\r,:":
                at += 1
            return at

        at = skip(0)
        for key in where:
            inner, index = skip(at + 1), 0
            while text[inner] not in "]}":
                name: Any = index
                if text[at] == "{":
                    name, inner = decode(text, inner)
                    name, inner = key_of(name), skip(inner)
                if name == key:
                    break
                inner, index = skip(decode(text, inner)[1]), index + 1
            else:
                break
            at = inner
        return text.count("\n", 0, at) + 1

    def mapping(self, value: Any, where: Where, required: set[str], optional: set[str] | None) -> dict[str, Any]:
        """With None for `optional`, any other key is allowed."""
        if not isinstance(value, dict):
            raise self.error(where, f"expected an object with {' and '.join(sorted(required))}.")
        if optional is not None and not value.keys() - required <= optional:
            value = {key_of(key): item for key, item in value.items()}
            if unknown := value.keys() - required - optional:
                key = min(unknown)
                raise self.error((*where, key), f"unknown key {shown(key)}.{suggestion(key, required | optional)}")
        if missing := required - value.keys():
            raise self.error(where, f'the key "{min(missing)}" is missing.')
        return value

    def items(self, value: Any, where: Where) -> list[Any]:
        if not isinstance(value, list):
            raise self.error(where, "expected a list.")
        return value

    def whole(self, value: Any, where: Where, least: int = 0, most: int = LARGEST) -> int:
        if type(value) not in (int, float) or not least <= value <= most or value != int(value):
            raise self.error(where, f"expected a whole number from {least} to {most}.")
        return int(value)
