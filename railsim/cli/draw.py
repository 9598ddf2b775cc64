import sys
from typing import Annotated, Any

import typer
from typer import Option

import railsim
from railsim.cli import options, output
from railsim.studies import flags


def draw(
    file: options.File,
    picture: options.Output,
    plan: options.PlanFile = None,
    kind: Annotated[
        str,
        Option(
            metavar="NAME", help="diagram, tracks (occupation in stations), network, or duties (of units and crews)."
        ),
    ] = "diagram",
    corridor: Annotated[
        str | None,
        Option(metavar="A,B", help="The stations to draw between. More names steer the way. Default: all in use."),
    ] = None,
    window: Annotated[str | None, Option(metavar="06:00-10:00", help="The time span to draw.")] = None,
    time_down: Annotated[bool, Option("--time-down", help="Let time run down the page.")] = False,
    occupation: Annotated[
        bool, Option("--occupation", help="Shade each block while it is held, and for its headway.")
    ] = False,
    written: Annotated[bool, Option("--written", help="Draw the times as they are written, with no plan.")] = False,
    paper: options.Paper = "A4",
    method: options.Method = "search",
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    delay: flags.Delay = None,
) -> None:
    """Draw the time–distance diagram, or another picture. It is SVG, PNG or PDF. Without --plan, it plans first."""
    from railsim.core.errors import InputError, one_of
    from railsim.formats.scenario.reader import lacks_trains, read_scenario
    from railsim.railway.spelling.values import time_window
    from railsim.report.corridors import corridors
    from railsim.report.pictures.choose import KINDS
    from railsim.report.pictures.paper import paper_named

    paper = paper_named(paper)
    output.check_picture(picture, file, plan)
    if kind == "network" and lacks_trains(file):
        return railsim.save_picture(read_scenario(file, needs_trains=False), picture, kind, paper=paper)
    subject = railsim.read(file)
    span = None
    if window:
        span = subject.window(window) if isinstance(subject, railsim.Scenario) else time_window(window, plain=True)
    if isinstance(subject, railsim.Scenario):
        corridors(subject, corridor)
        if one_of(kind, KINDS, "picture") == "network":
            return railsim.save_picture(subject, picture, kind, paper=paper)
    looks: dict[str, Any] = {"corridor": corridor, "window": span, "time_down": time_down, "occupation": occupation}
    if written:
        if plan or delay or not isinstance(subject, railsim.Scenario):
            raise InputError("--written draws a scenario's own times, so it takes no plan and no delay.")
        return railsim.save_picture(subject, picture, kind, paper=paper, **looks)
    budget = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    run = output.given_or_planned(subject, plan, delay, method, objective=objective, **budget)
    railsim.save_picture(run, picture, kind, paper=paper, **looks)
    if not run.feasible:
        print(*run.problems, sep="\n  ", file=sys.stderr)
        raise typer.Exit(1)
