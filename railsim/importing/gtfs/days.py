"""On which days a GTFS service runs."""

import datetime
import re
from collections import defaultdict
from functools import lru_cache
from itertools import groupby

from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.importing.gtfs.feed import Feed

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_LISTED_DAYS = 3660  # of one calendar entry, in a message


@lru_cache(maxsize=4096)
def read_date(text: str) -> int:
    """The day's ordinal, from `2023-02-15` or `20230215`."""
    try:
        if re.fullmatch(r"\d{4}(-?)\d\d\1\d\d", text.strip()):
            return datetime.date.fromisoformat(text.strip()).toordinal()
    except ValueError:
        pass
    raise InputError(f"{shown(text)} is not a date such as 2023-02-15.")


class ServiceDays:
    """On which days a feed's services run, by calendar.txt and calendar_dates.txt."""

    def __init__(self, feed: Feed, services: set[str]) -> None:
        if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
            raise InputError(f"{feed.path}: the feed has neither calendar.txt nor calendar_dates.txt.")
        self._weekly: list[tuple[str, range, list[str]]] = []
        self._exceptions: dict[int, dict[str, bool]] = defaultdict(dict)
        if feed.has("calendar.txt"):
            for service, start, end, *days in feed.rows(
                "calendar.txt", f"service_id start_date end_date {_WEEKDAYS}", only=services
            ):
                first, last = feed.value(read_date, start, "start_date"), feed.value(read_date, end, "end_date")
                self._weekly.append((service, range(first, last + 1), days))
        if feed.has("calendar_dates.txt"):
            for service, date, kind in feed.rows("calendar_dates.txt", "service_id date exception_type", only=services):
                if kind not in ("1", "2"):
                    raise feed.error("exception_type must be 1 or 2.")
                self._exceptions[feed.value(read_date, date, "date")][service] = kind == "1"

    def services(self, day: int) -> set[str]:
        running = {service: True for service, span, days in self._weekly if day in span and days[(day - 1) % 7] == "1"}
        return {service for service, runs in (running | self._exceptions.get(day, {})).items() if runs}

    def days(self, services: set[str]) -> list[int]:
        """Return the ordinals of the days on which any of the services runs, in order."""
        candidates = {day for span in {span for _, span, _ in self._weekly} for day in span[:_LISTED_DAYS]}
        return [day for day in sorted(candidates | self._exceptions.keys()) if self.services(day) & services]

    def described(self, services: set[str]) -> str:
        """The days on which any of the services runs, as spans."""
        days = self.days(services)
        spans = [[day for _, day in run] for _, run in groupby(enumerate(days), key=lambda item: item[1] - item[0])]
        texts = [" to ".join(str(datetime.date.fromordinal(day)) for day in sorted({s[0], s[-1]})) for s in spans]
        return ", ".join(texts if len(texts) <= 12 else [*texts[:9], "…", *texts[-2:]]) or "no day"
