"""What a judge finds."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from railsim.results.frames import Frames, Tabular, rows_of


class Breach(NamedTuple):
    """One broken rule."""

    time: int
    trains: tuple[str, ...]
    cause: str


@dataclass(frozen=True, repr=False)
class Judgement(Tabular):
    """The verdict on given times: its `breaches` in order of time, and `notes` on what had to be assumed."""

    breaches: list[Breach]
    notes: list[str] = field(default_factory=list)
    figures: dict[str, int] = field(default_factory=dict)  # its criteria, or its cost

    @property
    def feasible(self) -> bool:
        """Is every rule kept?"""
        return not self.breaches

    @property
    def problems(self) -> list[str]:
        """A sentence for each breach."""
        return [breach.cause for breach in self.breaches]

    def _facts(self) -> dict[str, Any]:
        return {"feasible": self.feasible, "breaches": len(self.breaches)}

    def _frames(self) -> Frames:
        return {"breaches": lambda: rows_of(Breach, self.breaches)}

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        breaches = [breach._asdict() for breach in self.breaches]
        return {
            "feasible": self.feasible,
            "problems": self.problems,
            "breaches": breaches,
            "notes": self.notes,
        } | self.figures
