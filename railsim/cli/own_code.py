"""A user's rule or dispatcher, named on the command line as FILE.py:NAME. Nothing else ever loads code."""

import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError, suggestion


def named(text: str) -> str | Callable[..., Any]:
    """The function, or else the text as it is. An exception in the file keeps its traceback."""
    from railsim.formats.common.text import read_text

    file, _, name = text.rpartition(":")
    if text.lower().endswith(".py"):
        raise InputError(f"{text}: name a function in it too, as in {text}:NAME.")
    if not file.lower().endswith(".py"):
        return text
    functions = {key: value for key, value in _run(file, read_text(Path(file))).items() if callable(value)}
    if name not in functions:
        raise InputError(f'{file}: it has no function "{name}".{suggestion(name, functions)}')
    found: Callable[..., Any] = functions[name]
    return found


@cache
def _run(file: str, source: str) -> dict[str, Any]:
    """It is no module that could be imported, so other processes are sent its functions whole."""
    try:
        code = compile(source, file, "exec")
    except SyntaxError as error:
        raise InputError(f"{file}:{error.lineno}: this is not valid Python: {error.msg}.") from None
    sys.path.append(str(Path(file).resolve().parent))
    names = {"__name__": "__railsim__", "__file__": file}
    exec(code, names)
    return names
