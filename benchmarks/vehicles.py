"""The search on generated days of 120 trains that 12 vehicles work over 20 sections. About 3 minutes."""

import tempfile
import time
from pathlib import Path

from common import gap, header, judged, row, run_parts

import railsim

RULES = {"vehicles": 12, "blocks": 2, "separation": "1m", "accelerate": "40s", "brake": "20s"}


def days() -> None:
    header("trains an hour", "tracks", "first plan, s", "seeds 1 to 5, 10 s each", "spread %", "first-come")
    railsim.run(railsim.generate_line(4, 4), iterations=10)  # compiles
    for per_hour, tracks in ((2, 2), (3, 3), (5, 3)):
        day, began = railsim.generate_line(120, 20, per_hour=per_hour, tracks=tracks, **RULES), time.perf_counter()
        railsim.plan(day, iterations=0)
        first = time.perf_counter() - began
        with tempfile.TemporaryDirectory() as folder:
            railsim.export(day, path := Path(folder, "day.yaml"))
            runs = [*(railsim.run(day, time_limit=10, seed=seed) for seed in range(1, 6)), railsim.simulate(day)]
            *costs, peer = (judged(path, run.as_json())["weighted_tardiness"] for run in runs)
        row(per_hour, tracks, first, ", ".join(map(str, costs)), gap(max(costs), min(costs)), peer)


if __name__ == "__main__":
    run_parts(__doc__, days)
