"""Days as people type them: `day 2`, `Tue`, `Mon-Fri`. Each function raises InputError with the cause."""

import re
from enum import Enum, auto
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.railway.clock import DAY, WEEK, WEEKDAYS, clock

_SETS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_PERIODS = {"daily": "day", "weekly": "week", "fortnight": "2 weeks"}
_PERIOD = re.compile(r"([0-9]{1,4})?\s*(d|days?|w|weeks?)")
_DATED = re.compile(r"(?:day\s*([0-9]{1,4})|([a-z]{3,9})\.?),?\s+([0-9].*)", re.I)


class Dating(Enum):
    """How a clock time names its day."""

    NONE = auto()
    NUMBER = auto()  # as in `day 2 06:00`
    WEEKDAY = auto()  # as in `Tue 06:00`, which may be in a later week


class Time(NamedTuple):
    """A clock time as it is written. One that names no day may be meant for a later day than the first."""

    seconds: int  # since 00:00 of the first day
    dating: Dating = Dating.NONE

    @property
    def is_dated(self) -> bool:
        """Is it written with its day?"""
        return self.dating is not Dating.NONE

    def first_from(self, reference: int) -> int:
        """Return the first such time of day, or such weekday, from the reference on. A numbered day stays."""
        if self.dating is Dating.NUMBER:
            return self.seconds
        period = WEEK if self.dating is Dating.WEEKDAY else DAY
        return self.seconds - period * min(0, (self.seconds - reference) // period)

    def later(self, seconds: int, follows: bool = False) -> "Time":
        """Return the time moved by so many seconds. One that `follows` a departure may go round midnight."""
        moved = self.seconds + seconds
        if moved < 0 and not follows:
            raise InputError(f"{clock(self.seconds)} would move to before 00:00 of the first day.")
        if self.dating is Dating.NONE:
            return Time(moved % DAY if moved < 0 else moved)
        if self.dating is Dating.WEEKDAY and (follows or moved < WEEK):
            return Time(moved % WEEK, Dating.WEEKDAY)
        return Time(max(0, moved), Dating.NUMBER)


class Day(NamedTuple):
    """One of the days on which an entry runs."""

    number: int  # counted from 0
    name: str  # as the ids of its trains have it: `Tue`, or `day2`

    @property
    def is_weekday(self) -> bool:
        """Is it named by its weekday, and not by its number?"""
        return self.name.isalpha()


def weekday(text: str) -> int:
    """0 for Monday. Three letters are enough."""
    word = text.strip().lower().removesuffix(".")
    for number, name in enumerate(WEEKDAYS):
        if len(word) >= 3 and name.lower().startswith(word):
            return number
    raise InputError(f'"{text[:20]}" is not a weekday such as Mon.')


def split_day(text: str, first_day: int | None) -> tuple[Time | None, str]:
    """The start of the day that a time names, if any, and the rest. Weekdays count from `first_day`."""
    if not (match := _DATED.fullmatch(text.strip())):
        return None, text
    if match[1]:
        return Time(_numbered(match[1]) * DAY, Dating.NUMBER), match[3]
    number = weekday(match[2])
    if first_day is None:
        raise InputError(f"only a scenario knows which day {match[2]} is: write it as in day 2 06:00.")
    return Time((number - first_day) % 7 * DAY, Dating.WEEKDAY), match[3]


def _numbered(digits: str) -> int:
    if not 1 <= int(digits) <= limits.SECONDS // DAY:
        raise InputError(f"days count from 1 to the limit of {limits.SECONDS // DAY}.")
    return int(digits) - 1


def days_of(text: str, first_day: int) -> tuple[Day, ...]:
    """Return the days in `Mon-Fri`, `Tue, Thu` or `1-3`, in order."""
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
    return tuple(Day(number, name) for number, name in sorted(found.items()))


def period_of(text: str) -> int:
    """Return the number of days in `day`, `week`, `3 days` or `2 weeks`."""
    word = text.strip().lower()
    match = _PERIOD.fullmatch(_PERIODS.get(word, word))
    if not match:
        raise InputError(f'"{text[:20]}" is not a period such as day, week or 14 days.')
    days = int(match[1] or 1) * (7 if match[2].startswith("w") else 1)
    return _numbered(str(days)) + 1


def period_text(days: int) -> str:
    """Return a period as a file has it."""
    return {1: "day", 7: "week"}.get(days, f"{days} days")
