"""Writing Markdown that reads the same on the site and in the repository."""

import re
from collections.abc import Iterable, Sequence


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table with an empty line on each side, which keeps it apart from cog's comments."""
    lines = [_row(heads), "|---" * len(heads) + "|", *map(_row, rows)]
    return "\n".join(["", *lines, ""])


def _row(cells: Sequence[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"


def with_flags_as_code(text: str) -> str:
    """Return a command's help with each flag, such as --plan, in backticks."""
    return re.sub(r"(?<![`\w-])(--[a-z][a-z-]*)", r"`\1`", text)
