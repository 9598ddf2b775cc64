"""Scratch files and folders among the user's own.

`tempfile` will not do there. On Windows it takes a refusal for a name that is in use, and tries two billion others. And
its folders are private, so that whatever is moved out of them stays unreadable for the user's colleagues.
"""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def check_takes_files(folder: Path) -> None:
    """Raise OSError if no file can be made in the folder. Nothing is left behind."""
    probe = _unused_name(folder)
    probe.touch(exist_ok=False)
    probe.unlink()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Give a new folder, with the permissions that it inherits, and remove it afterwards."""
    folder = _unused_name(parent)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _unused_name(folder: Path) -> Path:
    return folder / f".railsim-{secrets.token_hex(6)}"
