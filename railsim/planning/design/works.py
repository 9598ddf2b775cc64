"""The variables for what is built, and what each work changes for a train.

The given line has every loop and track that could be built, and a Boolean says whether each is.

- No train takes a track that is not built, or one that is too short unless that is lengthened.
- A site that is no loop is plain line. No train waits there, and the blocks on its two sides are one, unless a signal
  is built there.
- Trains in opposite directions are not kept apart on a section that is doubled.
- Where a new loop moves, the running time before it grows by what the one after it shrinks.

Whatever these rules leave out, as for trains that start at a halt, only allows more. So a bound on the cost is true,
and each set of works is proven by a design on the line that it really makes.
"""

import math
from collections.abc import Iterator
from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.design.events import Holding
from railsim.planning.design.patterns import DesignInput
from railsim.railway.trains import Train

_PRECISION = 1000  # parts of the model's unit, in which the running time of one step is reckoned


class Works:
    """Without prospects it has no variables, and changes nothing."""

    def __init__(self, cp: cp_model.CpModel, given: DesignInput) -> None:
        self._cp = cp
        self._given = given
        self._prospects = given.prospects
        self.built = [cp.new_bool_var(f"work {number} is built") for number in range(len(given.prospects.costs))]
        self.moves: dict[str, cp_model.IntVar] = {}  # by site: its steps ahead
        for works in given.prospects.alternatives:
            cp.add_at_most_one(self.built[work] for work in works)
        for name, site in given.prospects.sites.items():
            if site.loop is not None and any(site.steps):
                self.moves[name] = cp.new_int_var(*site.steps, f"steps of {name}")
                cp.add(self.moves[name] == 0).only_enforce_if(~self.built[site.loop])

    @property
    def cost(self) -> Any:
        """That of all that is built."""
        return sum(cost * built for cost, built in zip(self._prospects.costs, self.built, strict=True))

    def _is_built(self, work: int | None) -> Any:
        return self._cp.new_constant(0) if work is None else self.built[work]

    def if_a_loop(self, station: str) -> list[Any]:
        """Return the literals under which a station is one. Only a site has any."""
        site = self._prospects.sites.get(station)
        return [self._is_built(site.loop)] if site else []

    def if_plain_line(self, station: str) -> list[Any] | None:
        """Return the literals under which a station has no signals. None if it is no site."""
        if not (site := self._prospects.sites.get(station)):
            return None
        return [~self.built[work] for work in (site.loop, site.signal) if work is not None]

    def carried_past(self, station: str, lost: Any) -> Any:
        """Return what still counts beyond a station of the time that was lost on the way: all of it, on plain line."""
        if not (is_a_loop := self.if_a_loop(station)):
            return 0
        carried = self._cp.new_int_var(0, cp_model.INT32_MAX, f"time that is lost before {station}")
        self._cp.add(carried >= lost).only_enforce_if(~is_a_loop[0])
        return carried

    # Tracks

    def needs(self, train: Train, station: str, track: int) -> list[Any]:
        """Return the literals of the works without which a train cannot stand on a track."""
        if (station, track) in self._prospects.new_tracks:
            return [self._is_built(self._prospects.new_tracks[station, track])]
        work, length = self._prospects.longer_tracks.get((station, track), (None, math.inf))
        return [self._is_built(work)] if length < train.length else []

    def is_new(self, station: str, track: int) -> bool:
        """Does the real line lack this track?"""
        return (station, track) in self._prospects.new_tracks

    # Double track

    def if_both_hold(self, a: Holding, b: Holding) -> list[Any]:
        """Return the literals under which two holdings of one resource must be kept apart."""
        return [*a.when, *b.when, *self._unless_on_two_tracks(a, b)]

    def _unless_on_two_tracks(self, a: Holding, b: Holding) -> list[Any]:
        """Return the literals under which two trains need one track of the line for a block, or for a site."""
        if not self.built or not a.hops or not a.hops.isdisjoint(b.hops):
            return []
        if any(self._given.line.section[hop].double for hop in a.hops):
            return [self._cp.new_constant(0)] if a.tracks else []
        doubles = {self._prospects.doubles[hop] for hop in a.hops if hop in self._prospects.doubles}
        return [~self.built[work] for work in sorted(doubles)]

    # Moving a new loop

    def _time_of_a_step(self, train: Train, call: int) -> float:
        """Return how much later a train comes to a site that is moved one step ahead, in the model's unit."""
        site = self._prospects.sites[train.route[call]]
        time = site.step * (train.run[call - 1] + train.run[call]) / self._given.unit
        return time if train.route[call + 1] == site.ahead else -time

    def play(self, train: Train, call: int) -> int:
        """Return the most by which the moving of a site changes a train's times there."""
        if train.route[call] not in self.moves:
            return 0
        steps = self._prospects.sites[train.route[call]].steps
        return math.ceil(max(map(abs, steps)) * abs(self._time_of_a_step(train, call)))

    def delays(self, train: Train) -> Iterator[Any]:
        """Yield for each call how much later a train comes there, because the site is moved."""
        for call, station in enumerate(train.route):
            if not (play := self.play(train, call)):
                yield 0
                continue
            delay = self._cp.new_int_var(-play, play, f"{train.id} comes later to {station}")
            exact = round(_PRECISION * self._time_of_a_step(train, call)) * self.moves[station]
            self._cp.add_linear_constraint(_PRECISION * delay - exact, -_PRECISION // 2, _PRECISION // 2)
            yield delay
