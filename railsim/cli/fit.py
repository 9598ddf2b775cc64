from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output


def fit(
    file: options.File,
    like: Annotated[str | None, Option(metavar="ID", help="The new train is like this one.")] = None,
    category: Annotated[str | None, Option("--class", metavar="NAME", help="Or it is of this class.")] = None,
    origin: Annotated[str | None, Option("--from", metavar="STATION", help="Where it starts.")] = None,
    to: Annotated[str | None, Option(metavar="STATION", help="Where it ends.")] = None,
    window: Annotated[
        str | None, Option(metavar="10:00-14:00", help="When it may leave. Default: while any train runs.")
    ] = None,
    arrive_by: Annotated[
        str | None, Option(metavar="TIME", help="Find the latest path that arrives by then, not the first to arrive.")
    ] = None,
    most: Annotated[bool, Option("--most", help="Add as many as fit.")] = False,
    both_ways: Annotated[bool, Option("--return", help="Add a train each way in turn.")] = False,
    allow: Annotated[
        str | None,
        Option(metavar="DURATION", help="Plan the others anew, for at most this much more tardiness in all."),
    ] = None,
    plan: options.PlanFile = None,
    seed: options.Seed = 0,
    picture: options.Picture = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Where does one more train fit? Exits with 1 if nowhere. Without --plan, it plans first."""
    from railsim.report import answers, terminal

    scenario, given = options.asked_of(file, plan)
    folder = output.Folder(out, scenario, railsim.Fit, file, plan)
    output.check_picture(picture, file, plan)
    result = railsim.fit(
        scenario,
        given,
        window=window,
        like=like,
        category=category,
        origin=origin,
        to=to,
        most=most,
        both_ways=both_ways,
        allow=allow,
        arrive_by=arrive_by,
        seed=seed,
    )
    if picture:
        railsim.save_picture(result, picture)

    def show() -> None:
        terminal.show_lines(answers.fit_lines(result))
        terminal.show_table(answers.path_table(result), most=60)

    output.deliver(result, show, folder, json, bool(result.paths))
