"""The flags that several commands share. They serve as annotations of a command's arguments or of a study's options."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railsim.core.errors import InputError

ANY_FILE = "A scenario (.yaml), a DISPLIB problem (.json) or a job shop (.txt)."
METHODS = "srt, sct, sdd, bottleneck, tabu, search or exact; or a priority rule of your own, as FILE.py:NAME."
DISPATCHERS = "keep-order, first-come or replan; or one of your own, as FILE.py:NAME"
USUAL_DISPATCHER = "Default: the file's `dispatch`, or keep-order."
USUAL_DELAY = "exp:2m"  # at each origin, where a study needs delays and neither the user nor a file gives any
_DISTRIBUTIONS = "5m, exp:5m, uniform:0..10m, lognormal:5m,3m or from:FILE.csv"

PlanBy = Annotated[str | None, Option("--method", metavar="NAME", help=f"In place of --plan: {METHODS}")]
Actual = Annotated[
    Path, Argument(metavar="ACTUAL", help="A CSV file or workbook with date, train, station, arrive and depart.")
]
OnTime = Annotated[str, Option(metavar="DURATION", help="An arrival this late still counts as punctual.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random choices.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="How many cores to use. Default: all, or a container's share.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")]
Delay = Annotated[list[str] | None, Option(metavar="ID=10m", help="This train starts late. Repeatable.")]
DepartureDelay = Annotated[str | None, Option(metavar="SPEC", help=f"Random delay at each origin: {_DISTRIBUTIONS}.")]
RunDelay = Annotated[str | None, Option(metavar="SPEC", help="Random delay on each section, written likewise.")]
DwellDelay = Annotated[
    str | None, Option(metavar="SPEC", help="Random delay at each stop on the way, written likewise.")
]
Share = Annotated[float | None, Option(metavar="P", help="The chance that a delay strikes. Default: 1.")]


def assignment(text: str, flag: str, example: str) -> tuple[str, str]:
    """Return the two sides of `NAME=VALUE`. Raises InputError, with the example, if there are not two."""
    name, equals, value = text.rpartition("=")
    if not equals or not name.strip():
        raise InputError(f'{flag} "{text}": write a train and a time, such as {example}.')
    return name.strip(), value


def delays_of(texts: list[str] | None, flag: str = "--delay") -> dict[str, str]:
    """Return the values of `--delay` or the like, by train. No train may be named twice."""
    delays = dict(assignment(text, flag, "R-3=10m") for text in texts or ())
    if len(delays) < len(texts or ()):
        raise InputError(f"{flag} names a train twice.")
    return delays
