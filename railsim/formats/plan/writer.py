"""Writing a scenario's plan file."""

from collections import Counter, defaultdict
from typing import Any

from railsim.core.plan import Plan
from railsim.formats.yaml_tree import flow, quoted
from railsim.railway.roles import Duty, Role
from railsim.railway.scenario import Scenario, Section, Station

_HEAD = "# Who goes first. Remove `stations` after editing an order, and railsim decides the rest."


def plan_text(scenario: Scenario, plan: Plan) -> str:
    """The whole of a plan, so that it replays exactly."""
    writer = _Writer(scenario)
    for op in plan.events:
        writer.add(op)
    stations = [f"  - {flow(entry)}" for station in scenario.stations if (entry := writer.station(station))]
    sections = [
        "  - " + flow({"between": list(map(quoted, section.ends)), "order": writer.passing[section]})
        for section in scenario.sections
        if section in writer.passing
    ]
    return "\n".join([_HEAD, "sections:", *sections, *(["stations:", *stations] if stations else []), ""])


class _Writer:
    """Sorts a plan's operations by place."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._layout = scenario, scenario.layout
        self._names = [quoted(train.id) for train in scenario.trains]
        self.passing: dict[Section, list[str]] = defaultdict(list)
        self._arrivals: dict[str, list[Duty]] = defaultdict(list)  # by station

    def add(self, op: int) -> None:
        duty, visit = self._layout.duty[op], self._layout.visit(op)
        if op in visit.blocks[:1]:
            hop = self._scenario.trains[duty.train].hops[duty.call]
            self.passing[self._scenario.section[hop]].append(self._names[duty.train])
        elif op in visit.arrivals:
            self._arrivals[visit.station].append(duty)

    def station(self, station: Station) -> dict[str, Any]:
        """Its entry in the file; empty if nothing is decided there."""
        calls = self._arrivals[station.name]
        entry = self._tracks(station, [call for call in calls if call.track])
        if choices := [call for call in calls if self._layout.visits[call.train][call.call].passes]:
            entry["stops"] = [self._stop(station, call) for call in choices if call.role is not Role.PASS]
        if station.separation and (arrivals := [self._names[call.train] for call in calls if call.call]):
            entry["arrivals"] = arrivals
        return entry and {"at": quoted(station.name), **entry}

    def _tracks(self, station: Station, calls: list[Duty]) -> dict[str, Any]:
        tracks: list[list[str]] = [[] for _ in station.tracks or ()]
        visits: list[list[int]] = [[] for _ in tracks]
        made: Counter[int] = Counter()
        for call in calls:
            made[call.train] += 1
            tracks[(call.track or 1) - 1].append(self._names[call.train])
            visits[(call.track or 1) - 1].append(made[call.train])
        ambiguous = len({(call.train, call.track) for call in calls}) > len(made)
        return {"tracks": tracks, "visits": visits if ambiguous else None} if calls else {}

    def _stop(self, station: Station, call: Duty) -> str | list[Any]:
        route, name = self._scenario.trains[call.train].route, self._names[call.train]
        return name if route.count(station.name) == 1 else [name, route[: call.call + 1].count(station.name)]
