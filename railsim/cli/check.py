from pathlib import Path
from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output
from railsim.core.words import counted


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
    """Validate a file, and list the conflicts of its timetable as written. Exits with 1 if there are any."""
    from railsim.report import summary, terminal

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
    folder = output.Folder(out, subject, railsim.Check, file)
    result = railsim.check(subject)
    if picture:
        output.check_output(picture, file)
        railsim.save_picture(result, picture)

    def show() -> None:
        count, size = len(result.conflicts), f"{len(subject.stations)} stations and {len(subject.trains)} trains"
        found = counted(count, "conflict/conflicts") if count else "no conflicts"
        terminal.show_lines([f"{file} is valid, with {size}. As written, it has {found}.", *result.warnings])
        terminal.show_table(summary.conflict_table(result))

    output.deliver(result, show, folder, json, not result.conflicts)


def _judge(judgement: "railsim.Judgement", timetable: Path, json: bool) -> None:
    from railsim.report import summary, terminal

    lines = summary.judgement_lines(judgement, str(timetable))
    output.deliver(judgement, lambda: terminal.show_lines(lines), None, json, judgement.feasible)
