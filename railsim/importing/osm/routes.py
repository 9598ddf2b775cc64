"""From the names that a user gives to ways through the map; or to the reason why there is none."""

import math
from collections.abc import Sequence
from itertools import pairwise

from railsim.core.errors import InputError
from railsim.importing.osm.places import Place
from railsim.importing.osm.tracks import Tracks, location_of
from railsim.importing.osm.way import Way

_GAP_COUNTS = 3  # times as much as the distance that is left after it, in choosing which gap to name


def ways_through(places: Sequence[Place], tracks: Tracks) -> list[Way]:
    """One; or several, if trains must reverse at a station on the way."""
    if len(places) < 2 or any(a is b for a, b in pairwise(places)) or places[0] is places[-1]:
        raise InputError("--between needs two different stations, such as A,B. Give a ring in two parts.")
    if nodes := tracks.way([place.edges(tracks) for place in places]):
        return [_checked(Way(tracks, nodes, places[0], places[-1]))]
    if len(places) == 2:
        raise InputError(_why_not(places[0], places[1], tracks))
    return [way for pair in pairwise(places) for way in ways_through(pair, tracks)]


def _checked(way: Way) -> Way:
    if way.length < 100:
        raise InputError(f"{way.first.name} and {way.last.name} are at the same place of the track.")
    return way


def _why_not(first: Place, last: Place, tracks: Tracks) -> str:
    starts, ends = first.edges(tracks), {node for edge in last.edges(tracks) for node in edge}
    said, reached = f"no way leads from {first.name} to {last.name}", tracks.reached(starts, reversing=True)
    if not reached.isdisjoint(ends):
        return f"{said} without reversing. Name the station where trains reverse in between."

    def doubt(gap: tuple[int, int]) -> float:
        return _GAP_COUNTS * tracks.length(gap) + math.dist(tracks.point[gap[1]], last.point)

    if gap := min(tracks.gaps(reached), key=doubt, default=None):
        place = location_of(tracks.point[gap[0]])
        return f"{said}: the track has a gap of {tracks.length(gap):.0f} m at {place} (node {gap[0]})."
    nearest = min(reached, key=lambda node: math.dist(tracks.point[node], last.point))
    km, place = math.dist(tracks.point[nearest], last.point) / 1000, location_of(tracks.point[nearest])
    return (
        f"{said}: their tracks are not joined in this map. Those of {first.name} come within {km:.1f} km, at {place}."
    )
