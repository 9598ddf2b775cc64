"""The search on the Norwegian lines, beside a plain CP-SAT model. About 30 minutes."""

import json
from pathlib import Path
from typing import Any

from common import DATA, best_known, gap, header, judged, kept, mean, plain_cp_sat, row, run_parts, steps_a_second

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


def of_kind(kind: str) -> dict[str, int]:
    return {name: known["total_tardiness"] for name, known in BEST.items() if name.endswith(f"-{kind}")}


def show_gaps(rows: list[list[Any]]) -> None:
    """Of rows with the best known value, the search's cost, and last the peer's."""
    gaps, peers = [gap(cost, best) for _, best, cost, *_ in rows], [(own[-1], own[1]) for own in rows if own[-1]]
    below, equal = sum(each < 0 for each in gaps), gaps.count(0)
    print(f"\nMean gap {mean(gaps):.2f} %, worst {max(gaps):.2f} %; {below} below the best known, and {equal} equal.")
    print(f"Plain CP-SAT finds a plan on {len(peers)}, and the best known on {sum(a <= b for a, b in peers)}.")


def open_lines() -> None:
    rows = kept(
        "norway-open",
        ["line", "published", "search 5 s", "proven", "plain CP-SAT 5 s"],
        (
            [name, best, searched(name, 5), BEST[name]["proven"], peer(name, 5)]
            for name, best in of_kind("open").items()
        ),
    )
    show_gaps(rows)
    reached = [(cost == best, other == best) for _, best, cost, proven, other in rows if proven]
    ours, theirs = map(sum, zip(*reached, strict=True))
    print(f"Of {len(reached)} proven optima, the search reaches {ours} and plain CP-SAT {theirs}.")


def loops() -> None:
    lines = of_kind("loops").items()
    rows = kept(
        "norway-loops",
        ["line", "best known", "search 10 s", "search 1 s", "plain CP-SAT 10 s"],
        ([name, best, searched(name, 10), searched(name, 1), peer(name, 10)] for name, best in lines),
    )
    show_gaps(rows)
    print(
        f"With 1 s the search is at least as good on {sum(not other or quick <= other for *_, quick, other in rows)}."
    )


def rules() -> None:
    def measured(name: str) -> list[int | None]:
        line = railsim.read(DATA / "norway" / f"{name}.yaml")
        return [searched(name, 5), steps_a_second(line), railsim.simulate(line).total_tardiness, peer(name, 5)]

    columns = ["line", "best known", "search 5 s", "steps a second", "first-come", "plain CP-SAT 5 s"]
    show_gaps(kept("norway-rules", columns, ([name, best, *measured(name)] for name, best in of_kind("rules").items())))


def seeds() -> None:
    """Five congested lines with loops, and one more."""
    header("line", "best known", "seeds 1 to 5, 10 s each", "spread %")
    for name in ("stationA11", "trackA11", "stationA8", "trackA8", "stationA1", "origB11"):
        costs = [searched(f"{name}-loops", 10, seed) for seed in range(1, 6)]
        row(name, BEST[f"{name}-loops"]["total_tardiness"], ", ".join(map(str, costs)), gap(max(costs), min(costs)))
    print(f"\ntrackA11-open in 30 s: {searched('trackA11-open', 30)}.")


if __name__ == "__main__":
    run_parts(__doc__, cases, seeds, open_lines, loops, rules)
