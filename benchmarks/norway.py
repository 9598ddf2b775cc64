"""The search on the Norwegian lines, beside a plain CP-SAT model. About 26 minutes."""

import json
from pathlib import Path

from common import DATA, best_known, gap, header, judged, mean, plain_cp_sat, row, run_parts, steps_a_second

import railsim

BEST = best_known("norway")


def searched(name: str, seconds: float, seed: int = 0) -> int:
    path = DATA / "norway" / f"{name}.yaml"
    return judged(path, railsim.run(railsim.read(path), time_limit=seconds, seed=seed).as_json())["total_tardiness"]


def peer(name: str, seconds: float) -> int | None:
    return plain_cp_sat(railsim.read(DATA / "norway" / f"{name}.yaml"), seconds)


def cases() -> None:
    folder = Path(__file__).parents[1] / "tests" / "cases"
    header("case", "optimum", "search", "exact", "plain CP-SAT")
    for name, optimum in json.loads((folder / "optimal.json").read_text()).items():
        scenario = railsim.read(folder / f"{name}.yaml")
        row(
            name,
            optimum,
            *(railsim.run(scenario, m).objective_value for m in ("search", "exact")),
            plain_cp_sat(scenario, 10),
        )


def open_lines() -> None:
    header("line", "published", "proven", "search, 5 s", "gap %", "plain CP-SAT, 5 s")
    reached = []
    for name in (name for name in BEST if name.endswith("-open")):
        best, proven = BEST[name]["total_tardiness"], BEST[name]["proven"]
        cost, other = searched(name, 5), peer(name, 5)
        row(name.removesuffix("-open"), best, "yes" if proven else "no", cost, gap(cost, best), other)
        reached += [(cost == best, other == best)] if proven else []
    ours, theirs = map(sum, zip(*reached, strict=True))
    print(f"\nOf {len(reached)} proven optima, the search reaches {ours} and plain CP-SAT {theirs}.")


def loops() -> None:
    header("line", "best known", "search, 10 s", "gap %", "search, 1 s", "plain CP-SAT, 10 s")
    gaps, as_good, planned = [], 0, 0
    for name in (name for name in BEST if name.endswith("-loops")):
        best, cost, quick, other = BEST[name]["total_tardiness"], searched(name, 10), searched(name, 1), peer(name, 10)
        row(name.removesuffix("-loops"), best, cost, gap(cost, best), quick, other)
        gaps.append(gap(cost, best))
        as_good, planned = as_good + (other is None or quick <= other), planned + (other is not None)
    print(f"\nMean gap {mean(gaps):.2f} %, worst {max(gaps):.2f} %, {sum(g < 0 for g in gaps)} below the best known.")
    print(
        f"Plain CP-SAT finds a plan on {planned}. With 1 s the search is at least as good on {as_good} of {len(gaps)}."
    )


def rules() -> None:
    header("line", "best known", "search, 5 s", "gap %", "steps a second", "first-come", "plain CP-SAT, 5 s")
    gaps = []
    for name in (name for name in BEST if name.endswith("-rules")):
        line, best = railsim.read(DATA / "norway" / f"{name}.yaml"), BEST[name]["total_tardiness"]
        speed, cost = steps_a_second(line), searched(name, 5)
        peers = railsim.simulate(line).total_tardiness, peer(name, 5)
        row(name.removesuffix("-rules"), best, cost, gap(cost, best), speed, *peers)
        gaps.append(gap(cost, best))
    print(f"\nMean gap {mean(gaps):.2f} %, worst {max(gaps):.2f} %.")


def seeds() -> None:
    """The lines with loops on which a search of 1 s falls short, and one more."""
    header("line", "best known", "seeds 1 to 5, 10 s each", "spread %")
    for name in ("stationA11", "trackA11", "stationA8", "trackA8", "stationA1", "origB11"):
        costs = [searched(f"{name}-loops", 10, seed) for seed in range(1, 6)]
        row(name, BEST[f"{name}-loops"]["total_tardiness"], ", ".join(map(str, costs)), gap(max(costs), min(costs)))
    print(f"\ntrackA11-open in 30 s: {searched('trackA11-open', 30)}.")


if __name__ == "__main__":
    run_parts(__doc__, cases, seeds, open_lines, loops, rules)
