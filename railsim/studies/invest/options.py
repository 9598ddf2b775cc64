"""The options of `invest`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from railsim.studies import flags
from railsim.studies.folder import pictures
from railsim.studies.options import Asked, DelayOptions, OnPage, Options, PageDelay

if TYPE_CHECKING:
    from railsim.studies.result import Result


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
    runs: Annotated[int | None, Option(metavar="N", help="How many random days. Default: 500 for keep-order.")] = None
    dispatch: Annotated[str, Option(metavar="NAME", help="Under delays: keep-order, first-come or replan.")] = (
        "keep-order"
    )
    seed: flags.Seed = 0
    workers: flags.Workers = None
    scheduler: flags.Scheduler = None

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.invest.study import invest

        return invest(
            asked.subject,
            asked.plan,
            kinds=self.kind or (),
            dispatch=asked.own_code(self.dispatch),
            progress=asked.progress,
            stop=asked.stop,
            **self.model_dump(exclude={"kind", "dispatch"}),
        )


class PageOptions(Options):
    """Without a delay, the savings are those of the plan in view, whatever delays the file has."""

    stops_early = True

    kind: Annotated[str | None, OnPage("all")] = None
    delay: Annotated[PageDelay | None, OnPage("none")] = None

    def answer(self, asked: Asked) -> "Result":
        kinds = [self.kind] if self.kind else None
        return CommandOptions(kind=kinds, departure_delay=self.delay, no_delays=not self.delay).answer(asked)
