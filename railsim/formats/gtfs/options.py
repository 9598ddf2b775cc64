"""What a feed needs beside a scenario: its dates, its time zone and its agency."""

import datetime
import re
import zoneinfo
from typing import NamedTuple

from railsim.core.errors import InputError, suggestion
from railsim.core.words import listed, shown
from railsim.railway.scenario import Scenario

NO_URL = "https://example.org"
_LONGEST = 3660  # days


class FeedOptions(NamedTuple):
    """What a feed says that a scenario does not."""

    first: datetime.date
    last: datetime.date
    timezone: str
    agency: str
    url: str


def feed_options(
    scenario: Scenario, dates: str | None, timezone: str | None, agency: str | None, url: str | None
) -> FeedOptions:
    """Raises InputError for all that can be told before the scenario is planned."""
    if not dates or not timezone:
        raise InputError(
            "a feed needs its dates and its time zone: --dates 2027-01-04..2027-06-30 --timezone Europe/Oslo."
        )
    if timezone not in (zones := zoneinfo.available_timezones()):
        raise InputError(f"{shown(timezone)} is no time zone such as Europe/Oslo.{suggestion(timezone, zones)}")
    if url and not re.fullmatch(r"https?://[^\s/]+\.\S+", url):
        raise InputError(f"{shown(url)} is no address such as {NO_URL}.")
    served = {train.route[n] for train in scenario.trains if train.public for n in train.public_calls}
    if not served:
        raise InputError(f"{scenario.name}: no train is public, so there is nothing to put in a feed.")
    if unplaced := [each.name for each in scenario.stations if each.name in served and not each.location]:
        raise InputError(
            f"{scenario.name}: a feed needs `lat` and `lon` for each stop. Give them to {listed(unplaced, 12)}."
        )
    return FeedOptions(*_dates(dates), timezone, agency or scenario.name, url or NO_URL)


def _dates(text: str) -> tuple[datetime.date, datetime.date]:
    first, dots, last = text.partition("..")
    try:
        start, end = (datetime.date.fromisoformat(each.strip()) for each in (first, last if dots else first))
    except ValueError:
        raise InputError(f"{shown(text)} is not a span of dates such as 2027-01-04..2027-06-30.") from None
    if not 0 <= (end - start).days <= _LONGEST:
        raise InputError(f"the dates {shown(text)} must not end before they begin, nor go on for over {_LONGEST} days.")
    return start, end
