"""From the names that a user gives to ways through the map; or to the reason why there is none."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from railsim.core.errors import InputError
from railsim.importing.osm.places import Place, Survey
from railsim.importing.osm.tracks import location_of
from railsim.importing.osm.way import Way

_GAP_COUNTS = 3  # times as much as the distance that is left after it, in choosing which gap to name
_TRIED = 10  # of the stations nearest to a switch, as places to reverse


def ways_through(places: Sequence[Place], survey: Survey) -> list[Way]:
    """One; or several, if trains must reverse at a station on the way."""
    tracks = survey.tracks
    if len(places) < 2 or any(a is b for a, b in pairwise(places)) or places[0] is places[-1]:
        raise InputError("--between needs two different stations, such as A,B. Give a ring in two parts.")
    if nodes := tracks.way([place.edges(tracks) for place in places]):
        return [_checked(Way(tracks, nodes, places[0], places[-1]))]
    if len(places) == 2:
        first, last = places
        for start, end in sorted(first.edges(tracks) & last.edges(tracks)):  # the track has no point between them
            if math.dist(tracks.point[start], first.point) < math.dist(tracks.point[start], last.point):
                return [_checked(Way(tracks, [start, end], first, last))]
        raise InputError(_why_not(first, last, survey))
    return [way for pair in pairwise(places) for way in ways_through(pair, survey)]


def _checked(way: Way) -> Way:
    if way.length < 100:
        raise InputError(f"{way.first.name} and {way.last.name} are at the same place of the track.")
    return way


def _reversals(nodes: list[int], ends: tuple[Place, Place], survey: Survey) -> Iterator[str]:
    """Say at which switches a way reverses, and at which station beyond each trains can do so."""
    tracks = survey.tracks
    for edge, following in pairwise(pairwise(nodes)):
        if following in tracks.onward(edge):
            continue
        switch = tracks.point[edge[1]]
        beyond = tracks.reached(tracks.onward(edge)) - set(nodes)
        nearest = sorted(survey.places, key=lambda place: math.dist(place.point, switch))[:_TRIED]
        names = [
            place.name for place in nearest if place not in ends and any(b in beyond for _, b in place.edges(tracks))
        ]
        said = f"Trains must reverse beyond the switch at {location_of(switch)} (node {edge[1]})"
        if names:
            yield f"{said}: name {names[0]} in between."
        else:
            yield f"{said}, where the map has no station. Add a named stop to that track, and name it in between."


def _why_not(first: Place, last: Place, survey: Survey) -> str:
    tracks = survey.tracks
    said = f"no way leads from {first.name} to {last.name}"
    if nodes := tracks.way([first.edges(tracks), last.edges(tracks)], reversing=True):
        return " ".join([f"{said} without reversing.", *_reversals(nodes, (first, last), survey)])
    reached = tracks.reached(first.edges(tracks), reversing=True)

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
