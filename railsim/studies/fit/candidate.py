"""The new train at any departure, exactly as its entry would compile there."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from railsim.railway.compiling.explicit import timing_by
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.scenario import Scenario
from railsim.railway.slow_orders import holds_for, slowed
from railsim.railway.spec.model import TrainSpec
from railsim.railway.trains import Train
from railsim.results.compression import Window


def leaving_at(train: Train, depart: int, arrive: int | None = None) -> Train:
    """Return the train with this planned departure and arrival."""
    return replace(train, stops=(train.stops[0]._replace(depart=depart), *train.stops[1:]), arrive=arrive)


class Candidate:
    """An entry without clock times. Its operations depend on the slow orders and closures that it is to meet."""

    def __init__(self, entry: TrainSpec, maker: TrainMaker, scenario: Scenario) -> None:
        self._entry = entry
        self._unslowed = maker.train(entry)
        self._slow_orders = scenario.slow_orders
        self._other_track = scenario.layout.other_track
        self._reopenings = {work.end for work in scenario.closed_lines}
        self._timing = timing_by(scenario.notation)

    @property
    def takes_no_time(self) -> bool:
        """Would any number of such trains fit?"""
        return not sum(self._unslowed.least)

    def train(self, name: str, depart: int, arrive: int | None = None) -> Train:
        """Return the train with these planned times.

        It gets no planned arrival where that would put it under other slow orders than it meets alone on the line.
        """
        named = replace(self._unslowed, id=name)
        alone = slowed(leaving_at(named, depart), self._slow_orders)
        if arrive is None:
            return alone
        with_arrival = slowed(leaving_at(named, depart, arrive), self._slow_orders)
        return with_arrival if with_arrival.run == alone.run else alone

    def entry(self, train: Train) -> TrainSpec:
        """Return the entry that compiles to one of its trains."""
        arrive = None if train.arrive is None else self._timing(train.arrive)
        return replace(self._entry, id=train.id, depart=self._timing(train.depart), arrive=arrive)

    def spans(self, window: Window) -> list[Window]:
        """Divide a window of departures into those in which its operations are the same. Both ends count."""
        by_running_times = self._divided(window, self._slow_order_bounds())
        return [part for span in by_running_times for part in self._divided(span, self._detour_bounds(span))]

    def _divided(self, window: Window, possible_starts: Iterable[int]) -> list[Window]:
        first, last = window
        starts = sorted({first, *(time for time in possible_starts if first < time <= last)})
        bounds = [*(next(departures) for _, departures in groupby(starts, key=self._operations)), last + 1]
        return [(start, end - 1) for start, end in pairwise(bounds)]

    def _operations(self, depart: int) -> tuple[object, ...]:
        """Return all about its operations that depends on its departure, but for that time itself."""
        train = self.train("", depart)
        detours = self._other_track.detours(train)
        return train.run, [(call, detour.opens, detour.lapses) for call, detour in detours.items()]

    def _slow_order_bounds(self) -> Iterator[int]:
        """Yield the departures with which it would enter a section just as a slow order there begins or ends."""
        for hop, (_, enters) in zip(self._unslowed.hops, self._unslowed.planned, strict=False):
            for order in self._slow_orders:
                if holds_for(order, hop):
                    yield from (time - enters + self._unslowed.depart for time in (order.start, order.end))

    def _detour_bounds(self, span: Window) -> Iterator[int]:
        """Yield the first departures with which it would leave a station after a closed track has opened again."""
        train = self.train("", span[0])
        for _, leaves in train.alone:
            yield from (opens + 1 - leaves + train.depart for opens in self._reopenings)
