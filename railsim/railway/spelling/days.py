"""Days as people type them: `day 2`, `Tue`, `Mon-Fri`. Each function raises InputError with the cause."""

import re

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.railway.clock import DAY, WEEKDAYS

_SETS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_DATED = re.compile(r"(?:day\s*([0-9]{1,4})|([a-z]{3,9})\.?),?\s+([0-9].*)", re.I)


class Dated(int):
    """A clock time that was written with its day."""


class OnWeekday(Dated):
    """One that was written with a weekday, and so might be in a later week."""


def weekday(text: str) -> int:
    """0 for Monday. Three letters are enough."""
    word = text.strip().lower().removesuffix(".")
    for number, name in enumerate(WEEKDAYS):
        if len(word) >= 3 and name.lower().startswith(word):
            return number
    raise InputError(f'"{text[:20]}" is not a weekday such as Mon.')


def split_day(text: str, first_day: int | None) -> tuple[Dated | None, str]:
    """The start of the day that a time names, if any, and the rest. Weekdays count from `first_day`."""
    if not (match := _DATED.fullmatch(text.strip())):
        return None, text
    if match[1]:
        return Dated(_numbered(match[1]) * DAY), match[3]
    number = weekday(match[2])
    if first_day is None:
        raise InputError(f"only a scenario knows which day {match[2]} is: write it as in day 2 06:00.")
    return OnWeekday((number - first_day) % 7 * DAY), match[3]


def next_such_time(reference: int, time: int) -> int:
    """The first time from the reference on that has this time of day, or this weekday. A numbered day stays."""
    period = 7 * DAY if isinstance(time, OnWeekday) else None if isinstance(time, Dated) else DAY
    return time - period * min(0, (time - reference) // period) if period else int(time)


def _numbered(digits: str) -> int:
    if not 1 <= int(digits) <= limits.SECONDS // DAY:
        raise InputError(f"days count from 1 to the limit of {limits.SECONDS // DAY}.")
    return int(digits) - 1


def days_of(text: str, first_day: int) -> dict[int, str]:
    """The days in `Mon-Fri`, `Tue, Thu` or `1-3`, counted from 0 and in order, each with a short name."""
    if text.strip().isdigit():
        raise InputError(f"{text[:20]} is ambiguous: write day {text[:20]}, or 1-{text[:20]} for so many days.")
    found: dict[int, str] = {}
    for part in re.split(r"[,;&]|\band\b", text.lower()):
        ends = re.split(r"-|–|\.\.|\bto\b", _SETS.get(part.strip(), part), maxsplit=1)
        numbers = [match[1] for end in ends if (match := re.fullmatch(r"\s*(?:days?\s*)?([0-9]{1,4})\s*", end))]
        if len(numbers) == len(ends):
            if (first := _numbered(numbers[0])) > (last := _numbered(numbers[-1])):
                raise InputError(f"day {first + 1} is after day {last + 1}.")
            found |= {day: f"day{day + 1}" for day in range(first, last + 1)}
        else:
            first, last = weekday(ends[0]), weekday(ends[-1])
            week = ((first + n) % 7 for n in range((last - first) % 7 + 1))
            found |= {(day - first_day) % 7: WEEKDAYS[day][:3] for day in week}
    return dict(sorted(found.items()))
