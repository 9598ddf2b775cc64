"""A user's dispatcher: first-come, but for the trains that a function holds back."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from railsim.core.asking import name_of, note_question
from railsim.core.errors import InputError
from railsim.railway.clock import DAY
from railsim.railway.layout import layout_of
from railsim.simulation.first_come import FirstCome
from railsim.simulation.line import Line, Obstacle
from railsim.simulation.line_view import LineView
from railsim.simulation.witness import is_safe

_AGAIN = 60  # seconds after which a held train is asked about again, if nothing else will happen


class Move(NamedTuple):
    """A train could leave a station safely now. Times are seconds."""

    train: str
    station: str
    to: str  # its next station
    time: int
    lateness: int  # against when it would leave with the line to itself and no delay
    category: str
    weight: int


Policy = Callable[[Move, LineView], Any]  # True lets it go, False holds it until any train moves, a duration that long


class ByPolicy(FirstCome):
    """The policy is asked only about moves that first-come would grant, so it can only make a train wait."""

    def __init__(self, line: Line, policy: Policy, seconds: Callable[[Any], int]) -> None:
        """`seconds` reads a duration."""
        super().__init__(line)
        if not (layout := layout_of(line.problem)):
            raise InputError(
                "a dispatcher of your own needs a scenario: a job shop or a DISPLIB problem has no stations."
            )
        self._layout, self._policy, self._seconds, self._view = layout, policy, seconds, LineView(line, layout)
        self._holds: dict[tuple[int, int], int] = {}  # by train and call: until when
        self._refused: set[tuple[int, int]] = set()  # likewise, until the next move
        self._last_move = 0

    def veto(self, op: int) -> Obstacle | None:
        duty, network = self._layout.duty[op], self.line.problem.network
        train, key = self._layout.scenario.trains[duty.train], (duty.train, duty.call)
        visit = self._layout.visit(op)
        leaves = duty.call < len(train.run) and op in (*visit.departures, *visit.passes)
        if not leaves or self._view.has_left(train.id, duty.call):
            return None
        if key not in self._refused and self._holds.get(key, 0) <= self.line.now:
            if not is_safe(network.flat, self.witness, op):
                return None
            here, there = train.hops[duty.call]
            late = max(0, self.line.now - train.alone[duty.call][1])
            self._decide(Move(train.id, here, there, self.line.now, late, train.category, train.weight), key)
        resource, trip = self._layout.block_of(op).resource, duty.train
        if key in self._refused:
            return Obstacle(resource, trip, any_move=True)
        return Obstacle(resource, trip, self._holds[key]) if self._holds.get(key, 0) > self.line.now else None

    def _decide(self, move: Move, key: tuple[int, int]) -> None:
        clock, name = self._layout.scenario.notation.clock, name_of(self._policy)
        about = f"{move.train} at {move.station}, at {clock(move.time)}"
        try:
            answer = self._policy(move, self._view)
        except Exception as error:
            note_question(error, self._policy, about)
            raise
        try:
            seconds = (0 if answer else None) if isinstance(answer, bool | np.bool_) else self._seconds(answer)
        except InputError as error:
            raise InputError(f"the dispatcher {name} gave no True, False or duration for {about}: {error}") from None
        if seconds != 0 and key in self._holds and move.time - self._last_move > DAY:
            raise InputError(
                f"the dispatcher {name} holds {move.train} at {move.station} for ever: no train has moved since "
                f"{clock(self._last_move)}. If it waits for another train, that one may be waiting for it."
            )
        self._holds[key] = move.time + (seconds or 0)
        if seconds is None:
            self._refused.add(key)

    def moved(self, op: int) -> None:
        super().moved(op)
        self._view.note(op)
        self._refused.clear()
        self._last_move = self.line.now

    def after_standstill(self) -> int | None:
        if not self._refused:
            return None
        self._refused.clear()
        return _AGAIN
