from pathlib import Path
from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output
from railsim.cli.own_code import named


def invest(
    file: options.File,
    kind: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="loop, track, lengthen, double, signal or new-loop. Repeatable. Default: all."),
    ] = None,
    own: Annotated[
        Path | None, Option("--options", metavar="FILE", help="Rank these changes, with their costs.")
    ] = None,
    pick: Annotated[int | None, Option(metavar="N", help="Find the best set of at most N changes.")] = None,
    budget: Annotated[float | None, Option(metavar="X", help="Find the best set that costs at most X.")] = None,
    departure_delay: options.DepartureDelay = None,
    run_delay: options.RunDelay = None,
    dwell_delay: options.DwellDelay = None,
    share: options.Share = None,
    no_delays: Annotated[bool, Option("--no-delays", help="Leave out the scenario's own delays.")] = False,
    runs: Annotated[int | None, Option(metavar="N", help="How many random days. Default: 500 for keep-order.")] = None,
    dispatch: Annotated[
        str, Option(metavar="NAME", help="Under delays: keep-order, first-come or replan.")
    ] = "keep-order",
    plan: options.PlanFile = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    picture: options.Picture = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """What should be built? Ranks changes to the line by the tardiness that each saves, planning again for each."""
    from railsim.report import answers, terminal

    scenario, given = options.asked_of(file, plan)
    folder = output.Folder(out, scenario, railsim.Investment, file, plan, own)
    output.check_picture(picture, file, plan, own)
    with output.planning("what is known so far") as watch:
        result = railsim.invest(
            scenario,
            given,
            kinds=kind or (),
            options=own,
            pick=pick,
            budget=budget,
            departure_delay=departure_delay,
            run_delay=run_delay,
            dwell_delay=dwell_delay,
            share=share,
            no_delays=no_delays,
            runs=runs,
            dispatch=named(dispatch),
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            **watch,
        )
    if picture:
        railsim.save_picture(result, picture)

    def show() -> None:
        terminal.show_lines(answers.investment_lines(result))
        terminal.show_table(answers.option_table(result), most=25)

    output.deliver(result, show, folder, json, True)
