"""What must follow in `next`, `formed_by` and `duties`, when trains are renamed or removed."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from itertools import groupby

from railsim.railway.spec.model import DutySpec, Spec, TrainSpec


def unlinked(entry: TrainSpec) -> TrainSpec:
    """Return the entry without its `next`, and without the keys that need one."""
    return replace(entry, next=None, siding=None, turnround=None)


def with_links_renamed(spec: Spec, names: Mapping[str, str]) -> Spec:
    """Return the Spec with a new name wherever a link or a duty has one of the old `names`."""

    def renamed(old: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(names.get(name, name) for name in old)

    def relinked(entry: TrainSpec) -> TrainSpec:
        if names.keys().isdisjoint((*entry.next_trains, *(entry.formed_by or ()))):
            return entry
        following = names.get(entry.next, entry.next) if isinstance(entry.next, str) else renamed(entry.next_trains)
        return replace(entry, next=following or None, formed_by=renamed(entry.formed_by or ()) or None)

    duties = tuple(replace(duty, trains=renamed(duty.trains)) for duty in spec.duties)
    return replace(spec, trains=tuple(map(relinked, spec.trains)), duties=duties)


def without_links_to(spec: Spec, gone: Set[str], before: Spec) -> Spec:
    """Return the Spec without all that names a train which is gone. A train that loses one portion loses them all."""
    broken = [entry for entry in before.trains if entry.formed_by and not gone.isdisjoint((entry.id, *entry.formed_by))]
    uncoupled = {entry.id for entry in broken}
    still_coupled = {name for entry in spec.trains if entry.id not in uncoupled for name in entry.formed_by or ()}
    parts = {name for entry in broken for name in entry.formed_by or ()} - still_coupled

    def loosened(entry: TrainSpec) -> TrainSpec:
        if entry.id in uncoupled:
            entry = replace(entry, formed_by=None)
        is_loose = entry.id in parts and uncoupled.issuperset(entry.next_trains)
        return unlinked(entry) if is_loose or not gone.isdisjoint(entry.next_trains) else entry

    duties = tuple(part for duty in spec.duties for part in _parts_left(duty, gone))
    return replace(spec, trains=tuple(map(loosened, spec.trains)), duties=duties)


def _parts_left(duty: DutySpec, gone: Set[str]) -> Iterator[DutySpec]:
    """A duty cannot go on past a train that is gone, so what follows is a duty of its own."""
    parts = (tuple(names) for is_gone, names in groupby(duty.trains, gone.__contains__) if not is_gone)
    for number, part in enumerate(parts, 1):
        if number == 1:
            yield replace(duty, trains=part)
        else:
            yield DutySpec(name=f"{duty.name} ({number})", kind=duty.kind, trains=part, change=duty.change)


def dropped_links(before: Spec, after: Spec) -> list[str]:
    """Return a sentence for each `next`, `formed_by` and `after` that an edit has taken away, and each cut duty."""
    left = {entry.id: entry for entry in after.trains}
    kept = [(entry, left[entry.id]) for entry in before.trains if entry.id in left]
    said = [f"{old.id} has no next train now." for old, new in kept if old.next and not new.next]
    said += [f"{old.id} is no longer formed by coupling." for old, new in kept if old.formed_by and not new.formed_by]
    said += [f"{old.id} no longer leaves after {old.after.train}." for old, new in kept if old.after and not new.after]
    return said + [f"The duty {duty.name} is cut." for duty in before.duties if duty not in after.duties]
