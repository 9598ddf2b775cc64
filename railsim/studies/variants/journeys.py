"""Journey times between the main stations."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from statistics import fmean
from typing import Any, NamedTuple

from railsim.core.errors import InputError, suggestion
from railsim.core.words import names_in
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.public import Times, planned_times, timetabled_times
from railsim.results.run import LineRun

Pair = tuple[str, str]  # from, and to
_MOST_SERVICES = 3  # that are timed apart between two stations


class Journey(NamedTuple):
    """The direct trains from one station to another."""

    origin: str
    to: str
    trains: int
    mean: float  # seconds, from departure to arrival in the plan
    timetabled: float  # the same by the written times, for the trains that keep them. The rest is of these times too
    quickest: int  # seconds
    services: tuple[tuple[str, float], ...]  # the name and the mean of each, if the trains are of a few services

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"from": self.origin, "to": self.to, "trains": self.trains, "mean": self.mean}


def main_pairs(scenarios: Sequence[Scenario], stations: str | Iterable[str] | None) -> list[Pair]:
    """Return all pairs of the named stations; or else the trains' ends, the busiest first and each way in turn."""
    if stations is not None:
        known = list(dict.fromkeys(name for scenario in scenarios for name in scenario.station))
        names = list(dict.fromkeys(names_in(stations, known) if isinstance(stations, str) else stations))
        if unknown := [name for name in names if name not in known]:
            raise InputError(f'stations: no variant has a station "{unknown[0]}".{suggestion(unknown[0], known)}')
        if len(names) < 2:
            raise InputError("stations: name at least two, such as A,B.")
        return sorted(permutations(names, 2), key=lambda pair: sorted(map(names.index, pair)))
    ends = Counter[Pair]()
    for scenario in scenarios:
        for train in _counted_trains(scenario):
            ends.update(_legs(train))
    place = {pair: number for number, pair in enumerate(ends)}

    def rank(pair: Pair) -> tuple[int, int]:
        back = (pair[1], pair[0])
        return -ends[pair] - ends[back], min(place[pair], place.get(back, len(place)))

    return sorted(ends, key=rank)


def _legs(train: Train) -> list[Pair]:
    """Return the ends of its way for passengers. One that comes back to its origin has two ways, out and home."""
    stops = [train.route[call] for call in train.public_calls]
    if len(set(stops)) < 2:
        return []
    if stops[0] != stops[-1]:
        return [(stops[0], stops[-1])]
    turn = min(train.public_calls[1:-1], key=lambda call: abs(2 * call - len(train.run)))
    return [(stops[0], train.route[turn]), (train.route[turn], stops[0])]


def _counted_trains(scenario: Scenario) -> list[Train]:
    """Return the passenger trains, or all trains if it has none."""
    trains = list(filter(scenario.is_of_the_period, scenario.trains))
    return [train for train in trains if train.public] or trains


def journeys(run: LineRun, pairs: Sequence[Pair]) -> list[Journey]:
    """Return one for each pair that has trains which stop at both."""
    planned: dict[Pair, list[int]] = {pair: [] for pair in pairs}
    timetabled: dict[Pair, list[tuple[Train, int]]] = {pair: [] for pair in pairs}
    for train in _counted_trains(run.subject):
        in_the_plan = _durations(train, planned_times(run, train))
        in_the_timetable = _durations(train, timetabled_times(run, train))
        for pair in in_the_plan.keys() & planned.keys():
            planned[pair].append(in_the_plan[pair])
            timetabled[pair].append((train, in_the_timetable[pair]))
    return [_journey(pair, fmean(own), timetabled[pair]) for pair, own in planned.items() if own]


def _durations(train: Train, times: Times) -> dict[Pair, int]:
    """Return how long it takes from each stop where passengers may get on to each later one where they may get off."""
    left: dict[str, int] = {}  # when it last left each station
    found: dict[Pair, int] = {}
    for call in train.public_calls:
        stop = train.stops[call]
        comes, goes = times[call]
        if stop.alights:
            found = {(origin, stop.station): comes - time for origin, time in left.items()} | found
        if stop.boards:
            left[stop.station] = goes
    return found


def _journey(pair: Pair, planned: float, times: Sequence[tuple[Train, int]]) -> Journey:
    """Services are told apart by their entries in the file, or by their classes if the entries are many."""
    by_entry = defaultdict(list)
    by_class = defaultdict(list)
    for train, seconds in times:
        by_entry[train.entry or train.id].append(seconds)
        by_class[train.category or "others"].append(seconds)
    groups = next((each for each in (by_entry, by_class) if 1 < len(each) <= _MOST_SERVICES), dict[str, list[int]]())
    services = sorted(((name, fmean(own)) for name, own in groups.items()), key=lambda service: service[1])
    every = [seconds for _, seconds in times]
    return Journey(*pair, len(every), planned, fmean(every), min(every), tuple(services))
