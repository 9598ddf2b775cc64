from typing import Annotated

from typer import Argument

import railsim


def example(name: Annotated[str | None, Argument(metavar="[NAME]", help="The example to write.")] = None) -> None:
    """List the bundled examples, or copy one into this folder."""
    if name:
        path = railsim.example(name)
        suggestion = path.read_text("utf-8").partition("Try: ")[2].partition("\n")[0]
        print(f"Wrote {path}. Try: {suggestion}")
        return
    for each, about in railsim.examples().items():
        print(f"{each:12}{about}")
