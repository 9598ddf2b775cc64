"""Which way a column runs, and which half of the day the times of a 12-hour clock belong to."""

import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import groupby, pairwise

from railsim.importing.sheets.entries import AM, PM
from railsim.importing.sheets.workings import HALF_DAY, HOUR, Call, Working
from railsim.railway.clock import DAY, clock

_OUT_OF_ORDER = 2 * HOUR  # by which a train may start before the one to its left, as one from further back does
_USUAL_GAP, _LONGEST_GAP = 3 * HOUR, 6 * HOUR  # between two trains, around noon
_DAWN = 4 * HOUR  # a day's first train is not expected before this


def put_in_order(workings: list[Working]) -> None:
    """Put each train's calls into the order of travel, and its times onto the 24-hour clock."""
    workings = [working for working in workings if working.timed]
    _read_letters_as_halves(workings)
    by_series = defaultdict[Hashable, list[Working]](list)
    for working in workings:
        by_series[working.series, working.is_column and _turn_if_upwards(working)].append(working)
    series = list(by_series.values())
    calls = [call for working in workings for call in working.timed]
    has_halves = any(call.half for call in calls)
    fits_12_hours = all(call.half or call.is_ambiguous for call in calls)
    is_implied = fits_12_hours and (any(map(_runs_past_noon, workings)) or any(map(_goes_on_past_noon, series)))
    for own in series:
        if has_halves or is_implied:
            _read_on_12_hours(own)
        elif fits_12_hours:
            _doubt_24_hours(own)


def _read_letters_as_halves(workings: list[Working]) -> None:
    """`8:05a` and `8:05p` are am and pm where most times have such a letter."""
    marks = [call.marks.lower() for working in workings for call in working.timed]
    if 2 * (marks.count("a") + marks.count("p")) <= len(marks) or "d" in marks:
        return
    for working in workings:
        for n, call in enumerate(working.calls):
            if half := {"a": AM, "p": PM}.get(call.marks.lower()):
                working.calls[n] = call.in_half(half)._replace(marks="")


def _is_over_noon(earlier: Call, later: Call) -> bool:
    """Is this a step such as from 12:55 to 1:04?"""
    step = later.seconds + HALF_DAY - earlier.seconds
    return earlier.is_ambiguous and later.is_ambiguous and step <= _USUAL_GAP


def _runs_past_noon(working: Working) -> bool:
    return any(_is_over_noon(a, b) for a, b in pairwise(working.timed))


def _turn_if_upwards(working: Working) -> bool:
    """Reverse a column whose times run upwards. Either way, a station's two rows may have the arrival on top."""
    pairs = [(a, b) for a, b in pairwise(working.timed) if a.station != b.station]
    has_halves = any(call.half for call in working.calls)

    def step(a: Call, b: Call) -> int:
        is_open = has_halves and (a.is_ambiguous or b.is_ambiguous)
        on_12_hours = is_open or _is_over_noon(a, b) or _is_over_noon(b, a)
        return (b.seconds - a.seconds) % (HALF_DAY if on_12_hours else DAY)

    if sum(step(a, b) for a, b in pairs) <= sum(step(b, a) for a, b in pairs):
        return False
    stays = [list(group) for _, group in groupby(working.calls[::-1], key=lambda call: call.station)]
    working.calls = []
    for stay in stays:
        is_turned = step(stay[-1], stay[0]) < step(stay[0], stay[-1])
        working.calls += stay[::-1] if is_turned else stay
    return True


def _goes_on_past_noon(series: list[Working]) -> bool:
    """Do the trains leave in order if the clock starts again once, as at 11:19, 12:36 and 1:34?"""
    steps = [b.timed[0].seconds - a.timed[0].seconds for a, b in pairwise(series)]
    drops = [step for step in steps if step < -_OUT_OF_ORDER]
    longest = min(_LONGEST_GAP, max(_USUAL_GAP, 1.5 * max(steps, default=0)))
    return len(drops) == 1 and drops[0] + HALF_DAY <= longest


def _read_on_12_hours(series: list[Working]) -> None:
    """A train that nothing marks as am or pm is the next after the one to its left, or the last before the right's."""
    starts = {working: start for working in series if (start := _certain_start(working)) is not None}
    first = next(iter(starts), series[0])
    guessed = [working for working in series if working not in starts]
    if not starts:
        start = first.timed[0].seconds % HALF_DAY
        starts[first] = start + HALF_DAY * (start < _DAWN)
    at = series.index(first)
    for left, working in pairwise(series[at:]):
        earliest = starts[left] - _OUT_OF_ORDER
        starts.setdefault(working, earliest + (working.timed[0].seconds - earliest) % HALF_DAY)
    for right, working in pairwise(series[at::-1]):
        latest = starts[right] + _OUT_OF_ORDER
        starts[working] = latest - (latest - working.timed[0].seconds) % HALF_DAY
    for working in series:
        _run_from(working, starts[working] % DAY if working in guessed else starts[working])
    for working in guessed:
        call = working.timed[0]
        cause = f"by the 12-hour clock and the order of the trains, {call.cell.text} is taken as {clock(call.seconds)}."
        if call.seconds >= HALF_DAY + HOUR or call.seconds < HOUR:
            working.page.warn(call.cell, cause, "12 hours")


def _certain_start(working: Working) -> int | None:
    """Return the train's first time, if any of its times tells the half of the day."""
    timed = working.timed
    known = next((n for n, call in enumerate(timed) if not call.is_ambiguous), None)
    if known is None:
        return None
    start = timed[known].seconds - sum((b.seconds - a.seconds) % HALF_DAY for a, b in pairwise(timed[: known + 1]))
    return start + DAY * (start < 0)


def _run_from(working: Working, start: int) -> None:
    """Give each ambiguous time the reading that is nearest to the time before it."""
    last = start
    for n, call in enumerate(working.calls):
        if call.is_ambiguous:
            earliest = last - _OUT_OF_ORDER
            working.calls[n] = call._replace(time=earliest + (call.seconds - earliest) % HALF_DAY)
        if call.time is not None:
            last = working.calls[n].seconds


def _doubt_24_hours(series: list[Working]) -> None:
    """Warn of a time that may well be in the afternoon. One with a leading zero is not expected to be."""
    last = 0
    for call in (working.timed[0] for working in series):
        is_odd = call.seconds < max(_DAWN, last - _OUT_OF_ORDER)
        if is_odd and not re.match(r"0\d+(\D\d\d)?$", call.cell.text):
            cause = f"{call.cell.text} is taken as {clock(call.seconds)}. If this is a 12-hour clock, write pm there."
            series[0].page.warn(call.cell, cause, "24 hours")
        last = call.seconds
