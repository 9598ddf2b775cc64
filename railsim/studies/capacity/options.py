"""The options of `capacity`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from railsim.studies import flags
from railsim.studies.folder import pictures
from railsim.studies.options import Asked, OnPage, Options

if TYPE_CHECKING:
    from railsim.studies.result import Result


class CommandOptions(Options):
    writes = pictures("capacity")

    window: Annotated[
        str | None,
        Option(metavar="07:00-09:00", help="Default: the whole timetable, and each stretch's busiest hour."),
        OnPage("all day", "Times", help="Such as 07:00-09:00."),
    ] = None
    stretch: Annotated[
        str | None,
        Option(metavar="A,B", help="The stretch whose compressed diagram is drawn. Default: the bottleneck."),
    ] = None
    seed: flags.Seed = 0

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.capacity.study import capacity

        result = capacity(asked.subject, asked.plan, window=self.window, seed=self.seed)
        result.drawn_stretch = self.stretch
        return result
