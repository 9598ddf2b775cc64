"""Renaming a station."""

from dataclasses import dataclass, replace
from typing import Any

from railsim.core.errors import InputError
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import find
from railsim.railway.spec.entry import Entry, keys_of
from railsim.railway.spec.model import Spec, StationSpec, TrainKind
from railsim.railway.spec.values import Stopping


@dataclass(frozen=True)
class RenameStation(Edit):
    """Give a station another name, there and wherever else it is named."""

    station: str
    name: str

    def apply(self, spec: Spec) -> Spec:
        old: StationSpec = find(spec, "stations", self.station).entry
        if self.name == old.name:
            return spec
        check_new_name(spec, self.name)
        renamed: Spec = _renamed(spec, old.name, self.name)
        return renamed

    def __str__(self) -> str:
        return f"Rename {self.station} to {self.name}."


def check_new_name(spec: Spec, name: str) -> None:
    """Raise InputError for a name that a station has, or that the file uses as the word in `stops: all`."""
    if any(station.name == name for station in spec.stations):
        raise InputError(f"there is a station {name} already.")
    kinds: tuple[TrainKind, ...] = (*spec.classes, *spec.trains)
    if any(isinstance(kind.stops, Stopping) and kind.stops.value == name.lower() for kind in kinds):
        raise InputError(f'no station can be called "{name}" here, since `stops: {name.lower()}` would then mean it.')


def _renamed(entry: Entry, old: str, new: str) -> Any:
    """Return the entry with the name changed under each key that names stations, or the very same if it has none."""
    changes = {}
    for key in keys_of(type(entry)).values():
        value = getattr(entry, key.attribute)
        changed = _in_names(value, old, new) if key.names_stations else _in_entries(value, old, new)
        if changed != value:
            changes[key.attribute] = changed
    return replace(entry, **changes) if changes else entry


def _in_names(value: Any, old: str, new: str) -> Any:
    if isinstance(value, tuple):
        return tuple(_in_names(item, old, new) for item in value)
    return new if value == old else value


def _in_entries(value: Any, old: str, new: str) -> Any:
    if isinstance(value, Entry):
        return _renamed(value, old, new)
    if isinstance(value, tuple) and value and isinstance(value[0], Entry):
        return tuple(_renamed(item, old, new) for item in value)
    return value
