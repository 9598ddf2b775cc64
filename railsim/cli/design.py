import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output


def design(
    file: options.File,
    filled: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.yaml", help="Write the file with its times filled in.")
    ] = None,
    vehicles: Annotated[int | None, Option(metavar="N", help="The least journey time with at most so many.")] = None,
    buffer: Annotated[str, Option(metavar="DURATION", help="Keep this in hand at every headway and turnround.")] = "0",
    round: Annotated[str, Option(metavar="DURATION", help="Written times are multiples of this.")] = "30s",
    build: Annotated[bool, Option("--build", help="Also rank changes to the line by what they make possible.")] = False,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Default: 10, or until it is proven.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    picture: Annotated[Path | None, Option(metavar="FILE", help="Draw two periods to this file.")] = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """At which minutes should trains run? Chooses the times that are written as ranges. Exits with 1 if none do."""
    from railsim.report import terminal
    from railsim.report.design import design_lines, design_tables
    from railsim.studies.outputs import named_files

    draft = railsim.Draft(file, quiet=True)
    folder = output.Folder(out, draft.scenario, railsim.Design, file, filled)
    output.check_picture(picture, file)
    if filled:
        output.check_output(filled, file, *named_files(draft.scenario))
    with output.planning("the best that is known so far") as watch:
        how = {"time_limit": time_limit, "seed": seed, "workers": workers, **watch}
        result = railsim.design(draft, vehicles=vehicles, buffer=buffer, round=round, build=build, **how)
    if result.feasible and filled:
        draft.text = result.text
        draft.save(filled)
        print(f"The timetable is in {filled}.", file=sys.stderr)
    if result.feasible and picture:
        railsim.save_picture(result, picture)

    def show() -> None:
        hint = (
            ["--build looks for a change to the line that makes one possible."] if result.proven and not build else []
        )
        terminal.show_lines([*design_lines(result), *hint])
        for table in design_tables(result):
            terminal.show_table(table, most=100)

    output.deliver(result, show, folder, json, result.feasible)
