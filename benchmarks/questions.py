"""`invest` and `fit`, each beside the plain way to get its answer. About 5 minutes."""

import logging
import time
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Any

from common import DATA, header, row, run_parts

import railsim
from railsim.railway.edits.building import KINDS, built, candidates


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def best_two(values: dict[Any, int]) -> list[str]:
    """The best doubling, and the best loop."""
    found = (min((c for c in values if c.kind == kind), key=values.get) for kind in ("double", "loop"))
    return [f"{'–'.join(change.place)}: {values[change]}" for change in found]


def ranking() -> None:
    header("line", "how", "options", "best doubling", "best loop", "seconds")
    for name in ("origA1-loops", "origA9-loops"):
        line = railsim.read(DATA / "norway" / f"{name}.yaml")
        for how, kinds in (("`invest`, loops and doublings", ("loop", "double")), ("`invest`, all kinds", KINDS)):
            result, seconds = timed(lambda line=line, kinds=kinds: railsim.invest(line, kinds=kinds))
            values = {option.changes[0]: option.value for option in result.options}
            row(name, how, len(values), *best_two(values), seconds)
        began, changes = time.perf_counter(), candidates(line, ("loop", "double"))
        values = {each: railsim.run(built(line, [each]), time_limit=1).weighted_tardiness for each in changes}
        row(name, "peer: each planned for 1 s", len(values), *best_two(values), time.perf_counter() - began)


def pairs() -> None:
    header("line, without delays", "how", "weighted tardiness", "seconds")
    coast = railsim.read(Path(__file__).parents[1] / "scenarios" / "coast.yaml")
    for name, line in (("coast", coast), ("12 trains, 4 sections", railsim.generate_line(12, 4, per_hour=6))):
        result, seconds = timed(lambda line=line: railsim.invest(line, pick=2, no_delays=True))
        row(name, "`invest --pick 2`", result.picked.value, seconds)
        began, every = time.perf_counter(), list(combinations(candidates(line, KINDS), 2))
        best = min(railsim.run(built(line, pair), iterations=6000).weighted_tardiness for pair in every)
        row(name, f"peer: all {len(every)} pairs", best, time.perf_counter() - began)


def week() -> None:
    header("`week.yaml`, with a given plan", "seconds")
    line, reading = timed(lambda: railsim.read(DATA / "week.yaml"))
    plan = railsim.plan(line, iterations=0)
    run, simulating = timed(lambda: railsim.simulate(line, plan))
    row("peer: reading and simulating", reading + simulating)
    for what, train in (("like T1500", {"like": "T1500"}), ("over the whole line", {"origin": "S0", "to": "S100"})):
        result, seconds = timed(lambda train=train: railsim.fit(line, run, window="80:00-84:00", **train))
        row(f"`fit` on top, {what}: {len(result.paths)} paths", seconds)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    railsim.fit(toy := railsim.generate_line(4, 4), like=toy.trains[0].id)  # compiles
    run_parts(__doc__, ranking, pairs, week)
