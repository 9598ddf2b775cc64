"""What to do after a disruption."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from railsim.core.words import counted, listed
from railsim.railway.clock import DAY, span
from railsim.railway.compiling.explicit import explicit_spec
from railsim.railway.scenario import Scenario
from railsim.report.drawing import Drawing, Overlay
from railsim.report.summary import Table
from railsim.results.frames import Frames, Tabular, rows_from
from railsim.results.run import Run
from railsim.studies.recover.actions import Action
from railsim.studies.recover.day import Cancelled
from railsim.studies.recover.outlook import hours_that_matter, lateness_to_come
from railsim.studies.recover.ties import TiedTrain
from railsim.studies.result import Files, Json, Result
from railsim.studies.run_result import run_files, scenario_file

_MOST_LINES = 60  # of advice, on a terminal
_MOST_NAMED = 4  # trains in one note


class RealPast(NamedTuple):
    """The actual times that the advice starts from."""

    date: datetime.date
    times: Mapping[str, Any]  # as they are recorded up to now, in the form of an Overlay
    notes: list[str]  # on what is guessed or changed


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Result, Tabular):
    """Advice after a disruption. Costs are weighted tardiness in seconds, and None for a way that locks the line."""

    kind = "recover"
    terms: ClassVar = {
        "Blocked": "No train passes the last signal before it. One that is past that signal, or at a halt, runs out.",
        "Turning short": "A train ends early, and its vehicle works its next train from there.",
        "Keeping the order": "All trains wait for their planned turn, however late it comes.",
        "By weight": "Each train's tardiness is multiplied by its importance.",
    }
    run: Run  # of the whole day, as it is now to run
    now: int
    cancelled: list[Cancelled]
    actions: list[Action]
    keep_order: int | None
    first_come: int | None
    past: RealPast | None = None
    tied: Sequence[TiedTrain] = ()  # the late trains that could not be cancelled, if any others might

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

    def _frames(self) -> Frames:
        return {
            "actions": lambda: rows_from(map(Action.as_json, self.actions), "time text kind train station call"),
            "cancelled": lambda: rows_from(map(Cancelled.as_json, self.cancelled), "train from to"),
        }

    @property
    def headline(self) -> str:
        upshot = lateness_to_come(self.scenario, self.run, self.now) if self.past else self.run.upshot
        if self.cancelled:
            trains = counted(len({part.train for part in self.cancelled}), "train/trains")
            upshot = f"{trains} cancelled, wholly or in part"
        date = f" on {self.past.date}" if self.past else ""
        return f"{self.scenario.name}{date} at {self.scenario.notation.clock(self.now)}: {upshot}"

    @property
    def notes(self) -> list[str]:
        """They hold the advice against the plain ways, and say what is guessed of the real past."""
        cost = self.objective_value
        if self.keep_order is None:
            kept = "Keeping the order is not possible"
        elif self.keep_order > cost:
            saving = span(self.keep_order - cost)
            kept = f"That saves {saving} against keeping the order, which costs {span(self.keep_order)}"
        else:
            kept = "Keeping the order costs the same"
        first_come = "locks the line" if self.first_come is None else f"costs {span(self.first_come)}"
        parts = "of lateness, with each train counted by its weight"
        if self.cancelled:
            parts = f"in all: {span(self.run.timetable.cost)} {parts}, and the rest for cancelling"
        said = [f"This advice costs {span(cost)} {parts}. {kept}. First come, first served {first_come}."]
        if self.tied:
            reasons = listed((f"{train} {reason}" for train, reason in self.tied), _MOST_NAMED)
            said.append(
                "A train is not cancelled or turned short where it divides or couples, nor if it is in a duty. "
                f"So these run, though they are late: {reasons}."
            )
        said += self.past.notes if self.past else []
        return said if self.actions else [*said, "Nothing needs to be done."]

    def tables(self) -> list[Table]:
        clock = self.scenario.notation.clock
        return [Table("What to do", {"Time": lambda time: clock(time - time % 60), "": None}, self.actions)]

    def show(self) -> None:
        """The advice is in lines, since a table would fold its sentences."""
        from railsim.report import terminal

        (table,) = self.tables()
        lines = ["  ".join(table.texts(row)) for row in table.rows[:_MOST_LINES]]
        if len(table.rows) > _MOST_LINES:
            lines.append(f"… and {len(table.rows) - _MOST_LINES} more. --json lists them all.")
        terminal.show_lines([self.headline, *self.notes, *(["", *lines] if lines else ())])

    def drawing(self) -> Drawing:
        actual = self.past.times if self.past else {}
        overlay = Overlay(now=self.now, cancelled=[part.calls for part in self.cancelled], actual=actual)
        departures = [train.depart for train in self.scenario.trains]
        has_several_days = max(departures) - min(departures) > DAY
        window = hours_that_matter(self.now, self.actions) if has_several_days else None
        banner = "This is the day after the disruption."
        return Drawing(self.headline, self.scenario, self.run, window, overlay=overlay, banner=banner)

    def files(self, folder: Path) -> Files:
        """Its scenario is no edit of the user's file, but one day of it in the explicit form."""
        return scenario_file(explicit_spec(self.scenario, for_programs=True), folder) | run_files(self.run, self)

    def own_json(self) -> Json:
        cancelled = [part.as_json() for part in self.cancelled]
        actions = [action.as_json() for action in self.actions]
        own = {"now": self.now, "cancelled": cancelled, "actions": actions}
        if self.tied:
            own["tied"] = [train._asdict() for train in self.tied]
        if self.past:
            own |= {"date": self.past.date.isoformat(), "assumed": self.past.notes}
        return self.run.as_json() | self._facts() | own
