"""Running times from physics: against TrainRuns.jl's published times, and what they cost to compute. Under a minute."""

import json
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from common import DATA, gap, header, row, run_parts, tabulate

import railsim
from railsim.railway.physics.drive import Drive

STOCK = Path(__file__).parents[1] / "scenarios" / "stock"


def seconds(work: Callable[[], object], runs: int) -> float:
    """The median, after one run that compiles."""
    moments = []
    for _ in range(runs + 1):
        began = time.perf_counter()
        work()
        moments.append(time.perf_counter() - began)
    return median(moments[1:])


def published() -> None:
    def measured(name: str, peer: float) -> list[object]:
        own = railsim.times(railsim.read(DATA / "physics" / f"{name}.yaml"), "T")
        taken = seconds(lambda: Drive(own.train.task).times(), 20)
        return [name, round(peer, 1), own.total, round(gap(own.total, peer), 2), round(1000 * taken, 2)]

    theirs = json.loads((DATA / "physics" / "seconds.json").read_text())
    heads = ["train and path", "TrainRuns.jl, s", "railsim, s", "gap %", "ms to compute"]
    tabulate(heads, (measured(*each) for each in theirs.items()))


def line(kinds: list[str], whole_line: bool) -> str:
    """1,000 trains over 50 sections of 5 km, with a row of the profile for each km."""
    chance = random.Random(1)
    lines = ["stations:", *(f"- {{name: S{n}, km: {5 * n}}}" for n in range(51)), "profile:"]
    lines += [
        f"- {{km: {km}, speed: {chance.choice([60, 90, 120])}, gradient: {chance.randint(-8, 8)}}}" for km in range(250)
    ]
    lines += ["classes:", *(f"  k{n}: {{speed: {60 + 5 * n}{kinds[n % len(kinds)]}}}" for n in range(10)), "trains:"]
    for n in range(1000):
        a, b = chance.sample([0, 50] if whole_line else range(51), 2)
        lines.append(f"- {{id: T{n}, class: k{n % 10}, from: S{a}, to: S{b}, depart: {n}m}}")
    return "\n".join(lines)


def reading() -> None:
    header("1,000 trains of 10 kinds", "reading, s", "peer: with speeds alone, s")
    stock = [f", stock: '{STOCK / name}.yaml'" for name in ("railcar", "stone")]
    with tempfile.TemporaryDirectory() as folder:
        for name, whole_line in (("over all 50 sections", True), ("between random stations", False)):
            taken = []
            for kinds in (stock, [""]):
                (path := Path(folder, "line.yaml")).write_text(line(kinds, whole_line))
                taken.append(seconds(partial(railsim.read, path), 3))
            row(name, *taken)


if __name__ == "__main__":
    run_parts(__doc__, published, reading)
