"""The cheapest works for a service, and designs on a real line. About 7 minutes."""

import random
import tempfile
import time
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from common import DATA, SHARED, header, row, run_parts
from design import checked

import railsim
from railsim.formats.options_file import read_options
from railsim.planning.budget import Budget
from railsim.planning.design.model import Model
from railsim.planning.design.patterns import design_input
from railsim.planning.design.solve import FOUND, solve
from railsim.railway.edits.building import Change, built, candidates, edits_for
from railsim.studies.design.reasons import overloaded, too_long

CASE = SHARED / "cases" / "build"
GJOVIK = DATA / "gjovik-half-hourly.yaml"


def every_set(scenario: railsim.Scenario, changes: list[Change]) -> float | None:
    """The peer: build each set in the order of its cost, until one has a timetable."""
    sets = (each for size in range(len(changes) + 1) for each in combinations(changes, size))
    for cost, each in sorted((sum(change.cost for change in each), each) for each in sets):
        given = replace(design_input(built(scenario, each), 30, 0), eases_anywhere=True)
        if not any(too_long(given)) and not overloaded(given) and solve(Model(given).cp, Budget(10))[1] in FOUND:
            return cost
    return None


def timed(work, *arguments, **options):
    began = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - began


def case() -> None:
    """The seconds include the steps and the simulations."""
    scenario = railsim.Draft(CASE / "line.yaml", quiet=True).scenario
    railsim.design(SHARED / "cases" / "design" / "hub.yaml")  # loads the solver and the kernels
    design, seconds = timed(railsim.design, scenario, cheapest=True, options=CASE / "options.yaml")
    checked(design)
    peer = timed(every_set, scenario, read_options(CASE / "options.yaml", scenario))
    header("works", "cost", "vehicles", "proven", "seconds", "peer: every set, cost", "seconds")
    row(design.sets[0].name, design.cost, design.vehicles, design.optimal, seconds, *peer)


def _random_line(draw: random.Random) -> dict:
    """An invented line of 3 to 6 stations, with a service both ways and perhaps a long goods train."""
    kinds = [{"halt": True}, {"halt": True}, {"tracks": 1}, {"tracks": 2}, {"tracks": [200, 200]}]
    names = "ABCDEF"[: draw.randint(3, 6)]
    stations = []
    km = 0
    for name in names:
        kind = {"tracks": draw.randint(1, 3)} if name in (names[0], names[-1]) else draw.choice(kinds)
        stations.append({"name": name, "km": km, **kind})
        km += draw.randint(3, 13)

    def service(name: str, route: str, minutes: int, **keys) -> dict:
        times = {"depart": f"06:00..{6 + minutes // 60:02}:{minutes % 60:02}"}
        repeat = {"every": f"{minutes}m", "count": 480 // minutes}
        return {"id": name, "from": route[0], "to": route[-1], "repeat": repeat, **times, **keys}

    minutes = draw.choice([20, 30, 30, 60])
    trains = [
        service("Down", names, minutes, stops="all", next="Up"),
        service("Up", names[::-1], minutes, stops="all", next="Down"),
    ]
    trains += [service("Goods", names, 120, length=400, speed=40)] * (draw.random() < 0.3)
    defaults = {"headway": "1m", "speed": 60, "dwell": "30s", "turnround": "5m"}
    return {"defaults": defaults, "stations": stations, "trains": trains}


def random_lines() -> None:
    """Each has seven options. A new loop is left out, since the peer could put it only in the middle."""
    outcomes = []
    for seed in range(40):
        draw = random.Random(seed)
        scenario = railsim.Draft(_random_line(draw), quiet=True).scenario
        possible = list(candidates(scenario, ("loop", "track", "lengthen", "signal", "double")))
        options = [
            each.as_json() | {"cost": draw.randint(1, 9) + 9 * (each.kind == "double")}
            for each in draw.sample(possible, min(7, len(possible)))
        ]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "options.yaml")).write_text(str(options))
            design = railsim.design(scenario, cheapest=True, options=path, time_limit=5)
            least = every_set(scenario, read_options(path, scenario))
        if design.feasible:
            checked(design)
        outcomes.append((bool(least), least is None, design.cost == least, design.optimal or design.proven))
    header("lines", "need works", "no set would do", "equal to every set", "proven")
    row(len(outcomes), *map(sum, zip(*outcomes, strict=True)))


def gjovik() -> None:
    """All that can be built, at the default costs, with a limit of 120 s."""
    design, seconds = timed(railsim.design, GJOVIK, cheapest=True, time_limit=120)
    header("works", "cost", "proven", "vehicles", "mean journey, s", "seconds for all sets")
    for each in design.sets:
        checked(each.design)
        row(each.name, each.cost, each.optimal, each.design.vehicles, each.mean_journey, seconds)


def four_loops() -> None:
    """The loops that were found by hand, with `siding: true`; and then with a goods train every two hours each way."""
    draft = railsim.Draft(GJOVIK, quiet=True)
    loops = [Change("loop", (name,)) for name in ("Gran", "Bleiken", "Raufoss")]
    draft.apply(edits_for([*loops, Change("new-loop", ("Bleiken", "Eina"))]))
    for service in ("RE-N", "RE-S"):
        draft.set("trains", service, siding=True)
    header("service", "seed", "vehicles", "journeys, s", "journey time over its bound", "proven", "seconds")
    for name in ("alone", "with goods"):
        for seed in range(5):
            design, seconds = timed(railsim.design, draft, seed=seed)
            checked(design)
            journeys = ", ".join(str(each.journey) for each in design.entries)
            row(
                name, seed, design.vehicles, journeys, design.journey_time / design.lower_bound, design.optimal, seconds
            )
        if name == "alone":
            for ends in (("Grefsen", "Roa"), ("Roa", "Grefsen")):
                times = {"depart": "06:00..08:00", "repeat": {"every": "2h", "count": 8}}
                draft.add(
                    "trains", {"id": f"To {ends[1]}", "class": "freight", "from": ends[0], "to": ends[1], **times}
                )


if __name__ == "__main__":
    run_parts(__doc__, case, random_lines, gjovik, four_loops)
