"""The lists beside the chart: a line of words for each train, closure, connection, duty, class and rule of delays."""

from typing import Any

from railsim.core.words import counted, listed
from railsim.editor.screen import Screen
from railsim.editor.things import entry_of, handles
from railsim.railway.compiling.closures import closed_spans
from railsim.railway.formations import KINDS_OF_DUTY
from railsim.railway.scenario import Scenario
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ClosureSpec, DutySpec
from railsim.report.corridors import corridors
from railsim.report.delay_words import delays_in_words

Json = dict[str, Any]
_MOST_NAMED = 4  # trains of a duty


def lists_of(scenario: Scenario, screen: Screen) -> Json:
    """Return those of the file's scenario, with the trains of the day that is shown."""
    spec = scenario.spec
    late = screen.plan.run.tardiness if screen.plan.run else {}
    trains = [
        {
            "id": train.id,
            "entry": entry_of(scenario.train.get(train.id, train)),
            "from": train.route[0],
            "to": train.route[-1],
            "depart": train.depart,
            "late": late.get(train.id),
            "class": train.category,
        }
        for train in screen.scenario.trains
    ]
    closures = zip(handles(spec.closures), spec.closures, strict=True)
    connections = zip(handles(spec.connections), spec.connections, strict=True)
    delays = zip(handles(spec.delays), spec.delays, strict=True)
    return {
        "trains": sorted(trains, key=lambda train: (train["depart"], train["id"])),
        "stations": [station.name for station in scenario.stations],
        "sections": [section.ends for section in scenario.sections],
        "classes": [category.name for category in spec.classes],
        "closures": [{"key": key} | _closure(scenario, entry) for key, entry in closures],
        "connections": [{"key": key, "text": f"{each.feeder} → {each.to} at {each.at}"} for key, each in connections],
        "dutyEntries": [{"key": duty.name, "text": _duty(duty)} for duty in spec.duties],
        "delays": [{"key": key, "text": delays_in_words(rule)} for key, rule in delays],
    }


def _duty(entry: DutySpec) -> str:
    kind = f" ({KINDS_OF_DUTY[entry.kind]})" if entry.kind else ""
    return f"{entry.name}{kind}: {listed(entry.trains, _MOST_NAMED)}"


def _closure(scenario: Scenario, entry: ClosureSpec) -> Json:
    """Return it with the stations that it touches and the times that it holds, by which the page finds it."""
    spans = closed_spans(entry, Findings(quiet=True))
    place = "–".join(entry.between) if entry.between else entry.at
    what = f"slowed to {scenario.notation.speed(entry.speed)}" if entry.speed else "closed"
    if entry.track:
        what = f"track {entry.track} {what}"
    times = " – ".join(map(scenario.notation.clock, spans[0]))
    again = f", {counted(len(spans), 'time/times')}" if spans[1:] else ""
    return {
        "text": f"{place} {what}, {times}{again}",
        "slow": bool(entry.speed),
        "stations": corridors(scenario, entry.between)[0].stations if entry.between else [entry.at],
        "spans": spans,
    }
