"""Python's values and moved clock times, as a scenario file writes them."""

import datetime
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from os import PathLike, fspath
from typing import Any

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import tidy
from railsim.formats.common.entries import Calendar
from railsim.railway.clock import DAY, Notation, running_clock, span
from railsim.railway.spelling.days import Dated, OnWeekday, split_day
from railsim.railway.spelling.values import clock_time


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


def moved(text: str, by: int, calendar: Calendar, follows: bool) -> str:
    """A clock time so many seconds later, spelled as it was. One that `follows` a departure may go round midnight."""
    if ".." in text:
        return "..".join(moved(end.strip(), by, calendar, follows) for end in text.split(".."))
    day, rest = split_day(text, calendar.first_day)
    time = clock_time(text, calendar.first_day, calendar.clock == "hhmm") + by
    if time < 0 and not follows:
        raise InputError(f"{text} would move to before 00:00 of the first day.")
    if day is None:
        return _like(rest, time % DAY if time < 0 else time, calendar)
    time = time % (7 * DAY) if follows and isinstance(day, OnWeekday) else max(0, time)
    return f"{_day_like(text[: text.rindex(rest)], day, time, calendar)}{_like(rest, time % DAY, calendar)}"


def spelled_like(model: str, time: int, calendar: Calendar) -> str:
    """A clock time, in the way that an earlier one is written."""
    return moved(model, time - clock_time(model, calendar.first_day, calendar.clock == "hhmm"), calendar, follows=True)


def _day_like(written: str, day: Dated, time: int, calendar: Calendar) -> str:
    if time // DAY == day // DAY:
        return written
    return Notation(calendar.first_day if isinstance(day, OnWeekday) else None).day_name(time) + " "


def _like(model: str, time: int, calendar: Calendar) -> str:
    half = "½" if "½" in model and time % 60 == 30 else ""
    digits = re.sub("[¼½¾]", "", model)
    text = running_clock(time - 30 if half else time, full=digits.count(":") == 2)
    if calendar.clock == "hhmm" and digits.isdigit() and time < 100 * 3600:
        text = running_clock(time - 30 if half else time, full=len(digits) > 4 and not half).replace(":", "")
        return (text.removeprefix("0") if len(digits) in (3, 5) and len(text) <= len(digits) + 1 else text) + half
    if (noon := re.search(r"\s*([ap])\.?\s?m\.?$", model, re.I)) and time < DAY and not half:
        letter = "p" if time >= DAY // 2 else "a"
        suffix = noon[0].replace(noon[1], letter.upper() if noon[1].isupper() else letter, 1)
        return f"{time // 3600 % 12 or 12}{text[2:]}{suffix}"
    if ":" not in model and not noon:
        return str(time // 60) if model.isdigit() and not time % 60 and (calendar.clock or time < 6000) else span(time)
    return (text.removeprefix("0") if re.match(r"[0-9]:", model) else text) + half
