"""One or several changes to a line, with what they save."""

from typing import Any, NamedTuple

from railsim.core.words import listed
from railsim.railway.edits.building import Change, edits_for
from railsim.railway.edits.edit import Edit


class Option(NamedTuple):
    """Values are seconds. Under delays they are means, and `ci95` is the saving's interval."""

    changes: tuple[Change, ...]
    value: float
    saving: float
    ci95: tuple[float, float] | None
    value_ci95: tuple[float, float] | None

    @property
    def cost(self) -> float:
        """Of all its changes."""
        return sum(change.cost for change in self.changes)

    @property
    def edits(self) -> tuple[Edit, ...]:
        """Those that build its changes. Its value is that of the scenario with these edits in it."""
        return edits_for(self.changes)

    @property
    def name(self) -> str:
        """Its changes, as a sentence would list them."""
        return listed([change.name for change in self.changes])

    def figures(self) -> dict[str, Any]:
        """Return them by their keys in JSON."""
        figures: dict[str, Any] = {"value": self.value, "saving": self.saving, "cost": self.cost}
        if self.ci95 and self.value_ci95:
            figures |= {"ci95": list(self.value_ci95), "saving_ci95": list(self.ci95)}
        return figures


class MovedMeets(NamedTuple):
    """The changes that save more under first-come, where a late train's meet can move, than under keep-order."""

    base: float  # the value of the line as it is, under first-come
    days: int
    options: list[Option]  # the best first

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        options = [option.changes[0].as_json() | option.figures() for option in self.options]
        return {"base": self.base, "days": self.days, "options": options}
