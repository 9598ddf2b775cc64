from pathlib import Path
from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options


def export(
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write. For SUMO: a folder.")],
    to: Annotated[
        str | None, Option(metavar="FORMAT", help="displib, yaml, gtfs or sumo. Default: by the output's suffix.")
    ] = None,
    objective: options.Objective = None,
    plan: options.PlanFile = None,
    dates: Annotated[str | None, Option(metavar="FIRST..LAST", help="For GTFS: 2027-01-04..2027-06-30.")] = None,
    timezone: Annotated[str | None, Option(metavar="ZONE", help="For GTFS: such as Europe/Oslo.")] = None,
    agency: Annotated[str | None, Option(metavar="NAME", help="For GTFS. Default: the scenario's name.")] = None,
    url: Annotated[str | None, Option(metavar="ADDRESS", help="For GTFS: the agency's web site.")] = None,
    written: options.Written = False,
) -> None:
    """Write files for other programs. They are a GTFS feed, input for SUMO, a DISPLIB problem, or explicit YAML."""
    from railsim.formats.common.text import refuse_overwrite
    from railsim.studies.folder import named_files

    subject = railsim.read(file)
    is_for_sumo = (to or "").lower() == "sumo"
    refuse_overwrite([output], [file, plan, *named_files(subject)])
    if is_for_sumo:
        from railsim.formats.sumo import writer

        refuse_overwrite([output / name for name in writer.FILES], [file, plan])
    elif plan and not dates:
        raise railsim.InputError(
            "--plan is only for SUMO, or for a GTFS feed, which also needs --dates and --timezone."
        )
    feed = {"dates": dates, "timezone": timezone, "agency": agency, "url": url}
    given = railsim.read_plan(plan, subject) if plan else None
    railsim.export(subject, output, objective, to=to, plan=given, written=written, **feed)
    if is_for_sumo:
        print("To run it in SUMO, and compare the arrivals:", *writer.commands(output), sep="\n  ")
