from typing import Annotated, Any

import typer

import railsim
from railsim.cli import options, output
from railsim.cli.own_code import named
from railsim.core.garbage import collecting_later
from railsim.studies import flags


def run(
    file: options.File,
    method: options.Method = "search",
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    no_repair: options.NoRepair = False,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="DIR",
            help="Plan on from an earlier --out, and show the difference. Or the method that tabu starts from.",
        ),
    ] = None,
    dispatch: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Run as `simulate` does, under {flags.DISPATCHERS}.")
    ] = None,
    delay: flags.Delay = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Who waits for whom, and who is then late? Plans the meets, proves the plan in the simulation, and reports."""
    with collecting_later():
        subject = railsim.read(file)
        subject.problem  # noqa: B018 (it is laid out when it is first asked for)
    folder = output.Folder.for_run(out, subject, file)
    budget: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    try:
        with output.planning() as watch:
            result = railsim.run(
                subject,
                named(method),
                objective=objective,
                delays=flags.delays_of(delay),
                repair=not no_repair,
                start=start and named(start),
                dispatch=dispatch and named(dispatch),
                **budget,
                **watch,
            )
    except railsim.NoPlanError as error:
        from railsim.core.plan import Source
        from railsim.results.run import outcome
        from railsim.studies.folder import write_folder

        failure = outcome(subject, Source(method, objective), [str(error)]) | {"infeasible": error.proven}
        if out:
            failure["files"] = write_folder(out, failure, {}, folder.inputs)
        output.print_json(failure) if json else print(error)
        raise typer.Exit(1) from None
    with collecting_later():
        output.deliver_run(result, folder, json)
