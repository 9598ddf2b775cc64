"""The options of `invest`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from railsim.railway.spec.entry import Control
from railsim.studies import flags
from railsim.studies.folder import pictures
from railsim.studies.options import Asked, DelayOptions, OnPage, Options, PageDelay

if TYPE_CHECKING:
    from railsim.studies.result import Result

_KINDS = (
    ("loop", "a loop at a station"),
    ("track", "one more track"),
    ("lengthen", "a longer track"),
    ("double", "double track"),
    ("signal", "one more signal"),
    ("new-loop", "a new loop"),
)


class CommandOptions(DelayOptions):
    stops_early = True
    writes = ("scenario.yaml", "plan.yaml", *pictures("savings", "before", "after"))

    kind: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="loop, track, lengthen, double, signal or new-loop. Repeatable. Default: all."),
    ] = None
    options: Annotated[Path | None, Option(metavar="FILE", help="Rank these changes, with their costs.")] = None
    pick: Annotated[int | None, Option(metavar="N", help="Find the best set of at most N changes.")] = None
    budget: Annotated[float | None, Option(metavar="X", help="Find the best set that costs at most X.")] = None
    no_delays: Annotated[bool, Option("--no-delays", help="Leave out the scenario's own delays.")] = False
    runs: Annotated[
        int | None,
        Option(metavar="N", help="How many random days. Default: 500 for keep-order, 100 for first-come, and else 10."),
    ] = None
    dispatch: Annotated[
        str | None,
        Option(metavar="NAME", help=f"Under delays: keep-order, first-come or replan. {flags.USUAL_DISPATCHER}"),
    ] = None
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For the whole study, roughly. Default: as long as it takes.")
    ] = None
    seed: flags.Seed = 0
    workers: flags.Workers = None
    scheduler: flags.Scheduler = None

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.invest.study import invest

        return invest(
            asked.subject,
            asked.plan,
            kinds=self.kind or (),
            dispatch=self.dispatch and asked.own_code(self.dispatch),
            progress=asked.progress,
            stop=asked.stop,
            **self.model_dump(exclude={"kind", "dispatch"}),
        )


class PageOptions(Options):
    """As on the command line, the file's own delays count unless they are left out."""

    stops_early = True

    kind: Annotated[str | None, OnPage("all kinds", "Works", control=Control("choice", choices=_KINDS))] = None
    delay: Annotated[
        PageDelay | None,
        OnPage("the file's own", "Delay at each origin", control=Control("delay"), help="How late trains start."),
    ] = None
    no_delays: Annotated[bool, OnPage("", "Without the file's delays", help="Value the plan as it is.")] = False

    def uses_own_delays(self) -> bool:
        return not self.no_delays

    def applies(self, option: str) -> bool:
        return option != "delay" or bool(self.delay) or not self.no_delays

    def answer(self, asked: Asked) -> "Result":
        kinds = [self.kind] if self.kind else None
        return CommandOptions(kind=kinds, departure_delay=self.delay, no_delays=self.no_delays).answer(asked)
