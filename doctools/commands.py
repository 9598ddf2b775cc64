"""The reference of the commands, from the command line's own help."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from doctools.markdown import table, with_flags_as_code
from railsim.cli import application
from railsim.cli.overview import first_sentence, grouped
from railsim.cli.usage_examples import USAGE_EXAMPLES

_SHARED_FROM = 3  # commands. An option that so many have alike is explained once, and only named under each


def all_commands() -> dict[str, Any]:
    """Return each command by its words, such as `import gtfs`, in the order of `railsim --help`."""
    top: Any = get_command(application())
    found = {}
    for names in grouped(top.commands).values():
        for name in names:
            found[name] = top.commands[name]
            found |= {f"{name} {own}": each for own, each in getattr(found[name], "commands", {}).items()}
    return found


def overview() -> str:
    """Return the table of the commands, by their question."""
    commands = all_commands()
    rows = []
    for question, names in grouped(name for name in commands if " " not in name).items():
        for name in names:
            rows.append(
                (question if name == names[0] else "", f"[`{name}`](#{name})", first_sentence(commands[name].help))
            )
    return table(("question", "command", "what it does"), rows)


def shared_options() -> str:
    """Return the table of the options that several commands have."""
    return table(("option", "meaning"), _shared())


def each_command() -> str:
    """Return a section for each command, with its options and its example."""
    shared = _shared()
    return "\n".join(line for name, command in all_commands().items() for line in _section(name, command, shared))


def _section(name: str, command: Any, shared: list[tuple[str, str]]) -> Iterator[str]:
    yield f"\n{'####' if ' ' in name else '###'} {name}\n"
    yield with_flags_as_code(" ".join(command.help.split()))
    if hasattr(command, "commands"):
        return
    yield "\n".join(["\n```console", *(f"railsim {line}" for line in USAGE_EXAMPLES[name]), "```"])
    rows = [_row(parameter) for parameter in command.params]
    if own := [row for row in rows if row not in shared]:
        yield table(("argument or option", "meaning"), own).rstrip()
    if common := [row[0] for row in rows if row in shared]:
        yield f"\n[Shared options](#shared-options): {', '.join(common)}."


def _shared() -> list[tuple[str, str]]:
    counts = Counter(_row(parameter) for command in all_commands().values() for parameter in command.params)
    often = [row for row, count in counts.items() if count >= _SHARED_FROM and row[0].startswith("`--")]
    return sorted(often, key=lambda row: row[0].lstrip("`-"))


def _row(parameter: Any) -> tuple[str, str]:
    meaning = with_flags_as_code(parameter.help)
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`", meaning
    default = parameter.default[0] if isinstance(parameter.default, list) else parameter.default
    if parameter.required:
        meaning += " Required."
    elif default is not None and not parameter.is_flag:
        meaning += f" Default: {default}."
    flag = min(parameter.opts, key=len)
    return f"`{flag}`" if parameter.is_flag else f"`{flag} {parameter.metavar}`", meaning
