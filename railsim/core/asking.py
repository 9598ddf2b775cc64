"""Calling a user's function."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

_NOTE = "railsim asked "


def name_of(function: Callable[..., object]) -> str:
    """As results name it."""
    named = getattr(function, "func", function)  # of a `functools.partial`
    return str(getattr(named, "__name__", type(named).__name__)).strip("<>")


def each_once(given: Any) -> list[Any]:
    """Of one name or function, or of several."""
    return [*dict.fromkeys([given] if isinstance(given, str) or callable(given) else given)]


def distinct(names: Iterable[str]) -> list[str]:
    """A name that has come before gets a number."""
    found, seen = [], Counter[str]()
    for name in names:
        seen[name] += 1
        found.append(f"{name} {seen[name]}" if seen[name] > 1 else name)
    return found


def note_question(error: Exception, function: Callable[..., object], about: str) -> None:
    """The error keeps its kind and its traceback."""
    error.add_note(f"{_NOTE}{name_of(function)} about {about}.")


def is_from_a_user(error: Exception) -> bool:
    """Did a user's function raise it, here or in another process?"""
    return any(note.startswith(_NOTE) for note in getattr(error, "__notes__", ()))
