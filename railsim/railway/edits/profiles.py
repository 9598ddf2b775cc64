"""Dividing and joining sections' own profiles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.railway.physics.profile import Piece
from railsim.railway.spec.model import ProfileRow

KM_DIGITS = 9  # of a position that is computed


class Mark(NamedTuple):
    """What holds from a position on. A speed is infinite where there is no limit."""

    km: float
    speed: float
    speed_back: float
    gradient: float


def marks_of(there: Sequence[Piece], back: Sequence[Piece], start: float = 0) -> list[Mark]:
    """Return the marks of a section that begins at km `start`, from its pieces in each direction."""
    marks = []
    km = start
    for piece, other in zip(there, reversed(back), strict=True):
        marks.append(Mark(round(km, KM_DIGITS), piece.speed, other.speed, piece.gradient))
        km += piece.metres / 1000
    return marks


def divided_marks(marks: Sequence[Mark], km: float) -> tuple[list[Mark], list[Mark]]:
    """Return the marks before a position, and those from there on, which then count from there."""
    before = [mark for mark in marks if mark.km < km] or [marks[0]]
    holding = [mark for mark in marks if mark.km <= km][-1]
    after = [mark._replace(km=round(mark.km - km, KM_DIGITS)) for mark in marks if mark.km > km]
    return before, [holding._replace(km=0), *after]


def rows_of(marks: Sequence[Mark]) -> tuple[ProfileRow, ...]:
    """Return rows that say only what changes. Raises InputError where a limit would have to end without another."""
    rows: list[ProfileRow] = []
    old = Mark(0, math.inf, math.inf, 0)
    for mark in {mark.km: mark for mark in marks}.values():
        if math.inf == mark.speed > old.speed or math.inf == mark.speed_back > old.speed_back:
            raise InputError("one part of it would have a speed limit, and the next none. Give both a `speed`.")
        speed = None if mark.speed == old.speed else mark.speed
        speed_back = None if mark.speed_back == (speed or old.speed_back) else mark.speed_back
        gradient = None if mark.gradient == old.gradient else mark.gradient + 0.0  # which turns −0 into 0
        if not rows or speed or speed_back or gradient is not None:
            rows.append(ProfileRow(km=mark.km, speed=speed, speed_back=speed_back, gradient=gradient))
        old = mark
    return tuple(rows)
