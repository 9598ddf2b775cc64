import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import railsim
from railsim.cli import options, output
from railsim.cli.own_code import named
from railsim.studies import flags


def compare(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Scenarios, DISPLIB problems or job shops.")],
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeatable, or a list with commas. Default: all.")
    ] = None,
    dispatch: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"A further row: {flags.DISPATCHERS}. Repeatable.")
    ] = None,
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    no_repair: options.NoRepair = False,
    delay: flags.Delay = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    json: options.Json = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write compare.csv and result.json here.")] = None,
) -> None:
    """Run several methods on each file, side by side."""
    from railsim.formats.common.table import write_rows, write_table
    from railsim.report import summary, terminal
    from railsim.studies.folder import check_folder, write_folder

    unique = len({file.name for file in files}) == len(files)
    subjects = {file.name if unique else str(file): railsim.read(file) for file in files}
    if out:
        check_folder(out, ["compare.csv"], files)
    names = [named(name.strip()) for given in method or () for name in given.split(",")]
    budget: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    with output.progress_bar("Comparing") as progress:
        rows = railsim.compare(
            subjects,
            names,
            dispatch=[*map(named, dispatch or ())],
            progress=progress,
            objective=objective,
            repair=not no_repair,
            delays=flags.delays_of(delay),
            **budget,
        )
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    result: dict[str, Any] = {"kind": "compare", "results": rows}
    if out:
        result["files"] = write_folder(out, result, {"compare.csv": partial(write_table, rows=table)}, files)
    if json:
        output.print_json(result)
    elif csv:
        write_rows(sys.stdout, table)
    else:
        scenarios = [name for name, subject in subjects.items() if isinstance(subject, railsim.Scenario)]
        terminal.show_table(summary.comparison_table(rows, scenarios))
    raise typer.Exit(0 if {row["file"] for row in rows if row["feasible"]} == subjects.keys() else 1)
