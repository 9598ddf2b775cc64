"""The options of `fit`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from railsim.railway.spec.entry import Control
from railsim.studies import flags
from railsim.studies.folder import RUN_FILES, pictures
from railsim.studies.options import Asked, OnPage, Options

if TYPE_CHECKING:
    from railsim.studies.result import Result


class CommandOptions(Options):
    writes = ("scenario.yaml", *RUN_FILES, *pictures("paths"))

    like: Annotated[
        str | None,
        Option(metavar="ID", help="The new train is like this one."),
        OnPage("the picked train", filled_with="any train", control=Control("train")),
    ] = None
    category: Annotated[
        str | None,
        Option("--class", metavar="NAME", help="Or it is of this class."),
        OnPage("that train's", "Or of the class", control=Control("class")),
    ] = None
    window: Annotated[
        str | None,
        Option(metavar="10:00-14:00", help="When it may leave. Default: while any train runs."),
        OnPage("any time", "Leaves within", filled_with="times in view"),
    ] = None
    origin: Annotated[
        str | None,
        Option("--from", metavar="STATION", help="Where it starts."),
        OnPage("its origin", "From", control=Control("station")),
    ] = None
    to: Annotated[
        str | None,
        Option(metavar="STATION", help="Where it ends."),
        OnPage("its destination", control=Control("station")),
    ] = None
    arrive_by: Annotated[
        str | None, Option(metavar="TIME", help="Find the latest path that arrives by then, not the first to arrive.")
    ] = None
    most: Annotated[bool, Option("--most", help="Add as many as fit."), OnPage("", "As many as fit")] = False
    both_ways: Annotated[
        bool,
        Option("--return", help="Add a train each way in turn. They are not one vehicle's round trip."),
        OnPage("", "A train each way"),
    ] = False
    allow: Annotated[
        str | None,
        Option(metavar="DURATION", help="Plan the others anew, for at most this much more tardiness in all."),
    ] = None
    seed: flags.Seed = 0

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.fit.study import fit

        return fit(asked.subject, asked.plan, progress=asked.progress, **dict(self))


class PageOptions(CommandOptions):
    """A class goes before the train that the page has filled in."""

    def applies(self, option: str) -> bool:
        return option != ("like" if self.category else "category")

    def answer(self, asked: Asked) -> "Result":
        return CommandOptions.of(dict(self) | {"like": None if self.category else self.like}).answer(asked)
