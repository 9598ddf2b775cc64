from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output
from railsim.cli.own_code import named
from railsim.studies import flags


def simulate(
    file: options.File,
    plan: options.PlanFile = None,
    dispatch: Annotated[
        str | None,
        Option(metavar="NAME", help=f"{flags.DISPATCHERS}. Default: keep-order; without a plan, first-come."),
    ] = None,
    method: flags.PlanBy = None,
    delay: flags.Delay = None,
    seed: flags.Seed = 0,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """What does one delay do to a plan? Runs a given plan, or a dispatcher, without planning for the delay."""
    subject = railsim.read(file)
    given = railsim.read_plan(plan, subject) if plan else None
    folder = output.Folder.for_run(out, subject, file, plan)
    with output.progress_bar("Simulating"):
        result = railsim.simulate(
            subject,
            given,
            delays=flags.delays_of(delay),
            dispatch=dispatch and named(dispatch),
            method=method and named(method),
            seed=seed,
        )
    output.deliver_run(result, folder, json)
