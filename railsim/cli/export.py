from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options


def export(
    file: options.File,
    output: options.Output,
    to: Annotated[str, Option(metavar="FORMAT", help="displib")] = "displib",
    objective: options.Objective = None,
) -> None:
    """Write a scenario as a DISPLIB problem. `simulate --plan` judges another solver's answer."""
    from railsim.core.errors import one_of
    from railsim.formats.text import refuse_overwrite

    one_of(to.lower(), ["displib"], "format")
    refuse_overwrite([output], [file])
    railsim.export(railsim.read(file), output, objective)
