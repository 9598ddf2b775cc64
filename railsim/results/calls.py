"""A train's times at a station, and what the readings of a timetable need of a run."""

from typing import Any, NamedTuple, Protocol

from railsim.core.plan import Plan
from railsim.core.timetable import Timetable


class _Times(NamedTuple):
    station: str
    arrive: int | None
    depart: int | None
    track: int | None  # counted from 1; None where tracks are unlimited


class Call(_Times):
    """A train at a station. In a run that got stuck, times that never came are None.

    It unpacks to its station, arrival, departure and track; the rest are attributes only.
    """

    stopped: bool | None = None
    signals: tuple[int | None, ...] = ()  # when it passes each signal in the section ahead
    line: int | None = None  # its track of the section ahead, if that is double

    @property
    def comes(self) -> int:
        """The arrival, in a run that got this far."""
        return self.arrive or 0

    @property
    def goes(self) -> int:
        """The departure, in a run that got this far."""
        return self.depart or 0

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return self._asdict() | {"stopped": self.stopped, "signals": list(self.signals), "line": self.line}


class Simulated(Protocol):
    """A Run, as far as its meets, waits and loads are read from it. The Run offers those readings in its turn."""

    @property
    def timetable(self) -> Timetable:
        """When each operation started."""

    @property
    def plan(self) -> Plan:
        """The orders in which the trains did run."""

    @property
    def calls(self) -> dict[str, list[Call]]:
        """By train: a call at each station of its route."""
