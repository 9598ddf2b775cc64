"""railtoolkit's files of rolling stock and of running paths (github.com/railtoolkit/schema, 2022.05)."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from railsim.core import limits
from railsim.core.errors import InputError, suggestion
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.named_files import looks_like
from railsim.formats.common.yaml_tree import Map, Seq, line_of, load
from railsim.railway.physics.profile import Profile
from railsim.railway.physics.stock import KINDS, POWERED, Dynamics, Vehicle, formation
from railsim.railway.spelling.values import number

_STOCK = r"railtoolkit\.org/schema/rolling-stock|\bvehicle_type\"?\s*:|\bformation\"?\s*:"
_PATH = r"railtoolkit\.org/schema/running-path|\bcharacteristic_sections\"?\s*:"
_ROTATION_POWERED, _ROTATION_OF_WAGONS = 1.09, 1.06  # where a vehicle gives none


class _File:
    """Each method raises InputError, with the line, for the first thing wrong."""

    def __init__(self, path: Path) -> None:
        self.mistakes = Mistakes(path)
        self.root = load(path, self.mistakes)
        self.mistakes.raise_any()

    def error(self, cause: str, node: Any, *path: str | int) -> InputError:
        return self.mistakes.fatal(line_of(node, *path), cause)

    def items(self, node: Map, key: str) -> Seq:
        if not isinstance(found := node.get(key), Seq) or not found:
            raise self.error(f"expected a list under `{key}`.", node, key)
        return found

    def entries(self, node: Map, key: str) -> list[Map]:
        found = self.items(node, key)
        if others := [n for n, item in enumerate(found) if not isinstance(item, Map)]:
            raise self.error(f"{key}: expected keys with values.", found, others[0])
        return list(found)

    def only(self, key: str) -> Map:
        first, *others = self.entries(self.root, key)
        if others:
            raise self.error(f"the file has {len(others) + 1} {key}, and must have one.", others[0])
        return first

    def value(
        self, node: Any, key: str | int, least: float, most: float, usual: float | None = None, name: str = ""
    ) -> float:
        """A number in a mapping or a list. With `usual`, it may be missing."""
        text, name = node.get(str(key), "") if isinstance(node, Map) else node[key], name or str(key)
        if text == "" and usual is not None:
            return usual
        try:
            if least <= (found := number(text if isinstance(text, str) else "")) <= most:
                return found
        except InputError:
            pass
        cause = "is missing" if text == "" else f"must be a number from {least:g} to {most:g}"
        raise self.error(f"`{name}` {cause}.", node, key)

    def rows(self, node: Map, key: str, columns: dict[str, tuple[float, float]]) -> Iterator[tuple[float, ...]]:
        """Lists of numbers, or mappings with the columns' names. The first column must rise."""
        rows, last = self.items(node, key), -math.inf
        for n, row in enumerate(rows):
            if not isinstance(row, Map) and not (isinstance(row, Seq) and len(row) == len(columns)):
                raise self.error(f"{key}: expected rows of [{', '.join(columns)}].", rows, n)
            keys: Iterable[str | int] = columns if isinstance(row, Map) else range(len(columns))
            found = tuple(
                self.value(row, at, *columns[name], name=name) for at, name in zip(keys, columns, strict=True)
            )
            if found[0] <= last:
                raise self.error(f"{key}: the rows are out of order: {found[0]:g} comes after {last:g}.", rows, n)
            last = found[0]
            yield found


def read_stock(path: Path) -> Dynamics:
    """The file's one train."""
    if not looks_like(path, _STOCK):
        raise InputError(f"{path}:1: this is not a railtoolkit rolling-stock file.")
    file = _File(path)
    names = file.items(file.only("trains"), "formation")
    entries = {str(entry.get("id")): entry for entry in file.entries(file.root, "vehicles")}
    for n, name in enumerate(map(str, names)):
        if name not in entries:
            raise file.error(f"formation: no vehicle {shown(name)}.{suggestion(name, entries)}", names, n)
    if len(names) > limits.VEHICLES:
        raise file.error(f"formation: over the limit of {limits.VEHICLES:,} vehicles.", names)
    vehicles = {name: _vehicle(file, entries[name]) for name in dict.fromkeys(names)}
    if not any(vehicle.kind in POWERED for vehicle in vehicles.values()):
        raise file.error("formation: none of these is a traction unit or a multiple unit.", names)
    file.mistakes.raise_any()
    return formation([vehicles[name] for name in names])


def _vehicle(file: _File, entry: Map) -> Vehicle:
    kind = str(entry.get("vehicle_type", "")).lower()
    if kind not in KINDS:
        raise file.error(f"`vehicle_type` must be one of: {', '.join(KINDS)}.", entry, "vehicle_type")
    mass, powered = file.value(entry, "mass", 0.01, 100_000), kind in POWERED
    base, rolling, air = (file.value(entry, f"{part}_resistance", 0, 1000, 0) for part in ("base", "rolling", "air"))
    if not any(key.endswith("_resistance") for key in entry):
        file.mistakes.warn(entry.line, "this vehicle gives no resistance, so it is taken to have none.", "resistance")
    effort = file.rows(entry, "tractive_effort", {"speed": (0, 1000), "force": (0, 10**8)}) if powered else ()
    return Vehicle(
        kind,
        file.value(entry, "length", 0, 100_000),
        mass,
        file.value(entry, "load_limit", 0, 100_000, 0),
        file.value(entry, "mass_traction", 0, mass, mass),
        file.value(entry, "speed_limit", 1, 1000, math.inf),
        file.value(entry, "rotation_mass", 1, 2, _ROTATION_POWERED if powered else _ROTATION_OF_WAGONS),
        base,
        rolling,
        air,
        abs(file.value(entry, "a_braking", -10, 10, 0)) or None,
        tuple((speed, force) for speed, force in effort),
    )


def is_running_path(path: Path) -> bool:
    """Does the file name railtoolkit's schema for running paths?"""
    return looks_like(path, _PATH)


def read_running_path(path: Path) -> Profile:
    """The file's one path. Its last row only marks the end, and its resistance is taken as a gradient."""
    file = _File(path)
    entry = file.only("paths")
    columns = {"position": (-1e8, 1e8), "speed": (0.1, 100_000), "resistance": (-limits.GRADIENT, limits.GRADIENT)}
    *rows, end = file.rows(entry, "characteristic_sections", columns)
    if not rows:
        raise file.error("a path needs at least two rows: the last one is its end.", entry, "characteristic_sections")
    metres, speeds, gradients = zip(*rows, strict=True)
    return Profile(tuple(position / 1000 for position in metres), speeds, gradients, end[0] / 1000)
