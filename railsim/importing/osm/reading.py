"""The railways of a map file. Nothing else of it is kept in memory."""

import bz2
import gzip
import json
import os
import re
import tempfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, NamedTuple

import osmium

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.formats.common.text import decoded
from railsim.railway.globe import Location

Tags = Mapping[str, str]
_KEYS = ("railway", "public_transport")
_TAKEN, _OTHER_RAILS = ("rail", "narrow_gauge", "preserved"), ("light_rail", "tram", "subway", "miniature", "funicular")
_UNUSED = ("disused", "abandoned", "construction", "proposed", "razed")
_KEPT_TAGS = re.compile(r"railway(:preferred_direction)?|service|maxspeed(:forward|:backward)?")
_PACKINGS: dict[bytes, tuple[str, Any]] = {b"\x1f\x8b": (".gz", gzip.open), b"BZ": (".bz2", bz2.open)}
_EXPECTED = "expected a map from OpenStreetMap: .osm.pbf, .osm (also as .gz or .bz2), or Overpass's JSON"


class Way(NamedTuple):
    """A track."""

    nodes: list[int]
    tags: Tags


class Named(NamedTuple):
    """A point or an area that may stand for a station."""

    nodes: list[int]
    tags: Tags


@dataclass
class Railways:
    """`location` has every node of the `tracks` and the `named` that the file has."""

    tracks: list[Way] = field(default_factory=list)
    named: list[Named] = field(default_factory=list)
    location: dict[int, Location] = field(default_factory=dict)
    crossings: set[int] = field(default_factory=set)  # where tracks cross without switches
    on_other_rails: set[int] = field(default_factory=set)  # of trams and the like
    unused: int = 0  # ways of track that is disused, or being built

    def add_node(self, node: int, tags: Tags, location: Location) -> None:
        """One that has any of the keys."""
        if tags.get("railway") == "railway_crossing":
            self.crossings.add(node)
        if "name" in tags and _may_be_a_station(tags):
            self.named.append(Named([node], dict(tags)))
            self.location[node] = location

    def add_way(self, nodes: list[int], tags: Tags) -> bool:
        """Tells whether the locations of its nodes are needed."""
        kind = tags.get("railway")
        if kind in _UNUSED or (kind in _TAKEN and any(tags.get(key) == "yes" for key in _UNUSED)):
            self.unused += 1
        elif kind in _TAKEN and tags.get("area") != "yes":
            self.tracks.append(
                Way(nodes, {key: value for key, value in dict(tags).items() if _KEPT_TAGS.fullmatch(key)})
            )
            return True
        elif kind in _OTHER_RAILS:
            self.on_other_rails.update(nodes)
        elif "name" in tags and _may_be_a_station(tags):
            self.named.append(Named(nodes, dict(tags)))
            return True
        return False

    @property
    def missing(self) -> set[int]:
        """Nodes of tracks that have no location."""
        return {node for way in self.tracks for node in way.nodes if node not in self.location}


def _may_be_a_station(tags: Tags) -> bool:
    if any(tags.get(key) == "yes" for key in _UNUSED) or tags.get("station") in _OTHER_RAILS:
        return False
    is_for_trains = tags.get("public_transport") == "station" and tags.get("train") == "yes"
    is_a_stop = tags.get("public_transport") == "stop_position" and tags.get("bus") != "yes"
    return is_for_trains or is_a_stop or tags.get("railway") in ("station", "halt", "stop", "service_station")


def read_railways(path: Path) -> Railways:
    """The format is told by the content. Raises InputError if it is no map, is cut off, or has no track."""
    with _reading(path):
        suffix, head = _head(path)
        if head.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"{"):
            found = _from_json(path)
        elif b"OSMHeader" in head[:32] and not suffix:
            found = _with_osmium(path, "pbf")
        elif b"<osm" in head:
            found = _with_osmium(path, f"osm{suffix}")
        else:
            raise InputError(f"{path}:1: {_EXPECTED}.")
    if not found.tracks:
        raise InputError(f"{path}: this map has no railway that is in use.")
    if not any(node in found.location for way in found.tracks for node in way.nodes):
        raise InputError(f"{path}: its tracks have no points. End the Overpass query with `(._;>;); out;`.")
    return found


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    if not path.is_file():
        raise InputError(f"{path}: no such file.")
    if path.stat().st_size > limits.MAP_BYTES:
        raise InputError(f"{path}: over the limit of {limits.MAP_BYTES // limits.MB:,} MB.")
    try:
        yield
    except InputError:
        raise
    except (RuntimeError, EOFError, OSError, ValueError, zlib.error, osmium.InvalidLocationError) as error:
        line = re.search(r"line (\d+)", str(error))
        place = f"{path}:{line[1]}" if line else path
        raise InputError(f"{place}: the map is cut off or damaged ({str(error)[:200]}). Fetch it again.") from None


