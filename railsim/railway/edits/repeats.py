"""Trains that were taken out of a repeated entry: putting them back, and keeping them out of a new repeat."""

from dataclasses import dataclass, replace

from railsim.core.errors import InputError
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import find, trains_of
from railsim.railway.spec.model import RepeatSpec, Spec, TrainSpec
from railsim.railway.spelling.days import days_of


@dataclass(frozen=True)
class PutBack(Edit):
    """Let a train that has an entry of its own be one of its service again. What was its own is dropped.

    The trains of one day go back with those that were taken out of them.
    """

    train: str

    def apply(self, spec: Spec) -> Spec:
        found = find(spec, "trains", self.train)
        if not (whole := service_with(spec, found.entry)):
            raise InputError(f"{self.train} was not taken out of any service that is still there.")
        apart = taken_out_of(spec, found.entry.id)
        spec = find(found.replaced(), "trains", whole.id).replaced(whole)
        return replace(spec, trains=tuple(entry for entry in spec.trains if entry.id not in apart))

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        return [f"{name} is put back with it." for name in taken_out_of(before, self.train)]

    def __str__(self) -> str:
        return f"Put {self.train} back into its service."


@dataclass(frozen=True)
class KeepApart(Edit):
    """Fit the `except` of a service's new repeat to the trains that were taken out of its `old` one.

    Those keep their own times. A number that the repeat no longer reaches needs no exception.
    """

    service: str
    old: RepeatSpec

    def apply(self, spec: Spec) -> Spec:
        found = find(spec, "trains", self.service)
        repeat = found.entry.repeat
        if not repeat:
            return spec
        whole = replace(found.entry, repeat=replace(repeat, skipped=None))
        reached = {occurrence.number for occurrence in trains_of(whole)}
        skipped = [number for number in repeat.skipped or () if number in reached or not self._was_skipped(number)]
        skipped += [number for number in self._numbers_apart(spec) if number in reached and number not in skipped]
        return found.replaced(replace(found.entry, repeat=replace(repeat, skipped=tuple(skipped) or None)))

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        repeat = find(after, "trains", self.service).entry.repeat
        if not repeat or repeat.every == self.old.every:
            return []
        said = []
        for number in self._numbers_apart(after):
            advice = "Put it back into its service" if number in (repeat.skipped or ()) else "Remove it"
            said.append(f"{self.service}-{number} keeps its own times. {advice}, to have only the new interval.")
        return said

    def _was_skipped(self, number: int) -> bool:
        return number in (self.old.skipped or ())

    def _numbers_apart(self, spec: Spec) -> list[int]:
        parts = (name.removeprefix(f"{self.service}-") for name in taken_out_of(spec, self.service))
        return sorted(int(part) for part in parts if part.isdecimal())

    def __str__(self) -> str:
        return f"Keep the trains that were taken out of {self.service} apart from it."


def service_with(spec: Spec, entry: TrainSpec) -> TrainSpec | None:
    """Return the entry that this one was taken out of, with its number or its day again. None if there is none."""
    name, _, part = entry.id.rpartition("-")
    service = next((other for other in spec.trains if other.id == name), None)
    if not entry.one_of or not service:
        return None
    if part.isdecimal():
        if not service.repeat or int(part) not in (service.repeat.skipped or ()):
            return None
        skipped = tuple(number for number in service.repeat.skipped or () if number != int(part))
        return replace(service, repeat=replace(service.repeat, skipped=skipped or None))
    try:
        day = days_of(part, spec.calendar.first_day)
    except InputError:
        return None
    return replace(service, days=tuple(sorted({*service.days, *day}))) if service.days else None


def taken_out_of(spec: Spec, service: str) -> list[str]:
    """Return the ids of the entries that were taken out of this one, or out of one of its days."""
    family = next((entry.one_of for entry in spec.trains if entry.id == service), None) or service
    return [entry.id for entry in spec.trains if entry.one_of == family and entry.id.startswith(f"{service}-")]
