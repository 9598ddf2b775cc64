"""Numbers, durations and clock times as people type them. Each function raises InputError with the cause."""

import logging
import math
import re
import unicodedata
from datetime import timedelta
from functools import lru_cache

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.railway.clock import DAY, clock
from railsim.railway.spelling.days import Time, split_day

Duration = str | float | timedelta  # as an argument: text as in a file, or seconds
_NUMBER = r"(?:[0-9]{1,12}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})"
_UNITS = {
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
}
_FRACTIONS = {"¼": 0.25, "½": 0.5, "¾": 0.75}
_PART = re.compile(rf"({_NUMBER})\s*([a-z]+)\.?\s*")
_CLOCK = re.compile(r"([0-9]{1,5})(?::([0-9]{2})(?::([0-9]{2})(?:[.,]0+)?)?)?\s*(?:([ap])\.?\s?m\.?)?")


def decimal(text: str) -> str:
    """With `1½` as `1.5`."""
    return re.sub(r"(?<![:.,0-9])([0-9]*) ?([¼½¾])", lambda m: f"{m[1] or 0}{str(_FRACTIONS[m[2]])[1:]}", text[:400])


def _plain(text: str, kind: str) -> str:
    text = unicodedata.normalize("NFKC", decimal(text)).strip().lower()
    if text.startswith(("-", "−")):
        raise InputError(f"{kind} cannot be negative: {shown(text)}.")
    return text.removeprefix("+")


def _within_limit(seconds: float, text: str) -> int:
    if seconds > limits.SECONDS:
        raise InputError(f"{shown(text)} is beyond the limit of {limits.SECONDS // DAY} days.")
    return round(seconds)


def number(text: str) -> float:
    """A decimal number, with a point or a comma."""
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if not re.fullmatch(rf"[+-]?{_NUMBER}([eE](\+?0{{0,2}}[0-9]|-[0-9]{{1,3}}))?", plain):
        raise InputError(f"{shown(text)} is not a number.")
    return float(plain.replace(",", "."))


def amount(text: str, unit: str) -> float:
    """A number that may be followed by its unit. `1,200` may mean two things, and is refused."""
    plain = text.strip().lower().removesuffix(unit).strip()
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", plain) and unit != "km":
        raise InputError(f"{shown(text)} is ambiguous: write {plain.replace(',', '')} or {plain.replace(',', '.')}.")
    return number(plain)


def whole(text: str, least: int, most: int) -> int:
    """A whole number within these limits, or else InputError."""
    value = amount(text, "")
    if value != int(value) or not least <= value <= most:
        raise InputError(f"{shown(text)} is not a whole number from {least} to the limit of {most}.")
    return int(value)


def yes_or_no(text: str) -> bool:
    """In any of YAML's spellings, or else InputError."""
    if text.lower() not in ("true", "yes", "on", "false", "no", "off"):
        raise InputError(f"{shown(text)} is neither true nor false.")
    return text.lower() in ("true", "yes", "on")


@lru_cache(maxsize=4096)  # a timetable says the same few times again and again
def duration(text: str) -> int:
    """Seconds, from `90s`, `4m`, `1h30m`, `5 min`, `0:04:30` or a bare number of minutes."""
    plain = _plain(text, "a duration")
    if re.fullmatch(_NUMBER, plain):
        return _within_limit(number(plain) * 60, text)
    if match := re.fullmatch(r"([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9]))?", plain):
        a, b, seconds = (int(part or 0) for part in match.groups())
        if match[3] is None:
            raise InputError(f"{shown(text)} is ambiguous as a duration: write {a}h{b}m or {a}m{b}s.")
        return _within_limit(a * 3600 + b * 60 + seconds, text)
    parts = _PART.findall(plain[:80])
    if not parts or _PART.sub("", plain[:200]) or any(unit not in _UNITS for _, unit in parts):
        raise InputError(f"{shown(text)} is not a duration such as 90s, 4m or 1h30m.")
    return _within_limit(sum(number(value) * _UNITS[unit] for value, unit in parts), text)


def duration_range(text: str) -> tuple[int, int]:
    """Return both ends of a range such as `0..10m`, in seconds."""
    low, dots, high = text.partition("..")
    if not dots or duration(low) > duration(high):
        raise InputError(f"{shown(text)} is not a range from low to high, such as 0..10m.")
    return duration(low), duration(high)


def spelled(given: Duration) -> str:
    """An argument's duration as a file would have it."""
    if isinstance(given, str):
        return given
    return f"{given.total_seconds() if isinstance(given, timedelta) else float(given):.3f}s"


