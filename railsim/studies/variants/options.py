"""The options of `variants`."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import Field
from typer import Argument, Option

from railsim.core.errors import InputError, one_of
from railsim.railway.spec.entry import Control
from railsim.studies import flags
from railsim.studies.folder import named_files, pictures
from railsim.studies.options import (
    REPORT_FORMATS,
    Asked,
    DelayOptions,
    OnPage,
    Options,
    PageDelay,
    PageDispatch,
    PageOnTime,
    Versions,
)

if TYPE_CHECKING:
    from railsim.railway.scenario import Scenario
    from railsim.results.run import Subject
    from railsim.studies.result import Result

_MOST_RUNS_ON_PAGE = 1_000_000


class CommandOptions(DelayOptions):
    takes_plan = False
    stops_early = True
    output = "report"
    file_help = "The scenario (.yaml) that the others are set against."
    writes = (*(f"report{suffix}" for suffix in REPORT_FORMATS), *pictures("variants"))

    others: Annotated[
        list[Path] | None, Argument(metavar="VARIANT", help="The scenarios to set against the first.")
    ] = None
    name: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="What the report calls a variant. Give it once for each file, in their order."),
    ] = None
    title: Annotated[str | None, Option(metavar="TEXT", help="The report's title.")] = None
    note: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="An assumption of your own, for the report's first page. Repeatable."),
    ] = None
    options: Annotated[
        Path | None, Option(metavar="FILE", help="Price the works by these options, as `invest` takes them.")
    ] = None
    stations: Annotated[
        str | None, Option(metavar="A,B,C", help="Give journey times between these. Default: the trains' ends.")
    ] = None
    window: Annotated[
        str | None, Option(metavar="07:00-09:00", help="The hours of the diagrams. Default: the two busiest.")
    ] = None
    runs: Annotated[int, Option(metavar="N", help="How many random days for each variant.")] = 1000
    on_time: flags.OnTime = "5m"
    dispatch: Annotated[
        str | None,
        Option(metavar="NAME", help=f"{flags.DISPATCHERS}. Default: the first file's `dispatch`, or keep-order."),
    ] = None
    seed: flags.Seed = 0
    workers: flags.Workers = None
    scheduler: flags.Scheduler = None

    def read(self, file: Path) -> "Subject":
        from railsim.studies.variants.sources import scenario_in

        return scenario_in(file)

    @cached_property
    def _scenarios(self) -> "list[Scenario]":
        from railsim.studies.variants.sources import scenario_in

        return [*map(scenario_in, self.others or ())]

    def inputs(self) -> Iterator[Path]:
        yield from super().inputs()
        yield from self.others or ()
        for scenario in self._scenarios:
            yield from named_files(scenario)

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.questions import scenario_of
        from railsim.studies.variants.study import variants

        return variants(
            scenario_of(asked.subject),
            *self._scenarios,
            names=self.name or None,
            notes=self.note,
            dispatch=asked.own_code(self.dispatch) if self.dispatch else None,
            progress=asked.progress,
            stop=asked.stop,
            **self.model_dump(exclude={"others", "name", "note", "dispatch"}),
        )


class PageOptions(Options):
    """The file on screen is set against itself as it was saved, or against other files that are open."""

    takes_plan = False
    stops_early = True
    needs_versions = True

    against: Annotated[
        str | None,
        OnPage(
            "this file as last saved",
            "Against",
            control=Control("choice"),
            help="What the others are set against. Files that you have opened from the start page are listed too.",
            lists_open_files=True,
        ),
    ] = None
    also: Annotated[
        tuple[str, ...],
        OnPage("none", "Further variants", control=Control("ticks"), help="Other open files.", lists_open_files=True),
    ] = ()
    delay: Annotated[
        PageDelay | None,
        OnPage("the files' own", "Delay at each origin", control=Control("delay"), help="How late trains start."),
    ] = None
    runs: Annotated[
        int, Field(ge=1, le=_MOST_RUNS_ON_PAGE), OnPage("1000", "Days", help="How many days are simulated.")
    ] = 1000
    on_time: PageOnTime = "5m"
    dispatch: PageDispatch = None
    title: Annotated[str | None, OnPage("Comparison of variants", "Title", help="The report's title.")] = None

    def applies(self, option: str) -> bool:
        """The answer itself says what it assumed."""
        return False

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.questions import scenario_of
        from railsim.studies.variants.study import variants

        assert asked.versions
        return variants(
            self._chosen(scenario_of(asked.subject), asked.versions),
            departure_delay=self.delay,
            runs=self.runs,
            on_time=self.on_time,
            dispatch=self.dispatch,
            title=self.title,
            progress=asked.progress,
            stop=asked.stop,
        )

    def _chosen(self, on_screen: "Scenario", versions: Versions) -> "dict[str, Scenario]":
        """Return the variants by their names, with the one that the others are set against first."""
        from railsim.studies.variants.sources import names_of

        files = dict.fromkeys(filter(None, (self.against, *self.also)))
        others = [versions.others[one_of(name, versions.others, "open file")] for name in files]
        *names, own = names_of([*others, on_screen])
        chosen = dict(zip(names, others, strict=True))
        if self.against:
            return chosen | {own: on_screen}
        if not versions.saved:
            raise InputError("this file has not been saved yet, so there is nothing to set it against.")
        if versions.saved.spec != on_screen.spec:
            return {f"{own} as saved": versions.saved} | chosen | {f"{own} as edited": on_screen}
        if not chosen:
            raise InputError("this file is as it was last saved. Edit it first, or choose another open file.")
        return {own: on_screen} | chosen
