"""What to do after a disruption."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from railsim.railway.scenario import Scenario
from railsim.results.calls import Call
from railsim.results.frames import Tables, Tabular, rows_from, rows_of
from railsim.results.run import Run


class Cancelled(NamedTuple):
    """A train, or a part of one, that does not run."""

    train: str
    calls: Sequence[Call]  # of that part, as they were planned
    cost: int

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"train": self.train, "from": self.calls[0].station, "to": self.calls[-1].station}


class Action(NamedTuple):
    """A sentence of advice, and when it applies."""

    time: int
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Tabular):
    """Costs are weighted tardiness, in seconds. That of a plain way is None if that way locks the line."""

    run: Run  # of the whole day, as it is now to run
    now: int
    cancelled: list[Cancelled]
    actions: list[Action]
    keep_order: int | None
    first_come: int | None

    @property
    def scenario(self) -> Scenario:
        """The day as it is now to run."""
        assert isinstance(self.run.subject, Scenario)
        return self.run.subject

    @property
    def objective_value(self) -> int:
        """With the costs of what is cancelled."""
        return self.run.timetable.cost + sum(part.cost for part in self.cancelled)

    def _facts(self) -> dict[str, Any]:
        return {"objective_value": self.objective_value, "keep_order": self.keep_order, "first_come": self.first_come}

    def _tables(self) -> Tables:
        return {
            "actions": lambda: rows_of(Action, self.actions),
            "cancelled": lambda: rows_from(map(Cancelled.as_json, self.cancelled), "train from to"),
        }

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it: the run's keys, and its own."""
        lists = {
            "cancelled": [part.as_json() for part in self.cancelled],
            "actions": [a._asdict() for a in self.actions],
        }
        return self.run.as_json() | self._facts() | {"now": self.now} | lists
