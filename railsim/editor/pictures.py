"""A plan as the editor's page shows it: the chart, the lists beside it, and what the last edit changed."""

from typing import Any

from railsim.editor.forms.wording import plain
from railsim.editor.line_view import line_of
from railsim.editor.lists import lists_of
from railsim.editor.planner import Planned
from railsim.editor.requests import Wanted
from railsim.editor.screen import Screen
from railsim.editor.timetable import timetable_of
from railsim.formats.editing.draft import Draft
from railsim.railway.scenario import Scenario
from railsim.report import chart, summary
from railsim.report.corridors import Corridor, corridors
from railsim.report.duty_view import duty_view
from railsim.report.kept import Kept
from railsim.results.conflicts import check
from railsim.results.duties import Duties
from railsim.results.run import LineRun

Json = dict[str, Any]


class Painter:
    """Keeps the corridors for as long as the line is the same, so that no edit of trains moves a station.

    It draws only those trains anew that are not as they were in its last picture.
    """

    def __init__(self) -> None:
        self._line: object = None
        self._corridors: list[Corridor] = []
        self._kept = Kept()

    def _corridors_of(self, scenario: Scenario) -> list[Corridor]:
        line = [station.name for station in scenario.stations], [(s.ends, s.km) for s in scenario.sections]
        if line != self._line:
            self._line = line
            self._corridors = corridors(scenario, unused_too=True)
        return self._corridors

    def corridor(self, scenario: Scenario, wanted: Wanted) -> Corridor:
        """Return the one that is wanted, or else the first."""
        every = self._corridors_of(scenario)
        return next((each for each in every if each.title == wanted.corridor), every[0])

    def picture(self, draft: Draft, screen: Screen, wanted: Wanted) -> Json:
        """Return what `page/protocol.js` describes."""
        scenario = screen.scenario
        run = screen.run
        corridor = self.corridor(scenario, wanted)
        conflicts = check(scenario).conflicts if scenario.trains and not run else []
        overlay = chart.overlay_chart(scenario, run, corridor, screen.overlay)
        overlay["blocks"] = chart.blocks(scenario, run, corridor) if run and wanted.blocks else None
        self._kept = Kept(self._kept)
        picture = {
            "notation": {"clock": True, "firstDay": scenario.notation.first_day},
            "corridors": [{"title": each.title, "stations": each.stations} for each in self._corridors],
            "diagram": chart.line_chart(scenario, run, corridor, conflicts, lulls=False, kept=self._kept),
            "overlay": overlay,
            "title": scenario.name,
            "banner": screen.banner,
            "conflicts": [{"from": c.start, "to": c.end, "text": str(c), "trains": c.trains} for c in conflicts],
            "warnings": [plain(warning) for warning in draft.warnings],
            "timetable": timetable_of(screen, self._kept) if wanted.timetable else None,
            "line": line_of(draft.scenario, corridor) if wanted.line else None,
        }
        if wanted.duties:
            duties = Duties(scenario, run)
            picture["duties"] = duty_view(duties, duties.all_rows)
        return picture | _verdict(screen.plan) | lists_of(draft.scenario, screen)


def _verdict(planned: Planned) -> Json:
    run = planned.run
    if not isinstance(run, LineRun):
        upshot = "no plan" if planned.scenario.trains else "no trains yet"
        return {"headline": f"{planned.scenario.name}: {upshot}", "problem": planned.problem, "cost": None}
    change = run.difference and run.difference.as_json() | {"cost": run.timetable.cost - (planned.cost_before or 0)}
    return {
        "headline": summary.headline(run),
        "cost": run.objective_value,
        "optimal": run.source.optimal,
        "change": change,
    }
