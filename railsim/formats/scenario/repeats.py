"""`repeat` and `days`: the trains or closures that one entry stands for."""

from typing import Any

from railsim.core import limits
from railsim.formats.common.entries import Read
from railsim.formats.scenario.schema import RepeatEntry
from railsim.railway.clock import DAY, clock
from railsim.railway.spelling.days import Dated, next_such_time


def first_time(entry: Read[Any], key: str, time: int) -> int:
    """An entry's departure or beginning. With `days` it counts as dated, so that its other times follow it."""
    if not entry.value.days:
        return time
    if isinstance(time, Dated):
        entry.complain(f"with `days`, `{key}` is a time of day, and names no day.", key)
    return Dated(time)


def days_and_numbers(entry: Read[Any], first: int) -> tuple[dict[str, int], dict[str, int]]:
    """For each of its days, and each of its repeats: what is added to its id, and to its times."""
    days = {f"-{name}": day * DAY for day, name in entry.value.days.items()} if entry.value.days else {"": 0}
    repeat = entry.one("repeat", RepeatEntry)
    return days, {f"-{n}": (n - 1) * repeat.value.every for n in _numbers(repeat, first)} if repeat else {"": 0}


def occurrences(entry: Read[Any], first: int) -> dict[str, int]:
    """For each that the entry stands for, in order of time: what is added to its id, and to its times."""
    days, numbered = days_and_numbers(entry, first)
    if len(days) * len(numbered) > limits.TRAINS:
        entry.complain(f"it stands for more than the limit of {limits.TRAINS:,}.", "days")
        return {}
    if max(days.values()) + max(numbered.values(), default=0) > limits.SECONDS:
        entry.complain(f"it goes on beyond the limit of {limits.SECONDS // DAY} days.", "repeat")
        return {}
    every = ((day + number, since + by) for day, since in days.items() for number, by in numbered.items())
    return dict(sorted(every, key=lambda each: each[1]))


def _numbers(repeat: Read[RepeatEntry], first: int) -> list[int]:
    given = repeat.value
    if repeat.bad:
        return []
    if (given.count is None) == (given.until is None):
        repeat.complain("give either `count` or `until`.")
        return []
    if not given.every:
        repeat.complain("`every` must be at least 1s.", "every")
        return []
    count = given.count or (next_such_time(first, given.until) - first) // given.every + 1
    if not 1 <= count <= limits.REPEAT:
        cause = (
            f"is before the first, at {clock(first)}"
            if count < 1
            else f"makes more than the limit of {limits.REPEAT:,}"
        )
        repeat.complain(f"`until` {cause}.", "until")
        return []
    skipped = set(given.skipped or ())
    if max(skipped, default=0) > count:
        repeat.complain(f"except: there is no number {max(skipped)}, but only {count}.", "except")
    elif len(skipped) == count:
        repeat.complain("except: none is left.", "except")
    return [n for n in range(1, count + 1) if n not in skipped]
