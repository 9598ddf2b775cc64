from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output


def times(
    file: options.File,
    train: Annotated[str, Option(metavar="ID", help="The train.")],
    picture: options.Picture = None,
    json: options.Json = False,
) -> None:
    """How long does a train take? Lists its running times, and what a stop costs it at each station."""
    from railsim.report import running_times, terminal

    result = railsim.times(railsim.read(file), train)
    if picture:
        output.check_picture(picture, file)
        railsim.save_picture(result, picture)
    if json:
        return output.print_json(result.as_json())
    terminal.show_lines([running_times.headline(result), *running_times.notes(result), ""])
    terminal.show_table(running_times.table(result))
