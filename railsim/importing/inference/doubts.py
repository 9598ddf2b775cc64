"""What is odd in the trips, or in the shape that they give the network."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import networkx

from railsim.core.words import counted
from railsim.importing.account import Account, some
from railsim.importing.inference.meets import USUAL_BLOCKS
from railsim.importing.trips import Published, Timing, Trip
from railsim.railway.clock import span
from railsim.railway.line import Section

_LONG_LEG = 3 * 3600  # seconds, beyond which a leg may be a mistake
_SLOWEST, _FASTEST = 4, 450  # km/h
_FEW_TRAINS = 2


def without_implausible_legs(published: Published) -> Iterator[Trip]:
    """The trips, cut where one takes hours for a short way, or no time for a long one."""
    for trip in published.trips:
        timed = [n for n, call in enumerate(trip.calls) if call.depart is not None]
        legs = list(range(len(trip.calls) - 1))
        for first, last in pairwise(timed):
            a, b = trip.calls[first], trip.calls[last]
            if odd := _implausible(a, b, published):
                cause = f"Train {trip.id} takes {odd} from {a.station} to {b.station}. That leg is left out."
                published.account.leave_out("implausible leg/legs", trip.id, [a.station], cause, trip.identity)
                legs = [leg for leg in legs if not first <= leg < last]
        yield from trip.along(legs) if len(legs) + 1 < len(trip.calls) else [trip]


def _implausible(a: Timing, b: Timing, published: Published) -> str:
    seconds = b.comes - a.goes
    straight = published.apart(a.station, b.station) if published.on_a_map else None
    km = abs(b.km - a.km) if a.km is not None and b.km is not None else straight
    too_slow = seconds > _LONG_LEG and km is not None and 3600 * km < _SLOWEST * seconds
    too_fast = straight is not None and 3600 * straight > _FASTEST * (seconds + 120)
    return f"{span(seconds) if seconds else 'no time'} for {km:.0f} km" if too_slow or too_fast else ""


def in_order(trip: Trip, routed: Trip, account: Account) -> bool:
    """False, with a warning, if the trip has two calls the other way round from the trips that shaped the network.

    On its way it then turns back twice, though it calls nowhere twice.
    """
    route = routed.stations
    turns = [at for before, at, after in zip(route, route[1:], route[2:], strict=False) if before == after]
    if len(turns) < 2 or len(set(trip.stations)) < len(trip.calls):
        return True
    cause = f"Train {trip.id} calls at {turns[0]} before {turns[1]}, against the order of the others. It is left out."
    account.leave_out("trip/trips with calls out of order", trip.id, turns[:2], cause, trip.identity)
    return False


def doubt_shape(used: "networkx.Graph[str]", trips: list[Trip], account: Account) -> None:
    """Warn of every ring, and of every branch that has one station or hardly any trains."""
    for ring in networkx.cycle_basis(used):
        forks = [name for name in ring if used.degree[name] > 2] if len(ring) > 6 else ring
        named = forks + ring[:3] if len(forks) < 3 else forks
        cause = f"The line has a ring of {len(ring)} stations, through {some(named)}."
        account.warn(f"{cause} If it has none, correct it, and import again with --line.", kind="ring")
    trains = Counter(frozenset(hop) for trip in trips for hop in pairwise(trip.stations))
    branches = {(branch[-1], branch[-2]): branch for branch in _dead_ends(used)}
    for (fork, first), branch in branches.items():
        count = trains[frozenset((fork, first))]
        arms = sorted(
            used[fork], key=lambda arm: (trains[frozenset((fork, arm))], len(branches.get((fork, arm), used)))
        )
        if first not in arms[-2:] and (len(branch) == 2 or count <= _FEW_TRAINS):  # the two busiest are the main line
            cause = f"The branch from {branch[-1]} to {branch[0]} rests on {counted(count, 'train/trains')}"
            cause += f" and {counted(len(branch) - 1, 'station/stations')}."
            account.warn(f"{cause} Check that it is one.", kind="branch")


def doubt_signals(sections: list[Section], account: Account) -> None:
    """Warn of every section with more blocks than a railway would build."""
    for section in (section for section in sections if len(section.blocks) > USUAL_BLOCKS):
        cause = f"{section.name} gets {len(section.blocks)} blocks, since trains follow so closely there"
        account.warn(f"{cause}. It may really have stations that the timetable leaves out.")


def _dead_ends(used: "networkx.Graph[str]") -> Iterator[list[str]]:
    """From each end of the line to the nearest junction, if there is one."""
    for end in (name for name in used if used.degree[name] == 1):
        branch = [end, *used[end]]
        while used.degree[branch[-1]] == 2:
            branch += [name for name in used[branch[-1]] if name != branch[-2]]
        if used.degree[branch[-1]] > 2:
            yield branch
