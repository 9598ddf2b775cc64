"""The options of `design`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import Field
from typer import Option

from railsim.core import limits
from railsim.railway.spec.entry import Control
from railsim.studies import flags
from railsim.studies.folder import RUN_FILES, pictures
from railsim.studies.options import Asked, OnPage, Options, PageDuration

if TYPE_CHECKING:
    from railsim.results.run import Subject
    from railsim.studies.result import Result

_STEP_FILES = tuple(f"step-{number}.yaml" for number in range(1, 9))  # more than `--cheapest` ever has steps


class CommandOptions(Options):
    takes_plan = False
    stops_early = True
    output = "scenario"
    writes = ("scenario.yaml", "built.yaml", "changes.csv", *_STEP_FILES, *pictures("works"), *RUN_FILES)

    vehicles: Annotated[int | None, Option(metavar="N", help="The least journey time with at most so many.")] = None
    buffer: Annotated[str, Option(metavar="DURATION", help="Keep this in hand at every headway and turnround.")] = "0"
    round: Annotated[str, Option(metavar="DURATION", help="Written times are multiples of this.")] = "30s"
    build: Annotated[bool, Option("--build", help="Also rank changes to the line by what they make possible.")] = False
    cheapest: Annotated[
        bool, Option("--cheapest", help="With --build: find the cheapest set of works for the service.")
    ] = False
    options: Annotated[Path | None, Option(metavar="FILE", help="With --build: these works, with their costs.")] = None
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Default: 10, and 60 with --cheapest. It ends sooner with a proof."),
    ] = None
    iterations: Annotated[
        int | None,
        Option(metavar="N", help="Work for so many steps, such as 20000: the same seed then gives the same result."),
    ] = None
    seed: flags.Seed = 0
    workers: flags.Workers = None

    def read(self, file: Path) -> "Subject":
        """Its warnings are not said, since they would be those of the earliest times. The design's own are."""
        from railsim.formats.editing.draft import Draft

        return Draft(file, quiet=True).scenario

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.design.study import design
        from railsim.studies.questions import scenario_of

        return design(scenario_of(asked.subject), progress=asked.progress, stop=asked.stop, **dict(self))


class PageOptions(Options):
    """A service of a finished timetable is designed anew."""

    takes_plan = False
    stops_early = True
    train_button = "Design its minutes"

    service: Annotated[
        str,
        OnPage(
            "the picked train's",
            filled_with="any train",
            control=Control("train"),
            help="Its return workings, and the trains that share its vehicles, are designed with it.",
        ),
    ]
    vehicles: Annotated[
        int | None,
        Field(ge=0, le=limits.TRAINS),
        OnPage("the fewest", help="The shortest journeys with at most so many."),
    ] = None
    buffer: Annotated[PageDuration, OnPage("none", help="Keep this in hand at every headway and turnround.")] = "0"
    cheapest: Annotated[
        bool,
        OnPage("", "Build what it needs", help="Find the cheapest works with which it can run. It may take a minute."),
    ] = False

    def answer(self, asked: Asked) -> "Result":
        from railsim.railway.spelling.values import duration
        from railsim.studies.design.anew import redesigned, with_cheapest_works
        from railsim.studies.questions import scenario_of

        scenario = scenario_of(asked.subject)
        study = with_cheapest_works if self.cheapest else redesigned
        return study(scenario, [self.service], duration(self.buffer), self.vehicles, asked.progress, asked.stop)
