"""A design as a Result."""

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from railsim.core.words import listed
from railsim.formats.common.table import write_table
from railsim.report.drawing import Drawing
from railsim.report.summary import Table
from railsim.results.frames import Frames, Tabular, rows_from, rows_of
from railsim.studies.carrying import Earlier
from railsim.studies.design.designed import Crossing, Designed, ServiceTimes, Variant
from railsim.studies.design.tables import design_headline, design_notes, design_tables
from railsim.studies.result import Files, Json, Offer, Result
from railsim.studies.run_result import run_files, scenario_file

_MOST_NAMED = 6  # services in one sentence


class Design(Designed, Result, Tabular):
    """The answer of `design`."""

    kind = "design"
    terms: ClassVar = {
        "Alone": "How long the train would take with the line to itself.",
        "Lost": "How much longer it takes in this timetable.",
        "In hand": "By how much a train can be late at a meet before it holds up the other.",
        "To spare": "How much longer a vehicle stands than its turnround needs.",
        "By weight": "Each train's tardiness is multiplied by its importance.",
    }
    most_rows = 100

    @property
    def headline(self) -> str:
        return design_headline(self)

    @property
    def notes(self) -> list[str]:
        said = design_notes(self)
        if self.without_works:
            said.append(
                "No one set of minutes fits all day with the closures and slow orders, "
                "so those are left out of account. The trains that meet them may be late."
            )
        if self.left_out:
            others = listed(self.left_out, _MOST_NAMED)
            cause = f"It does not fit among all trains, so {others} will be planned around it"
            said.append(f"{cause}. The count of vehicles is without those.")
        return said

    @property
    def succeeded(self) -> bool:
        return self.feasible

    def offers(self) -> list[Offer]:
        if self.stays or not (run := self.run):
            return []
        services = listed((each.id for each in self.entries), _MOST_NAMED)
        return [Offer(f"These minutes for {services}", self.edits, lambda: Earlier.of(run))]

    def tables(self) -> list[Table]:
        return design_tables(self)

    def show(self) -> None:
        from railsim.report import terminal

        super().show()
        if self.proven and not self.restriction and self.options is None:
            terminal.show_lines(["--build --cheapest finds the cheapest works that make one possible."])

    def drawing(self) -> Drawing | None:
        return Drawing(self.headline, self.scenario, self.run, self.window) if self.run else None

    def files(self, folder: Path) -> Files:
        """With changes to the line, it has their ranking too, and the best one built and designed."""
        files = scenario_file(self.scenario.spec, folder) | run_files(self.run, self) if self.run else {}
        if self.options and (best := self.options[0].timed):
            (files["built.yaml"],) = scenario_file(best, folder).values()
            head = "change", "vehicles", "journey_time", "optimal"
            rows = [(each.change and each.change.name, *each[:3]) for each in self.options]
            files["changes.csv"] = partial(write_table, rows=[head, *rows])
        return files

    def own_json(self) -> Json:
        """It has some keys of its run too."""
        run = self.run.as_json() if self.run else {}
        result: Json = {key: run[key] for key in ("trains", "meets", "connections", "fleet") if key in run}
        result |= self._facts()
        result |= {
            "optimal": self.optimal,
            "all_vehicles": self.all_vehicles,
            "unlinked_vehicles": self.unlinked_vehicles,
            "fewest_vehicles": self.fewest_vehicles,
            "lower_bound": self.lower_bound,
            "problems": self.problems,
            "restriction": self.restriction or None,
            "entries": [each._asdict() for each in self.entries],
            "in_hand": min((meet.in_hand for meet in self.meets), default=None),
            "one_more_vehicle": self.one_more_vehicle and self.one_more_vehicle.as_json(),
        }
        if not self.feasible:
            result["infeasible"] = self.proven
        if self.options is not None:
            result["options"] = [each.as_json() for each in self.options]
        return result

    def _facts(self) -> dict[str, Any]:
        return {"feasible": self.feasible, "vehicles": self.vehicles, "journey_time": self.journey_time}

    def _frames(self) -> Frames:
        options = "kind at between vehicles journey_time optimal"
        return {
            "entries": lambda: rows_of(ServiceTimes, self.entries),
            "meets": lambda: rows_of(Crossing, self.meets),
            "options": lambda: rows_from(map(Variant.as_json, self.options or ()), options),
        }
