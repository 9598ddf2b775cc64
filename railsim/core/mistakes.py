"""Collecting what is wrong with a file, and what is doubtful."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from railsim.core import limits
from railsim.core.errors import InputError


class Mistakes:
    """Collects what is wrong with one file, so that all of it can be reported at once."""

    def __init__(self, file: Path | str = "", quiet: bool = False) -> None:
        """If `quiet`, warnings are only kept in `said`. Without a file, messages name no lines."""
        self.file = file
        self.said: list[str] = []
        self._quiet = quiet
        self.count = 0  # of mistakes and warnings
        self._found: dict[tuple[int, str], None] = {}
        self._warnings: dict[str, dict[tuple[int, str], None]] = {}  # by kind

    def add(self, line: int, cause: str) -> None:
        self._found[line, cause] = None
        self.count += 1
        if len(self._found) >= limits.MISTAKES:
            raise InputError(*self._error().mistakes, f"{self.file}: stopped after {limits.MISTAKES} mistakes.")

    def warn(self, line: int, cause: str, kind: str = "") -> None:
        """Note what is guessed or ignored. Of the warnings of one `kind`, the first is said and the rest counted."""
        self._warnings.setdefault(kind or cause, {})[line, cause] = None
        self.count += 1

    def _say_warnings(self) -> None:
        for (line, cause), *others in sorted(map(sorted, self._warnings.values())):
            more = f" Likewise {len(others)} more, on {some_lines(number for number, _ in others)}." if others else ""
            self.said.append(f"{self._place(line)}{cause}{more}")
            if not self._quiet:
                logging.getLogger("railsim").warning(self.said[-1])
        self._warnings.clear()

    def fatal(self, line: int, cause: str) -> InputError:
        self.add(line, cause)
        return self._error()

    def raise_any(self) -> None:
        """Raise the mistakes if there are any, and else say the warnings."""
        if self._found:
            raise self._error()
        self._say_warnings()

    @contextmanager
    def only_new(self) -> Iterator[None]:
        """Raise the mistakes that are found within this block, without their lines, and forget them."""
        earlier = self._found
        found = self._found = {}
        try:
            yield
        finally:
            self._found = earlier
        if found:
            raise InputError(*(cause for _, cause in found))

    def _error(self) -> InputError:
        in_order = sorted(self._found, key=lambda mistake: mistake[0])
        return InputError(*(self._place(line) + cause for line, cause in in_order))

    def _place(self, line: int) -> str:
        return f"{self.file}:{line}: " if self.file else ""


def some_lines(numbers: Iterable[int]) -> str:
    """`line 4`, or `lines 4, 9, …`."""
    lines = list(dict.fromkeys(map(str, numbers)))
    shown = ", ".join([*lines[:8], "…"] if len(lines) > 8 else lines)
    return f"lines {shown}" if len(lines) > 1 else f"line {shown}"
