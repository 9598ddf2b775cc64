"""The price of `pathing: 2m`, in cost and in the search's speed. About 10 minutes.

The peer is the plain way: plan without the key, and then hold or stop each train that crawls.
"""

import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from common import DATA, best_known, header, judged, mean, row, run_parts, steps_a_second, sub32, tabulate

import railsim

PATHING = 120  # seconds
COLUMNS = ["line", "without", "with", "plain way", "first-come", "steps/s without", "steps/s with"]


def refereed(run: railsim.Run) -> int:
    with tempfile.TemporaryDirectory() as folder:
        railsim.export(run.subject, path := Path(folder, "line.yaml"), to="yaml")
        path.write_text(re.sub(r"(length: \d+)\.\d+", r"\1", path.read_text()))  # the referee reads whole metres
        return judged(path, run.as_json())["weighted_tardiness"]


def measured(path: Path, seconds: float, seeds: int) -> list[object]:
    free = railsim.read(path)
    limited = replace(free, trains=tuple(replace(train, pathing=PATHING) for train in free.trains))
    costs = []
    for seed in range(seeds):
        without, with_key = (railsim.run(each, time_limit=seconds, seed=seed) for each in (free, limited))
        costs.append([refereed(run) for run in (without, with_key, railsim.simulate(limited, without.plan))])
    means = [round(mean(column)) for column in zip(*costs, strict=True)]
    return [path.stem, *means, refereed(railsim.simulate(limited)), steps_a_second(free), steps_a_second(limited)]


def norway() -> None:
    """The 16 lines with all rules, for 5 s each."""
    paths = (DATA / "norway" / f"{name}.yaml" for name in best_known("norway") if name.endswith("-rules"))
    tabulate(COLUMNS, (measured(path, 5, 1) for path in paths))


def freight() -> None:
    """The mean of three seeds, for 10 s each."""
    header(*COLUMNS)
    row(*measured(sub32(), 10, 3))


def cases() -> None:
    """With no limit given."""
    folder = Path(__file__).parents[1] / "tests" / "cases" / "stations"
    header("case", "optimum", "search, seeds 0 to 4", "exact", "proven")
    for name, optimum in json.loads((folder / "optimal.json").read_text()).items():
        scenario = railsim.read(folder / f"{name}.yaml")
        searched = ", ".join(str(refereed(railsim.run(scenario, seed=seed))) for seed in range(5))
        exact = railsim.run(scenario, "exact")
        row(name, optimum, searched, refereed(exact), exact.source.optimal)


if __name__ == "__main__":
    run_parts(__doc__, cases, norway, freight)
