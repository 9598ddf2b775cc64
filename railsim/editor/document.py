"""The file that is being edited: its Draft, what others do to it on disk, and the work that is not yet saved."""

import logging
from contextlib import suppress
from itertools import count
from pathlib import Path

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import printable, tidy
from railsim.editor.journal import Journal, Work, digest
from railsim.formats.common.text import check_writable, is_read_only, read_bytes, replacing
from railsim.formats.common.yaml_tree import quoted
from railsim.formats.editing.draft import Draft
from railsim.railway.scenario import Scenario

_FIRST_LINE = """\
# An invented line to start from. Change it on the diagram, or here.
name: TITLE
defaults: {speed: 80, headway: 1m, dwell: 30s}

stations:
  - {name: Alder, km: 0, tracks: 2}
  - {name: Birch, km: 12, tracks: 2}
  - {name: Cedar, km: 27, tracks: 2}

trains:
  - {id: Down, from: Alder, to: Cedar, depart: 06:00, stops: all, repeat: {every: 1h, count: 3}}
  - {id: Up, from: Cedar, to: Alder, depart: 05:55, stops: all, repeat: {every: 1h, count: 3}}
"""
_BLANK = b" \t\r\n\0\xef\xbb\xbf\xff\xfe"  # the bytes that an empty file may have, with a mark of its encoding


class Document:
    """Only `save` writes the file. Whatever is unsaved is kept in the user's state folder, until it is saved or undone.

    A change on disk is taken at once, unless it has `mistakes`, or there is unsaved work. Then it is a `clash`.
    """

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in (".yaml", ".yml"):
            raise InputError(f"{path}: the editor needs a scenario, whose name ends in .yaml.")
        self.path = path
        self.mistakes: tuple[str, ...] = ()
        self.notice = ""
        self._seen = self._on_disk()
        self._settled = True  # nothing on disk is left to take or to ask about
        self._base = digest(self._seen)  # of the file that the unsaved work goes on from
        self._journal = Journal(path)
        work = self._journal.take_over()
        try:
            self.draft = _new_draft(path) if self._is_blank else Draft(path)
        except InputError as error:
            self._go_on_despite(error, work)
        else:
            self._base_text = self.draft.text
            if work:
                self._restore(work)

    @property
    def _is_blank(self) -> bool:
        """Is there no file, or only an empty one?"""
        return not self.path.exists() if self._seen is None else not self._seen.strip(_BLANK)

    @property
    def unsaved(self) -> bool:
        """Does the file say something else than the Draft?"""
        return self.has_work or self._is_blank

    @property
    def has_work(self) -> bool:
        """Would edits be lost without the journal?"""
        return self.draft.text != self._base_text

    @property
    def clash(self) -> bool:
        """Have both sides changed? Then the user must choose."""
        return not self._settled and (self.has_work or not self.mistakes)

    def saved(self) -> Scenario | None:
        """Return the scenario that the unsaved work goes on from, or None if the file has none."""
        if self._is_blank or not self._base_text:
            return None
        return Draft(text=self._base_text, beside=self.path, quiet=True).scenario

    def _on_disk(self) -> bytes | None:
        """None if there is no file that can be read."""
        with suppress(InputError):
            return read_bytes(self.path, limits.YAML_BYTES) if self.path.is_file() else None
        return None

    def _restore(self, work: Work) -> None:
        try:
            self.draft.text = work.text
        except InputError:  # a file that it names has gone, say
            copy = self._set_aside("unsaved", work.text.encode())
            self.notice = f"The work that was not saved last time no longer reads. It is in {copy.name}."
        if self.has_work:
            self.notice = "The work that was not saved last time is back. Undo gives the file as it is."
            self._settled = work.base == self._base or self._seen is None
            self._base = work.base
        self.keep()

    def _go_on_despite(self, error: InputError, work: Work | None) -> None:
        """The file has mistakes. Go on from the work that was not saved, or raise them if there is none."""
        if not work:
            raise error
        try:
            self.draft = Draft(text=work.text, beside=self.path)
        except InputError:
            waiting = f"{self.path}: unsaved work is waiting too, and comes back once these mistakes are mended."
            raise InputError(*error.mistakes, waiting) from None
        self.notice = "The work that was not saved last time is back."
        self.mistakes = error.mistakes
        self._base_text = ""
        self._base = work.base
        self._settled = False

    def keep(self) -> None:
        """Write the unsaved work to the journal, or remove that if there is none."""
        try:
            self._journal.keep(Work(self.draft.text, self._base) if self.has_work else None)
        except (OSError, InputError):
            self.notice = f"{self._journal.folder} cannot be written, so unsaved work would not survive a crash."

    def look(self) -> bool:
        """See to any change on disk, and tell whether there was one."""
        if self.has_work and not self._journal.is_written:  # another editor of this file has taken it over
            self.keep()
        if (now := self._on_disk()) == self._seen:
            return False
        self._seen = now
        self._settled = now is None or digest(now) == self._base
        self.mistakes = ()
        self.notice = ""
        if now is None:
            self.notice = f"{self.path.name} is gone, or cannot be read. Save writes it anew."
        elif not self._settled:
            self._weigh_change()
        return True

    def _weigh_change(self) -> None:
        try:
            in_file = Draft(self.path, quiet=True)
            if not self.has_work or in_file.text == self.draft.text:
                self._take_file()
        except InputError as error:
            self.mistakes = error.mistakes

    def _take_file(self) -> None:
        self.draft.reload()
        self._agree(self.draft.text)

    def _agree(self, in_file: str) -> None:
        self._base_text = in_file
        self._base = digest(self._seen)
        self._settled = True
        self.mistakes = ()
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
        if is_read_only(self.path):
            raise InputError(f"the file {self.path.name} is read-only, so it is not saved. “Download” gives a copy.")
        self.draft.save(overwrite=True)
        self.notice = ""
        self._seen = self._on_disk()
        self._agree(self.draft.text)


def _new_draft(path: Path) -> Draft:
    check_writable(path)
    logging.getLogger("railsim").info(
        f"{path}: there is no such file yet, or it is empty, so this starts from a small line."
    )
    return Draft(text=first_line(path), beside=path)


def first_line(path: Path, in_miles: bool = False) -> str:
    """Return the text that a new file starts from."""
    title = tidy(path.stem) if printable(path.stem) else ""
    text = _FIRST_LINE.replace("km:", "miles:").replace("speed: 80", "speed: 80 mph") if in_miles else _FIRST_LINE
    return text.replace("TITLE", quoted(title or "New line"))
