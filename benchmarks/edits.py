"""From an edit to a simulated plan, in one process. Under a minute."""

import logging
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from common import DATA, header, row, run_parts

import railsim

FILES = [Path(__file__).parents[1] / "scenarios" / "coast.yaml", DATA / "days" / "nitra.yaml"]
logging.getLogger("railsim").setLevel(logging.ERROR)


def milliseconds(work: Callable[[int], object]) -> float:
    """The median of nine, after one that compiles."""
    moments = []
    for n in range(10):
        began = time.perf_counter()
        work(n)
        moments.append(1000 * (time.perf_counter() - began))
    return median(moments[1:])


def timed(path: Path) -> list[float]:
    draft = railsim.Draft(path)
    runs, trains = [railsim.run(draft.scenario, time_limit=1)], [train.id for train in draft.scenario.trains]
    moved = trains[len(trains) // 2].rpartition("-")[0] or trains[len(trains) // 2]

    def after(edit: Callable[[int], object]) -> Callable[[int], None]:
        def work(n: int) -> None:
            edit(n)
            runs.append(railsim.run(draft.scenario, start=runs[-1], time_limit=0))

        return work

    def add_or_remove(n: int) -> None:
        draft.remove("trains", "Extra") if n % 2 else draft.copy("trains", trains[0], by="20m", id="Extra")

    return [
        milliseconds(after(lambda n: draft.shift(moved, -60 if n % 2 else 60))),
        milliseconds(after(add_or_remove)),
        milliseconds(lambda _: railsim.run(railsim.read(path), time_limit=0)),
    ]


def speed() -> None:
    header("file", "move a train, ms", "add or remove one, ms", "peer: read, plan and simulate, ms")
    for path in FILES:
        row(path.stem, *map(round, timed(path)))


def quality() -> None:
    """The middle train is moved by a minute. Costs are weighted tardiness."""
    header("file", "at once", "1 s from the last plan", "5 s from nothing")
    for path in (*FILES, DATA / "norway" / "origA1-rules.yaml"):
        draft = railsim.Draft(path)
        before, trains = railsim.run(draft.scenario, time_limit=5), draft.scenario.trains
        draft.shift(trains[len(trains) // 2].id, "1m")
        ways = ({"start": before, "time_limit": 0}, {"start": before, "time_limit": 1}, {"time_limit": 5})
        row(path.stem, *(railsim.run(draft.scenario, **way).objective_value for way in ways))


if __name__ == "__main__":
    run_parts(__doc__, speed, quality)
