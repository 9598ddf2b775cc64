"""Five seeds of the search on the hardest problems, beside the earlier commit of `release.py`. About 30 minutes."""

import json
import logging
import random
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import yaml
from common import DATA, best_known, gap, judged, mean, run_parts, sub32, tabulate
from release import RELEASE, ROOT, on_one_side, release_folder

import railsim
from railsim.railway.clock import clock

SEEDS = range(1, 6)
SECONDS = 10
MOST_SHIFT = 900  # seconds, by which a train of a shifted problem starts earlier or later


def costs(file: str) -> list[int]:
    """It runs in a process that has one side's railsim. On a Norwegian line the referee judges the first plan."""
    subject = railsim.read(file)
    railsim.run(subject, iterations=100)  # compiles
    runs = [railsim.run(subject, time_limit=SECONDS, seed=seed) for seed in SEEDS]
    if file.endswith("-loops.yaml"):
        judged(Path(file), runs[0].as_json())
    return [run.objective_value for run in runs]


def table(problems: Iterable[tuple[Path, int | None]]) -> None:
    """Where no best value is known, the gaps are to the best of all these runs."""

    def rows():
        for path, known in problems:
            sides = {RELEASE: release_folder().name, "now": str(ROOT)}
            found = {version: on_one_side(root, costs, path) for version, root in sides.items()}
            best = known or min(map(min, found.values()))
            for version, own in found.items():
                yield [path.stem, version, best, *own, round(gap(mean(own), best), 1), round(gap(max(own), best), 1)]

    seeds = (f"seed {seed}" for seed in SEEDS)
    tabulate(["problem", "version", "best known", *seeds, "mean gap %", "worst gap %"], rows())


def congested() -> None:
    names = (f"{kind}{line}-loops" for line in ("A11", "A8") for kind in ("station", "track", "orig"))
    best = best_known("norway")
    table((DATA / "norway" / f"{name}.yaml", best[name]["total_tardiness"]) for name in names)


def displib() -> None:
    best = {name: value for name, value in best_known("displib").items() if name.startswith(("nor5", "wab"))}
    table(((DATA / "displib" / f"{name}.json", value) for name, value in best.items()))


def freight() -> None:
    """A long freight line with three days of trains."""
    table([(sub32(), None)])


def _shifted(name: str, folder: str) -> Path:
    """Write a Norwegian line on which each train is moved at random. No setting was chosen on such a problem."""
    draw = random.Random(name)
    path = DATA / "norway" / f"{name}-loops.yaml"
    data = yaml.safe_load(path.read_text())
    for entry, train in zip(data["trains"], railsim.read(path).trains, strict=True):
        shift = draw.randint(-MOST_SHIFT, MOST_SHIFT)
        entry |= {"depart": clock(train.depart + shift), "arrive": clock(train.due + shift)}
    (shifted := Path(folder, f"shifted-{name}-loops.yaml")).write_text(yaml.safe_dump(data, sort_keys=False))
    return shifted


def shifted() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table((_shifted(name, folder), None) for name in ("stationA11", "trackA11", "stationA8"))


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if sys.argv[1:2] == ["--measure"]:
        print(railsim.__file__, json.dumps(costs(sys.argv[3])), sep="\n")
    else:
        run_parts(__doc__, congested, displib, freight, shifted)
