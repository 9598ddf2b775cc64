"""What each part of the search is worth: it is switched off in turn, for five seeds. About 20 minutes."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

from common import DATA, gap, header, kept, mean, row, run_parts
from days import CASES, RULES

import railsim
from railsim.results.run import Subject

SEARCH, NO_PROOF = "railsim.planning.search", {"railsim.planning.methods._WORTH_A_PROOF": 1e9}
WITHOUT: dict[str, dict[str, Any]] = {
    "population": {f"{SEARCH}.population._MOST_REPLICAS": 1},
    "scouts": {f"{SEARCH}.knots._MOST_PLANS": 1},
    "knots": {f"{SEARCH}.driver._BEFORE_KNOTS": 1.0, **NO_PROOF},  # a hint works through knots
    "proof": NO_PROOF,
    "rolling": {f"{SEARCH}.rolling.Rolling.suits": False},
}
QUIET, BUSY = ("population", "knots", "proof"), ("population", "scouts", "knots")
VEHICLES = ("population", "rolling")


def problems() -> Iterator[tuple[str, Subject, int, tuple[str, ...]]]:
    """Hard ones of each family, with their seconds and the parts that are at work on them."""
    for names, seconds, parts in (
        (("nor1_full_4",), 1, QUIET[:-1]),
        (("nor2_1", "nor3_1", "smi_headway_1"), 1, BUSY),
        (("nor4_large_3", "nor5_small_1", "nor5_large_1"), 6, QUIET),
        (("wab_small_10", "wab_large_9", "stationA11-loops", "trackA11-loops"), 6, BUSY),
        (("stationA11-loops",), 15, ("scouts",)),
    ):
        for name in names:
            file = f"norway/{name}.yaml" if name.endswith("-loops") else f"displib/{name}.json"
            yield name, railsim.read(DATA / file), seconds, parts
    for name in ("draft-3", "draft-11"):
        yield name, railsim.read(CASES / f"{name}.yaml"), 2, VEHICLES
    yield "3 trains an hour", railsim.generate_line(120, 20, per_hour=3, tracks=3, **RULES), 6, VEHICLES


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
    rows = kept("phases", ["problem", "seconds", "switched off", *(f"seed {seed}" for seed in range(1, 6))], measured)
    found = {(f"{name}, {seconds} s", part): own for name, seconds, part, *own in rows}
    header("problem", "spread of the seeds %", *WITHOUT)
    for name, whole in ((name, own) for (name, part), own in found.items() if part == "nothing"):
        gaps = (
            f"{gap(mean(found[name, part]), mean(whole)):+.1f}" if (name, part) in found else "" for part in WITHOUT
        )
        row(name, f"{gap(max(whole), min(whole)):.1f}", *gaps)


if __name__ == "__main__":
    run_parts(__doc__, without)