def seconds_in(given: Duration, name: str) -> int:
    """Of the argument with this name."""
    try:
        return duration(spelled(given))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def signed_seconds(given: Duration) -> int:
    """Of a duration that may have a minus sign."""
    text = spelled(given).strip()
    return -duration(text[1:]) if text.startswith(("-", "−")) else duration(text)


def written_time(text: str, first_day: int | None = None, hhmm: bool = False) -> Time:
    """Read a clock time such as `8:05`, `25:10:30`, `8:05 PM`, `06:48½`, `Tue 04:30`, or a number of minutes.

    With `hhmm`, bare digits are hours and minutes: `605`, or `180530`.
    """
    day, rest = split_day(text, first_day)
    share = _FRACTIONS.get(rest.strip()[-1:], 0)
    if share:
        rest = rest.strip()[:-1]
    if day is not None and not hhmm and re.fullmatch(_NUMBER, rest.strip()):
        raise InputError(f"{shown(text)} is ambiguous: write the time of day with a colon.")
    seconds = (_digits_time if hhmm else _undated_time)(rest) + round(60 * share)
    if day is None:
        return Time(seconds)
    return Time(_within_limit(day.seconds + seconds, text), day.dating)


def clock_time(text: str, first_day: int | None = None, hhmm: bool = False) -> int:
    """Return a clock time, as `written_time` reads it, in seconds since 00:00 of the first day."""
    return written_time(text, first_day, hhmm).seconds


def _undated_time(text: str) -> int:
    plain = _plain(text, "a clock time")
    if match := re.fullmatch(r"([0-2]?[0-9])[.,]([0-5][0-9])|(0[0-9])([0-5][0-9])", plain):
        written = ":".join(filter(None, match.groups()))
        raise InputError(f"{shown(text)} is ambiguous: write {written} for a clock time, or add m for minutes.")
    match = _CLOCK.fullmatch(plain)
    if not match or not (match[2] or match[4]):
        try:
            return duration(plain if ":" not in plain else "?")
        except InputError as error:
            if "limit" in str(error):
                raise
            raise InputError(f"{shown(text)} is not a clock time such as 08:05, 25:10:30 or day 2 06:00.") from None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if minutes > 59 or seconds > 59 or (match[4] and not 1 <= hours <= 12):
        raise InputError(f"{shown(text)} is an impossible clock time.")
    if match[4]:
        hours = hours % 12 + (12 if match[4] == "p" else 0)
    return _within_limit(hours * 3600 + minutes * 60 + seconds, text)


def looks_like_hhmm(text: str) -> bool:
    """Could a bare number be a clock time without its colon?"""
    return bool(re.fullmatch(r"[0-2]?[0-9][0-5][0-9]", text.strip()))


def hhmm_time(text: str) -> int:
    """A time of day in seconds, where `805` is 08:05."""
    return clock_time(text, hhmm=True)


def _digits_time(text: str) -> int:
    digits = _plain(text, "a clock time")
    if not re.fullmatch("[0-9]{1,6}", digits):
        return _undated_time(text)
    digits = digits.zfill(6) if len(digits) > 4 else digits.zfill(4) + "00"
    if digits[2] > "5" or digits[4] > "5":
        raise InputError(f"{shown(text)} is an impossible clock time, as hours and minutes.")
    return _undated_time(f"{digits[:2]}:{digits[2:4]}:{digits[4:]}")


def after(reference: int, time: int) -> int:
    """A clock time more than 12 hours before the reference is on a later day: the first on which it is not."""
    return time + DAY * max(0, math.ceil((reference - DAY // 2 - time) / DAY))


def time_window(text: str, plain: bool = False, first_day: int | None = None, hhmm: bool = False) -> tuple[int, int]:
    """Both ends of `06:00-10:00`. An end before the start is on the next day. `plain` times are bare numbers."""
    ends = re.split(r"\s*(?:-|–|\.\.)\s*", text.strip())
    if len(ends) != 2:
        raise InputError(f"{shown(text)} is not a time span such as 06:00-10:00.")
    start, end = (whole(end, 0, 2**36) if plain else clock_time(end, first_day, hhmm) for end in ends)
    if not plain and not hhmm and all(map(looks_like_hhmm, ends)):
        logging.getLogger("railsim").warning(f"{shown(text)} is taken as minutes: {clock(start)}-{clock(end)}.")
    end += DAY * math.ceil((start - end) / DAY) if end < start and end < DAY and not plain else 0
    if end <= start:
        raise InputError(f"the time span {shown(text)} must end after it starts.")
    return start, end
