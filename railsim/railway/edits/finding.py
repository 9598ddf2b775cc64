"""Finding the entry that an edit names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from railsim.core.errors import InputError, one_of, suggestion
from railsim.core.words import shown, tidy
from railsim.railway.clock import DAY
from railsim.railway.compiling.repeats import Occurrence, occurrences
from railsim.railway.compiling.trains import with_departures
from railsim.railway.edits.after import with_departure
from railsim.railway.edits.moving import moved_train
from railsim.railway.spec.entry import Entry, Nested, keys_of
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ClassSpec, DefaultsSpec, SectionSpec, Spec, TrainSpec
from railsim.railway.spelling.days import Dating, Day, Time
from railsim.railway.spelling.times import TimeRange

Name = str | int | Sequence[str]  # an id, a station's name, the two ends of a section, or a place in the list
LISTS = ("trains", "stations", "sections", "closures", "connections", "duties", "delays")
PARTS = (*LISTS, "classes", "defaults", "file")
_HAVE_OWN_NAMES = ("trains", "stations")  # there, a number is a name and no place


class IdWithTrain(str):
    """An entry's id, with one of the trains that it makes. That tells it from other entries of the same id."""

    train: str

    def __new__(cls, entry: str, train: str) -> "IdWithTrain":
        name = super().__new__(cls, entry)
        name.train = train
        return name

    def makes(self, entry: TrainSpec) -> bool:
        """Is this the entry that is meant?"""
        return entry.id == self and any(each.train_id(entry.id) == self.train for each in trains_of(entry))


class Found(NamedTuple):
    """An entry in a Spec that has been made ready for changing it, without changing what that means."""

    spec: Spec
    part: str
    place: int = 0  # in the part's list

    @property
    def entry(self) -> Any:
        """The entry itself."""
        if self.part == "file":
            return self.spec
        if self.part == "defaults":
            return self.spec.defaults or DefaultsSpec()
        return getattr(self.spec, self.part)[self.place]

    def replaced(self, *entries: Any) -> Spec:
        """Return the Spec with these entries in its place. In a list there may be none, or several."""
        if self.part == "file":
            spec: Spec = entries[0]
            return spec
        if self.part == "defaults":
            return replace(self.spec, defaults=entries[0])
        old = getattr(self.spec, self.part)
        changed: dict[str, Any] = {self.part: (*old[: self.place], *entries, *old[self.place + 1 :])}
        return replace(self.spec, **changed)


def kind_of(part: str) -> type[Entry]:
    """Return the kind of entry that a part of a scenario has."""
    if one_of(part, PARTS, "part of a scenario") == "file":
        return Spec
    nested = keys_of(Spec)[part].value
    assert isinstance(nested, Nested)
    return nested.kind


def find(spec: Spec, part: str, name: Name | None = None) -> Found:
    """Find an entry by its name, or by its place in the list. Raises InputError if there is no such one.

    Sections that the file leaves to be understood are written out, and a class that it lacks is added. One train of
    an entry that makes several gets an entry of its own.
    """
    if one_of(part, PARTS, "part of a scenario") in ("defaults", "file"):
        if name is not None:
            raise InputError(f"{part} has no entries, so it takes no name.")
        return Found(spec, part)
    if name is None:
        raise InputError(f"name one of the {part}.")
    if part == "classes":
        return _class(spec, str(name))
    if part == "sections":
        spec = with_sections_written(spec)
    if isinstance(name, IdWithTrain) and (own := [n for n, entry in enumerate(spec.trains) if name.makes(entry)]):
        return Found(spec, part, own[0])
    count = len(getattr(spec, part))
    if isinstance(name, int) and part not in _HAVE_OWN_NAMES:
        if not -count <= name < count:
            raise InputError(f"{part} has no entry {name}: there are {count}, counted from 0.")
        return Found(spec, part, name % count)
    return _named(spec, part, tidy(str(name) if isinstance(name, str | int) else ",".join(name)))


def implied_sections(spec: Spec) -> tuple[SectionSpec, ...]:
    """Return the sections of a file that lists none: each station joins the next."""
    return tuple(SectionSpec(between=ends) for ends in pairwise(station.name for station in spec.stations))


