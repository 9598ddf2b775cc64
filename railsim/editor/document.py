"""The file that is being edited: its Draft, what others do to it on disk, and the work that is not yet saved."""

import hashlib
import json
import logging
from contextlib import suppress
from itertools import count
from pathlib import Path

import platformdirs

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.formats.common.text import check_writable, read_bytes, replacing, write_text
from railsim.formats.editing.draft import Draft
from railsim.report.corridors import covering_paths

_FIRST_LINE = """\
# An invented line to start from. Change it on the diagram, or here.
name: New line
defaults: {speed: 80, headway: 1m, dwell: 30s}

stations:
  - {name: Alder, km: 0, tracks: 2}
  - {name: Birch, km: 12, tracks: 2}
  - {name: Cedar, km: 27, tracks: 2}

trains:
  - {id: Down, from: Alder, to: Cedar, depart: 06:00, stops: all, repeat: {every: 1h, count: 3}}
  - {id: Up, from: Cedar, to: Alder, depart: 05:55, stops: all, repeat: {every: 1h, count: 3}}
"""
_FIRST_TRAIN = {"depart": "06:00", "speed": 100, "stops": "all", "dwell": "30s"}


class Document:
    """Only `save` writes the file. Whatever is unsaved is kept in the user's state folder, until it is saved or undone.

    A change on disk is taken at once, unless it has `mistakes`, or there is unsaved work. Then it is a `clash`.
    """

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in (".yaml", ".yml"):
            raise InputError(f"{path}: the editor needs a scenario, whose name ends in .yaml.")
        self.path, self.mistakes, self.notice = path, tuple[str, ...](), ""
        self._seen, self._settled = self._on_disk(), True  # settled: nothing on disk is left to take or to ask about
        self.draft = Draft(path) if path.exists() else _new_draft(path)
        self._base = _digest(self._seen)  # of the file that the unsaved work goes on from
        self._base_text = self.draft.text
        if not self.draft.spec.trains:
            self.draft = _with_a_first_train(self.draft, path)
        name = _digest(bytes(path.resolve()))
        self._journal = platformdirs.user_state_path("railsim", appauthor=False) / "unsaved" / f"{name}.json"
        self._restore()

    @property
    def unsaved(self) -> bool:
        """Does the file say something else than the Draft?"""
        return self.has_work or self._seen is None

    @property
    def has_work(self) -> bool:
        """Would edits be lost without the journal?"""
        return self.draft.text != self._base_text

    @property
    def clash(self) -> bool:
        """Have both sides changed? Then the user must choose."""
        return not self._settled and (self.has_work or not self.mistakes)

    def _on_disk(self) -> bytes | None:
        """None if there is no file that can be read."""
        with suppress(InputError):
            return read_bytes(self.path, limits.YAML_BYTES) if self.path.is_file() else None
        return None

    def _restore(self) -> None:
        try:
            kept = json.loads(self._journal.read_text("utf-8"))
            text, base = str(kept["text"]), str(kept["base"])
        except (OSError, ValueError, LookupError, TypeError):
            return
        try:
            self.draft.text = text
        except InputError:  # a file that it names has gone, say
            copy = self._set_aside("unsaved", text.encode())
            self.notice = f"The work that was not saved last time no longer reads. It is in {copy.name}."
        if self.has_work:
            self.notice = "The work that was not saved last time is back. Undo gives the file as it is."
            self._settled, self._base = base == self._base or self._seen is None, base
        self.keep()

    def keep(self) -> None:
        """Write the unsaved work to the journal, or remove that if there is none."""
        try:
            if self.has_work:
                self._journal.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                kept = {"file": str(self.path.resolve()), "base": self._base, "text": self.draft.text}
                write_text(self._journal, json.dumps(kept))
            else:
                self._journal.unlink(missing_ok=True)
        except (OSError, InputError):
            self.notice = f"{self._journal.parent} cannot be written, so unsaved work would not survive a crash."

    def look(self) -> bool:
        """See to any change on disk, and tell whether there was one."""
        if (now := self._on_disk()) == self._seen:
            return False
        self._seen, self._settled, self.mistakes, self.notice = now, now is None or _digest(now) == self._base, (), ""
        if now is None:
            self.notice = f"{self.path.name} is gone, or cannot be read. Save writes it anew."
        elif not self._settled:
            self._weigh_change()
        return True

    def _weigh_change(self) -> None:
        try:
            in_file = Draft(self.path, quiet=True)
            if not in_file.spec.trains:
                raise InputError(f"{self.path}: it has no trains, and the editor needs one.")
            if not self.has_work or in_file.text == self.draft.text:
                self._take_file()
        except InputError as error:
            self.mistakes = error.mistakes

    def _take_file(self) -> None:
        self.draft.reload()
        self._agree(self.draft.text)

    def _agree(self, in_file: str) -> None:
        self._base_text, self._base, self._settled, self.mistakes = in_file, _digest(self._seen), True, ()
        self.keep()

    def resolve(self, mine: bool) -> Path:
        """End a clash. The side that is not chosen goes into a file of its own, which is returned."""
        if self.look() or not self.clash:
            raise InputError(f"{self.path.name} has changed again, or the choice has been made. Look once more.")
        if mine:
            copy = self._set_aside("theirs", self._seen or b"")
            self._agree("")
        elif self.mistakes:
            raise InputError(*self.mistakes)
        else:
            copy = self._set_aside("mine", self.draft.text.encode())
            self._take_file()
        return copy

    def _set_aside(self, side: str, data: bytes) -> Path:
        names = (self.path.with_suffix(f".{side}{f'-{n}' if n > 1 else ''}{self.path.suffix}") for n in count(1))
        copy = next(name for name in names if not name.exists())
        with replacing(copy) as temporary:
            temporary.write_bytes(data)
        return copy

    def save(self) -> None:
        """Raises InputError while the file has a change that the Draft lacks."""
        self.look()
        if not self._settled:
            todo = "Choose which to keep" if self.clash else "Mend its mistakes there"
            raise InputError(f"{self.path.name} has been changed in another editor. {todo} first.")
        self.draft.save(overwrite=True)
        self._seen = self._on_disk()
        self._agree(self.draft.text)


def _new_draft(path: Path) -> Draft:
    check_writable(path)
    logging.getLogger("railsim").info(f"{path}: there is no such file yet, so this starts from a small line.")
    return Draft(text=_FIRST_LINE, beside=path)


def _with_a_first_train(line: Draft, path: Path) -> Draft:
    """Return a Draft in which that train cannot be undone, since the page shows a plan."""
    logging.getLogger("railsim").info(f"{path}: it has no trains yet, so it gets a first one, which Save writes.")
    first, *_, last = covering_paths(line.scenario, unused_too=True)[0]
    line.add("trains", {"id": "Down", "from": first, "to": last} | _FIRST_TRAIN)
    return Draft(text=line.text, beside=path)


def _digest(data: bytes | None) -> str:
    return "" if data is None else hashlib.sha256(data).hexdigest()[:32]
