"""Seeded random problems."""

import math
import random
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.jobshop import JobShop
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.line import any_length
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import ClassSpec, DefaultsSpec, SectionSpec, Spec, StationSpec, StopSpec, TrainSpec
from railsim.railway.spec.values import Span
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.values import Duration, seconds_in


class _Class(NamedTuple):
    name: str
    speed: int
    dwell: int
    weight: int


_CLASSES = (_Class("express", 120, 0, 3), _Class("local", 90, 60, 2), _Class("freight", 70, 0, 1))
_FIRST_SLOT = 6 * 3600  # seconds after midnight
_MARGIN = 0.05  # of a train's own time, in its planned arrival


def _check_size(trains: int, sections: int, operations: int) -> None:
    if not (1 <= trains <= limits.TRAINS and 1 <= sections < limits.STATIONS and operations <= limits.OPERATIONS):
        raise InputError(
            f"sizes must be from 1 to the limits of {limits.TRAINS:,} trains or jobs, {limits.STATIONS - 1:,} sections "
            f"or machines, and {limits.OPERATIONS:,} operations."
        )


@checked
def generate_jobshop(jobs: int, machines: int, seed: int = 0) -> JobShop:
    """Return a job shop in which each job visits every machine once, in a random order, for a time from 1 to 99."""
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
    """Return a random line, on which a train starts from each end in turn, one in each slot of time from 06:00.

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
    line = Spec(
        name=f"Random line, {trains} trains on {sections} sections, seed {seed}",
        days_as_written=True,
        defaults=DefaultsSpec(
            headway=seconds_in(headway, "headway"),
            accelerate=seconds_in(accelerate, "accelerate"),
            brake=seconds_in(brake, "brake"),
        ),
        stations=_stations(tenths, tracks, seconds_in(separation, "separation"), halts, vehicles),
        sections=tuple(
            SectionSpec(between=(f"S{number}", f"S{number + 1}"), km=length / 10, blocks=blocks)
            for number, length in enumerate(tenths)
        ),
        classes=tuple(ClassSpec(name=kind.name, weight=kind.weight) for kind in _CLASSES),
    )
    maker = TrainMaker(line)
    turn = seconds_in(turnround, "turnround")
    entries: list[TrainSpec] = []
    dues: list[int] = []
    for number in range(trains):
        name = f"T{number + 1}"
        kind = chance.choice(_CLASSES)
        is_outward = number % 2 == 0
        depart = _FIRST_SLOT + round((number + chance.random()) * (3600 / per_hour) / 60) * 60
        if 0 < vehicles <= number:
            before = replace(entries[number - vehicles], next=name, turnround=turn)
            entries[number - vehicles] = before
            kind = next(each for each in _CLASSES if each.name == before.category)
            is_outward = before.to == line.stations[0].name
            depart = max(depart, math.ceil((dues[number - vehicles] + turn) / 60) * 60)
        entry = _train(name, kind, line, is_outward, tenths)
        journey = maker.train(entry).due
        dues.append(depart + journey + round(_MARGIN * journey))
        entries.append(replace(entry, depart=Time(depart), arrive=Time(dues[-1])))
    if max(dues) > limits.SECONDS:
        raise InputError(f"so few vehicles would not be done within the limit of {limits.SECONDS // 86400} days.")
    return Scenario.from_spec(replace(line, trains=tuple(entries)))


def _stations(tenths: list[int], tracks: int, separation: int, halts: int, vehicles: int) -> tuple[StationSpec, ...]:
    """`tenths` has the length of each section, in tenths of a kilometre."""
    halting = {count * len(tenths) // (halts + 1) for count in range(1, halts + 1)}
    stations = []
    for number, position in enumerate(accumulate(tenths, initial=0)):
        station = StationSpec(name=f"S{number}", km=position / 10)
        if number in halting:
            stations.append(replace(station, halt=True))
            continue
        own_tracks = max(tracks, vehicles) if tracks and number in (0, len(tenths)) else tracks
        stations.append(replace(station, tracks=any_length(own_tracks) or None, separation=separation))
    return tuple(stations)


def _train(name: str, kind: _Class, line: Spec, is_outward: bool, tenths: list[int]) -> TrainSpec:
    """Return a train over the whole line, which leaves at 00:00."""
    direction = 1 if is_outward else -1
    origin, *on_the_way, to = (station.name for station in line.stations[::direction])
    stops = tuple(StopSpec(at=station, dwell=Span(kind.dwell)) for station in on_the_way if kind.dwell)
    run = tuple(round(length * 360 / kind.speed) for length in tenths[::direction])
    return TrainSpec(id=name, category=kind.name, origin=origin, to=to, run=run, depart=Time(0), stops=stops or None)
