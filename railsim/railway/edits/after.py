"""What must follow in `after`, when trains are renamed, cut or removed."""

from collections.abc import Mapping
from dataclasses import replace

from railsim.railway.compiling.after import lacks_departure
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.spec.model import Spec, TrainSpec
from railsim.railway.spelling.times import TimeRange


def with_departure(entry: TrainSpec, spec: Spec) -> TrainSpec:
    """Return the entry with its departure written, if that followed from `after`. So it can be moved."""
    if not lacks_departure(entry):
        return entry
    depart = TrainMaker(spec).followers.with_departure(entry).depart
    return replace(entry, depart=depart.first if isinstance(depart, TimeRange) and not depart.width else depart)


def without_after(entry: TrainSpec, spec: Spec) -> TrainSpec:
    """Return the entry without its `after`, and with the departure that it has in this Spec."""
    return replace(with_departure(entry, spec), after=None) if entry.after else entry


def with_leader_renamed(entry: TrainSpec, names: Mapping[str, str]) -> TrainSpec:
    """Return the entry with a new name under `after`, if that has one of the old `names`."""
    if entry.after and entry.after.train in names:
        return replace(entry, after=replace(entry.after, train=names[entry.after.train]))
    return entry


def without_broken_after(spec: Spec, before: Spec) -> Spec:
    """Return the Spec without each `after` that has lost its leader, or the station at which it held `before`."""
    if not any(entry.after for entry in spec.trains):
        return spec
    old = TrainMaker(before).followers
    new = TrainMaker(spec).followers
    stations = {entry.id: old.station(entry) for entry in before.trains}
    trains = (
        each if new.station(each) == stations.get(each.id) else without_after(each, before) for each in spec.trains
    )
    return replace(spec, trains=tuple(trains))
