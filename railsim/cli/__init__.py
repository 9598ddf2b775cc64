"""The command line. Each command imports what it needs when it runs."""

import atexit
import gc
import logging
import sys
from collections.abc import Callable, Container
from typing import Annotated

import typer

from railsim.cli import (
    check,
    compare,
    draw,
    edit,
    example,
    experiments,
    export,
    generate,
    importing,
    run,
    schema,
    simulate,
    streams,
    study,
    table,
    times,
)
from railsim.cli.overview import Overview
from railsim.cli.usage_examples import epilog
from railsim.core.errors import InputError, NoPlanError
from railsim.studies.registry import STUDIES, help_of


def application(in_full: Container[str] = STUDIES) -> typer.Typer:
    """Return all commands. A study that is not wanted `in_full` is only listed, since its options take time to load."""
    app = _group(
        edit.edit,
        run.run,
        simulate.simulate,
        check.check,
        draw.draw,
        table.table,
        export.export,
        compare.compare,
        times.times,
        example.example,
        experiments.experiments,
        schema.schema,
    )
    app.callback(epilog="For a command's options and an example: railsim COMMAND --help")(_railsim)
    for name in STUDIES:
        command = study.command_of(name) if name in in_full else lambda: None
        app.command(name, help=help_of(name), epilog=epilog(name))(command)
    for name, module in (("import", importing), ("generate", generate)):
        app.add_typer(_group(*module.COMMANDS, under=name), name=name, help=module.__doc__, epilog=epilog(name))
    return app


def _group(*commands: Callable[..., None], under: str = "") -> typer.Typer:
    """Return a Typer with these commands, each with its example. `under` is the command that they follow."""
    group = typer.Typer(
        cls=Overview, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    for command in commands:
        group.command(epilog=epilog(f"{under} {command.__name__}".strip()))(command)
    return group


def __getattr__(name: str) -> typer.Typer:
    """`app` is the whole application, for tools that read a Typer's commands."""
    if name != "app":
        raise AttributeError(f"module 'railsim.cli' has no attribute {name!r}")
    return application()


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("railsim", version("railsim"))
        raise typer.Exit


def _railsim(
    _: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Plan and test traffic on single-track railways. To begin: railsim edit"""


def main(args: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 if the plan cannot run or none was found, and 2 for bad input."""
    gc.set_threshold(100_000, 50)  # most objects here live to the end, and looking for garbage among them is slow
    atexit.register(gc.freeze)
    log = logging.getLogger("railsim")
    log.handlers, log.propagate = [logging.StreamHandler(_Stderr())], False
    log.setLevel(logging.INFO)
    with streams.guarded():
        try:
            application(sys.argv[1:] if args is None else args)(args, prog_name="railsim")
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
