"""Changes to a line, ranked by the weighted tardiness that they save."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from railsim.railway.edits.building import Change, edits_for
from railsim.railway.edits.edit import Edit
from railsim.railway.scenario import Scenario
from railsim.results.frames import Tables, Tabular, rows_from
from railsim.results.run import Run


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

    def figures(self) -> dict[str, Any]:
        """By their keys in JSON."""
        intervals = (
            {"ci95": list(self.value_ci95), "saving_ci95": list(self.ci95)} if self.ci95 and self.value_ci95 else {}
        )
        return {"value": self.value, "saving": self.saving, "cost": self.cost} | intervals


@dataclass(frozen=True, eq=False, repr=False)
class Investment(Tabular):
    """The answer of `invest`: what each change saves against the `base` value."""

    scenario: Scenario
    base: float
    options: list[Option]  # each of one change, the best first
    picked: Option | None  # the best set, if one was asked for
    days: int  # of random delays; 0 if there are none
    dispatch: str
    with_costs: bool  # the options are the user's own
    complete: bool  # else it was stopped, and this is what was known by then
    runs: Callable[[], tuple[Run, Run]] = field(repr=False)

    @property
    def choice(self) -> Option | None:
        """The picked set, or else the best option; None if that saves nothing."""
        return next(
            (option for option in [self.picked or next(iter(self.options), None)] if option and option.saving > 0), None
        )

    @property
    def edits(self) -> tuple[Edit, ...]:
        """Those that build the choice."""
        return self.choice.edits if self.choice else ()

    @cached_property
    def _runs(self) -> tuple[Run, Run]:
        return self.runs()

    @property
    def before(self) -> Run:
        """The best run that was found on the line as it is."""
        return self._runs[0]

    @property
    def after(self) -> Run:
        """On the line with the choice, without delays."""
        return self._runs[1]

    def _facts(self) -> dict[str, Any]:
        return {
            "base": self.base,
            "options": len(self.options),
            "best_saving": max((o.saving for o in self.options), default=0),
        }

    def _tables(self) -> Tables:
        rows = (
            {"change": each.changes[0].name, "kind": each.changes[0].kind, **each.figures()} for each in self.options
        )
        return {"options": lambda: rows_from(rows)}

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        options = [option.changes[0].as_json() | option.figures() for option in self.options]
        result = {"base": self.base, "options": options, "days": self.days, "complete": self.complete}
        if self.picked:
            result |= {"picked": list(map(Change.as_json, self.picked.changes)), "together": self.picked.figures()}
        return result
