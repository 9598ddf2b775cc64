"""This checkout beside an earlier commit, in turn: the search, `invest`, the editor and `recover`. About 15 minutes.

The earlier commit is RAILSIM_RELEASE, or else the latest release. Each measurement has a process of its own.
"""

import inspect
import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import Any

from common import DATA, header, row, run_parts, steps_a_second
from pydantic import TypeAdapter

import railsim

ROOT = Path(__file__).resolve().parents[1]
RELEASE = os.environ.get("RAILSIM_RELEASE", "5fc8f43")
ROUNDS = 3  # of each measurement on each side, of which the median counts
EDITS = 20  # of each kind in one round


def timed(work: Callable[[], Any]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


# These run in a process that has one side's railsim, so they use only what both have.


def time_steps(file: str) -> dict[str, float]:
    scenario = railsim.read(file)
    test = railsim.StressTest(scenario, railsim.plan(scenario, iterations=2000, workers=1), run_delay="exp:30s")
    test.run(300, workers=1)  # compiles
    runs = 100_000_000 // len(scenario.problem.duration)
    stressed = runs / timed(lambda: test.run(runs, workers=1))
    return {"steps a second": steps_a_second(scenario), "stressed runs a second": stressed}


def time_invest(file: str) -> dict[str, float]:
    railsim.invest(railsim.generate_line(6, 3, per_hour=9), workers=1)  # compiles
    results = []
    seconds = timed(lambda: results.append(railsim.invest(railsim.read(file))))
    return {"seconds": seconds, "options": len(results[0].options), "best value": results[0].options[0].value}


def time_recover(file: str) -> dict[str, float]:
    scenario = railsim.read(file)
    base = railsim.run(scenario, iterations=2000, workers=1)
    train = scenario.trains[len(scenario.trains) // 2]
    disruption = {"now": train.depart + 300, "hold": {train.id: "40m"}, "cancel_cost": "30m"}
    work = partial(railsim.recover, scenario, base, **disruption, time_limit=0)
    work()  # compiles
    return {"ms, with no time to search": 1000 * median(timed(work) for _ in range(3))}


def time_edits(file: str) -> dict[str, float]:
    """From a request to the state with its first plan, as the page gets it."""
    from railsim.editor.requests import Request, Wanted
    from railsim.editor.session import Session

    folder = Path(os.environ["XDG_STATE_HOME"])
    shutil.copytree(ROOT / "scenarios" / "stock", folder / "stock")
    session = Session(Path(shutil.copyfile(file, folder / "line.yaml")))
    while session.state(Wanted())["planning"]:
        time.sleep(0.5)
    reader = TypeAdapter(Request)
    scenario = session.document.draft.scenario
    train = scenario.trains[len(scenario.trains) // 2]
    station = {"kind": "stations", "name": next(name for name in train.route[1:] if scenario.station[name].has_loop)}

    def edit(request: dict[str, Any]) -> None:
        session.do(reader.validate_json(json.dumps(request)))
        session.state(Wanted())

    requests: dict[str, Callable[[int], dict[str, Any]]] = {
        "move a train, ms": lambda n: {"do": "shift", "train": train.id, "by": -59 if n % 2 else 60},
        "lengthen a stop, ms": lambda n: {"do": "stay", "train": train.id, "call": 1, "by": 5},
        "add a track, ms": lambda n: {"do": "fill", "thing": station, "keys": {"tracks": str(5 + n)}},
    }
    found = {}
    for name, request in requests.items():
        found[name] = 1000 * median(timed(partial(edit, request(n))) for n in range(EDITS))
    session.close()
    return found


@cache
def release_folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.check_output(["git", "archive", RELEASE, "railsim", "scenarios"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive, check=True)
    return folder


def on_one_side(package_root: str, work: Callable[[str], Any], file: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as state:
        environment = os.environ | {"PYTHONPATH": package_root, "XDG_STATE_HOME": state}
        command = [sys.executable, inspect.getfile(work), "--measure", work.__name__, file]
        *_, package, figures = subprocess.check_output(command, env=environment, text=True).splitlines()
    assert Path(package).is_relative_to(package_root), package
    return json.loads(figures)


def side_by_side(work: Callable[[str], Any], *files: Path) -> None:
    header("file", "", RELEASE, "now")
    for file in files:
        sides = (release_folder().name, str(ROOT))
        rounds = [[on_one_side(side, work, file) for side in sides] for _ in range(ROUNDS)]
        for name in rounds[0][0]:
            row(file.stem, name, *(round(median(each[side][name] for each in rounds), 1) for side in (0, 1)))


def steps() -> None:
    lines = (DATA / "norway" / f"{name}.yaml" for name in ("origA1-loops", "origA8-rules"))
    side_by_side(time_steps, *lines)


def invest() -> None:
    side_by_side(time_invest, DATA / "norway" / "origA1-loops.yaml")


def edits() -> None:
    days = (DATA / "days" / f"{name}.yaml" for name in ("nitra", "sagano"))
    side_by_side(time_edits, ROOT / "scenarios" / "coast.yaml", *days)


def recover() -> None:
    side_by_side(time_recover, ROOT / "scenarios" / "coast.yaml", DATA / "days" / "sagano.yaml")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if sys.argv[1:2] == ["--measure"]:
        print(railsim.__file__, json.dumps(globals()[sys.argv[2]](sys.argv[3])), sep="\n")
    else:
        run_parts(__doc__, steps, invest, edits, recover)
