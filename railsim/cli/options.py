"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import railsim
from railsim.core.errors import InputError

if TYPE_CHECKING:
    from railsim import Orders, Plan, Scenario

File = Annotated[
    Path, Argument(metavar="FILE", help="A scenario (.yaml), a DISPLIB problem (.json) or a job shop (.txt).")
]
_METHODS = "srt, sct, sdd, bottleneck, tabu, search or exact; or a priority rule of your own, as FILE.py:NAME."
Method = Annotated[str, Option(metavar="NAME", help=_METHODS)]
PlanBy = Annotated[str | None, Option("--method", metavar="NAME", help=f"In place of --plan: {_METHODS}")]
DISPATCHERS = "keep-order, first-come or replan; or one of your own, as FILE.py:NAME"
Objective = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="tardiness (weighted), stop-tardiness (at every written time), max-tardiness, makespan or completion. "
        "Default: tardiness; for a job shop, makespan.",
    ),
]
TimeLimit = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        help="Search for this long. Default: until improvement dries up; 10 s at most, or more for over 500 trains.",
    ),
]
Iterations = Annotated[
    int | None,
    Option(metavar="N", help="Search for this many steps: the same seed and workers then give the same plan."),
]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random choices.")]
Workers = Annotated[int | None, Option(metavar="N", help="How many cores to use. Default: all.")]
NoRepair = Annotated[bool, Option("--no-repair", help="Report orders that cannot run, and do not mend them.")]
PlanFile = Annotated[Path | None, Option("--plan", metavar="PLAN", help="A plan file, or a DISPLIB solution.")]
Delay = Annotated[list[str] | None, Option(metavar="ID=10m", help="This train starts late. Repeatable.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results, with pictures, to this folder.")]
Output = Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")]
Picture = Annotated[Path | None, Option("--output", "-o", metavar="PICTURE", help="Draw the result to this file.")]
Paper = Annotated[str, Option(metavar="NAME", help="For a PDF: A4, A3 or letter, in landscape.")]
_SPEC = "5m, exp:5m, uniform:0..10m, lognormal:5m,3m or from:FILE.csv"
DepartureDelay = Annotated[str | None, Option(metavar="SPEC", help=f"At each origin: {_SPEC}.")]
RunDelay = Annotated[str | None, Option(metavar="SPEC", help="On each section.")]
DwellDelay = Annotated[str | None, Option(metavar="SPEC", help="At each stop on the way.")]
Share = Annotated[float | None, Option(metavar="P", help="The chance that a delay strikes. Default: 1.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]


def assignment(text: str, flag: str, example: str) -> tuple[str, str]:
    """The two sides of `NAME=VALUE`. Raises InputError, with the example, if there are not two."""
    name, equals, value = text.rpartition("=")
    if not equals or not name.strip():
        raise InputError(f'{flag} "{text}": write a train and a time, such as {example}.')
    return name.strip(), value


def delays_of(texts: list[str] | None, flag: str = "--delay") -> dict[str, str]:
    """The values of `--delay` or the like, by train. No train may be named twice."""
    delays = dict(assignment(text, flag, "R-3=10m") for text in texts or ())
    if len(delays) < len(texts or ()):
        raise InputError(f"{flag} names a train twice.")
    return delays


def asked_of(file: Path, plan: Path | None) -> "tuple[Scenario, Plan | Orders | None]":
    """The scenario that a planner's question is about, and its plan if one is named."""
    if not isinstance(scenario := railsim.read(file), railsim.Scenario):
        raise InputError(f"{file}: this needs a scenario: a job shop or a DISPLIB problem has no stations.")
    return scenario, railsim.read_plan(plan, scenario) if plan else None
