"""The kernels that drive a train as fast as it may over a course of short cells.

Speeds are kept squared, since that changes linearly with distance under constant acceleration. So the result is exact
for such a train, whatever the cells' lengths. Node `i` is the start of cell `i`.
"""

import math
from typing import NamedTuple

from railsim.core.jit import helper, tight_kernel
from railsim.core.problem import Ints
from railsim.railway.physics.stock import TABLE_STEP, Floats

MADE_IT = -1
_CRAWL = 0.3**2  # a train that is losing speed has stalled below this
_REJOINED = 1 - 1e-4  # share of its usual squared speed at which a train has recovered from a stop


class Course(NamedTuple):
    """An entry for each cell."""

    metres: Floats
    limit: Floats  # squared, for the whole train while its front is in the cell
    drag: Floats  # what the gradient takes from its acceleration


class Power(NamedTuple):
    """What the kernels need of a train's dynamics."""

    pull: Floats  # as in Dynamics
    braking: float


@tight_kernel
def lowest_limits(first: Ints, end: Ints, speeds: Floats, limits: Floats) -> None:
    """Lower `limits[first[n] : end[n]]` to `speeds[n]`."""
    for n in range(len(first)):
        for cell in range(first[n], end[n]):
            limits[cell] = min(limits[cell], speeds[n])


@helper
def _acceleration(course: Course, power: Power, cell: int, square: float) -> float:
    at = min(math.sqrt(max(square, 0.0)) / TABLE_STEP, len(power.pull) - 1.000001)
    below = int(at)
    return float(power.pull[below] + (at - below) * (power.pull[below + 1] - power.pull[below]) - course.drag[cell])


@helper
def _mean_acceleration(course: Course, power: Power, cell: int, square: float) -> float:
    """At full power through a cell: that in its middle."""
    return _acceleration(course, power, cell, square + _acceleration(course, power, cell, square) * course.metres[cell])


@helper
def _before_braking(course: Course, power: Power, cell: int, square: float) -> float:
    """The most at a cell's start from which it comes down to this at its end. A steep climb may do more than brakes."""
    return float(square + 2 * course.metres[cell] * max(power.braking, -_acceleration(course, power, cell, square)))


@helper
def _seconds(course: Course, power: Power, cell: int, start: float, end: float, acceleration: float) -> float:
    """Through a cell: at full power, then at the limit if it gets there, and then braking if it must."""
    metres, braking = course.metres[cell], power.braking
    first, last = math.sqrt(start), math.sqrt(end)
    if acceleration + braking < 1e-6:
        return float(2 * metres / max(first + last, 1e-3))
    powered = min(max((end - start + 2 * braking * metres) / (2 * (acceleration + braking)), 0.0), metres)
    peak, braked = max(start + 2 * acceleration * powered, 0.0), metres - powered
    if acceleration > 0 and peak > course.limit[cell]:
        peak = course.limit[cell]
        powered, braked = (peak - start) / (2 * acceleration), (peak - end) / (2 * braking)
    top = max(math.sqrt(peak), 1e-3)
    return float(2 * powered / (first + top) + (metres - powered - braked) / top + 2 * braked / (top + last))


@helper
def _stalls(start: float, acceleration: float, free: float, allowed: float) -> bool:
    """`free` is where full power leads in a cell, and `allowed` the most that it may have at its end."""
    return acceleration <= 0 and (start == 0 or (free < _CRAWL and allowed > _CRAWL))


@tight_kernel
def drive(course: Course, power: Power, squares: Floats, seconds: Floats) -> int:
    """`squares` comes with 0 at each stop and infinity elsewhere. It gets the speeds, and `seconds` each cell's time.

    Returns the cell where the train stalls, or MADE_IT.
    """
    for cell in range(len(seconds) - 1, -1, -1):
        squares[cell + 1] = min(squares[cell + 1], course.limit[cell])
        squares[cell] = min(squares[cell], course.limit[cell], _before_braking(course, power, cell, squares[cell + 1]))
    for cell in range(len(seconds)):
        start = squares[cell]
        acceleration = _mean_acceleration(course, power, cell, start)
        free = start + 2 * acceleration * course.metres[cell]
        if _stalls(start, acceleration, free, squares[cell + 1]):
            return cell
        squares[cell + 1] = min(max(free, 0.0), squares[cell + 1])
        seconds[cell] = _seconds(course, power, cell, start, squares[cell + 1], acceleration)
    return MADE_IT


@tight_kernel
def braking_cost(course: Course, power: Power, squares: Floats, seconds: Floats, node: int) -> float:
    """What one more stop at a node adds before it, to a run that `drive` has made."""
    cost, end = 0.0, 0.0
    for cell in range(node - 1, -1, -1):
        if end >= squares[cell + 1]:
            break
        start = min(squares[cell], _before_braking(course, power, cell, end))
        cost += (
            _seconds(course, power, cell, start, end, _mean_acceleration(course, power, cell, start)) - seconds[cell]
        )
        end = start
    return cost


@tight_kernel
def starting_cost(course: Course, power: Power, squares: Floats, seconds: Floats, node: int) -> float:
    """What one more stop at a node adds after it, until the train has recovered. Infinite if it stalls."""
    cost, start = 0.0, 0.0
    for cell in range(node, len(seconds)):
        if start >= _REJOINED * squares[cell]:
            break
        acceleration = _mean_acceleration(course, power, cell, start)
        free = start + 2 * acceleration * course.metres[cell]
        if _stalls(start, acceleration, free, squares[cell + 1]):
            return math.inf
        end = min(max(free, 0.0), squares[cell + 1])
        cost += _seconds(course, power, cell, start, end, acceleration) - seconds[cell]
        start = end
    return cost