def with_sections_written(spec: Spec) -> Spec:
    """Return the same line, with an entry for each of its sections."""
    return spec if spec.sections else replace(spec, sections=implied_sections(spec))


def _class(spec: Spec, name: str) -> Found:
    names = [category.name for category in spec.classes]
    if name in names:
        return Found(spec, "classes", names.index(name))
    return Found(replace(spec, classes=(*spec.classes, ClassSpec(name=name))), "classes", len(names))


def _named(spec: Spec, part: str, name: str) -> Found:
    entries = getattr(spec, part)
    places = [place for place, entry in enumerate(entries) if name in _names(entry)]
    if len(places) > 1:
        raise InputError(f"{part} has {len(places)} entries for {shown(name)}. Give one of their places: {places}.")
    if places:
        return Found(spec, part, places[0])
    if part == "trains" and (taken_out := _taken_out(spec, name)):
        return taken_out
    known = [each for entry in entries for each in _names(entry)[:1]]
    raise InputError(f"{part} has no {shown(name)}.{suggestion(name, known)}")


def _names(entry: Any) -> list[str]:
    """A section or a closure goes by its two ends, either way round."""
    if isinstance(entry, TrainSpec):
        return [entry.id]
    if ends := getattr(entry, "between", None):
        return [joint.join(way) for joint in ("–", ",", ", ", "-") for way in (ends, ends[::-1])]
    return [name for key in ("name", "at", "train", "category") if (name := getattr(entry, key, None))]


def trains_of(entry: TrainSpec) -> list[Occurrence]:
    """Return the trains that an entry stands for, without any judgement of its mistakes."""
    return occurrences(entry, Findings(quiet=True))


def names_of_trains(spec: Spec) -> set[str]:
    """Return every name by which `next`, a connection or a rule of delays can mean some of the Spec's trains."""
    return {name for entry in with_departures(spec).trains for name in _names_of_service(entry)}


def _names_of_service(entry: TrainSpec) -> Iterator[str]:
    yield entry.id
    yield entry.one_of or entry.id
    yield from (occurrence.train_id(entry.id) for occurrence in trains_of(entry))


def _taken_out(spec: Spec, name: str) -> Found | None:
    """Give one day or one number of a repeated train an entry of its own. None if no entry makes that train."""
    for place, dated in enumerate(with_departures(spec).trains):
        for occurrence in trains_of(dated):
            if name in (occurrence.day_id(dated.id), occurrence.train_id(dated.id)):
                entry = with_departure(spec.trains[place], spec)
                entries = _without_day(entry, occurrence.day) if occurrence.day else _without_number(entry, occurrence)
                return _named(Found(spec, "trains", place).replaced(*entries), "trains", name)
    return None


def _without_day(entry: TrainSpec, day: Day) -> list[TrainSpec]:
    """Return what is left of the entry, if anything is, and then the entry of that day's trains."""
    midnight = Time(0, Dating.WEEKDAY if day.is_weekday else Dating.NUMBER).later(day.number * DAY)
    depart = entry.depart
    if isinstance(depart, TimeRange):
        depart = TimeRange(midnight.later(depart.first.seconds), midnight.later(depart.last.seconds))
    elif depart:
        depart = midnight.later(depart.seconds)
    name = Occurrence(day, None, 0).day_id(entry.id)
    single = replace(entry, id=name, one_of=entry.one_of or entry.id, days=None, depart=depart)
    other_days = tuple(other for other in entry.days or () if other != day)
    return [replace(entry, days=other_days), single] if other_days else [single]


def _without_number(entry: TrainSpec, occurrence: Occurrence) -> list[TrainSpec]:
    """Return what is left of the entry, if anything is, and then the entry of that one train."""
    assert entry.repeat and occurrence.number
    single = replace(entry, id=occurrence.train_id(entry.id), one_of=entry.one_of or entry.id, repeat=None, after=None)
    single = moved_train(single, occurrence.offset)
    if len(trains_of(entry)) == 1:
        return [single]
    skipped = (*(entry.repeat.skipped or ()), occurrence.number)
    return [replace(entry, repeat=replace(entry.repeat, skipped=skipped)), single]
