from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import railsim
from railsim.cli import options, output


def check(
    file: options.File,
    picture: Annotated[
        Path | None, Option("--output", "-o", metavar="PICTURE", help="Draw the conflicts to this file.")
    ] = None,
    timetable: Annotated[
        Path | None, Option(metavar="CSV_OR_JSON", help="Judge these times instead, as they are given.")
    ] = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Where do the times conflict, as they are written? Also validates the file. Exits with 1 if it finds anything."""
    from railsim.studies.folder import named_files, pictures
    from railsim.studies.run_result import CheckResult

    subject = railsim.read(file)
    if timetable:
        if picture or out:
            raise railsim.InputError("--timetable gives a verdict only: leave out -o and --out.")
        return _judge(railsim.judge(subject, timetable), timetable, json)
    if not isinstance(subject, railsim.Scenario):
        if picture or out:
            raise railsim.InputError(f"{file}: only a scenario has a timetable whose conflicts can be drawn.")
        return (
            output.print_json({"conflicts": []}) if json else print(f"{file} is valid. It has no timetable to check.")
        )
    folder = output.Folder(out, pictures("diagram"), file, *named_files(subject))
    result = railsim.check(subject)
    if picture:
        output.check_output(picture, file)
        railsim.save_picture(result, picture)
    output.deliver(CheckResult(result, str(file)), folder, json)


def _judge(judgement: "railsim.Judgement", timetable: Path, json: bool) -> None:
    from railsim.report import summary, terminal

    if json:
        output.print_json(judgement.as_json())
    else:
        terminal.show_lines(summary.judgement_lines(judgement, str(timetable)))
    raise Exit(0 if judgement.feasible else 1)
