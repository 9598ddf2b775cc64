"""What `exact` proves, beside a plain CP-SAT model. `norway` takes 6 minutes, and `displib` 9."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from common import DATA, best_known, header, judged, kept, row, run_parts

import railsim
from railsim.planning.budget import Budget
from railsim.planning.exact.solver import optimise
from railsim.results.run import Subject


class Proof(NamedTuple):
    cost: int | None
    bound: int
    seconds: float

    @property
    def proven(self) -> bool:
        return self.cost == self.bound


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


def unproven(proofs: dict[str, Proof]) -> str:
    return ", ".join(f"{name} {100 * p.bound / p.cost:.1f} %" for name, p in proofs.items() if not p.proven)


def norway() -> None:
    best = best_known("norway")
    railsim.plan(railsim.generate_line(4, 4), "exact", iterations=10)  # compiles
    header("lines", "how", "proven in 10 s", "in under 1 s", "bound, as a share of the cost")
    for start, end in (("", "-open"), ("orig", "-loops")):
        names = [name for name in best if name.startswith(start) and name.endswith(end)]
        lines = {name: DATA / "norway" / f"{name}.yaml" for name in names}
        ours = {name.removesuffix(end): exact(line, 10, best[name]["total_tardiness"]) for name, line in lines.items()}
        theirs = [plain(railsim.read(line), 10) for line in lines.values()]
        for how, proofs, rest in (("`exact`", ours.values(), unproven(ours)), ("plain CP-SAT", theirs, "")):
            quick = sum(proof.proven and proof.seconds < 1 for proof in proofs)
            row(f"{len(names)} `{start}*{end}`", how, sum(proof.proven for proof in proofs), quick, rest)


def displib() -> None:
    def measured(name: str, known: int) -> list[Any]:
        cost, bound, seconds = exact(DATA / "displib" / f"{name}.json", 60, known)
        return [name, cost, bound, round(seconds, 1)]

    rows = (measured(*each) for each in best_known("displib").items())
    done = kept("displib-proofs", ["problem", "cost", "bound", "seconds"], rows)
    print(f"\n{sum(cost == bound for _, cost, bound, _ in done)} of {len(done)} proven.")


if __name__ == "__main__":
    run_parts(__doc__, norway, displib)
