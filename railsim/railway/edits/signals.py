"""Dividing and joining sections' `blocks`, so that each signal stays where it is."""

import math
from itertools import accumulate
from typing import NamedTuple

from railsim.core.limits import SHORTEST_BLOCK

Blocks = int | tuple[float, ...] | None  # as a section's entry has them
_DIGITS = 6  # of a block's length in km
_ALIKE = 1e-5  # lengths that differ by less are equal, but for their rounding


class Divided(NamedTuple):
    """The blocks on the two sides of a new station."""

    first: Blocks
    second: Blocks
    at_signal: bool  # the station stands where the section had a signal


def divided(blocks: Blocks, km: float | None, share: float) -> Divided:
    """Divide the blocks of a section of this length, at a share of the way from its first station."""
    if not blocks or blocks == 1:
        return Divided(None, None, False)
    lengths = blocks if isinstance(blocks, tuple) else _even(blocks, km)
    marks = [0, *accumulate(lengths)]
    cut = share * marks[-1]
    nearest = min(range(len(marks)), key=lambda mark: abs(marks[mark] - cut))
    if abs(marks[nearest] - cut) < SHORTEST_BLOCK:
        at_signal = 0 < nearest < len(lengths)
        if isinstance(blocks, int):
            return Divided(nearest or None, blocks - nearest or None, at_signal)
        return Divided(blocks[:nearest] or None, blocks[nearest:] or None, at_signal)
    block = nearest if marks[nearest] < cut else nearest - 1
    before = round(cut - marks[block], _DIGITS)
    after = round(lengths[block] - before, 2 * _DIGITS)
    return Divided((*lengths[:block], before), (after, *lengths[block + 1 :]), False)


def _even(count: int, km: float | None) -> tuple[float, ...]:
    """Return the lengths of so many equal blocks: in km, unless that is unknown or would make them too short."""
    length = round((km or 0) / count, _DIGITS)
    return (length if length > 2 * SHORTEST_BLOCK else 1.0,) * count


def joined(first: Blocks, first_km: float | None, second: Blocks, second_km: float | None, signal: bool) -> Blocks:
    """Join the blocks of two sections in a row. Unless a `signal` stays between them, the two that meet become one."""
    if first_km == 0 or second_km == 0:
        return first if first_km else second
    head, tail = (blocks if isinstance(blocks, tuple) else (1.0,) * (blocks or 1) for blocks in (first, second))
    if first_km and second_km and not math.isclose(sum(head) / first_km, sum(tail) / second_km, rel_tol=_ALIKE):
        head = tuple(round(length * first_km / sum(head), _DIGITS) for length in head)
        tail = tuple(round(length * second_km / sum(tail), _DIGITS) for length in tail)
    lengths = (*head, *tail) if signal else (*head[:-1], round(head[-1] + tail[0], 2 * _DIGITS), *tail[1:])
    is_in_km = bool(first_km and second_km and math.isclose(sum(lengths), first_km + second_km, rel_tol=_ALIKE))
    if max(lengths) - min(lengths) < (2 * SHORTEST_BLOCK if is_in_km else _ALIKE):  # as `divided` may have rounded
        return len(lengths) if len(lengths) > 1 else None
    return lengths


def with_one_more(blocks: Blocks, km: float | None) -> Blocks:
    """Return the blocks with a signal in the middle of the longest."""
    if not blocks or blocks == 1:
        return 2
    lengths = blocks if isinstance(blocks, tuple) else _even(blocks, km)
    longest = lengths.index(max(lengths))
    half = lengths[longest] / 2
    return (*lengths[:longest], half, half, *lengths[longest + 1 :])
