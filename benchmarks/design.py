"""Designing clock-face timetables. About 2 minutes."""

import math
import tempfile
import time
from pathlib import Path
from typing import Any

from common import DATA, SHARED, header, judged, row, run_parts
from imports import TATRA

import railsim

CASES = SHARED / "cases" / "design"
COLUMNS = ("vehicles", "journeys", "proven", "seconds", "peer: `run` at the earliest times, tardiness")


def checked(design: railsim.Design) -> None:
    """The written file is planned from nothing. It must be on time, repeat, and satisfy the referee."""
    scenario = railsim.Draft(text=design.text, quiet=True).scenario
    run = railsim.run(scenario)
    assert (run.total_tardiness, run.stop_tardiness) == (0, 0)
    for entry in design.entries:
        trains = design.trains_of(entry.id)
        assert len({tuple(call.goes - each.depart for call in run.calls[each.id][:-1]) for each in trains}) == 1
    with tempfile.TemporaryDirectory() as folder:
        railsim.export(scenario, path := Path(folder, "day.yaml"))
        judged(path, run.as_json())


def measured(draft: railsim.Draft, **options: Any) -> tuple[railsim.Design, list[Any]]:
    began = time.perf_counter()
    design = railsim.design(draft, **options)
    seconds = time.perf_counter() - began
    if design.feasible:
        checked(design)
    journeys = ", ".join(str(each.journey) for each in design.entries) or design.problems[0]
    peer = railsim.run(draft.scenario, time_limit=1).total_tardiness
    return design, [design.vehicles, journeys, design.optimal or design.proven, seconds, peer]


def cases() -> None:
    """Times are from the call to its result, with the simulation."""
    railsim.design(CASES / "hub.yaml")  # loads the solver and the kernels
    header("case", *COLUMNS)
    for path in sorted(CASES.glob("*.yaml")):
        row(path.stem, *measured(railsim.Draft(path, quiet=True))[1])


def tatra() -> None:
    """The hourly trains between Poprad and Štrbské Pleso, with the shortest turnround that is published."""
    text = railsim.import_gtfs(DATA / "gtfs" / "slovakia.zip", TATRA, "2025-02-12")
    draft, names = railsim.Draft(text=str(text), quiet=True), {"Os 8110": "Up", "Os 8111": "Down"}
    up, down = (draft.scenario.train[name] for name in names)
    turns = [(b.depart - a.due) % 3600 for a, b in ((up, down), (down, up))]
    journeys = [each.due - each.depart for each in (up, down)]
    entries = []
    for (name, new), following in zip(names.items(), reversed(names.values()), strict=True):
        old = draft.entry("trains", name)
        stops = [{"at": stop["at"], "dwell": stop.get("dwell")} for stop in old["stops"]]
        hourly = {"depart": "05:00..06:00", "repeat": {"every": "1h", "until": "19:00"}, "stops": stops}
        turn = {"next": following, "turnround": f"{min(turns)}s"}
        entries.append({"id": new, "route": old["route"], "run": old["run"], **hourly, **turn})
    draft.set("file", trains=entries, classes=None, connections=None)
    header("timetable", *COLUMNS)
    row("published", math.ceil((sum(journeys) + sum(turns)) / 3600), ", ".join(map(str, journeys)), None, None, None)
    row("designed", *measured(draft)[1])


def eight_entries() -> None:
    """Two more services, every two hours, on the 31 stations of `a-two-services`."""
    draft = railsim.Draft(CASES / "a-two-services.yaml", quiet=True)
    whole = draft.entry("trains", "R-out")
    with draft.together():
        for name, first, last in (("N", 14, 24), ("X", 0, 20)):
            for own, other, way in (("out", "back", 1), ("back", "out", -1)):
                course = {"route": whole["route"][first : last + 1][::way], "run": whole["run"][first:last][::way]}
                times = {"depart": "06:00..08:00", "repeat": {"every": "2h", "until": "22:00"}, "turnround": "6m"}
                keys = {"id": f"{name}-{own}", "next": f"{name}-{other}", "stops": None}
                draft.add("trains", whole | course | times | keys)
    header("seed", *COLUMNS, "journey time", "its bound", "fewest vehicles")
    for seed in range(5):
        design, cells = measured(draft, seed=seed)
        row(seed, *cells, design.journey_time, design.lower_bound, design.fewest_vehicles)


def among_fixed_trains() -> None:
    """A copy of a train of each imported day gets a window of two hours."""
    header("day", "trains", "leaves", "loses", "proven", "seconds", "peer: `fit` loses")
    for path in sorted((DATA / "days").glob("*.yaml")):
        draft = railsim.Draft(path, quiet=True)
        scenario = draft.scenario
        like = max(scenario.trains, key=lambda train: len(train.route))
        paths = railsim.fit(scenario, like=like.id, window="10:00-12:00").paths
        stops = [
            {"at": s.station, "dwell": f"{s.dwell}s"}
            for s, stands in zip(like.stops, like.stands, strict=True)
            if stands
        ]
        times = {key: [f"{time}s" for time in getattr(like, key)] or None for key in ("run", "accelerate", "brake")}
        draft.add("trains", {"id": "new", "route": like.route, "depart": "10:00..12:00", "stops": stops[1:-1], **times})
        began = time.perf_counter()
        design = railsim.design(draft)
        new = next((each for each in design.entries if each.id == "new"), None)
        found = (scenario.notation.clock(new.depart), new.journey - new.least) if new else (design.problems[0], None)
        cells = design.optimal or design.proven, time.perf_counter() - began, paths[0].lost if paths else None
        row(path.stem, len(scenario.trains), *found, *cells)


if __name__ == "__main__":
    run_parts(__doc__, cases, tatra, eight_entries, among_fixed_trains)
