"""What a scenario's operations mean. Code outside the Layout asks here, and infers nothing from their numbers."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple


class Role(Enum):
    READY = auto()  # off the line, before the train starts
    BLOCK = auto()  # running through a block of a section
    STAND = auto()  # at a station
    LEAVE = auto()  # off the line, after the train has ended


class Duty(NamedTuple):
    """The meaning of one operation."""

    role: Role
    train: int  # its index in the scenario
    call: int  # its index in the route. In a section: the call that the train comes from
    track: int | None = None  # counted from 1; None where no track is held
    overhangs: bool = False  # the train is too long for that track, and keeps the block behind it


@dataclass(slots=True)
class Visit:
    """The operations of one call, and of the section that follows it. A plan uses some of them."""

    station: str
    arrivals: list[int] = field(default_factory=list)  # the start of any of these is the arrival
    stands: list[int] = field(default_factory=list)  # one for each track
    departures: list[int] = field(default_factory=list)  # the first of these to start is the departure
    blocks: list[int] = field(default_factory=list)
