"""What the editors' files have in common: times of day that wrap at midnight, and a choice among named parts."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from railsim.core.errors import InputError, suggestion
from railsim.formats.common.values import shown
from railsim.importing.account import Account, some
from railsim.importing.trips import Timing
from railsim.railway.clock import DAY, clock


def running_on(calls: list[Timing]) -> Iterator[Timing]:
    """Times of day, made to run on past midnight. Raises InputError if one is up to 12 hours before the last."""
    last = None
    for call in calls:
        if call.arrive is not None and call.depart is not None:
            times = []
            for time in (call.arrive, call.depart):
                if last is not None and (time - last) % DAY > DAY // 2:
                    raise InputError(
                        f"it goes back in time at {call.station}, from {clock(last % DAY)} to {clock(time)}."
                    )
                times.append(last := time if last is None else last + (time - last) % DAY)
            call = call._replace(arrive=times[0], depart=times[1])
        yield call


def chosen(path: Path, kind: str, names: Sequence[str], wanted: str | None, usual: int, account: Account) -> int:
    """The index of the one that is wanted, by its name or its number from 1. Taking the `usual` one is said."""
    if wanted is None:
        if len(names) > 1:
            others = some(shown(name) for n, name in enumerate(names) if n != usual)
            account.warn(f"{path}: the {kind} {shown(names[usual])} is taken. --{kind} chooses another: {others}.")
        return usual
    found = [n for n, name in enumerate(names) if name.casefold() == wanted.strip().casefold()]
    found = found or [n for n in range(len(names)) if str(n + 1) == wanted.strip()]
    if not found:
        there = f"It has: {some(map(shown, names))}." if names else "It has none."
        raise InputError(f"{path}: no {kind} {shown(wanted)}.{suggestion(wanted, names)} {there}")
    return found[0]
