"""Writing a run's public times as a GTFS feed."""

import csv
import datetime
import io
import logging
import zipfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError
from railsim.formats.common.text import replacing
from railsim.formats.gtfs.options import NO_URL, FeedOptions
from railsim.railway.clock import DAY, WEEKDAYS, running_clock
from railsim.results.public import PublicTrain, public_trains
from railsim.results.run import LineRun

Row = dict[str, Any]
_RAIL, _TIMED, _ADDED = 2, 1, 1  # as route_type, transfer_type and exception_type


def write_feed(path: Path, run: LineRun, options: FeedOptions) -> None:
    """Of a run that is feasible."""
    if options.url == NO_URL:
        logging.getLogger("railsim").warning(
            f"A feed needs its agency's address. It gets {NO_URL}: give yours with --url."
        )
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in _Feed(run, options).tables().items():
            if rows:
                writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)
                archive.writestr(f"{name}.txt", text.getvalue())


class _Feed:
    """One day's timetable runs daily, and a week's on its weekdays. Numbered days repeat after the last."""

    def __init__(self, run: LineRun, options: FeedOptions) -> None:
        self._run, self._scenario, self._options = run, run.subject, options
        self._trains, self._weekday = public_trains(run), run.subject.notation.first_day
        if not self._trains:
            raise InputError(f"{run.subject.name}: no train has two public stops.")
        self._begins = self._trains[0].calls[0].depart
        self._cycle = 7 if self._weekday is not None else self._day(self._trains[-1]) - self._day(self._trains[0]) + 1
        self._routes = {
            name: n for n, name in enumerate(dict.fromkeys(each.train.category for each in self._trains), 1)
        }
        self._trips = {each.train.id: f"T{n}" for n, each in enumerate(self._trains, 1)}

    def _day(self, train: PublicTrain) -> int:
        """Its day of service. Without weekdays, a train after midnight belongs to the day before."""
        leaves = train.calls[0].depart
        return leaves // DAY if self._weekday is not None else (leaves - self._begins % DAY) // DAY

    def _service(self, train: PublicTrain) -> int:
        return (self._day(train) - (self._day(self._trains[0]) if self._weekday is None else 0)) % self._cycle

    def _stop(self, station: str) -> str:
        return f"S{self._scenario.station_number[station] + 1}"

    def tables(self) -> dict[str, list[Row]]:
        options, colors = self._options, {each.train.category: each.train.color for each in self._trains}
        served = {call.station for each in self._trains for call in each.calls}
        stops = (
            (each.name, each.location) for each in self._scenario.stations if each.name in served and each.location
        )
        return {
            "agency": [
                {
                    "agency_id": 1,
                    "agency_name": options.agency,
                    "agency_url": options.url,
                    "agency_timezone": options.timezone,
                }
            ],
            "stops": [
                {"stop_id": self._stop(name), "stop_name": name, "stop_lat": f"{lat:.6f}", "stop_lon": f"{lon:.6f}"}
                for name, (lat, lon) in stops
            ],
            "routes": [
                {
                    "route_id": n,
                    "agency_id": 1,
                    "route_long_name": name or self._scenario.name,
                    "route_type": _RAIL,
                    "route_color": (colors[name] or "").lstrip("#"),
                }
                for name, n in self._routes.items()
            ],
            "trips": list(self._trip_rows()),
            "stop_times": list(self._stop_times()),
            "transfers": list(self._transfers()),
            **self._calendars(),
        }

    def _trip_rows(self) -> Iterator[Row]:
        blocks = self._blocks()
        for each in self._trains:
            ids = {"route_id": self._routes[each.train.category], "service_id": f"D{self._service(each) + 1}"}
            names = {"trip_short_name": each.train.id, "trip_headsign": each.calls[-1].station}
            yield ids | {"trip_id": self._trips[each.train.id], **names, "block_id": blocks.get(each.train.id, "")}

    def _blocks(self) -> dict[str, str]:
        """A vehicle's public trains in a row, on one day of service."""
        days, found = {each.train.id: self._day(each) for each in self._trains}, list[list[str]]()
        for vehicle in self._scenario.vehicles:
            runs = groupby((self._scenario.trains[n].id for n in vehicle), key=days.get)
            found += [row for day, names in runs if day is not None and len(row := list(names)) > 1]
        return {name: f"V{n}" for n, names in enumerate(found, 1) for name in names}

    def _stop_times(self) -> Iterator[Row]:
        for each in self._trains:
            for n, (station, *times, _) in enumerate(each.calls, 1):
                arrive, depart = (running_clock(time - DAY * self._day(each), full=True) for time in times)
                clocks = {"arrival_time": arrive, "departure_time": depart}
                yield {
                    "trip_id": self._trips[each.train.id],
                    **clocks,
                    "stop_id": self._stop(station),
                    "stop_sequence": n,
                }

    def _transfers(self) -> Iterator[Row]:
        """The connections that the plan keeps. Their time for changing is no more than the public times leave."""
        calls = {(each.train.id, call.station): call for each in self._trains for call in reversed(each.calls)}
        for (feeder, train, at, change, *_), made in zip(
            self._scenario.connections, self._run.connections, strict=True
        ):
            if made.kept and (feeder, at) in calls and (train, at) in calls:
                time = max(0, min(change, calls[train, at].depart - calls[feeder, at].arrive))
                stops = {"from_stop_id": self._stop(at), "to_stop_id": self._stop(at)}
                trips = {"from_trip_id": self._trips[feeder], "to_trip_id": self._trips[train]}
                yield stops | trips | {"transfer_type": _TIMED, "min_transfer_time": time}

    def _calendars(self) -> dict[str, list[Row]]:
        first, last, services = self._options.first, self._options.last, sorted({*map(self._service, self._trains)})
        if self._weekday is None and self._cycle > 1:
            if (last - first).days + 1 < self._cycle:
                raise InputError(f"the timetable has {self._cycle} days, so the dates must span at least as many.")
            dates = ((n % self._cycle, first + datetime.timedelta(n)) for n in range((last - first).days + 1))
            rows = (
                {"service_id": f"D{n + 1}", "date": f"{date:%Y%m%d}", "exception_type": _ADDED}
                for n, date in dates
                if n in services
            )
            return {"calendar_dates": list(rows)}
        span = {"start_date": f"{first:%Y%m%d}", "end_date": f"{last:%Y%m%d}"}
        return {"calendar": [{"service_id": f"D{n + 1}", **self._weekdays(n), **span} for n in services]}

    def _weekdays(self, service: int) -> Row:
        own = None if self._weekday is None else (self._weekday + service) % 7
        return {name.lower(): int(own in (None, n)) for n, name in enumerate(WEEKDAYS)}
