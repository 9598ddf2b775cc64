"""Standard output and standard error, for when they cannot take what is written."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_CLOSED_PIPE = 141  # what a shell reports for a program that SIGPIPE has ended


class _Lost(BaseException):
    """Not an OSError, which typer and rich would each turn into the exit status 1."""

    def __init__(self, error: OSError) -> None:
        self.error = error


class _Guarded:
    """A stream whose failures end the command, or, if it is not `vital`, are passed over."""

    def __init__(self, stream: Any, vital: bool) -> None:
        self._stream, self._vital = stream, vital

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, action: Any, *args: Any) -> None:
        try:
            action(*args)
        except OSError as error:
            with suppress(OSError, ValueError):  # so that nothing fails again as the interpreter ends
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if self._vital:
                raise _Lost(error) from None


@contextmanager
def guarded() -> Iterator[None]:
    """Text goes out as UTF-8. A closed pipe ends the command quietly with 141; a full disk with one line, and 2."""
    streams = sys.stdout, sys.stderr
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    sys.stdout, sys.stderr = _Guarded(streams[0] or io.StringIO(), True), _Guarded(streams[1] or io.StringIO(), False)
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except _Lost as lost:
        if _is_a_closed_pipe(lost.error):
            sys.exit(_CLOSED_PIPE)
        print(f"The output cannot be written: {lost.error.strerror}.", file=sys.stderr)
        sys.exit(2)
    finally:
        sys.stdout, sys.stderr = streams


def _is_a_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument."""
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)
