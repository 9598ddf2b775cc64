"""What is on the screen. The chart, the timetable, the forms and the downloads all show this, so they agree."""

from typing import NamedTuple

from railsim.editor.planner import Planned
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.report.drawing import Overlay
from railsim.results.run import Run


class Screen(NamedTuple):
    """A plan, or without a `run` the timetable as it is written."""

    plan: Planned  # the headline is that of its run, also while the written times are shown
    run: Run | None
    overlay: Overlay = Overlay()
    mark: str = ""  # what it is, unless it is the file's own plan. Each page of a download says that
    banner: str = ""  # if it is another day than the file's

    @property
    def scenario(self) -> Scenario:
        """The file's, or that of a disrupted day."""
        return self.plan.scenario

    def planned(self, train: Train, call: int) -> tuple[int | None, int | None, bool] | None:
        """Return the arrival and the departure at a call in the plan, and whether the train stops there."""
        if not self.plan.run:
            return None
        found = self.plan.run.calls[train.id][call]
        return found.arrive if call else None, found.depart if call < len(train.run) else None, bool(found.stopped)
