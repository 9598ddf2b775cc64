"""What a time–distance diagram is to show. Pictures, reports and the editor all draw from this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from railsim.railway.scenario import Scenario
from railsim.report.summary import headline
from railsim.results.calls import Call
from railsim.results.conflicts import Conflict
from railsim.results.run import Run, Subject


class NewPath(NamedTuple):
    """A further train, by its id, in any run in which it takes its path."""

    scenario: Scenario
    run: Run
    train: str


@dataclass(frozen=True)
class Overlay:
    """What a study adds to a run's diagram."""

    bands: Mapping[str, Any] = field(default_factory=dict)  # by train and call: the 10 % and 90 % points of its times
    paths: Sequence[NewPath] = ()
    now: int | None = None
    cancelled: Sequence[Sequence[Call]] = ()  # each as it was to run
    band_name: str = "10–90 % of runs"
    actual: Mapping[str, Any] = field(default_factory=dict)  # by train and call: its times as it ran. NaN is not known
    expected: Mapping[str, Any] = field(default_factory=dict)  # likewise, as it is forecast to run
    is_for_a_client: bool = False  # only a late train has its planned line

    @property
    def spans(self) -> list[tuple[float, float]]:
        """The first and the last time of each band, and of each actual or forecast line."""
        every = (*self.bands.values(), *self.actual.values(), *self.expected.values())
        return [(np.nanmin(times), np.nanmax(times)) for times in every]


@dataclass(frozen=True)
class Drawing:
    """A run, or without one the timetable as it is written."""

    title: str
    subject: Subject
    run: Run | None = None
    window: tuple[float, float] | None = None  # the seconds to show, unless the user chooses others
    conflicts: Sequence[Conflict] = ()
    overlay: Overlay = Overlay()
    banner: str = ""  # if there is one, the editor says it, and shows this run in place of its own plan

    @classmethod
    def of(cls, run: Run) -> "Drawing":
        """Return the plain diagram of a run."""
        return cls(headline(run), run.subject, run)

    @classmethod
    def as_written(cls, scenario: Scenario, conflicts: Sequence[Conflict] = ()) -> "Drawing":
        """Return the diagram in which each train runs as if it were alone."""
        return cls(f"{scenario.name}: as written", scenario, conflicts=conflicts)


class LinePlot(NamedTuple):
    """A small plot in a report. Its second axis starts at 0."""

    lines: Mapping[str, Sequence[tuple[float, float]]]  # by their names in the legend
    across: str  # the title of the first axis
    up: str
