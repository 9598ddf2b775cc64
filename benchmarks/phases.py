"""What each part of the search is worth: it is switched off in turn, for five seeds. About 6 minutes."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

from common import DATA, run_parts, sub32, tabulate
from days import CASES

import railsim
from railsim.results.run import Subject

SEARCH, NO_PROOF = "railsim.planning.search", {"railsim.planning.methods._WORTH_A_PROOF": 1e9}
WITHOUT: dict[str, dict[str, Any]] = {
    "population": {f"{SEARCH}.population._MOST_REPLICAS": 1},
    "scouts": {
        f"{SEARCH}.driver._BUSY_COOLING": 0.92,
        f"{SEARCH}.driver._FOR_SCOUTS": 0,
        f"{SEARCH}.driver._AFTER_SCOUTS": 0,
    },
    "knots": {f"{SEARCH}.driver._QUIET_COOLING": 1.0, **NO_PROOF},  # a hint works through knots
    "proof": NO_PROOF,
    "rolling": {f"{SEARCH}.rolling.Rolling.suits": False},
}


def problems() -> Iterator[tuple[str, Subject, int, tuple[str, ...]]]:
    """Hard ones of each family, with their seconds and the parts that are chiefly at work on them."""
    yield "nor5_large_1", railsim.read(DATA / "displib" / "nor5_large_1.json"), 5, ("knots", "proof")
    yield "wab_large_9", railsim.read(DATA / "displib" / "wab_large_9.json"), 4, ("population", "scouts")
    yield "trackA11-loops", railsim.read(DATA / "norway" / "trackA11-loops.yaml"), 4, ("population", "scouts")
    yield "sub32", railsim.read(sub32()), 4, ("rolling",)
    yield "draft-3", railsim.read(CASES / "draft-3.yaml"), 2, ("rolling",)


def costs(subject: Subject, seconds: int, changes: dict[str, Any]) -> list[int]:
    with ExitStack() as patches:
        for name, value in changes.items():
            patches.enter_context(patch(name, value))
        return [railsim.run(subject, time_limit=seconds, seed=seed).objective_value for seed in range(1, 6)]


def without() -> None:
    measured = (
        [name, seconds, part, *costs(subject, seconds, WITHOUT.get(part, {}))]
        for name, subject, seconds, parts in problems()
        for part in ("nothing", *parts)
    )
    tabulate(["problem", "seconds", "switched off", *(f"seed {seed}" for seed in range(1, 6))], measured)


if __name__ == "__main__":
    run_parts(__doc__, without)
