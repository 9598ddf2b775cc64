"""The options of `recover`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from railsim.core.errors import InputError
from railsim.studies import flags
from railsim.studies.folder import RUN_FILES
from railsim.studies.options import Asked, OnPage, Options

if TYPE_CHECKING:
    from railsim.studies.result import Result

_A_CLOSURE = "A,B=09:22..11:00"


class CommandOptions(Options):
    writes = ("scenario.yaml", *RUN_FILES)

    now: Annotated[str, Option(metavar="TIME", help="All that happened before this stays.")]
    hold: Annotated[list[str] | None, Option(metavar="ID=40m", help="This train stands where it is. Repeatable.")] = (
        None
    )
    close: Annotated[
        list[str] | None, Option(metavar=_A_CLOSURE, help="No train can enter these sections. Repeatable.")
    ] = None
    delay: flags.Delay = None
    cancel_cost: Annotated[
        str | None,
        Option(metavar="DURATION", help="Allow cancelling and turning short. A whole train costs this much tardiness."),
    ] = None
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Think for about this long. Default: 1.5.")] = (
        None
    )
    seed: flags.Seed = 0
    workers: flags.Workers = None

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.recover.study import recover

        if wrong := next((text for text in self.close or () if "=" not in text), None):
            raise InputError(f'--close "{wrong}": write two stations and two times, such as {_A_CLOSURE}.')
        return recover(
            asked.subject,
            asked.plan,
            hold=flags.delays_of(self.hold, "--hold"),
            close=[flags.assignment(text, "--close", _A_CLOSURE) for text in self.close or ()],
            delays=flags.delays_of(self.delay),
            **self.model_dump(exclude={"hold", "close", "delay"}),
        )


class PageOptions(Options):
    """One train is held."""

    after_click = "{train} stands from {time}. For how long? Enter asks what to do."

    train: Annotated[str | None, OnPage("the picked train", filled_with="picked train")] = None
    now: Annotated[str | None, OnPage("09:22", filled_with="clicked time")] = None
    hold: Annotated[str, OnPage("40m")] = "40m"
    cancel_cost: Annotated[str | None, OnPage("none is cancelled")] = None

    def answer(self, asked: Asked) -> "Result":
        if not self.train or not self.now:
            raise InputError("name a train, and the moment from which it stands.")
        hold = [f"{self.train}={self.hold}"]
        return CommandOptions(now=self.now, hold=hold, cancel_cost=self.cancel_cost).answer(asked)
