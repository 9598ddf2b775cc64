from typing import Annotated

import typer

import railsim
from railsim.cli import options, output


def run(
    file: options.File,
    method: options.Method = "search",
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    no_repair: options.NoRepair = False,
    start: Annotated[str | None, typer.Option(metavar="METHOD", help="Where tabu starts. Default: bottleneck.")] = None,
    delay: options.Delay = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Plan, prove the plan in the simulation, and report."""
    subject = railsim.read(file)
    folder = output.Folder(out, subject, railsim.Run, file)
    budget = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    try:
        with output.planning() as watch:
            result = railsim.run(
                subject,
                method,
                objective=objective,
                delays=options.delays_of(delay),
                repair=not no_repair,
                start=start,
                **budget,
                **watch,
            )
    except railsim.NoPlanError as error:
        from railsim.core.plan import Source
        from railsim.results.run import outcome
        from railsim.studies.folder import staged

        failure = outcome(subject, Source(method, objective), [str(error)]) | {"infeasible": error.proven}
        if out:
            with staged(out, failure, folder.inputs):
                pass  # it has no other files
        output.print_json(failure) if json else print(error)
        raise typer.Exit(1) from None
    output.deliver_run(result, folder, json)
