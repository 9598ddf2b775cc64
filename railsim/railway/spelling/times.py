"""Ranges of clock times, and writing a clock time in the way that a file writes its others."""

import re
from typing import NamedTuple

from railsim.railway.clock import DAY, Notation, running_clock, span
from railsim.railway.spelling.days import Dating, Time, split_day
from railsim.railway.spelling.values import written_time

_MOST_BARE_MINUTES = 100  # from here on, a bare number looks like hours and minutes


class Calendar(NamedTuple):
    """How a file writes times."""

    clock: str = ""  # what a clock time without a colon is, if the file says so
    first_day: int = 0  # the weekday, with 0 for Monday

    def time(self, text: str) -> Time:
        """Read one clock time of such a file."""
        return written_time(text, self.first_day, hhmm=self.clock == "hhmm")


class TimeRange(NamedTuple):
    """The times from which `design` may choose one."""

    first: Time
    last: Time

    @property
    def width(self) -> int:
        """The seconds from its first time to its last."""
        return self.last.seconds - self.first.seconds

    def later(self, seconds: int, follows: bool = False) -> "TimeRange":
        """Return the range with both ends moved, as `Time.later` moves one time."""
        first = self.first.later(seconds, follows)
        last = self.last.later(first.seconds - self.first.seconds)
        return TimeRange(first, last)


def earliest(time: Time | TimeRange) -> Time:
    """Return the first time of a range, or the time itself."""
    return time.first if isinstance(time, TimeRange) else time


def latest(time: Time | TimeRange) -> Time:
    """Return the last time of a range, or the time itself."""
    return time.last if isinstance(time, TimeRange) else time


def width_of(time: Time | TimeRange | None) -> int | None:
    """Return the width of a range in seconds, or None for what is no range."""
    return time.width if isinstance(time, TimeRange) else None


def time_text(time: Time | TimeRange, calendar: Calendar, model: str = "") -> str:
    """Return a clock time or a range as text. It is spelled like the `model`, which is another time of the file."""
    model = model.partition("..")[0].strip() or "00:00"
    if isinstance(time, TimeRange):
        return "..".join(time_text(end, calendar, model) for end in time)
    model_day, model_time = split_day(model, calendar.first_day)
    if not time.is_dated:
        return _time_of_day(time.seconds, model_time, calendar)
    if model_day == Time(time.seconds // DAY * DAY, time.dating):
        day = model[: model.rindex(model_time)]
    else:
        first_day = calendar.first_day if time.dating is Dating.WEEKDAY else None
        day = Notation(first_day).day_name(time.seconds) + " "
    is_unmistakable = ":" in model_time or calendar.clock == "hhmm"
    return day + _time_of_day(time.seconds % DAY, model_time if is_unmistakable else "00:00", calendar)


def _time_of_day(seconds: int, model: str, calendar: Calendar) -> str:
    half = "½" if "½" in model and seconds % 60 == 30 else ""
    without_half = seconds - 30 if half else seconds
    digits = re.sub("[¼½¾]", "", model)
    if calendar.clock == "hhmm" and digits.isdigit() and seconds < 100 * 3600:
        return _without_colons(without_half, digits, with_seconds=len(digits) > 4 and not half) + half
    text = running_clock(without_half, full=digits.count(":") == 2)
    noon = re.search(r"\s*([ap])\.?\s?m\.?$", model, re.I)
    if noon and seconds < DAY and not half:
        letter = "p" if seconds >= DAY // 2 else "a"
        suffix = noon[0].replace(noon[1], letter.upper() if noon[1].isupper() else letter, 1)
        return f"{seconds // 3600 % 12 or 12}{text[2:]}{suffix}"
    if ":" not in model and not noon:
        return _as_duration(seconds, model, calendar)
    if re.match(r"[0-9]:", model):
        text = text.removeprefix("0")
    return text + half


def _without_colons(seconds: int, model: str, with_seconds: bool) -> str:
    """Return `0605`, or `605` if the model has no leading zero."""
    text = running_clock(seconds, full=with_seconds).replace(":", "")
    if len(model) in (3, 5) and len(text) <= len(model) + 1:
        return text.removeprefix("0")
    return text


def _as_duration(seconds: int, model: str, calendar: Calendar) -> str:
    minutes, rest = divmod(seconds, 60)
    may_be_bare = calendar.clock == "minutes" or (not calendar.clock and minutes < _MOST_BARE_MINUTES)
    if model.isdigit() and not rest and may_be_bare:
        return str(minutes)
    return span(seconds)
