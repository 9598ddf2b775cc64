from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options


def export(
    file: options.File,
    output: options.Output,
    to: Annotated[
        str | None, Option(metavar="FORMAT", help="displib or yaml. Default: by the output's suffix.")
    ] = None,
    objective: options.Objective = None,
) -> None:
    """Write a scenario as a DISPLIB problem, or as YAML with every route and time spelled out."""
    from railsim.formats.common.text import refuse_overwrite
    from railsim.studies.outputs import named_files

    subject = railsim.read(file)
    refuse_overwrite([output], [file, *named_files(subject)])
    railsim.export(subject, output, objective, to=to)
