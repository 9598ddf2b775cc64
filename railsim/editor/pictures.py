"""A plan as the editor's page shows it: the chart, the lists beside it, and what the last edit changed."""

from typing import Any

from railsim.editor.forms import handles, text_of
from railsim.editor.planner import Planned
from railsim.editor.requests import Wanted
from railsim.formats.editing.draft import Draft
from railsim.railway.compiling.closures import closed_spans
from railsim.railway.scenario import Scenario
from railsim.railway.spec.findings import Findings
from railsim.report import chart, summary
from railsim.report.corridors import Corridor, corridors
from railsim.report.drawing import Drawing, Overlay
from railsim.results.conflicts import check
from railsim.results.run import LineRun

Json = dict[str, Any]


class Painter:
    """Keeps the corridors for as long as the line is the same, so that no edit of trains moves a station."""

    def __init__(self) -> None:
        self._line: object = None
        self._corridors: list[Corridor] = []
        self._shown: tuple[object, object] = (None, None)
        self._serial = 0

    def _corridors_of(self, scenario: Scenario) -> list[Corridor]:
        line = [station.name for station in scenario.stations], [(s.ends, s.km) for s in scenario.sections]
        if line != self._line:
            self._line, self._corridors = line, corridors(scenario, unused_too=True)
        return self._corridors

    def picture(self, draft: Draft, planned: Planned, drawing: Drawing | None, wanted: Wanted) -> Json:
        """Return its `key`, and the `picture` unless the page has that key. The `drawing` is that of a study."""
        shown_plan, shown_drawing = self._shown
        if planned is not shown_plan or drawing is not shown_drawing:
            self._shown = planned, drawing
            self._serial += 1
        if drawing and drawing.banner and wanted.written:
            drawing = None
        if drawing and drawing.banner and isinstance(drawing.subject, Scenario):
            cost_before = planned.run.objective_value if planned.run else None
            planned = Planned(drawing.subject, drawing.run, cost_before=cost_before)
        scenario, run = planned.scenario, None if wanted.written else planned.run
        every = self._corridors_of(scenario)
        corridor = next((each for each in every if each.title == wanted.corridor), every[0])
        key = f"{self._serial} {every.index(corridor)} {wanted.written} {wanted.blocks}"
        if key == wanted.picture:
            return {"key": key}
        conflicts = [] if run else check(scenario).conflicts
        overlay = chart.overlay_chart(scenario, run, corridor, drawing.overlay if drawing else Overlay())
        overlay["blocks"] = chart.blocks(scenario, run, corridor) if run and wanted.blocks else None
        picture = {
            "notation": {"clock": True, "firstDay": scenario.notation.first_day},
            "corridors": [{"title": each.title, "stations": each.stations} for each in every],
            "diagram": chart.line_chart(scenario, run, corridor, conflicts, lulls=False),
            "overlay": overlay,
            "banner": drawing.banner if drawing else "",
            "conflicts": [{"from": c.start, "to": c.end, "text": str(c), "trains": c.trains} for c in conflicts],
            "warnings": draft.warnings,
        }
        return {"key": key, "picture": picture | _verdict(planned) | _lists(draft, planned)}


def _verdict(planned: Planned) -> Json:
    run = planned.run
    if not isinstance(run, LineRun):
        return {
            "headline": f"{planned.scenario.name}: no plan",
            "problem": planned.problem,
            "cost": None,
            "change": None,
        }
    change = run.difference and run.difference.as_json() | {"cost": run.timetable.cost - (planned.cost_before or 0)}
    return {
        "headline": summary.headline(run),
        "cost": run.objective_value,
        "optimal": run.source.optimal,
        "change": change,
    }


def _lists(draft: Draft, planned: Planned) -> Json:
    scenario, late = planned.scenario, planned.run.tardiness if planned.run else {}
    trains = [
        {"id": t.id, "entry": t.entry or t.id, "from": t.route[0], "to": t.route[-1], "depart": t.depart}
        | {"late": late.get(t.id), "class": t.category}
        for t in scenario.trains
    ]
    return {
        "trains": sorted(trains, key=lambda train: (train["depart"], train["id"])),
        "stations": [station.name for station in scenario.stations],
        "sections": [section.ends for section in scenario.sections],
        "closures": _closures(draft),
        "connections": [
            {"key": handle, "text": f"{entry.feeder} → {entry.to} at {entry.at}"}
            for handle, entry in zip(handles(draft.entries("connections")), draft.spec.connections, strict=True)
        ],
    }


def _closures(draft: Draft) -> list[Json]:
    """Return each with the stations that it touches and the times that it holds, by which the page finds it."""
    written = draft.entries("closures")
    found = []
    for handle, texts, entry in zip(handles(written), written, draft.spec.closures, strict=True):
        place = "–".join(entry.between) if entry.between else entry.at
        track = f", track {entry.track}" if entry.track else ""
        text = f"{place}{track}, {text_of(texts, 'from')} – {text_of(texts, 'to')}"
        stations = corridors(draft.scenario, entry.between)[0].stations if entry.between else [entry.at]
        spans = closed_spans(entry, Findings(quiet=True))
        found.append({"key": handle, "text": text, "stations": stations, "spans": spans})
    return found


def journey(planned: Planned, name: str) -> Json:
    """A train's calls and meets, as its form lists them."""
    train, run = planned.scenario.train[name], planned.run
    times = [call[1:3] for call in run.calls[name]] if run else train.alone
    calls = [
        {"station": station, "arrive": arrive, "depart": depart}
        for station, (arrive, depart) in zip(train.route, times, strict=True)
    ]
    meets = []
    for meet in (meet for meet in (run.meets if run else ()) if name in (meet.first, meet.second)):
        other = planned.scenario.train[meet.second if meet.first == name else meet.first]
        shared = (each for each in dict.fromkeys(train.route) if each in other.route)
        choices = [each for each in shared if each == meet.station or planned.scenario.station[each].has_loop]
        meets.append(meet._asdict() | {"choices": choices})
    return {"calls": calls, "meets": meets}
