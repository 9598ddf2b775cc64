"""The arguments that several commands share. Those that studies have too are in `studies/flags.py`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railsim.studies.flags import ANY_FILE, METHODS

File = Annotated[Path, Argument(metavar="FILE", help=ANY_FILE)]
Method = Annotated[str, Option(metavar="NAME", help=METHODS)]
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
        help="Search for this long. Reading, compiling and the final simulation come on top. "
        "Default: until improvement dries up; 10 s at most, or more for over 500 trains.",
    ),
]
Iterations = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Search for this many steps in all. Without a time limit, the same seed and workers give the same plan.",
    ),
]
NoRepair = Annotated[
    bool, Option("--no-repair", help="Report orders that cannot run on the stations' tracks, and do not mend them.")
]
PlanFile = Annotated[
    Path | None, Option("--plan", metavar="PLAN", help="The plan.yaml of an earlier run, or a DISPLIB solution.")
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results, with pictures, to this folder.")]
Output = Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")]
Picture = Annotated[Path | None, Option("--output", "-o", metavar="PICTURE", help="Draw the result to this file.")]
Paper = Annotated[str, Option(metavar="NAME", help="For a PDF: A4, A3 or letter, in landscape.")]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
Written = Annotated[bool, Option("--written", help="Give passengers, or duties, the written times and not the plan's.")]
