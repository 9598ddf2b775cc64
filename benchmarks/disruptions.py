"""`recover` on real days, and what connections cost the search. About 2 minutes."""

import json
import tempfile
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

from common import DATA, command, header, judged, row, run_parts, steps_a_second

import railsim

NOW = 9 * 3600 + 22 * 60


def disruptions(run: railsim.Run) -> dict[str, dict[str, Any]]:
    """The train with the most of its way ahead is held, or the busiest single section is closed."""
    scenario = run.subject
    on_the_line = {name: calls for name, calls in run.calls.items() if calls[0].goes < NOW < calls[-1].comes}
    held = max(on_the_line, key=lambda name: on_the_line[name][-1].comes)
    sections = Counter(scenario.section[hop] for train in scenario.trains for hop in train.hops)
    busiest = [each for each, _ in sections.most_common() if not each.double]
    ties = [each for each in busiest if sections[each] == sections[busiest[0]]]
    closed = ",".join(ties[len(ties) // 2].hops[0])
    return {"hold": {"hold": {held: "40m"}}, "blockage": {"close": {closed: "09:22..11:22"}}}


def recover() -> None:
    """Costs are in minutes. A cancelled train costs 30. The referee judges each result."""
    header("day", "disruption", "keep-order", "first-come", "`recover`", "seconds", "cancelling", "seconds", "command")
    for path in sorted((DATA / "days").glob("*.yaml")):
        run = railsim.run(railsim.read(path))
        for name, given in disruptions(run).items():
            cells = []
            for cost in (None, "30m"):
                began = time.perf_counter()
                found = railsim.recover(run.subject, run, now=NOW, cancel_cost=cost, **given)
                cells += [found.objective_value // 60, time.perf_counter() - began]
                with tempfile.TemporaryDirectory() as folder:
                    railsim.export(found.scenario, day := Path(folder, "day.yaml"))
                    judged(day, found.as_json())
            plain = (None if cost is None else cost // 60 for cost in (found.keep_order, found.first_come))
            row(path.stem, name, *plain, *cells, _whole_command(path, run, given))


def _whole_command(path: Path, run: railsim.Run, given: dict[str, Any]) -> float:
    flags = [text for flag, each in given.items() for pair in each.items() for text in (f"--{flag}", "=".join(pair))]
    with tempfile.TemporaryDirectory() as folder:
        railsim.write_plan(plan := Path(folder, "plan.yaml"), run.subject, run)
        done = command("recover", path, "--plan", plan, "--now", "09:22", "--cancel-cost", "30m", "--json", *flags)
    assert json.loads(done.out)["actions"]
    return done.seconds


def junction_day(connected: bool) -> railsim.Scenario:
    """A main line and a branch, with 50 trains each way. Each main-line train feeds and awaits one of the branch."""
    main, branch = [*"ABCJDEF"], [*"JXYZ"]
    stops = [{"at": "J", "dwell": "2m"}]
    entries = {
        "East": {"route": main, "run": [6, 7, 6, 7, 6, 7], "depart": "00:30", "stops": stops, "next": "West"},
        "West": {"route": main[::-1], "run": [7, 6, 7, 6, 7, 6], "depart": "00:29", "stops": stops, "next": "East"},
        "In": {"route": branch[::-1], "run": [6, 7, 6], "depart": "00:27", "next": "Out"},
        "Out": {"route": branch, "run": [6, 7, 6], "depart": "00:53", "next": "In"},
    }
    pairs = [("In", "East"), ("In", "West"), ("East", "Out"), ("West", "Out")] if connected else []
    text = {
        "defaults": {"headway": "1m", "tracks": 3, "turnround": "5m"},
        "stations": [{"name": name, "tracks": 4 if name == "J" else 3} for name in dict.fromkeys(main + branch)],
        "sections": [{"between": list(ends)} for line in (main, branch) for ends in pairwise(line)],
        "trains": [{"id": id_, **each, "repeat": {"every": "25m", "count": 50}} for id_, each in entries.items()],
        "connections": [{"from": one, "to": other, "at": "J", "change": "3m"} for one, other in pairs],
    }
    return railsim.read(text)


def connections() -> None:
    header("trains", "connections", "steps a second")
    for scenario in map(junction_day, (False, True)):
        row(len(scenario.trains), len(scenario.connections), steps_a_second(scenario))


if __name__ == "__main__":
    run_parts(__doc__, recover, connections)
