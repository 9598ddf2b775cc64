"""What the editors' files have in common: times of day that wrap at midnight, and a choice among named parts."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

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


def say_unused(path: Path, found: Mapping[str, object], account: Account) -> None:
    """Name those things that the file has, and that would bear on the result."""
    if unused := [words for words, there in found.items() if there]:
        account.warn(f"{path.name}: not used are {'; '.join(unused)}.")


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
