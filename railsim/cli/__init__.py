"""The command line. Each command imports what it needs when it runs."""

import atexit
import gc
import logging
import sys
from typing import Annotated

import typer

from railsim.cli import (
    capacity,
    check,
    compare,
    design,
    draw,
    edit,
    example,
    experiments,
    export,
    fit,
    generate,
    importing,
    invest,
    recover,
    run,
    schema,
    simulate,
    streams,
    stress,
    table,
    times,
)
from railsim.core.errors import InputError, NoPlanError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    edit.edit,
    design.design,
    run.run,
    simulate.simulate,
    stress.stress,
    compare.compare,
    check.check,
    draw.draw,
    export.export,
):
    app.command()(command)
for helper in (
    table.table,
    capacity.capacity,
    fit.fit,
    invest.invest,
    recover.recover,
    times.times,
    example.example,
    experiments.experiments,
    schema.schema,
):
    app.command()(helper)
app.add_typer(importing.app, name="import")
app.add_typer(generate.app, name="generate")


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("railsim", version("railsim"))
        raise typer.Exit


@app.callback()
def _railsim(
    _: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Plan, simulate and stress-test traffic on single-track railways. To begin: railsim example"""


def main(args: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 if the plan cannot run or none was found, and 2 for bad input."""
    gc.set_threshold(100_000, 50)  # most objects here live to the end, and looking for garbage among them is slow
    atexit.register(gc.freeze)
    log = logging.getLogger("railsim")
    log.handlers, log.propagate = [logging.StreamHandler(_Stderr())], False
    log.setLevel(logging.INFO)
    with streams.guarded():
        try:
            app(args, prog_name="railsim")
        except (InputError, NoPlanError) as error:
            print(error, file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except MemoryError:
            print("There is not enough memory for this input.", file=sys.stderr)
            sys.exit(2)


class _Stderr:
    """Whatever `sys.stderr` is at the time: a progress bar takes it over while it shows."""

    def write(self, text: str) -> None:
        sys.stderr.write(text)
