"""What the editors' files have in common: times of day that wrap at midnight, and a choice among named parts."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from railsim.core.errors import InputError, suggestion
from railsim.core.words import shown
from railsim.importing.account import Account, some
from railsim.importing.trips import Timing
from railsim.railway.clock import DAY, clock


def running_on(calls: list[Timing], period: int = DAY) -> Iterator[Timing]:
    """Times of day, made to run on past the period's end. Raises InputError if one is somewhat before the last."""
    last = None
    for call in calls:
        if call.arrive is not None and call.depart is not None:
            times = []
            for time in (call.arrive, call.depart):
                if last is not None and (time - last) % period > period // 2:
                    raise InputError(
                        f"it goes back in time at {call.station}, from {clock(last % period)} to {clock(time)}."
                    )
                times.append(last := time if last is None else last + (time - last) % period)
            call = call._replace(arrive=times[0], depart=times[1])
        yield call


class Unused(NamedTuple):
    """A field that would bear on the result."""

    kind: str  # a phrase for `counted`
    words: str  # for the warning
    count_in_file: int


def leave_out_unused(path: Path, fields: Iterable[Unused], account: Account) -> None:
    """Account for those that the file has."""
    for kind, words, count in fields:
        for _ in range(count):
            account.leave_out(kind, words, cause=f"{path.name}: not used are {words}.")


TRAINS_TRACKS = "train's/trains' tracks", "the tracks that trains take, which are planned anew"


def chosen(path: Path, kind: str, names: Sequence[str], wanted: str | None, usual: int, account: Account) -> int:
    """The index of the one that is wanted, by its name or its number from 1. Taking the `usual` one is said."""
    if wanted is None:
        if len(names) > 1:
            others = some(shown(name) for n, name in enumerate(names) if n != usual)
            cause = f"{path}: the {kind} {shown(names[usual])} is taken. --{kind} chooses another: {others}."
            for name in (*names[:usual], *names[usual + 1 :]):
                account.leave_out(f"other {kind}/{kind}s", name, cause=cause)
        return usual
    found = [n for n, name in enumerate(names) if name.casefold() == wanted.strip().casefold()]
    found = found or [n for n in range(len(names)) if str(n + 1) == wanted.strip()]
    if not found:
        there = f"It has: {some(map(shown, names))}." if names else "It has none."
        raise InputError(f"{path}: no {kind} {shown(wanted)}.{suggestion(wanted, names)} {there}")
    return found[0]
