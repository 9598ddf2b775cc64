import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output
from railsim.cli.own_code import named


def stress(
    file: options.File,
    plan: options.PlanFile = None,
    runs: Annotated[int, Option(metavar="N", help="How many runs.")] = 1000,
    departure_delay: options.DepartureDelay = None,
    run_delay: options.RunDelay = None,
    dwell_delay: options.DwellDelay = None,
    share: options.Share = None,
    on_time: Annotated[str, Option(metavar="DURATION", help="An arrival this late still counts as punctual.")] = "5m",
    dispatch: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"{options.DISPATCHERS}. Default: keep-order. Repeat it to compare them."),
    ] = None,
    sweep: Annotated[
        str | None, Option(metavar="ID=0..30m", help="Also show total tardiness as this departure slips.")
    ] = None,
    replay: Annotated[
        int | None, Option(metavar="RUN", help="Simulate only the run of this number, and report it in full.")
    ] = None,
    method: options.PlanBy = None,
    delay: options.Delay = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Test a plan under random delays; without --plan, it plans first. Exits with 1 if a run cannot finish."""
    from railsim.report import summary, terminal

    subject = railsim.read(file)
    given = railsim.read_plan(plan, subject) if plan else None
    test = railsim.StressTest(
        subject,
        given,
        departure_delay=departure_delay,
        run_delay=run_delay,
        dwell_delay=dwell_delay,
        share=share,
        delays=options.delays_of(delay),
        method=named(method) if method else None,
        seed=seed,
    )
    names = [*map(named, dispatch or ["keep-order"])]
    folder = output.Folder(out, subject, railsim.Stress, file, plan, *map(Path, test.files), sweep=bool(sweep))
    if replay is not None:
        output.deliver_run(test.replay(replay, names[0]), folder, json)
    slip = options.assignment(sweep, "--sweep", "R-3=0..30m") if sweep else None
    with output.progress_bar("Running") as progress:
        result = test.run(
            runs, dispatch=names, on_time=on_time, sweep=slip, workers=workers, scheduler=scheduler, progress=progress
        )

    def show() -> None:
        if not result.outcomes:
            return terminal.show_run(result.base)
        if result.stuck and not sys.stdout.isatty():  # a terminal has just had the warning
            terminal.show_lines(result.alarms)
        terminal.show_lines([summary.headline(result.base) + " without delays."])
        for table in summary.stress_tables(result):
            terminal.show_table(table, most=60)

    output.deliver(result, show, folder, json, not result.alarms)
