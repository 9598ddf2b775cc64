"""A network and its trains, in the railway's words. Times are whole seconds, lengths metres."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from railsim.core.errors import InputError, suggestion
from railsim.core.problem import Problem
from railsim.railway.brief import Brief
from railsim.railway.clock import Notation
from railsim.railway.layout import Layout
from railsim.railway.line import Section, Station
from railsim.railway.railway import Connection, Railway
from railsim.railway.trains import Train
from railsim.railway.works import ClosedLine, ClosedTrack, SlowOrder, TrackWork

_NUMBERED = r"(-(Mon|Tue|Wed|Thu|Fri|Sat|Sun|day[0-9]+))?(-[0-9]+)?"  # what `days` and `repeat` add to an id


class TrainMaker(Protocol):
    """Makes further trains, as a scenario's file would give them. Raises InputError where it could not."""

    def __call__(self, category: str, origin: str, to: str) -> Train:
        """One of a class, by the shortest route."""

    def timed_anew(self, sketch: Train, mirrored: bool) -> Train:
        """The train of the sketch's id on the sketch's route, which is a part of its own, or that `mirrored`."""


@dataclass(frozen=True)
class Scenario(Railway):
    """A network, its trains, and its closures. It is valid once a reader has built it."""

    name: str
    stations: tuple[Station, ...]
    sections: tuple[Section, ...]
    trains: tuple[Train, ...]
    closures: tuple[TrackWork, ...] = ()
    files: tuple[str, ...] = field(default=(), compare=False, repr=False)  # those of stock and profiles that it names
    make_train: TrainMaker | None = field(default=None, compare=False, repr=False)  # if it was read from a file
    closed_tracks: tuple[ClosedTrack, ...] = ()
    notation: Notation = field(default=Notation(), compare=False)
    closed_lines: tuple[ClosedLine, ...] = ()
    slow_orders: tuple[SlowOrder, ...] = field(default=(), compare=False)
    connections: tuple[Connection, ...] = ()
    brief: Brief | None = field(default=None, compare=False, repr=False)  # if it was read from a file with ranges

    def __repr__(self) -> str:
        return f"Scenario({self.name!r}, stations={len(self.stations)}, trains={len(self.trains)})"

    def named_train(self, name: str) -> Train:
        """As a user names it: by its id, or the first of an entry that makes several. Raises InputError if not."""
        made = (train for train in self.trains if re.fullmatch(re.escape(name) + _NUMBERED, train.id))
        if found := self.train.get(name) or self.train.get(f"{name}-1") or next(made, None):
            return found
        raise InputError(f'no train "{name}".{suggestion(name, self.train)}')

    @cached_property
    def layout(self) -> Layout:
        """How its trains and places are numbered as operations and resources."""
        return Layout(self)

    @property
    def problem(self) -> Problem:
        """What planners and the simulation work on."""
        return self.layout.problem

    def delay_places(self, train: int) -> Iterator[tuple[str, str, list[int]]]:
        """Where a train can be delayed on its way: the kind of delay, a name, and the operations that it lengthens.

        A section goes by its first station, which it keeps if it is split.
        """
        own = self.trains[train]
        for n, (stop, hop, visit) in enumerate(zip(own.stops, own.hops, self.layout.visits[train], strict=False)):
            if n and stop.timed and not stop.passes:
                yield "dwell", stop.station, visit.stays
            if self.section[hop].run_delays:
                yield "run", self.section[hop].ends[0], visit.blocks[-1:] + visit.other_blocks[-1:]

    @property
    def places(self) -> list[tuple[str, str]]:
        """For each resource, the name and the kind of place that a wait for it is booked to."""
        return [
            (where.name, "section" if isinstance(where, Section) else "station") for _, where, _ in self.layout.place
        ]
