"""First-come beside the earlier commit of `release.py`: its speed, and the promise to beat it. About 10 minutes."""

import json
import logging
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from common import DATA, SHARED, gap, header, row, run_parts, sub32
from release import RELEASE, ROOT, on_one_side, release_folder, side_by_side

import railsim
from railsim.railway.clock import clock

LINE = DATA / "norway" / "origA1-loops.yaml"
LIMITS = (0.1, 0.5, 2)  # seconds
SECONDS = 3  # for which runs are counted, about

# These run in a process that has one side's railsim.


def time_runs(file: str) -> dict[str, float]:
    scenario = railsim.read(file)
    test = railsim.StressTest(scenario, railsim.plan(scenario, iterations=100), departure_delay="exp:5m")
    test.run(1, dispatch="first-come")  # compiles
    began = time.process_time()
    test.run(5, dispatch="first-come", workers=1)
    runs = max(5, round(5 * SECONDS / (time.process_time() - began)))
    began = time.process_time()
    test.run(runs, dispatch="first-come", workers=1)
    on_one_core = runs / (time.process_time() - began)
    began = time.perf_counter()
    test.run(2 * runs, dispatch="first-come")
    return {"runs a second": 2 * runs / (time.perf_counter() - began), "runs a second of one core": on_one_core}


def costs(file: str) -> dict[str, Any]:
    """First-come's cost, and the search's cost and seconds at each limit."""
    scenario = railsim.read(file)
    railsim.run(railsim.generate_line(6, 3, per_hour=9), iterations=10)  # compiles
    railsim.plan(scenario, time_limit=0)  # compiles what only vehicles need
    found = []
    for limit in LIMITS:
        began = time.perf_counter()
        found.append((railsim.run(scenario, time_limit=limit).objective_value, time.perf_counter() - began))
    return {"first-come": railsim.simulate(scenario).objective_value, "search": found}


def with_closures_and_connections() -> str:
    """Return the line with three invented closures, and invented connections wherever two trains call in turn."""
    scenario = railsim.read(LINE)
    data = yaml.safe_load(LINE.read_text())
    begins = min(train.depart for train in scenario.trains)
    sections = scenario.sections[len(scenario.sections) // 4 :: len(scenario.sections) // 4][:3]
    data["closures"] = [
        {"between": list(section.ends), "from": clock(begins + 3600 * hour), "to": clock(begins + 3600 * hour + 900)}
        for hour, section in enumerate(sections, 1)
    ]
    data["connections"] = []
    for station in scenario.stations:
        stops = sorted(
            (train.planned[call][1], train.id)
            for train in scenario.trains
            for call in range(1, len(train.run))
            if train.route[call] == station.name and train.stops[call].dwell
        )
        data["connections"] += [
            {"from": feeder, "to": fed, "at": station.name, "change": "1m", "wait": "5m"}
            for (first, feeder), (second, fed) in pairwise(stops)
            if station.has_loop and 120 <= second - first <= 600
        ]
    print(f"With {len(data['closures'])} closures and {len(data['connections'])} connections.\n")
    return yaml.safe_dump(data)


def rates() -> None:
    """Stress tests under departure delays of exp:5m."""
    with tempfile.TemporaryDirectory() as folder:
        hindered = Path(folder, "origA1-closures-connections.yaml")
        hindered.write_text(with_closures_and_connections())
        side_by_side(time_runs, LINE, hindered, sub32())


def promise() -> None:
    """How many runs of the search end above first-come."""
    families = {
        "drafts": sorted((SHARED / "cases" / "days").glob("draft-*.yaml")),
        "days": sorted((DATA / "days").glob("*.yaml")),
        "sub32": [sub32()],
    }
    header("files", "version", "limit, s", "runs", "above first-come", "at worst, %", "the longest run, s")
    for family, files in families.items():
        for version, root in ((RELEASE, release_folder().name), ("now", str(ROOT))):
            results: list[Any] = [on_one_side(root, costs, file) for file in files]
            for n, limit in enumerate(LIMITS):
                gaps = [gap(each["search"][n][0], each["first-come"]) for each in results]
                longest = max(each["search"][n][1] for each in results)
                row(family, version, limit, len(gaps), sum(each > 0 for each in gaps), max(gaps), longest)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if sys.argv[1:2] == ["--measure"]:
        print(railsim.__file__, json.dumps(globals()[sys.argv[2]](sys.argv[3])), sep="\n")
    else:
        run_parts(__doc__, rates, promise)
