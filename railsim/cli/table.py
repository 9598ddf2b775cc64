from pathlib import Path
from typing import Annotated, Any

from typer import Option

import railsim
from railsim.cli import options, output
from railsim.studies import flags


def table(
    file: options.File,
    target: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="An .xlsx, .csv or .pdf file. Default: print it.")
    ] = None,
    plan: options.PlanFile = None,
    train: Annotated[str | None, Option(metavar="ID", help="A driver's sheet for this train.")] = None,
    station: Annotated[str | None, Option(metavar="NAME", help="A sheet of all trains at this station.")] = None,
    public: Annotated[bool, Option("--public", help="The passengers' timetable.")] = False,
    duties: Annotated[
        bool, Option("--duties", help="A sheet for each unit and each duty. In .xlsx and .pdf, with their diagram.")
    ] = False,
    duty: Annotated[
        str | None, Option(metavar="NAME", help="The sheet of this duty, or of one such as 'Unit 2'.")
    ] = None,
    written: options.Written = False,
    step: Annotated[
        str, Option("--round", metavar="30s", help="Times are the nearest multiple of this: 1m, 30s or 1s.")
    ] = "30s",
    paper: options.Paper = "A4",
    method: options.Method = "search",
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    delay: flags.Delay = None,
) -> None:
    """Print timetables for staff or passengers, or the duties. Without --plan, it plans first."""
    from railsim.report.pictures.paper import paper_named
    from railsim.report.terminal import show_sheet
    from railsim.studies.folder import named_files
    from railsim.studies.tables import check_table, table_format

    scenario = check_table(railsim.read(file), train, station, step, public, written, duties, duty)
    if target:
        table_format(target)
        paper_named(paper)
        output.check_output(target, file, plan, *named_files(scenario))
    budget = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    needs_no_plan = written and not public
    run = (
        scenario
        if needs_no_plan
        else output.given_or_planned(scenario, plan, delay, method, objective=objective, **budget)
    )
    which: dict[str, Any] = {"train": train, "station": station, "public": public, "duties": duties, "duty": duty}
    if target:
        railsim.save_table(run, target, round=step, paper=paper, written=written, **which)
    else:
        for sheet in railsim.table(run, round=step, written=written, **which):
            show_sheet(sheet)
