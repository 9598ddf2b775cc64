"""Files that a scenario names. It may come from anyone, so it must not make railsim hang, or show other files."""

import os
import re
from pathlib import Path

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.formats.common.text import read_bytes


def check_regular(path: Path) -> None:
    """Raises InputError for a folder, a pipe or a device."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: this is not a regular file.")


def looks_like(path: Path, marks: str, limit: int = limits.YAML_BYTES) -> bool:
    """Does some line of a regular file match a pattern? Nothing is decoded or parsed, so no message can quote it."""
    check_regular(path)
    return bool(re.search(marks.encode(), read_bytes(path, limit).replace(b"\0", b""), re.I | re.M))
