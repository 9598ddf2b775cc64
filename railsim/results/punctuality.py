"""Punctuality at every stop, in the same terms for simulated and for observed days."""

from typing import Any, NamedTuple

import numpy as np

from railsim.results.timetable_events import Floats, TimetableEvents


class StopPunctuality(NamedTuple):
    """Sums over some days, for each arrival that has a written time. They follow `events.timed_arrivals`."""

    events: TimetableEvents
    counted: Floats  # on how many days its time is known
    lateness: Floats  # in seconds. An early arrival counts as 0
    on_time: Floats  # on how many days it was punctual

    @classmethod
    def of(cls, events: TimetableEvents, times: Floats, margin: int) -> "StopPunctuality":
        """Count the days in `times`, which has a row for each. An arrival up to `margin` seconds late is punctual."""
        late = times[:, events.timed_arrivals] - events.written[events.timed_arrivals]
        return cls(events, (~np.isnan(late)).sum(0), np.nansum(np.maximum(late, 0), 0), (late <= margin).sum(0))

    @property
    def share(self) -> float | None:
        """The share of the arrivals that were punctual; None if none is known."""
        return float(self.on_time.sum() / self.counted.sum()) if self.counted.any() else None

    @property
    def share_at_destinations(self) -> float | None:
        """The same of each train's last arrival alone."""
        is_last = np.isin(self.events.timed_arrivals, self.events.first[1:] - 1)
        counted = self.counted[is_last].sum()
        return float(self.on_time[is_last].sum() / counted) if counted else None

    @property
    def mean_lateness(self) -> float | None:
        """That of all arrivals, in seconds."""
        return float(self.lateness.sum() / self.counted.sum()) if self.counted.any() else None

    def by_station(self, values: Floats) -> Floats:
        """Add up one of its arrays for each station."""
        stations = self.events.station[self.events.timed_arrivals]
        return np.bincount(stations, values, len(self.events.scenario.stations)).astype(float)

    @property
    def stations(self) -> list[dict[str, Any]]:
        """Each station that has such arrivals, in the file's order."""
        sums = zip(*(self.by_station(each).tolist() for each in self[1:]), strict=True)
        return [
            {"name": station.name, "mean_lateness": late / count, "punctuality": on_time / count}
            for station, (count, late, on_time) in zip(self.events.scenario.stations, sums, strict=True)
            if count
        ]

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"stop_punctuality": self.share, "stations": self.stations}
