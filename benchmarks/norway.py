"""The search on the Norwegian lines, beside first-come and a plain CP-SAT model. About 30 minutes."""

import json
from pathlib import Path

from common import DATA, best_known, header, judged, plain_cp_sat, row, run_parts, tabulate

import railsim

BEST = best_known("norway")
SECONDS = {"open": 5, "loops": 10, "rules": 5}  # by kind of line


def searched(name: str, seconds: float, seed: int = 0) -> int:
    path = DATA / "norway" / f"{name}.yaml"
    return judged(path, railsim.run(railsim.read(path), time_limit=seconds, seed=seed).as_json())["total_tardiness"]


def read(name: str) -> railsim.Scenario:
    return railsim.read(DATA / "norway" / f"{name}.yaml")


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


def table(kind: str) -> None:
    def measured(name: str) -> list[int]:
        return [searched(name, SECONDS[kind]), searched(name, 1), railsim.simulate(read(name)).total_tardiness]

    columns = ["line", "best known", f"search {SECONDS[kind]} s", "search 1 s", "first-come"]
    tabulate(columns, ([name, best, *measured(name)] for name, best in of_kind(kind).items()))


def open_lines() -> None:
    table("open")


def loops() -> None:
    table("loops")


def rules() -> None:
    table("rules")


def plain() -> None:
    lines = [(name, best, seconds) for kind, seconds in SECONDS.items() for name, best in of_kind(kind).items()]
    rows = ([name, best, seconds, plain_cp_sat(read(name), seconds)] for name, best, seconds in lines)
    tabulate(["line", "best known", "seconds", "plain CP-SAT"], rows)


if __name__ == "__main__":
    run_parts(__doc__, cases, open_lines, loops, rules, plain)
