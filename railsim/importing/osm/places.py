"""A map's stations. One may be a stop on the track, a point or an area beside it, or several of those."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from railsim.core.errors import InputError, suggestion
from railsim.importing.matching import plain_name
from railsim.importing.osm.reading import Named, Railways
from railsim.importing.osm.tracks import Edge, Point, Tracks, location_of, point_of
from railsim.importing.trips import PLATFORM, clean_name

_ONE_PLACE = 1200  # metres between points of one name
_ONE_STATION = 150  # and between a stop and a station's point of another name
BESIDE = 150  # from a station's point to its tracks


@dataclass(eq=False)
class Place:
    """A station. Its `stops` are nodes of tracks."""

    name: str
    points: list[Point] = field(default_factory=list)
    stops: list[int] = field(default_factory=list)

    @property
    def point(self) -> Point:
        """The middle of all that has its name."""
        x, y, z = np.mean(self.points, axis=0).tolist()
        return x, y, z

    def edges(self, tracks: Tracks) -> set[Edge]:
        """Where a way may begin or end: on any track that lies abreast of it."""
        near = tracks.near(self.point, 4 * BESIDE)
        nearest = min(near.values(), default=0)
        stopping = {edge for a in self.stops for b in tracks.around[a] for edge in ((a, b), (b, a))}
        return stopping | {edge for edge, far in near.items() if far <= nearest + BESIDE / 5}


def places_of(railways: Railways, tracks: Tracks) -> list[Place]:
    """Those at a track, by name. Namesakes are numbered: `Halt (1)`."""
    by_name: dict[str, list[Place]] = defaultdict(list)
    for named in sorted(railways.named, key=lambda each: each.tags.get("railway") not in ("station", "halt")):
        is_a_stop = len(named.nodes) == 1 and named.nodes[0] in tracks.point
        if (point := _point(named, railways)) and (is_a_stop or _is_beside_a_track(named, point, railways, tracks)):
            name = clean_name(PLATFORM.sub("", named.tags["name"])) or clean_name(named.tags["name"]) or "?"
            namesakes = by_name[plain_name(name)]
            place = next((each for each in namesakes if math.dist(each.points[0], point) < _ONE_PLACE), None)
            if not place:
                namesakes.append(place := Place(name))
            place.points.append(point)
            place.stops += named.nodes if is_a_stop else []
    places = _without_doubles([place for namesakes in by_name.values() for place in namesakes])
    counts, seen = Counter(place.name for place in places), Counter[str]()
    for place in sorted((each for each in places if counts[each.name] > 1), key=lambda each: location_of(each.point)):
        seen[place.name] += 1
        place.name = f"{place.name} ({seen[place.name]})"
    return sorted(places, key=lambda place: place.name.casefold())


def _point(named: Named, railways: Railways) -> Point | None:
    points = [point_of(railways.location[node]) for node in set(named.nodes) if node in railways.location]
    return Place("", points).point if points else None


def _is_beside_a_track(named: Named, point: Point, railways: Railways, tracks: Tracks) -> bool:
    """A stop on no track of ours is a tram's or a bus's."""
    is_a_station = named.tags.get("railway") not in (None, "stop") or named.tags.get("public_transport") == "station"
    is_a_station &= named.tags.get("railway") != "tram_stop" and railways.on_other_rails.isdisjoint(named.nodes)
    return is_a_station and bool(tracks.near(point, BESIDE))


def _without_doubles(places: list[Place]) -> list[Place]:
    """A station's point and its stops may have different names. The station's is kept."""
    stopping = [place for place in places if place.stops]
    points, gone = np.array([place.point for place in stopping]).reshape(-1, 3), set()
    for place in (each for each in places if not each.stops and stopping):
        distances = np.linalg.norm(points - place.point, axis=1)
        if distances.min() < _ONE_STATION:
            twin = stopping[int(distances.argmin())]
            twin.name = place.name if plain_name(place.name) in plain_name(twin.name) else twin.name
            gone.add(place)
    return [place for place in places if place not in gone]


def place_named(name: str, places: list[Place]) -> Place:
    """Raises InputError if there is none, or more than one."""
    found = [place for place in places if place.name == name]
    found = found or [place for place in places if plain_name(name) in map(plain_name, (place.name, _stem(place.name)))]
    if not found:
        hint = suggestion(name, [place.name for place in places]) or " Without --between, its stations are listed."
        raise InputError(f'no station "{name}" is at a track of this map.{hint}')
    if len(found) > 1:
        each = "; ".join(f'"{place.name}" at {location_of(place.point)}' for place in found[:8])
        raise InputError(f'"{name}" is in the map {len(found)} times. Name one of these: {each}.')
    return found[0]


def _stem(name: str) -> str:
    stem, bracket, number = name.rpartition(" (")
    return stem if bracket and number[:-1].isdigit() else name
