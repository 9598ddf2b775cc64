"""A map in the PBF format.

libosmium gets a few blocks at a time, as bytes. It is never given a file name, which on Windows it would read in the
wrong encoding, and it needs no index of all nodes.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

import osmium

from railsim.importing.osm.elements import Element
from railsim.railway.globe import Location

_BATCH_BLOCKS = 64  # that are decoded at once. A block usually has 8,000 elements
_BATCH_BYTES = 8_000_000  # a batch ends early when it has so many
_LONGEST_HEADER = 65_536  # bytes before a block, by the format's definition
_DATA_SIZE = 3  # the number of the header's field that has the block's size
_HAS_A_LENGTH = 2  # protobuf's wire type of texts and bytes
_KINDS = {"n": "node", "w": "way", "r": "relation"}


class PbfFile:
    """A MapFile."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._batches: list[range] = []  # of bytes
        with path.open("rb") as file:
            header, *blocks = _blocks(file, path.stat().st_size)
            file.seek(0)
            self._header = file.read(header.stop)
        for n, block in enumerate(blocks):
            if n % _BATCH_BLOCKS and len(self._batches[-1]) < _BATCH_BYTES:
                self._batches[-1] = range(self._batches[-1].start, block.stop)
            else:
                self._batches.append(block)

    def having(self, keys: Set[str]) -> Iterator[Element]:
        """Yield the elements that have a tag with any of the keys."""
        return map(_element, self._objects(osmium.osm.ALL, osmium.filter.KeyFilter(*keys)))

    def ways(self, ids: Set[int]) -> Iterator[Element]:
        """Yield those of the ways that the file has."""
        filters = [osmium.filter.IdFilter(ids)] if min(ids) >= 0 else []
        return (_element(way) for way in self._objects(osmium.osm.WAY, *filters) if way.id in ids)

    def locations(self, ids: Set[int]) -> dict[int, Location]:
        """Nearly all files have their nodes in order of id, so each is first looked for in one batch only."""
        found: dict[int, Location] = {}
        if min(ids) < 0:  # an editor's new nodes, which libosmium's indexes do not hold
            for node in self._objects(osmium.osm.NODE):
                if node.id in ids:
                    found |= _element(node).location
            return found
        waiting = sorted(ids)
        for buffer in self._buffers(reversed(self._batches)):
            for first in [node.id for node in islice(osmium.FileProcessor(buffer, osmium.osm.NODE), 1)]:
                start = bisect_left(waiting, first)
                found |= _looked_up(waiting[start:], buffer, "sparse_mem_array")
                del waiting[start:]
        if missing := ids - found.keys():
            for buffer in self._buffers(self._batches):
                found |= _looked_up(missing, buffer, "sparse_mem_map")
        return found

    def _buffers(self, batches: Iterable[range]) -> Iterator[osmium.io.FileBuffer]:
        with self._path.open("rb") as file:
            for batch in batches:
                file.seek(batch.start)
                data = self._header + file.read(len(batch))
                yield osmium.io.FileBuffer(data, "pbf")

    def _objects(self, entities: Any, *filters: Any) -> Iterator[Any]:
        for buffer in self._buffers(self._batches):
            processor = osmium.FileProcessor(buffer, entities)
            for each in filters:
                processor.with_filter(each)
            yield from processor


def _looked_up(ids: Iterable[int], buffer: osmium.io.FileBuffer, kind_of_index: str) -> dict[int, Location]:
    index = osmium.index.create_map(kind_of_index)
    with osmium.io.Reader(buffer, osmium.osm.NODE) as reader:
        osmium.apply(reader, osmium.NodeLocationsForWays(index))
    found = {}
    if index.used_memory():
        for node in ids:
            with suppress(KeyError):
                location = index.get(node)
                found[node] = Location(location.lat, location.lon)
    return found


def _element(source: Any) -> Element:
    element = Element(_KINDS[source.type_str()], source.id, dict(source.tags), deleted=source.deleted)
    if source.is_node():
        element.nodes = [source.id]
        if source.location.valid():
            element.location[source.id] = Location(source.lat, source.lon)
    elif source.is_way():
        for node in source.nodes:
            element.nodes.append(node.ref)
            if node.location.valid():
                element.location[node.ref] = Location(node.lat, node.lon)
    elif source.is_relation() and source.tags.get("type") != "route":
        element.nodes = [member.ref for member in source.members if member.type == "n"]
        element.ways = [member.ref for member in source.members if member.type == "w"]
    return element


def _blocks(file: IO[bytes], size: int) -> Iterator[range]:
    """Yield the bytes that each block takes. It has the length of its header, the header, and the data."""
    start = 0
    while start < size:
        file.seek(start)
        length = int.from_bytes(file.read(4), "big")
        if length > _LONGEST_HEADER:
            raise ValueError(f"no block begins at byte {start}")
        end = start + 4 + length + _data_size(iter(file.read(length)))
        if end > size:
            raise EOFError("its last block is incomplete")
        yield range(start, end)
        start = end


def _data_size(header: Iterator[int]) -> int:
    while True:
        field, wire_type = divmod(_varint(header), 8)
        value = _varint(header)
        if field == _DATA_SIZE:
            return value
        if wire_type == _HAS_A_LENGTH:
            bytes(islice(header, min(value, _LONGEST_HEADER)))


def _varint(data: Iterator[int]) -> int:
    value = 0
    for n, byte in enumerate(data):
        value |= (byte & 0x7F) << (7 * n)
        if byte < 0x80:
            return value
    raise EOFError("a block's header is incomplete")
