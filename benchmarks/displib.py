"""The search on DISPLIB, through the command line. `quick` takes 10 minutes, `full` 7, and `records` 20."""

import json
import tempfile
from collections import defaultdict
from pathlib import Path

from common import DATA, best_known, command, gap, header, judged, mean, plain_cp_sat, row, run_parts

import railsim

BEST = best_known("displib")


def table(seconds_for: dict[str, int], with_peer: bool = False) -> None:
    """The problems whose names contain one of the keys."""
    header("problem", "best known", "seconds", "railsim", "gap %", "MB", *["plain CP-SAT"] * with_peer)
    gaps = defaultdict(list)
    for key, seconds in seconds_for.items():
        for name in (name for name in BEST if key in name):
            path = DATA / "displib" / f"{name}.json"
            with tempfile.TemporaryDirectory() as out:
                megabytes = command("run", path, "--time-limit", seconds, "--out", out).megabytes
                cost = judged(path, json.loads(Path(out, "solution.json").read_text()))["objective_value"]
            peer = [plain_cp_sat(railsim.read(path), seconds)] if with_peer else []
            row(name, BEST[name], seconds, cost, gap(cost, BEST[name]), round(megabytes), *peer)
            gaps[name.partition("_")[0]].append(gap(cost, BEST[name]))
    print("\nMean gaps: " + ", ".join(f"{family} {mean(own):.2f} %" for family, own in gaps.items()) + ".")


def quick() -> None:
    table({"": 10}, with_peer=True)


def full() -> None:
    table({"nor5": 60, "wab": 60})


def records() -> None:
    table({"wab_large": 600})


if __name__ == "__main__":
    run_parts(__doc__, quick, full, records)
