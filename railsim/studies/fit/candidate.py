"""The new train at any departure, exactly as its entry would compile there."""

from collections.abc import Iterator, Sequence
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
    """An entry without clock times. Its running times depend on the slow orders that it is planned to meet."""

    def __init__(self, entry: TrainSpec, maker: TrainMaker, scenario: Scenario) -> None:
        self._entry = entry
        self._unslowed = maker.train(entry)
        self._slow_orders = scenario.slow_orders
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
        """Divide a window of departures into those in which its running times are the same. Both ends count."""
        first, last = window
        starts = sorted({first, *(time for time in self._changes() if first < time <= last)})
        alike = groupby(starts, key=lambda depart: self.train("", depart).run)
        bounds: Sequence[int] = [*(next(departures) for _, departures in alike), last + 1]
        return [(start, end - 1) for start, end in pairwise(bounds)]

    def _changes(self) -> Iterator[int]:
        """Yield the departures with which it would enter a section just as a slow order there begins or ends."""
        for hop, (_, enters) in zip(self._unslowed.hops, self._unslowed.planned, strict=False):
            for order in self._slow_orders:
                if holds_for(order, hop):
                    yield from (time - enters + self._unslowed.depart for time in (order.start, order.end))