def _opened(path: Path) -> tuple[str, IO[bytes]]:
    with path.open("rb") as file:
        suffix, opener = _PACKINGS.get(file.read(2), ("", open))
    return suffix, opener(path, "rb")


def _head(path: Path) -> tuple[str, bytes]:
    suffix, file = _opened(path)
    with file:
        return suffix, file.read(4096)


def _with_osmium(path: Path, kind: str) -> Railways:
    """All nodes go to an index on disk first, since a file may have its ways before them."""
    found = Railways()

    def objects(entities: Any, *filters: Any) -> Iterator[Any]:
        processor = osmium.FileProcessor(osmium.io.File(os.path.abspath(path), kind), entities)
        for each in filters:
            processor.with_filter(each)
        return iter(processor)

    with tempfile.TemporaryDirectory(prefix="railsim-", ignore_cleanup_errors=True) as folder:
        locations = osmium.NodeLocationsForWays(osmium.index.create_map(f"sparse_file_array,{Path(folder, 'nodes')}"))
        locations.ignore_errors()
        for node in objects(osmium.osm.NODE, locations, osmium.filter.KeyFilter(*_KEYS)):
            if node.location.valid():
                found.add_node(node.id, node.tags, Location(node.lat, node.lon))
        for way in objects(osmium.osm.WAY, osmium.filter.KeyFilter(*_KEYS), locations):
            if found.add_way([node.ref for node in way.nodes], way.tags):
                _locate(found, way.nodes, path)
    if missing := found.missing:  # they may be written in the ways, or be new ones, whose numbers are negative
        for way in objects(osmium.osm.WAY, osmium.filter.KeyFilter(*_KEYS)):
            _locate(found, way.nodes, path)
        new = objects(osmium.osm.NODE) if min(missing) < 0 else ()
        found.location |= {node.id: Location(node.lat, node.lon) for node in new if node.id in missing}
    return found


def _locate(found: Railways, nodes: Any, path: Path) -> None:
    found.location |= {node.ref: Location(node.lat, node.lon) for node in nodes if node.location.valid()}
    if len(found.location) > limits.MAP_POINTS:
        raise InputError(f"{path}: its tracks have more than the limit of {limits.MAP_POINTS:,} points.")


def _from_json(path: Path) -> Railways:
    with _opened(path)[1] as file:
        data = file.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{path}: over the limit of {limits.FILE_BYTES // limits.MB} MB for JSON. Take .osm.pbf.")
    answer, found = json.loads(decoded(data, path)[0]), Railways()
    if "error" in str(answer.get("remark", "")):
        raise InputError(f"{path}: Overpass did not finish, so the map is cut off: {answer['remark']!r:.200}")
    with suppress(LookupError, TypeError, AttributeError):
        for element in answer["elements"]:
            _add_element(found, element)
        return found
    raise InputError(f"{path}:1: {_EXPECTED}.")


def _add_element(found: Railways, element: Any) -> None:
    tags = {key: str(value) for key, value in element.get("tags", {}).items() if value}
    if element["type"] == "node":
        found.location[element["id"]] = _location(element)
        found.add_node(element["id"], tags, _location(element))
    elif element["type"] == "way" and found.add_way(nodes := list(map(int, element["nodes"])), tags):
        points = zip(nodes, element.get("geometry", ()), strict=False)
        found.location |= {node: _location(point) for node, point in points if point}


def _location(point: Any) -> Location:
    if not (abs(point["lat"]) <= 90 and abs(point["lon"]) <= 180):
        raise TypeError
    return Location(point["lat"], point["lon"])
