"""Ordinary working days, with first-come and SRT beside the search. About 15 minutes."""

import json
import re
import tempfile
import time
from pathlib import Path
from typing import Any

from common import DATA, SHARED, command, gap, header, judged, mean, row, run_parts, tabulate

import railsim

CASES, FAULTS = SHARED / "cases" / "days", Path(__file__).parents[1] / "tests" / "faults"
REAL = sorted((DATA / "days").glob("*.yaml"))
RULES = {"vehicles": 12, "blocks": 2, "separation": "1m", "accelerate": "40s", "brake": "20s"}


def refereed(scenario: railsim.Scenario, result: dict[str, Any]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        railsim.export(scenario, path := Path(folder, "day.yaml"))
        return judged(path, result)["weighted_tardiness"]


def peers(scenario: railsim.Scenario) -> list[int]:
    return [railsim.simulate(scenario).objective_value, railsim.run(scenario, "srt").objective_value]


def on_time() -> None:
    """The whole command, with no options."""
    command("run", FAULTS / "half-hourly.yaml", "--iterations", 5000)  # compiles
    header("day", "trains", "`run`", "seconds", "first-come", "SRT")
    for path in (FAULTS / "on-time-shuttle.yaml", *sorted(CASES.glob("planted-*.yaml")), *REAL):
        scenario, result = railsim.read(path), command("run", path, "--json")
        cost = refereed(scenario, json.loads(result.out))
        row(path.stem, len(scenario.trains), cost, result.seconds, *peers(scenario))


def drafts() -> None:
    def measured(name: str, best: int) -> list[Any]:
        scenario = railsim.read(CASES / f"{name}.yaml")
        return [name, best, refereed(scenario, railsim.run(scenario, time_limit=2).as_json()), *peers(scenario)]

    known = {name: best for name, best in json.loads((CASES / "best.json").read_text()).items() if best}
    columns = ["draft", "best known", "search 2 s", "first-come", "SRT"]
    tabulate(columns, (measured(*each) for each in known.items()))


def delayed() -> None:
    """Ten trains of each day, spread over it, each 20 minutes late in turn."""

    def measured(path: Path) -> Any:
        scenario = railsim.read(path)
        plan, trains = railsim.plan(scenario), sorted(scenario.trains, key=lambda train: train.depart)
        for train in trains[:: len(trains) // 10][:10]:
            late = {train.id: "20m"}
            runs = [railsim.run(scenario, delays=late), railsim.simulate(scenario, plan, delays=late)]
            runs += [railsim.simulate(scenario, delays=late), railsim.run(scenario, "srt", delays=late)]
            proven = runs[0].source.optimal
            bound = (
                runs[0] if proven else railsim.run(scenario, "exact", delays=late, time_limit=3)
            ).source.lower_bound
            yield [path.stem, train.id, *(run.objective_value for run in runs), bound]

    columns = ["day", "late train", "run", "keep-order", "first-come", "SRT", "bound"]
    tabulate(columns, (cells for path in REAL for cells in measured(path)))


def week() -> None:
    """Each day has its own units: three could not stay overnight on the two tracks of a terminus."""
    line, trains = (FAULTS / "half-hourly.yaml").read_text().split("trains:\n")
    header("half-hourly", "search 10 s", "first-come", "SRT")
    with tempfile.TemporaryDirectory() as folder:
        for name, days in (("a day", 1), ("a week", 7)):
            each = (re.sub("(Down|Up)", rf"\g<1>{n}", trains).replace("06:", f"{6 + 24 * n}:") for n in range(days))
            (path := Path(folder, "line.yaml")).write_text(f"{line}trains:\n{''.join(each)}")
            scenario = railsim.read(path)
            row(name, refereed(scenario, railsim.run(scenario, time_limit=10).as_json()), *peers(scenario))


def vehicles() -> None:
    """Generated days of 120 trains that 12 vehicles work over 20 sections."""
    header("trains an hour", "tracks", "seeds 1 to 5, 10 s each", "spread %", "first-come", "SRT")
    for per_hour, tracks in ((2, 2), (3, 3), (5, 3)):
        day = railsim.generate_line(120, 20, per_hour=per_hour, tracks=tracks, **RULES)
        costs = [refereed(day, railsim.run(day, time_limit=10, seed=seed).as_json()) for seed in range(1, 6)]
        row(per_hour, tracks, ", ".join(map(str, costs)), gap(max(costs), min(costs)), *peers(day))


def dispatchers() -> None:
    """Three in ten departures are late by exp:5m."""
    from dispatchers import NAMES, with_foresight

    header("day", *NAMES, "all known beforehand", "seconds for a run of replan")
    for path in REAL:
        scenario = railsim.read(path)
        test = railsim.StressTest(scenario, railsim.plan(scenario), departure_delay="exp:5m", share=0.3)
        means = []
        for name in NAMES:
            began = time.perf_counter()
            runs = [test.replay(number, name) for number in range(1, 4)]
            means.append(round(mean(run.total_tardiness for run in runs)))
        seconds = (time.perf_counter() - began) / len(runs)
        row(path.stem, *means, round(mean(with_foresight(run, 1.0) for run in runs)), seconds)


if __name__ == "__main__":
    run_parts(__doc__, on_time, drafts, week, vehicles, delayed, dispatchers)
