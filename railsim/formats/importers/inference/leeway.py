"""How far a train's times can give, so that it can meet another at a station.

A timetable in whole minutes hides the wait at a loop: it often prints only the departure. So a train may cover a
section as fast as the fastest one does, and may leave a stop a little late if it still arrives on time at its end.
Where it waits for the meet it may leave later still, since the real loop may lie beyond the platform.
"""

from collections.abc import Mapping
from itertools import pairwise

from railsim.formats.importers.trips import Timing
from railsim.railway.scenario import Stop, Train

_LATE_AT_STOPS, _LATE_AT_MEETS = 180, 600  # seconds


class Leeway:
    """`arrive` and `depart` begin as published, and move as meets demand."""

    def __init__(
        self, name: str, calls: list[Timing], published: list[bool], fastest: Mapping[frozenset[str], int]
    ) -> None:
        self.id, self.route = name, [call.station for call in calls]
        self.arrive, self.depart = [call.arrive or 0 for call in calls], [call.depart or 0 for call in calls]
        self.published_run = [arrive - depart for depart, arrive in zip(self.depart, self.arrive[1:], strict=False)]
        hops = zip(pairwise(self.route), self.published_run, strict=True)
        self._least = [min(run, fastest.get(frozenset(hop), run)) for hop, run in hops]
        self._not_before = [
            time if given or not n else 0 for n, (time, given) in enumerate(zip(self.depart, published, strict=True))
        ]
        self._not_after = [time + _LATE_AT_MEETS * bool(fastest) for time in self.depart[:-1]] + [self.arrive[-1]]
        self._tolerated = [time + _LATE_AT_STOPS for time in self.depart]

    def soonest_arrival(self, call: int) -> int:
        time = 0
        for n in range(call):
            time = max(time, self._not_before[n]) + self._least[n]
        return time

    def latest_departure(self, call: int) -> int:
        time = self._not_after[-1]
        for n in range(len(self._least) - 1, call - 1, -1):
            time = min(min(time, self._tolerated[n + 1]) - self._least[n], self._not_after[n])
        return time

    def arrive_by(self, call: int, time: int) -> None:
        self._not_after[call - 1] = min(self._not_after[call - 1], time - self._least[call - 1])
        while call and self.arrive[call] > time:
            self.arrive[call], call = time, call - 1
            time = self.depart[call] = min(self.depart[call], time - self._least[call])

    def depart_from(self, call: int, time: int) -> None:
        self._not_before[call], self._tolerated[call] = (
            max(self._not_before[call], time),
            max(self._tolerated[call], time),
        )
        while call < len(self._least) and self.depart[call] < time:
            self.depart[call], call = time, call + 1
            time = self.arrive[call] = max(self.arrive[call], time + self._least[call - 1])

    @property
    def run(self) -> tuple[int, ...]:
        return tuple(arrive - depart for depart, arrive in zip(self.depart, self.arrive[1:], strict=False))

    def as_train(self) -> Train:
        """A train that runs at exactly the present times."""
        return Train(
            self.id, tuple(Stop(name, 0, time) for name, time in zip(self.route, self.depart, strict=True)), self.run
        )
