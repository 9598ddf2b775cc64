"""Seeded random problems."""

import math
import random
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.jobshop import JobShop
from railsim.railway.line import Section, Station, any_length
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, seconds_in
from railsim.railway.trains import Stop, Train


class _Class(NamedTuple):
    name: str
    speed: int
    dwell: int
    weight: int


_CLASSES = (_Class("express", 120, 0, 3), _Class("local", 90, 60, 2), _Class("freight", 70, 0, 1))
_MARGIN = 0.05  # of a train's own time, in its planned arrival


def _check_size(trains: int, sections: int, operations: int) -> None:
    if not (1 <= trains <= limits.TRAINS and 1 <= sections < limits.STATIONS and operations <= limits.OPERATIONS):
        raise InputError(
            f"sizes must be from 1 to the limits of {limits.TRAINS:,} trains or jobs, {limits.STATIONS - 1:,} sections "
            f"or machines, and {limits.OPERATIONS:,} operations."
        )


@checked
def generate_jobshop(jobs: int, machines: int, seed: int = 0) -> JobShop:
    """Each job visits every machine once, in a random order, for a time from 1 to 99."""
    _check_size(jobs, machines, 2 * jobs * machines + 2)
    chance = random.Random(seed)
    rows = (tuple((m, chance.randint(1, 99)) for m in chance.sample(range(machines), machines)) for _ in range(jobs))
    return JobShop(f"Random job shop {jobs} x {machines}, seed {seed}", machines, tuple(rows))


@checked
def generate_line(
    trains: int,
    sections: int,
    seed: int = 0,
    *,
    per_hour: float = 3.0,
    tracks: int = 2,
    headway: Duration = "1m",
    blocks: int = 1,
    halts: int = 0,
    separation: Duration = "0",
    accelerate: Duration = "0",
    brake: Duration = "0",
    vehicles: int = 0,
    turnround: Duration = "10m",
) -> Scenario:
    """Trains of a random class start from each end in turn, one in each slot of time from 06:00.

    Sections are 4 to 10 km long. With 0 tracks, stations are unlimited. So many `halts` are spread evenly between the
    ends. So many `vehicles` take the trains in turn, to and fro; each keeps its class, and both ends have room for all.
    """
    _check_size(trains, sections, trains * (sections + 1) * (blocks + max(1, tracks)))
    if not 0 <= tracks <= limits.TRACKS or not trains / 8000 < per_hour < 1e6:
        raise InputError(f"give 0 to {limits.TRACKS} tracks, and enough departures an hour to be done within a year.")
    if not (1 <= blocks <= limits.BLOCKS and 0 <= halts < sections and 0 <= vehicles <= limits.TRACKS):
        raise InputError(
            f"give 1 to {limits.BLOCKS} blocks, fewer halts than sections, and 0 to {limits.TRACKS} vehicles."
        )
    chance = random.Random(seed)
    tenths = [chance.randint(40, 100) for _ in range(sections)]
    stations = _stations(
        tenths, Station("", None, any_length(tracks) or None, seconds_in(separation, "separation")), halts, vehicles
    )
    names = [station.name for station in stations]
    links = tuple(
        Section(ends, False, seconds_in(headway, "headway"), km / 10, (1.0,) * blocks)
        for ends, km in zip(pairwise(names), tenths, strict=True)
    )
    costs = (seconds_in(accelerate, "accelerate"), seconds_in(brake, "brake"))
    found: list[Train] = []
    for n in range(trains):
        kind, way = chance.choice(_CLASSES), -1 if n % 2 else 1
        depart = 6 * 3600 + round((n + chance.random()) * (3600 / per_hour) / 60) * 60
        if 0 < vehicles <= n:
            before = found[n - vehicles] = replace(
                found[n - vehicles], next=f"T{n + 1}", turnround=seconds_in(turnround, "turnround")
            )
            kind = next(each for each in _CLASSES if each.name == before.category)
            way = 1 if before.route[-1] == names[0] else -1
            depart = max(depart, math.ceil((before.due + before.turnround) / 60) * 60)
        found.append(_train(f"T{n + 1}", kind, names[::way], tenths[::way], depart, costs))
    if found[-1].due > limits.SECONDS:
        raise InputError(f"so few vehicles would not be done within the limit of {limits.SECONDS // 86400} days.")
    return Scenario(f"Random line, {trains} trains on {sections} sections, seed {seed}", stations, links, tuple(found))


def _stations(tenths: list[int], like: Station, halts: int, vehicles: int) -> tuple[Station, ...]:
    stations = [like._replace(name=f"S{n}", km=km / 10) for n, km in enumerate(accumulate(tenths, initial=0))]
    for n in (k * len(tenths) // (halts + 1) for k in range(1, halts + 1)):
        stations[n] = Station(stations[n].name, stations[n].km, halt=True)
    for n in (0, -1) if like.tracks else ():
        stations[n] = stations[n]._replace(tracks=any_length(max(len(like.tracks or ()), vehicles)))
    return tuple(stations)


def _train(name: str, kind: _Class, route: list[str], tenths: list[int], depart: int, costs: tuple[int, int]) -> Train:
    stops = Stop(route[0], depart=depart), *(Stop(at, kind.dwell) for at in route[1:-1]), Stop(route[-1])
    run = tuple(round(km * 360 / kind.speed) for km in tenths)
    accelerate, brake = ((cost,) * len(run) if cost else () for cost in costs)
    train = Train(name, stops, run, None, kind.weight, category=kind.name, accelerate=accelerate, brake=brake)
    return replace(train, arrive=train.due + round(_MARGIN * (train.due - depart)))
