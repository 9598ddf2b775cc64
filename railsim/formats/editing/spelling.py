"""Python's values, as a scenario file writes them."""

import datetime
from collections.abc import Iterable, Mapping
from numbers import Real
from os import PathLike, fspath
from typing import Any

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import tidy
from railsim.railway.clock import running_clock, span


def as_written(value: Any, depth: int = 0) -> Any:
    """As text, lists and dicts. A key whose value is None is left out, and `from_` is `from`."""
    if depth > limits.NESTING:
        raise InputError(f"a value is nested deeper than the limit of {limits.NESTING} levels.")
    if isinstance(value, Mapping):
        given = ((key, item) for key, item in value.items() if item is not None)
        return {tidy(str(key)).removesuffix("_"): as_written(item, depth + 1) for key, item in given}
    if isinstance(value, str | PathLike):
        return tidy(str(fspath(value)))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return f"{float(value):.12g}"
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        return span(value.total_seconds())
    if isinstance(value, datetime.time):
        return running_clock(3600 * value.hour + 60 * value.minute + value.second)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [as_written(item, depth + 1) for item in value]
    raise InputError(f"a scenario cannot hold the value {value!r:.60}.")


def plain_copy(data: Any) -> Any:
    """Return a copy of text, lists and dicts in which no value stands twice, as an alias does."""
    if isinstance(data, dict):
        return {str(key): plain_copy(value) for key, value in data.items()}
    return [plain_copy(item) for item in data] if isinstance(data, list) else str(data)
