"""What `exact` proves, beside a plain CP-SAT model. `norway` takes 4 minutes, and `displib` 9."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from common import DATA, best_known, header, judged, row, run_parts, tabulate

import railsim
from railsim.planning.budget import Budget
from railsim.planning.exact.solver import optimise
from railsim.results.run import Subject


class Proof(NamedTuple):
    cost: int | None
    bound: int
    seconds: float


def refereed(path: Path, run: railsim.Run) -> int:
    if path.suffix == ".yaml":
        return judged(path, run.as_json())["total_tardiness"]
    with tempfile.TemporaryDirectory() as out:
        railsim.save(run, out)
        return judged(path, json.loads(Path(out, "solution.json").read_text()))["objective_value"]


def exact(path: Path, limit: float, known: int) -> Proof:
    """Raises if the bound is above the cost of a known plan, or the referee finds a rule broken."""
    subject, began = railsim.read(path), time.perf_counter()
    plan = railsim.plan(subject, "exact", time_limit=limit)
    seconds, bound = time.perf_counter() - began, plan.source.lower_bound
    if bound > known:
        raise AssertionError(f"a false bound: {bound}, though a plan of {known} is known")
    return Proof(refereed(path, railsim.simulate(subject, plan)), bound, seconds)


def plain(subject: Subject, limit: float) -> Proof:
    began = time.perf_counter()
    try:
        plan = optimise(subject.problem, Budget(limit))
    except railsim.NoPlanError:
        return Proof(None, 0, limit)
    seconds = time.perf_counter() - began
    return Proof(railsim.simulate(subject, plan).objective_value, plan.source.lower_bound, seconds)


def norway() -> None:
    best = best_known("norway")
    railsim.plan(railsim.generate_line(4, 4), "exact", iterations=10)  # compiles
    header("line", *Proof._fields, *(f"plain CP-SAT: {field}" for field in Proof._fields))
    for name, known in best.items():
        if name.endswith("-open"):
            path = DATA / "norway" / f"{name}.yaml"
            row(name, *exact(path, 10, known["total_tardiness"]), *plain(railsim.read(path), 10))


def displib() -> None:
    def measured(name: str, known: int) -> list[Any]:
        cost, bound, seconds = exact(DATA / "displib" / f"{name}.json", 60, known)
        return [name, cost, bound, round(seconds, 1)]

    rows = (measured(*each) for each in best_known("displib").items())
    tabulate(["problem", "cost", "bound", "seconds"], rows)


if __name__ == "__main__":
    run_parts(__doc__, norway, displib)
