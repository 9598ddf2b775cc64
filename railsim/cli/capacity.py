from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output


def capacity(
    file: options.File,
    window: Annotated[
        str | None, Option(metavar="07:00-09:00", help="Default: the whole timetable, and each stretch's busiest hour.")
    ] = None,
    stretch: Annotated[
        str | None,
        Option(metavar="A,B", help="The stretch whose compressed diagram is drawn. Default: the bottleneck."),
    ] = None,
    plan: options.PlanFile = None,
    seed: options.Seed = 0,
    picture: options.Picture = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """How full is the line? Pushes each stretch's trains together. Without --plan, it plans first."""
    from railsim.report import answers, summary, terminal

    scenario, given = options.asked_of(file, plan)
    folder = output.Folder(out, scenario, railsim.Capacity, file, plan)
    output.check_picture(picture, file, plan)
    result = railsim.capacity(scenario, given, window=window, seed=seed)
    if picture:
        railsim.save_picture(result, picture, stretch=stretch)

    def show() -> None:
        terminal.show_lines(answers.capacity_lines(result))
        terminal.show_table(summary.capacity_table(result))

    output.deliver(result, show, folder, json, True, stretch=stretch)
