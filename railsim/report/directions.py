"""Which trains stand in which table of a working timetable, and in which order."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from railsim.railway.line import Hop
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.report.corridors import covering_paths


class Column(NamedTuple):
    """A train's unbroken run in one direction of a line."""

    train: Train
    calls: range
    top: int  # the place of its first station in the table


class Direction(NamedTuple):
    """One table. Its trains stand in the order in which they would have left its first station."""

    stations: list[str]
    columns: list[Column]

    @property
    def title(self) -> str:
        """Such as `Alder to Elm`. Round a ring, it also says which way."""
        first, second, *_ = self.stations
        last = self.stations[-1]
        return f"{first} to {last}" + (f" by {second}" if first == last else "")


def directions(scenario: Scenario, departure: Callable[[Train, int], int]) -> list[Direction]:
    """Return the tables that have any train. `departure` gives the time at which a train leaves one of its calls.

    Each section is in one pair of tables. A train that changes lines, or turns back, has several columns.
    """
    ways = [way for line in _lines(scenario) for way in (line, line[::-1])]
    place = {hop: (number, n) for number, way in enumerate(ways) for n, hop in enumerate(pairwise(way))}
    quickest: dict[Hop, int] = {}
    columns = defaultdict(list)
    for train in scenario.trains:
        for hop, time in zip(train.hops, train.least, strict=True):
            quickest[hop] = min(time, quickest.get(hop, time))
        legs = ((place[hop][0], place[hop][1] - call, call) for call, hop in enumerate(train.hops))
        for (number, shift), group in groupby(legs, key=lambda leg: leg[:2]):
            calls = [call for _, _, call in group]
            columns[number].append(Column(train, range(calls[0], calls[-1] + 2), calls[0] + shift))

    def in_order(way: list[str], own: list[Column]) -> Direction:
        from_top = [0, *accumulate(quickest.get(hop, 0) for hop in pairwise(way))]
        return Direction(way, sorted(own, key=lambda each: departure(each.train, each.calls[0]) - from_top[each.top]))

    return [in_order(way, columns[number]) for number, way in enumerate(ways) if columns[number]]


def _lines(scenario: Scenario) -> Iterator[list[str]]:
    """The corridors, each without the sections that an earlier one has."""
    seen = set[Hop]()
    for path in covering_paths(scenario):
        for known, group in groupby(list(pairwise(path)), key=seen.__contains__):
            hops = list(group)
            if not known:
                yield [hops[0][0], *(b for _, b in hops)]
        seen.update(pairwise(path), pairwise(path[::-1]))
