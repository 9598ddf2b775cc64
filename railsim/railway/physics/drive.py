"""One train's quickest run over its route, and what one more stop would cost it."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from railsim.railway.physics import motion
from railsim.railway.physics.profile import Piece
from railsim.railway.physics.stock import Dynamics, Floats

_CELL, _MOST_CELLS = 20, 200_000  # metres, unless that makes more cells than this
_AFTER_A_STATION = np.arange(1, 15) ** 2 * 0.75  # metres: finer cells, since the effort changes quickly after a start


class Task(NamedTuple):
    """All that a run depends on."""

    dynamics: Dynamics
    length: float
    top_speed: float  # km/h
    margin: float  # the share that is added to all times
    sections: tuple[tuple[Piece, ...], ...]
    stands: tuple[bool, ...]  # for each call. The train stands at both ends
    reverses: tuple[int, ...]  # the calls where it does so


class Stall(NamedTuple):
    """Where a train cannot climb on, or cannot start if it is `at_rest`."""

    section: int
    metres: float  # from its start
    gradient: float
    at_rest: bool  # the train does not even get going


class Times(NamedTuple):
    """As in a Train. The run includes the planned stops, so that these cost no more."""

    run: tuple[int, ...]
    accelerate: tuple[int, ...]
    brake: tuple[int, ...]
    must_pass: tuple[int, ...]  # the calls from which the train could not start again


class Drive:
    """If the train stalls, `stall` tells where, and the speeds and times beyond it mean nothing."""

    def __init__(self, task: Task) -> None:
        self._task, dynamics = task, task.dynamics
        metres, speeds, gradients = np.array([row for rows in task.sections for row in rows]).reshape(-1, 3).T
        marks = np.round(np.concatenate([[0], np.cumsum(metres)]), 6)  # where each stretch begins
        self.stations: Floats = marks[np.cumsum([0, *map(len, task.sections)])]
        cleared = self._cleared(marks)
        self.metres = _nodes(
            np.concatenate([marks, cleared, (self.stations[:, None] + _AFTER_A_STATION).ravel()]), marks[-1]
        )
        self._calls = np.searchsorted(self.metres, self.stations)
        first = np.searchsorted(self.metres, marks)
        self.gradient: Floats = np.repeat(gradients, np.diff(first))  # in each cell
        self.posted: Floats = np.repeat(speeds, np.diff(first))  # km/h: the line's own limit in each cell
        self.limit: Floats = np.full(len(self.gradient), task.top_speed)  # km/h, for this train
        motion.lowest_limits(first[:-1], np.searchsorted(self.metres, cleared), speeds.copy(), self.limit)
        self._course = motion.Course(np.diff(self.metres), (self.limit / 3.6) ** 2, self.gradient * dynamics.per_mille)
        self._power = motion.Power(dynamics.pull, float(dynamics.braking))
        self._squares, self._seconds = np.full(len(self.metres), math.inf), np.zeros(len(self.gradient))
        self._squares[self._calls[list(task.stands)]] = 0
        self.stall = self._stall(motion.drive(self._course, self._power, self._squares, self._seconds))

    def _cleared(self, marks: Floats) -> Floats:
        """For each stretch: where the front is when the rear has left it, or else where the train next reverses."""
        turns = np.append(self.stations[list(self._task.reverses)], marks[-1])
        return np.minimum(np.round(marks[1:] + self._task.length, 6), turns[np.searchsorted(turns, marks[1:])])

    def _stall(self, cell: int) -> Stall | None:
        if cell == motion.MADE_IT:
            return None
        section = int(np.searchsorted(self._calls, cell, "right")) - 1
        metres = self.metres[cell] - self.stations[section]
        return Stall(section, float(metres), float(self.gradient[cell]), bool(self._squares[cell] == 0))

    @property
    def speed(self) -> Floats:
        """In km/h, at each of `metres`."""
        return 3.6 * np.sqrt(self._squares)

    def times(self) -> Times:
        """In whole seconds, with the margin."""
        factor, driven = 1 + self._task.margin, (self._course, self._power, self._squares, self._seconds)
        reached = np.concatenate([[0], np.cumsum(self._seconds)])[self._calls]
        starting = [motion.starting_cost(*driven, node) for node in self._calls[:-1].tolist()]
        braking = [motion.braking_cost(*driven, node) for node in self._calls[1:].tolist()]
        accelerate, brake = (
            tuple(max(0, round(factor * cost)) if cost < math.inf else 0 for cost in costs)
            for costs in (starting, braking)
        )
        barred = tuple(call for call, cost in enumerate(starting) if cost == math.inf)
        return Times(_whole_seconds(factor * reached), accelerate, brake, barred)


@lru_cache(maxsize=512)
def driven(task: Task) -> Times | Stall:
    """Return a run's times, or where it stalls. Trains of one kind, route and stopping pattern are driven once."""
    drive = Drive(task)
    return drive.stall or drive.times()


def _whole_seconds(reached: Floats) -> tuple[int, ...]:
    """The times between some moments. The moments are rounded down, so that the errors do not add up."""
    return tuple(np.diff(np.floor(reached + 1e-6)).astype(int).tolist())


def _nodes(marks: Floats, end: float) -> Floats:
    """The marks up to the end, in order, with as many between them as keeps each cell short."""
    marks = np.unique(np.round(np.minimum(marks, end), 6))
    lengths = np.diff(marks)
    counts = np.ceil(lengths / max(_CELL, end / _MOST_CELLS)).astype(np.int64)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.append(np.repeat(marks[:-1], counts) + within * np.repeat(lengths / counts, counts), marks[-1])
