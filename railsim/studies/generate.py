"""Seeded random problems."""

import random
from dataclasses import replace
from itertools import accumulate, pairwise

from railsim.core.errors import InputError
from railsim.core.jobshop import JobShop
from railsim.formats import limits
from railsim.formats.values import duration
from railsim.railway.scenario import Scenario, Section, Station, Stop, Train, any_length

_CLASSES = (("express", 120, 0, 3), ("local", 90, 60, 2), ("freight", 70, 0, 1))  # speed, dwell, weight
_MARGIN = 0.05  # of a train's own time, in its planned arrival


def _check_size(trains: int, sections: int, operations: int) -> None:
    if not (1 <= trains <= limits.TRAINS and 1 <= sections < limits.STATIONS and operations <= limits.OPERATIONS):
        raise InputError(
            f"sizes must be from 1 to the limits of {limits.TRAINS:,} trains or jobs, {limits.STATIONS - 1:,} sections "
            f"or machines, and {limits.OPERATIONS:,} operations."
        )


def generate_jobshop(jobs: int, machines: int, seed: int = 0) -> JobShop:
    """Each job visits every machine once, in a random order, for a time from 1 to 99."""
    _check_size(jobs, machines, 2 * jobs * machines + 2)
    chance = random.Random(seed)
    rows = (tuple((m, chance.randint(1, 99)) for m in chance.sample(range(machines), machines)) for _ in range(jobs))
    return JobShop(f"Random job shop {jobs} x {machines}, seed {seed}", machines, tuple(rows))


def generate_line(
    trains: int, sections: int, seed: int = 0, *, per_hour: float = 3.0, tracks: int = 2, headway: str = "1m"
) -> Scenario:
    """Trains of a random class start from each end in turn, one in each slot of time from 06:00.

    Sections are 4 to 10 km long. With 0 tracks, stations are unlimited.
    """
    _check_size(trains, sections, trains * (sections + 1) * (1 + max(1, tracks)))
    if not 0 <= tracks <= limits.TRACKS or not trains / 8000 < per_hour < 1e6:
        raise InputError(f"give 0 to {limits.TRACKS} tracks, and enough departures an hour to be done within a year.")
    chance, slot = random.Random(seed), 3600 / per_hour
    tenths = [chance.randint(40, 100) for _ in range(sections)]
    stations = [
        Station(f"S{n}", km / 10, any_length(tracks) or None) for n, km in enumerate(accumulate(tenths, initial=0))
    ]
    names = [station.name for station in stations]
    links = [Section(ends, False, duration(headway), km / 10) for ends, km in zip(pairwise(names), tenths, strict=True)]
    found = []
    for n in range(trains):
        (category, speed, dwell, weight), way = chance.choice(_CLASSES), -1 if n % 2 else 1
        first, *between, last = names[::way]
        depart = 6 * 3600 + round((n + chance.random()) * slot / 60) * 60
        stops = Stop(first, depart=depart), *(Stop(name, dwell) for name in between), Stop(last)
        train = Train(
            f"T{n + 1}", stops, tuple(round(km * 360 / speed) for km in tenths[::way]), None, weight, category=category
        )
        found.append(replace(train, arrive=train.due + round(_MARGIN * (train.due - depart))))
    return Scenario(
        f"Random line, {trains} trains on {sections} sections, seed {seed}", tuple(stations), tuple(links), tuple(found)
    )
