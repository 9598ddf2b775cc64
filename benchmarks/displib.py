"""The search on DISPLIB, through the command line. `quick` takes 6 minutes, `full` 3, `plain` 6 and `records` 20."""

import csv
import json
import tempfile
from pathlib import Path
from typing import Any

from common import DATA, RESULTS, best_known, command, gap, judged, plain_cp_sat, run_parts, tabulate

import railsim

BEST = best_known("displib")


def searched(name: str, seconds: int) -> list[Any]:
    path = DATA / "displib" / f"{name}.json"
    with tempfile.TemporaryDirectory() as out:
        megabytes = command("run", path, "--time-limit", seconds, "--out", out).megabytes
        cost = judged(path, json.loads(Path(out, "solution.json").read_text()))["objective_value"]
    return [name, BEST[name], cost, round(gap(cost, BEST[name]), 2), round(megabytes)]


def table(seconds: int, names: list[str]) -> None:
    tabulate(["problem", "best known", "search", "gap %", "MB"], (searched(name, seconds) for name in names))


def quick() -> None:
    table(10, list(BEST))


def full() -> None:
    """Those that `quick` last left above the best known value."""
    with (RESULTS / "displib-quick.csv").open() as file:
        table(60, [line["problem"] for line in csv.DictReader(file) if int(line["search"]) > BEST[line["problem"]]])


def records() -> None:
    table(600, [name for name in BEST if name.startswith("wab_large")])


def plain() -> None:
    rows = ([name, plain_cp_sat(railsim.read(DATA / "displib" / f"{name}.json"), 10)] for name in BEST)
    tabulate(["problem", "plain CP-SAT 10 s"], rows)


if __name__ == "__main__":
    run_parts(__doc__, quick, full, records, plain)
