"""On which dates a feed's trips run, and at which times on the nights when the clocks change.

A feed's times count from twelve hours before noon of the service date. That is midnight, except where the clocks change
between then and the train's departure. There the train gets a trip of its own, so that it leaves at its usual time by
the clock.
"""

import datetime
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from railsim.core.errors import InputError
from railsim.formats.gtfs.options import FeedOptions
from railsim.railway.clock import DAY, WEEKDAYS

Row = dict[str, Any]
_ADDED = 1  # values of exception_type
_REMOVED = 2
_NOON = 12 * 3600


class Service(NamedTuple):
    """The dates of one day of the period, but for some; or without a `day`, one date."""

    day: int | None
    dates: tuple[datetime.date, ...] = ()  # those that are left out, or the one


class Night(NamedTuple):
    """A train's run on one of its dates, which needs other times than usual."""

    date: datetime.date
    service_date: datetime.date  # the day before, where the train leaves before its own date's times begin
    shift: int  # the seconds that are added to its usual times


class Calendar:
    """Lays a period of days over the feed's dates. With weekdays they match, and otherwise day 1 is the first date."""

    def __init__(self, options: FeedOptions, period: int, first_weekday: int | None) -> None:
        self._options = options
        self._period = period
        self._zone = ZoneInfo(options.timezone)
        self._is_weekly = period == 7 and first_weekday is not None
        days_before = 0 if first_weekday is None else (options.first.weekday() - first_weekday) % 7
        self.begins = options.first - datetime.timedelta(days_before)
        count = (options.last - options.first).days + 1
        if count < period and not self._is_weekly:
            raise InputError(f"the timetable has {period} days, so the dates must span at least as many.")
        self._dates = [options.first + datetime.timedelta(n) for n in range(count)]
        around = (options.first + datetime.timedelta(n) for n in range(count + 31))  # trains may leave on later days
        self._changes = [date for date in around if self.start(date) - self.start(date, -1) != DAY]

    def dates(self, day: int) -> list[datetime.date]:
        """Return the dates on which a day of the period runs."""
        return self._dates[(day - (self._options.first - self.begins).days) % self._period :: self._period]

    def start(self, date: datetime.date, days_later: int = 0) -> int:
        """Return the instant from which a date's times count."""
        return self._instant(date, days_later * DAY + _NOON) - _NOON

    def _instant(self, date: datetime.date, time: int) -> int:
        """Of a time that the clocks show twice it is the first. One that they skip is as if they had not changed."""
        midnight = datetime.datetime.combine(date, datetime.time(), self._zone)
        return round((midnight + datetime.timedelta(seconds=time)).timestamp())

    def nights(self, day: int, depart: int) -> Iterator[Night]:
        """Yield the runs of a train that a change of the clocks would move. `depart` counts from its own day."""
        near = {change - datetime.timedelta(n) for change in self._changes for n in range(depart // DAY + 2)}
        for date in sorted(near.intersection(self.dates(day))):
            leaves = self._instant(date, depart)
            service_date = date if leaves >= self.start(date) else date - datetime.timedelta(1)
            if shift := leaves - self.start(service_date) - depart:
                yield Night(date, service_date, shift)

    def name(self, service: Service) -> str:
        """Return its id, which says when it runs."""
        dates = "-".join(f"{date:%Y%m%d}" for date in service.dates)
        if service.day is None:
            return dates
        if self._is_weekly:
            name = WEEKDAYS[(self.begins.weekday() + service.day) % 7][:3]
        else:
            name = "daily" if self._period == 1 else f"day{service.day + 1}"
        return f"{name}-except-{dates}" if dates else name

    def tables(self, services: Sequence[Service]) -> dict[str, list[Row]]:
        """Return calendar.txt and calendar_dates.txt."""
        weekly = []
        dated = []
        for service in services:
            name = self.name(service)
            if service.day is None:
                dated += _exceptions(name, service.dates, _ADDED)
            elif self._is_weekly or self._period == 1:
                weekly.append({"service_id": name, **self._weekdays(service.day), **self._span()})
                dated += _exceptions(name, service.dates, _REMOVED)
            else:
                dated += _exceptions(name, sorted({*self.dates(service.day)} - {*service.dates}), _ADDED)
        return {"calendar": weekly, "calendar_dates": dated}

    def _weekdays(self, day: int) -> Row:
        own = (self.begins.weekday() + day) % 7
        return {name.lower(): int(self._period == 1 or number == own) for number, name in enumerate(WEEKDAYS)}

    def _span(self) -> Row:
        return {"start_date": f"{self._options.first:%Y%m%d}", "end_date": f"{self._options.last:%Y%m%d}"}


def _exceptions(service: str, dates: Sequence[datetime.date], kind: int) -> list[Row]:
    return [{"service_id": service, "date": f"{date:%Y%m%d}", "exception_type": kind} for date in dates]
