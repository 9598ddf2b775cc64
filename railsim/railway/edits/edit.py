"""What all edits have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec


class Edit(ABC):
    """A change of a scenario. `str` gives a sentence that says what it does."""

    @abstractmethod
    def apply(self, spec: Spec) -> Spec:
        """Return the changed Spec. Raises InputError if the edit cannot be made there.

        Whether the result is a valid scenario shows when it is compiled, so that several edits can make one together.
        """

    @abstractmethod
    def __str__(self) -> str: ...

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        """Return a sentence for whatever it had to drop or change beyond what it says."""
        return []


def applied(spec: Spec, edits: Iterable[Edit]) -> Spec:
    """Return the Spec with the edits made in turn."""
    for edit in edits:
        spec = edit.apply(spec)
    return spec


def edited(scenario: Scenario, edits: Iterable[Edit]) -> Scenario:
    """Return what the scenario's Spec compiles to with the edits in it."""
    return Scenario.from_spec(applied(scenario.spec, edits), earlier=scenario)


def applied_with_side_effects(spec: Spec, edits: Iterable[Edit]) -> tuple[Spec, list[str]]:
    """Return the Spec with the edits made in turn, and a sentence for whatever they had to drop or change."""
    side_effects = []
    for edit in edits:
        before = spec
        spec = edit.apply(before)
        side_effects += edit.side_effects(before, spec)
    return spec, side_effects
