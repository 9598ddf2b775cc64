"""A stress test as a Result."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from railsim.formats.common.table import write_table
from railsim.report import summary
from railsim.report.drawing import Drawing, LinePlot, Overlay
from railsim.results.frames import Frames, Rows, Tabular, rows_from
from railsim.studies.result import Figures, Files, Json, Result
from railsim.studies.run_result import RunResult, run_files
from railsim.studies.stress import tables
from railsim.studies.stress.outcomes import Outcomes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Stress(Outcomes, Result, Tabular):
    """The answer of `stress`. If the plan cannot run even without delays, it has no outcomes."""

    kind = "stress"
    terms: ClassVar = {
        "Own": "The tardiness that a train's own delays would give it, alone on the line.",
        "Knock-on": "The rest of its tardiness: from other trains, from its vehicle and from closures.",
        "Caused": "How long other trains wait for it.",
        "Dispatcher": "The rule for who goes first. With keep-order, the planned order stays whatever happens.",
        "95 % interval": "The true mean lies in it, with 95 % confidence.",
        "90 %": "Nine days in ten are no worse than this.",
        "Deadlocks": "Days on which trains block each other for good. They count in no other figure.",
        "By weight": "Each train's tardiness is multiplied by its importance.",
    }

    @property
    def headline(self) -> str:
        mean = self.outcomes[0].total_tardiness["mean"] if self.outcomes else None
        if mean is None:
            return summary.headline(self.base)
        name = self.outcomes[0].subject.name
        share = summary.percent(self.outcomes[0].punctuality)
        punctual = f"{share} of trains arrive within {self.base.amount(self.on_time)}"
        return f"{name}: {punctual} under delays, and their lateness adds up to {self.base.amount(mean)} on average"

    @property
    def notes(self) -> list[str]:
        if not self.outcomes:
            return []
        said = [self.assumed] if self.assumed else []
        first = self.outcomes[0]
        if first.weighted_tardiness and round(first.weighted_tardiness) != round(first.total_tardiness["mean"]):
            said.append(f"By weight, that is {self.base.amount(first.weighted_tardiness)}.")
        if tables.has_times_on_the_way(first):
            said.append(f"Counting every stop, {summary.percent(first.stop_punctuality or 0)} are on time.")
        if len(self.plans) > 1:
            said.append(f"Those figures are for {first.label}.")
        by_method = [f"Planned by {method}, without delays: {run.upshot}." for method, run in self.plans.items()]
        return [*said, *(by_method or [f"Without delays: {self.base.upshot}."])]

    @property
    def warnings(self) -> list[str]:
        return self.alarms

    @property
    def succeeded(self) -> bool:
        return not self.alarms

    def show(self) -> None:
        from railsim.report import terminal

        if not self.outcomes:
            return RunResult(self.base).show()
        if self.stuck and not sys.stdout.isatty():  # a terminal has just had the warning
            terminal.show_lines(self.alarms)
        return super().show()

    def tables(self) -> list[summary.Table]:
        return tables.stress_tables(self) if self.outcomes else []

    def plots(self) -> list[LinePlot]:
        return tables.stress_plots(self) if self.outcomes else []

    def drawing(self) -> Drawing:
        overlay = Overlay(bands=self.outcomes[0].bands() if self.outcomes else {})
        return Drawing(summary.headline(self.base), self.base.subject, self.base, overlay=overlay)

    def figures(self) -> Figures:
        names = ["distribution", "punctuality"] if self.outcomes else []
        if self.sweep:
            names.append("sweep")
        return super().figures() | {name: self._figure(name) for name in names}

    def _figure(self, name: str) -> "Callable[..., Figure]":
        def draw(ax: "Axes | None" = None) -> "Figure":
            from railsim.studies.stress.pictures import PICTURES

            return PICTURES[name](self, ax)

        return draw

    def files(self, folder: Path) -> Files:
        files = run_files(self.base, self)
        files.pop("timetable.xlsx", None)
        if self.outcomes:
            files["runs.csv"] = partial(write_table, rows=self.run_rows())
        return files

    def own_json(self) -> Json:
        result: Json = self.outcomes[0].as_json() if self.outcomes else {"runs": 0}
        return result | {
            "feasible": self.base.feasible,
            "problems": self.alarms,
            "on_time": self.on_time,
            "stuck": self.stuck and self.stuck._asdict(),
            "dispatchers": [outcome.as_json() | {"difference": self.difference(outcome)} for outcome in self.outcomes],
            "sweep": self.sweep and self.sweep._asdict(),
        }

    def _facts(self) -> dict[str, Any]:
        return {
            "runs": self.outcomes[0].runs if self.outcomes else 0,
            "mean_tardiness": {o.label: (mean := o.total_tardiness["mean"]) and round(mean) for o in self.outcomes},
        }

    def _frames(self) -> Frames:
        def of_all(key: str, columns: str = "") -> Rows:
            rows = ({"dispatch": each.label, **row} for each in self.outcomes for row in getattr(each, key))
            return rows_from(rows, columns)

        def runs() -> Rows:
            head, *rows = self.run_rows()
            return head, rows

        totals = (
            {"dispatch": o.label, **o.total_tardiness, "punctuality": o.punctuality, "deadlocks": o.deadlocks}
            for o in self.outcomes
        )
        slip = self.sweep
        return {
            "runs": runs,
            "dispatchers": lambda: rows_from(totals),
            "trains": lambda: of_all("trains"),
            "connections": lambda: of_all("connections", "dispatch from to at kept"),
            "stations": lambda: of_all("stations", "dispatch name mean_lateness punctuality"),
            "places": lambda: of_all("places"),
            "sweep": lambda: (
                (["delay", *slip.total_tardiness], zip(slip.delays, *slip.total_tardiness.values(), strict=True))
                if slip
                else (["delay"], [])
            ),
        }

    def _shown_frame(self) -> str:
        return "dispatchers"
