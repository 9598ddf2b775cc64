"""Where the work that is not yet saved is kept, so that it outlives a crash."""

import hashlib
import json
import secrets
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from railsim.formats.common.text import write_text


class Work(NamedTuple):
    """A scenario's text, and the digest of the file that it goes on from."""

    text: str
    base: str


class Journal:
    """Each editor of a file has a journal of its own, in the user's state folder.

    A new one takes the newest over. If the editor that wrote that is still running, it writes it again.
    """

    def __init__(self, path: Path) -> None:
        self._file = path.resolve()
        self._name = digest(bytes(self._file))
        self.folder = platformdirs.user_state_path("railsim", appauthor=False) / "unsaved"
        self._own = self.folder / f"{self._name}.{secrets.token_hex(4)}.json"

    @property
    def is_written(self) -> bool:
        """Is it there?"""
        return self._own.is_file()

    def take_over(self) -> Work | None:
        """Return the newest work that any editor has left of this file, which is this journal's from now on."""
        with suppress(OSError):
            for other in sorted(self.folder.glob(f"{self._name}*.json"), key=lambda each: -each.stat().st_mtime_ns):
                with suppress(ValueError, LookupError, TypeError):
                    kept = json.loads(other.read_text("utf-8"))
                    work = Work(str(kept["text"]), str(kept["base"]))
                    other.replace(self._own)
                    return work
        return None

    def keep(self, work: Work | None) -> None:
        """Write the work, or remove the journal if there is none. Raises OSError or InputError if that fails."""
        if work:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_text(self._own, json.dumps({"file": str(self._file), **work._asdict()}))
        else:
            self._own.unlink(missing_ok=True)


def digest(data: bytes | None) -> str:
    """Return a short name for a file's content, which is empty for no file."""
    return "" if data is None else hashlib.sha256(data).hexdigest()[:32]
