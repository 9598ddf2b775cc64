"""Writing a scenario's plan file."""

from collections import Counter, defaultdict

from railsim.core.plan import Plan
from railsim.formats.yaml_tree import flow, quoted
from railsim.railway.roles import Role
from railsim.railway.scenario import Scenario


def plan_text(scenario: Scenario, plan: Plan) -> str:
    layout = scenario.layout
    names = [quoted(train.id) for train in scenario.trains]
    passing, calling = defaultdict(list), defaultdict(list)
    made: Counter[tuple[int, str]] = Counter()
    for op in plan.events:
        role, train, call, track, _ = layout.duty[op]
        if role is Role.BLOCK:
            passing[scenario.section[scenario.trains[train].hops[call]]].append(names[train])
        elif track:
            station = scenario.trains[train].route[call]
            made[train, station] += 1
            calling[layout.tracks[station][track - 1]].append((names[train], made[train, station]))
    lines = ["# Who goes first. Remove `stations` after editing an order, and railsim chooses the tracks.", "sections:"]
    for section in scenario.sections:
        if section in passing:
            lines.append("  - " + flow({"between": list(map(quoted, section.ends)), "order": passing[section]}))
    stations = []
    for station, resources in layout.tracks.items():
        rows = [calling[resource] for resource in resources]
        tracks, visits = ([[call[part] for call in row] for row in rows] for part in (0, 1))
        ambiguous = max(Counter(name for row in tracks for name in set(row)).values(), default=0) > 1
        if any(rows):
            stations.append(
                "  - " + flow({"at": quoted(station), "tracks": tracks, "visits": visits if ambiguous else None})
            )
    return "\n".join([*lines, *(["stations:", *stations] if stations else []), ""])
