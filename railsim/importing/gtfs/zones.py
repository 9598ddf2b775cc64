"""A GTFS feed's time zones. Its times count from twelve hours before noon of the service day, in the agency's zone."""

import datetime
from collections.abc import Mapping, Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from railsim.importing.account import Account, some
from railsim.importing.gtfs.feed import Feed
from railsim.importing.trips import Trip
from railsim.railway.clock import DAY, span
from railsim.railway.period import SMALL_HOURS

_EARLIEST_CHANGE = 3600  # seconds after midnight at which clocks are changed, as a rule


class Zones:
    """For one day, given as its ordinal. A zone that is missing or unknown is taken to have no change of clocks."""

    def __init__(self, feed: Feed, day: int) -> None:
        rows = feed.rows("agency.txt", "", "agency_timezone") if feed.has("agency.txt") else ()
        self._name, self._day = next((name for (name,) in rows if name), ""), day

    def seconds_since(self, days_before: int) -> int:
        """From the start of an earlier day's times to that of this day's. It is an hour off if the clocks change."""
        then, now = (_offset(self._name, day) for day in (self._day - days_before, self._day))
        return days_before * DAY + (then or 0) - (now or 0)

    def doubt_change(self, trips: Sequence[Trip], account: Account) -> None:
        """Warn of the trains whose times may not be those on the clock, since that changes in the night."""
        for days_before, trains in (
            (1, [trip for trip in trips if trip.depart < SMALL_HOURS]),
            (-1, [trip for trip in trips if trip.arrive > DAY + _EARLIEST_CHANGE]),
        ):
            if self.seconds_since(days_before) != days_before * DAY:
                for trip in trains:
                    cause = "The clocks change in the night, and the times go on evenly, as by the clock at noon"
                    account.warn(
                        f"{cause}. So those of {trip.id} may be an hour off the clock.", trip.stations, "clocks"
                    )

    def doubt_stations(self, zone_of: Mapping[str, str], account: Account) -> None:
        """Warn of the stations whose clocks show another time than the feed's."""
        own = _offset(self._name, self._day)
        for zone in dict.fromkeys(zone_of.values()):
            if own is not None and (local := _offset(zone, self._day)) not in (None, own):
                stations, ahead = [name for name in zone_of if zone_of[name] == zone], (local or 0) - own
                cause = f"are {span(abs(ahead))} {'ahead' if ahead > 0 else 'behind'}, in {zone}"
                account.warn(f"All times are those of {self._name}. The clocks at {some(stations)} {cause}.", stations)


def _offset(zone: str, day: int) -> int | None:
    """At noon, in seconds ahead of UTC."""
    try:
        noon = datetime.datetime.fromordinal(day).replace(hour=12, tzinfo=ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None
    return int((noon.utcoffset() or datetime.timedelta()).total_seconds())
