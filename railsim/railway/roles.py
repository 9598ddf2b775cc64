"""What a scenario's operations mean. Code outside the Layout asks here, and infers nothing from their numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple


class Role(Enum):
    """What a train does during an operation."""

    READY = auto()  # off the line, or in a siding, before the train starts
    BLOCK = auto()  # running through a block of a section
    BRAKE = auto()  # in the last block, for a stop that the train need not make
    ENTER = auto()  # coming onto a track to stop, at a station that keeps arrivals apart
    STAND = auto()  # at a station
    PASS = auto()  # through a station at speed
    ACCELERATE = auto()  # in the first block, after a stop that the train need not make
    LEAVE = auto()  # off the line, after the train has ended


class Duty(NamedTuple):
    """The meaning of one operation."""

    role: Role
    train: int  # its index in the scenario
    call: int  # its index in the route. For BLOCK and ACCELERATE: the call that the train comes from
    track: int | None = None  # counted from 1; None where no track is held
    overhangs: bool = False  # the train is too long for that track, and keeps the block behind it
    block: int = 0  # for BLOCK: its index in the section, in the order of travel
    other: bool = False  # it is on, or takes, the other direction's track of a double section


@dataclass(slots=True)
class Visit:
    """The operations of one call, and of the section that follows it. A plan uses some of them."""

    station: str
    arrivals: list[int] = field(default_factory=list)  # the start of any of these is the arrival
    stands: dict[int | None, int] = field(default_factory=dict)  # by track; where it must pass, its `passes`
    passes: list[int] = field(default_factory=list)  # one for each track, where passing saves time
    stopping: list[int] = field(default_factory=list)  # those that begin a stop, where the train could pass instead
    departures: list[int] = field(default_factory=list)  # the first of these to start is the departure
    blocks: list[int] = field(default_factory=list)
    other_blocks: list[int] = field(default_factory=list)  # like `blocks`, where the train may take the other track
    detour: "Detour | None" = None  # that those belong to
    stays: list[int] = field(default_factory=list)  # all in which it stands
    usual: int | None = None  # the track that its direction keeps to, where that costs nothing
    onward: "Visit | None" = None  # the first call of the next train, if the vehicle stays on its track for that.
    # Then this call has no departure of its own, and that one has only its departure and its blocks.

    @property
    def entries(self) -> list[int]:
        """The operations on the first block ahead."""
        return self.blocks[:1] + self.other_blocks[:1]

    def blocks_with(self, is_taken: Callable[[int], object]) -> list[int]:
        """Those of the other track if that is taken, and else those of the train's own."""
        return self.other_blocks if self.other_blocks and is_taken(self.other_blocks[0]) else self.blocks


@dataclass(slots=True, eq=False)
class Detour:
    """A train may take the other track, from one station with signals to the next."""

    opens: int  # from when it may enter
    lapses: int  # and until when; NEVER on reversible track
    is_needed: bool  # at its written time, it would meet a closure of its own track
    own: list[int] = field(default_factory=list)  # the operations that only the way by its own track has
    other: list[int] = field(default_factory=list)  # their twins
