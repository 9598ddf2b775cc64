from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output
from railsim.core.errors import InputError


def recover(
    file: options.File,
    now: Annotated[str, Option(metavar="TIME", help="All that happened before this stays.")],
    plan: options.PlanFile = None,
    hold: Annotated[
        list[str] | None, Option(metavar="ID=40m", help="This train stands where it is. Repeatable.")
    ] = None,
    close: Annotated[
        list[str] | None, Option(metavar="A,B=09:22..11:00", help="No train can enter these sections. Repeatable.")
    ] = None,
    delay: options.Delay = None,
    cancel_cost: Annotated[
        str | None,
        Option(metavar="DURATION", help="Allow cancelling and turning short. A whole train costs this much tardiness."),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Think for about this long. Default: 1.5.")
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    picture: options.Picture = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """What to do now? Plans the rest of the day again after a disruption. Without --plan, it plans first."""
    from railsim.report import answers, terminal

    if wrong := next((text for text in close or () if "=" not in text), None):
        raise InputError(f'--close "{wrong}": write two stations and two times, such as A,B=09:22..11:00.')
    scenario, given = options.asked_of(file, plan)
    folder = output.Folder(out, scenario, railsim.Recovery, file, plan)
    output.check_picture(picture, file, plan)
    result = railsim.recover(
        scenario,
        given,
        now=now,
        hold=options.delays_of(hold, "--hold"),
        close=[options.assignment(text, "--close", "A,B=09:22..11:00") for text in close or ()],
        delays=options.delays_of(delay),
        cancel_cost=cancel_cost,
        time_limit=time_limit,
        seed=seed,
        workers=workers,
    )
    if picture:
        railsim.save_picture(result, picture)
    lines = [*answers.recovery_lines(result), "", *answers.action_lines(result, most=60)]
    output.deliver(result, lambda: terminal.show_lines(lines), folder, json, True)
