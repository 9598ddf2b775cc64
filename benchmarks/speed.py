"""Time and memory of commands, each beside a simpler peer. About 2 minutes."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from common import DATA, Measured, command, header, measured, row, run_parts, steps_a_second

import railsim

LINE = DATA / "norway" / "origA1-loops.yaml"
SCRATCH = tempfile.TemporaryDirectory()
WORK = Path(SCRATCH.name)


def show(what: str, result: Measured) -> None:
    row(what, result.seconds, round(result.megabytes))


def median_of_three(*args: Any) -> Measured:
    return sorted(command(*args) for _ in range(3))[1]


def long_line(trains: int) -> Path:
    railsim.write(path := WORK / f"line-{trains}.yaml", railsim.generate_line(trains, 50))
    return path


def start_up() -> None:
    header("command", "seconds", "MB")
    os.environ["NUMBA_CACHE_DIR"] = str(WORK / "cache")
    show("first `run` ever, which compiles", command("run", LINE, "--iterations", 100))
    del os.environ["NUMBA_CACHE_DIR"]
    show("`--help`", median_of_three("--help"))
    show("`run origA1-loops --method sct`", median_of_three("run", LINE, "--method", "sct"))
    show("`run origA1-loops`", median_of_three("run", LINE))
    railsim.write_plan(plan := WORK / "plan.yaml", railsim.read(LINE), railsim.plan(railsim.read(LINE)))
    show("`draw origA1-loops --plan`, SVG", median_of_three("draw", LINE, "--plan", plan, "-o", WORK / "line.svg"))
    show("peer: `import numba, simpy`", measured("-c", "import numba, simpy"))
    show("peer: `import matplotlib.figure`", measured("-c", "import matplotlib.figure"))


def scale() -> None:
    header("50 sections", "seconds", "MB", "weighted tardiness")
    for trains, options in ((100, ("--method", "sct")), (1000, ("--method", "sct")), (1000, ())):
        result = command("run", long_line(trains), *options, "--json")
        row(
            f"{trains} trains, {'SCT with repair' if options else 'search'}",
            result.seconds,
            round(result.megabytes),
            json.loads(result.out)["weighted_tardiness"],
        )


def steps() -> None:
    header("scenario", "steps a second, one core")
    for name, path in (("origA1-loops", LINE), ("100 trains", long_line(100)), ("1,000 trains", long_line(1000))):
        row(name, steps_a_second(railsim.read(path)))


if __name__ == "__main__":
    run_parts(__doc__, start_up, scale, steps)
