"""Putting a train back into the repeated entry that it was taken out of."""

from dataclasses import dataclass, replace

from railsim.core.errors import InputError
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import find
from railsim.railway.spec.model import Spec, TrainSpec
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
