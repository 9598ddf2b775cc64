import sys
from typing import Annotated

import typer
from typer import Option

import railsim
from railsim.cli import options, output


def draw(
    file: options.File,
    picture: options.Output,
    plan: options.PlanFile = None,
    kind: Annotated[
        str, Option(metavar="NAME", help="diagram, tracks (occupation in stations) or network.")
    ] = "diagram",
    corridor: Annotated[
        str | None, Option(metavar="A,B", help="The stations to draw between. Default: all in use.")
    ] = None,
    window: Annotated[str | None, Option(metavar="06:00-10:00", help="The time span to draw.")] = None,
    time_down: Annotated[bool, Option("--time-down", help="Let time run down the page.")] = False,
    occupation: Annotated[bool, Option("--occupation", help="Show each section's occupation and headways.")] = False,
    method: options.Method = "search",
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    delay: options.Delay = None,
) -> None:
    """Draw the time–distance diagram as SVG, PNG or PDF. Without --plan, it plans first."""
    from railsim.core.errors import one_of
    from railsim.formats.values import time_window
    from railsim.report.corridors import corridors

    subject, delays = railsim.read(file), options.delays_of(delay)
    output.check_picture(picture, file, plan)
    span = time_window(window, plain=not isinstance(subject, railsim.Scenario)) if window else None
    if isinstance(subject, railsim.Scenario):
        corridors(subject, corridor)
        if one_of(kind, ("diagram", "tracks", "network"), "picture") == "network":
            return railsim.save_picture(subject, picture, kind)
    if plan:
        run = railsim.simulate(subject, railsim.read_plan(plan, subject), delays=delays)
    else:
        budget = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
        with output.planning() as watch:
            run = railsim.run(subject, method, objective=objective, delays=delays, **budget, **watch)
    railsim.save_picture(run, picture, kind, corridor=corridor, window=span, time_down=time_down, occupation=occupation)
    if not run.feasible:
        print(*run.problems, sep="\n  ", file=sys.stderr)
        raise typer.Exit(1)
