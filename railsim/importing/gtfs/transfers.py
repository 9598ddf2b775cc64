"""The timed transfers of a GTFS feed."""

from collections.abc import Iterator, Mapping, Sequence

from railsim.importing.gtfs.feed import Feed
from railsim.importing.gtfs.routes import Listed
from railsim.importing.trips import Transfer, Trip
from railsim.railway.spelling.values import whole

_TIMED = "1"  # of `transfer_type`: the departing vehicle is expected to wait for the arriving one
_COLUMNS = "transfer_type from_stop_id to_stop_id from_route_id from_trip_id to_route_id to_trip_id min_transfer_time"


def timed_transfers(
    feed: Feed, station_of: Mapping[str, str], listed: Mapping[str, Listed], trains: Sequence[tuple[str, Trip]]
) -> Iterator[Transfer]:
    """Those within one station. `trains` has each with the id of its trip in the feed."""

    def keys(route: str, trip: str) -> frozenset[str]:
        return frozenset(
            train.key for key, train in trains if trip in ("", key) and (trip or route in ("", listed[key].route.id))
        )

    for kind, first, second, *sides, least in (
        feed.rows("transfers.txt", "", _COLUMNS) if feed.has("transfers.txt") else ()
    ):
        if kind == _TIMED and (station := station_of.get(first)) and station == station_of.get(second):
            change = feed.value(lambda text: whole(text, 0, 86400), least or "0", "min_transfer_time")
            yield Transfer(station, keys(*sides[:2]), keys(*sides[2:]), change, bool(sides[1] and sides[3]))
