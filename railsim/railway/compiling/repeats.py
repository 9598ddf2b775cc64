"""`repeat` and `days`: the trains or closures that one entry stands for."""

from typing import NamedTuple

from railsim.core import limits
from railsim.railway.clock import DAY, clock
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ClosureSpec, RepeatSpec, TrainSpec
from railsim.railway.spelling.days import Dating, Day, Time
from railsim.railway.spelling.times import earliest


class Occurrence(NamedTuple):
    """One of the trains or closures that an entry stands for."""

    day: Day | None
    number: int | None  # in its repeat, counted from 1
    offset: int  # the seconds that are added to the entry's times

    def day_id(self, entry_id: str) -> str:
        """Return the name of all the entry's trains on its day, such as `Down-Tue`."""
        return f"{entry_id}-{self.day.name}" if self.day else entry_id

    def train_id(self, entry_id: str) -> str:
        """Return the id of its train, such as `Down-Tue-2`."""
        return f"{self.day_id(entry_id)}-{self.number}" if self.number else self.day_id(entry_id)


def first_time(entry: TrainSpec | ClosureSpec, key: str, time: Time, findings: Findings) -> Time:
    """Return an entry's departure or beginning. With `days` it counts as dated, so that its other times follow it."""
    if not entry.days:
        return time
    if time.is_dated:
        findings.complain(entry, f"with `days`, `{key}` is a time of day, and names no day.", key)
    return Time(time.seconds, Dating.NUMBER)


def occurrences(entry: TrainSpec | ClosureSpec, findings: Findings) -> list[Occurrence]:
    """Return all that the entry stands for, in order of time. There are none after a mistake."""
    if not entry.days and not entry.repeat:
        return [Occurrence(None, None, 0)]
    days: list[tuple[Day | None, int]] = [(day, day.number * DAY) for day in entry.days or ()] or [(None, 0)]
    numbers: list[tuple[int | None, int]] = [(None, 0)]
    if repeat := entry.repeat:
        first = entry.start if isinstance(entry, ClosureSpec) else entry.depart
        seconds = earliest(first).seconds if first else 0
        numbers = [(number, (number - 1) * repeat.every) for number in _numbers(repeat, seconds, findings)]
    if len(days) * len(numbers) > limits.TRAINS:
        findings.complain(entry, f"it stands for more than the limit of {limits.TRAINS:,}.", "days")
        return []
    found = [Occurrence(day, number, midnight + offset) for day, midnight in days for number, offset in numbers]
    found.sort(key=lambda occurrence: occurrence.offset)
    if found and found[-1].offset > limits.SECONDS:
        findings.complain(entry, f"it goes on beyond the limit of {limits.SECONDS // DAY} days.", "repeat")
        return []
    return found


def _numbers(repeat: RepeatSpec, first: int, findings: Findings) -> list[int]:
    if repeat.bad:
        return []
    if (repeat.count is None) == (repeat.until is None):
        findings.complain(repeat, "give either `count` or `until`.")
        return []
    if not repeat.every:
        findings.complain(repeat, "`every` must be at least 1s.", "every")
        return []
    count = (repeat.until.first_from(first) - first) // repeat.every + 1 if repeat.until else repeat.count or 0
    if count < 1:
        findings.complain(repeat, f"`until` is before the first, at {clock(first)}.", "until")
        return []
    if count > limits.REPEAT:
        findings.complain(repeat, f"`until` makes more than the limit of {limits.REPEAT:,}.", "until")
        return []
    skipped = set(repeat.skipped or ())
    if max(skipped, default=0) > count:
        findings.complain(repeat, f"except: there is no number {max(skipped)}, but only {count}.", "except")
    elif len(skipped) == count:
        findings.complain(repeat, "except: none is left.", "except")
    return [number for number in range(1, count + 1) if number not in skipped]
