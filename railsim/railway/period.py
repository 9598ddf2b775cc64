"""A timetable's period, and the service day of each train.

A train belongs to its service day however late it runs: Saturday's last train may leave at 00:20 on Sunday. Days count
from 0. After the last day of the period, the first comes again.
"""

from collections.abc import Sequence

from railsim.railway.clock import DAY
from railsim.railway.trains import Train

SMALL_HOURS = 4 * 3600  # a train that leaves before this time of day may belong to the evening before
END_OF_NIGHT = 6 * 3600  # trains that leave before this time of day do not make a period longer


def guessed_period(trains: Sequence[Train], has_weekdays: bool) -> int:
    """Return the fewest days that hold all trains, each once. With weekdays, those are whole weeks."""
    if not trains:
        return 1
    day_begins = max(END_OF_NIGHT, min(train.depart for train in trains) % DAY)
    days = max(1, 1 + max(_days(trains, day_begins).values()))
    departures = {(train.route, train.depart) for train in trains if train.day is None}
    if any((route, time + days * DAY) in departures for route, time in departures):
        days += 1
    return days + -days % 7 if has_weekdays else days


def service_days(trains: Sequence[Train], period: int) -> dict[str, int]:
    """Return each train's day, by its id. Only a day that a train names can lie outside the period."""
    days = _days(trains, SMALL_HOURS)
    return {train.id: min(days[train.id], period - 1) if train.day is None else train.day for train in trains}


def day_by_time(depart: int, period: int) -> int:
    """Return the service day of a single train that names none."""
    return min(max(0, depart - SMALL_HOURS) // DAY, period - 1)


def _days(trains: Sequence[Train], day_begins: int) -> dict[str, int]:
    """The trains of a repeat belong to the day of its first for 24 hours."""
    first_of: dict[str, int] = {}
    days = {}
    for train in trains:
        first = first_of.setdefault(train.entry or train.id, train.depart)
        by_time = max(0, first - day_begins) // DAY + (train.depart - first) // DAY
        days[train.id] = by_time if train.day is None else train.day
    return days
