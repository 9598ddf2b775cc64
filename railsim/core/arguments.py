"""Holding the arguments of public functions against their annotations, so that a wrong one is an InputError."""

import collections.abc
import functools
import inspect
import types
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeVar, Union, cast, get_args, get_origin

from railsim.core.errors import InputError, suggestion

F = TypeVar("F", bound=Callable[..., Any])
_WORDS: dict[Any, str] = {
    str: "text",
    int: "a whole number",
    float: "a number",
    type(None): "None",
    collections.abc.Callable: "a function",
    Mapping: "a dict",
    tuple: "a pair",
}
_LISTS = (Iterable, collections.abc.Sequence, list)
_LOOKED_AT = 100  # items of a collection


def checked(function: F) -> F:
    """The function, raising InputError that names an argument which is missing, unknown or of the wrong kind.

    Any number that is whole serves as an int, any sequence as a tuple or a list, and anything as a bool.
    """
    signature = inspect.signature(function)
    title = function.__qualname__.removesuffix(".__init__").replace("._", ".")
    spread = (inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL)
    takes_any = any(parameter.kind in spread for parameter in signature.parameters.values())

    @functools.wraps(function)
    def checking(*args: Any, **keywords: Any) -> Any:
        if not takes_any and (unknown := [name for name in keywords if name not in signature.parameters]):
            raise InputError(f"{title} has no argument `{unknown[0]}`.{suggestion(unknown[0], signature.parameters)}")
        try:
            bound = signature.bind(*args, **keywords)
        except TypeError as error:
            raise InputError(f"{title}: {error}.") from None
        for name, value in bound.arguments.items():
            wanted = signature.parameters[name].annotation
            if signature.parameters[name].kind not in spread and not _fits(value, wanted):
                raise InputError(f"{title}: `{name}` must be {_described(wanted)}, not {_short(value)}.")
            if int in _kinds(wanted) and float not in _kinds(wanted) and isinstance(value, Real):
                bound.arguments[name] = int(value)  # type: ignore[call-overload]
        return function(*bound.args, **bound.kwargs)

    return cast(F, checking)


def _kinds(wanted: Any) -> tuple[Any, ...]:
    return get_args(wanted) if get_origin(wanted) in (Union, types.UnionType) else (wanted,)


def _fits(value: Any, wanted: Any) -> bool:
    return any(_is_a(value, kind) for kind in _kinds(wanted))


def _is_a(value: Any, kind: Any) -> bool:
    origin, inner = get_origin(kind) or kind, get_args(kind)
    if kind in (Any, bool, inspect.Parameter.empty) or not isinstance(origin, type):
        return True
    if kind is int:
        return isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if kind is float:
        return isinstance(value, Real)
    if origin is Mapping and isinstance(value, Mapping):
        return all(_fits(item, inner[1]) for item, _ in zip(value.values(), range(_LOOKED_AT), strict=False))
    if origin is tuple:
        sized = isinstance(value, Collection) and not isinstance(value, str | Mapping) and len(value) == len(inner)
        return sized and all(
            _fits(item, float if each is int else each) for item, each in zip(value, inner, strict=True)
        )
    if origin in _LISTS:
        items = zip(value, range(_LOOKED_AT), strict=False) if isinstance(value, Collection) else ()
        return isinstance(value, Iterable) and not isinstance(value, str) and all(_fits(i, inner[0]) for i, _ in items)
    return isinstance(value, origin)


def _described(wanted: Any) -> str:
    *first, last = dict.fromkeys(map(_word, _kinds(wanted)))
    return f"{', '.join(first)} or {last}" if first else last


def _word(kind: Any) -> str:
    origin, inner = get_origin(kind) or kind, get_args(kind)
    if (origin is Mapping or origin in _LISTS) and inner and inner[-1] is not Any:
        return f"{_WORDS.get(origin, 'a list')} (each {_described(inner[-1])})"
    name = "path" if origin.__name__ == "PathLike" else origin.__name__
    return _WORDS.get(origin) or f"{'an' if name[0] in 'AEIOU' else 'a'} {name}"


def _short(value: Any) -> str:
    plain = isinstance(value, str | Real | list | tuple | dict | None) and len(text := repr(value)) <= 60
    return text if plain else f"this {type(value).__name__}"


def takes(function: Callable[..., Any], argument: str, *parameters: str) -> None:
    """Raises InputError unless a user's function can be called with just these."""
    try:
        inspect.signature(function).bind(*parameters)
    except TypeError:
        raise InputError(f"`{argument}` must be a name, or a function of ({', '.join(parameters)}).") from None
    except ValueError:
        pass  # one that is compiled does not tell
