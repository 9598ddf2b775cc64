"""A source's windows for work on the line, as a scenario's closures."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from railsim.importing.account import Account
from railsim.importing.inference.leeway import Leeway, arrival, departure
from railsim.importing.trips import Window
from railsim.railway.clock import clock
from railsim.railway.line import Section
from railsim.railway.works import TrackWork


def closures_of(
    windows: Sequence[Window], sections: Sequence[Section], trains: Sequence[Leeway], account: Account
) -> Iterator[TrackWork]:
    """For each period that has trains. One that a published train runs through is left out, with a warning."""
    last = max(train.times[-1] for train in trains)
    for section in sections if windows else ():
        down, up = ([window for window in windows if window.hop == hop] for hop in section.hops)
        spans = [_repeated(own, last) for own in (down, up)]
        closed = _in_both(*spans) if section.double else sorted({*spans[0], *spans[1]})
        if section.double and set(spans[0]) != set(spans[1]):
            cause = f"{section.name} is closed only while both its tracks are. A closure of one track is not used."
            account.warn(cause, kind="one track")
        for start, end in closed:
            if train := _running_through(section, start, end, trains):
                cause = f"{train} runs through {section.name}, though it is closed from {clock(start)} to {clock(end)}"
                account.leave_out("closure/closures", section.name, cause=f"{cause}. That closure is left out.")
            else:
                yield TrackWork(section, start, end)


def _repeated(windows: list[Window], last: int) -> list[tuple[int, int]]:
    """From the period before the first, which may reach into it, to that of the second `last`."""
    spans = ((start + by, end + by) for _, start, end, period in windows for by in range(-period, last + 1, period))
    return [(max(0, start), end) for start, end in spans if end > 0]


def _in_both(first: list[tuple[int, int]], second: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return sorted({(max(a, c), min(b, d)) for a, b in first for c, d in second if max(a, c) < min(b, d)})


def _running_through(section: Section, start: int, end: int, trains: Sequence[Leeway]) -> str | None:
    for train in trains:
        for call, hop in enumerate(pairwise(train.route)):
            enters, leaves = train.times[departure(call)], train.times[arrival(call + 1)]
            if hop in section.hops and enters < end and leaves + section.headway > start:
                return train.id
    return None
