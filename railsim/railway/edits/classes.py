"""Renaming and removing a class of trains."""

from dataclasses import dataclass, replace
from typing import Any

from railsim.core.errors import InputError, suggestion
from railsim.core.words import listed, shown
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import find
from railsim.railway.spec.model import Spec

_MOST_NAMED = 4  # trains in one sentence


@dataclass(frozen=True)
class RenameClass(Edit):
    """Give a class another name, there and in its trains and its delays."""

    category: str
    name: str

    def apply(self, spec: Spec) -> Spec:
        _check_known(spec, self.category)
        if self.name != self.category:
            check_new_class(spec, self.name)
        found = find(spec, "classes", self.category)
        spec = found.replaced(replace(found.entry, name=self.name))
        return replace(
            spec, trains=tuple(map(self._renamed, spec.trains)), delays=tuple(map(self._renamed, spec.delays))
        )

    def _renamed(self, entry: Any) -> Any:
        return replace(entry, category=self.name) if entry.category == self.category else entry

    def __str__(self) -> str:
        return f"Rename the class {self.category} to {self.name}."


@dataclass(frozen=True)
class RemoveClass(Edit):
    """Take out a class, with its delays. It is refused while any train is of it."""

    category: str

    def apply(self, spec: Spec) -> Spec:
        _check_known(spec, self.category)
        if members := [train.id for train in spec.trains if train.category == self.category]:
            raise InputError(f"give {listed(members, _MOST_NAMED)} another class first.")
        left = find(spec, "classes", self.category).replaced()
        return replace(left, delays=tuple(rule for rule in left.delays if rule.category != self.category))

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        return [f"The delays of {self.category} are dropped."] if before.delays != after.delays else []

    def __str__(self) -> str:
        return f"Remove the class {self.category}."


def _check_known(spec: Spec, name: str) -> None:
    """`find` would add a class that is missing."""
    known = [category.name for category in spec.classes]
    if name not in known:
        raise InputError(f"no class {shown(name)}.{suggestion(name, known)}")


def check_new_class(spec: Spec, name: str) -> None:
    """Raise InputError for a name that a class has."""
    if any(category.name == name for category in spec.classes):
        raise InputError(f"there is a class {name} already.")
