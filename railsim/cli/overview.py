"""The list of commands in `railsim --help`, grouped by the question that they answer."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperGroup

GROUPS = {
    "Where do I begin?": ("edit", "example", "import"),
    "Does my timetable work?": ("check", "run", "simulate", "times"),
    "What service can the line have?": ("design", "roster", "capacity", "fit"),
    "Is it worth building?": ("invest", "variants"),
    "What happens when trains are late?": ("stress", "retime", "recover"),
    "What do the actual times tell?": ("observe", "calibrate", "forecast"),
    "How do I hand it on?": ("draw", "table", "export"),
    "How good is a planning method?": ("compare", "generate", "experiments"),
}
_OTHERS = "What else is there?"


def grouped(names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Return the names of the commands by their question. Those that no group lists come last."""
    listed = {name for group in GROUPS.values() for name in group}
    return GROUPS | {_OTHERS: tuple(name for name in names if name not in listed)}


def first_sentence(text: str) -> str:
    """Return the sentence that a command's help begins with."""
    words = []
    for word in text.split():
        words.append(word)
        if word.endswith((".", "?")):
            break
    return " ".join(words)


class Overview(TyperGroup):
    """A command with further commands, each of which is listed with its whole first sentence."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        is_top = ctx.parent is None
        groups = grouped(self.commands) if is_top else {"Commands": tuple(self.commands)}
        width = max(map(len, self.commands))
        for title, names in groups.items():
            formatter.write_paragraph()
            formatter.write(f"{title}\n" if is_top else f"{title}:\n")
            with formatter.indentation():
                formatter.write_dl(
                    [(name.ljust(width), first_sentence(self.commands[name].help or "")) for name in names]
                )
