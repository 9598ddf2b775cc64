"""The folder that the start page works in: its scenarios, the files that are open, and the one being imported."""

import os
import re
import threading
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from railsim.core.errors import InputError
from railsim.core.words import printable, shown, tidy
from railsim.editor.document import first_line
from railsim.editor.forms.wording import plain
from railsim.editor.reply import FieldError
from railsim.editor.requests import Strict, Text, Typed
from railsim.editor.session import Session
from railsim.editor.uploads import Upload, reading_in, without_folders
from railsim.formats.common.text import write_text
from railsim.formats.editing.draft import Draft
from railsim.formats.examples import example, examples
from railsim.importing.sources import SUFFIXES, Source, source_of

Json = dict[str, Any]
_NOT_IN_A_NAME = re.compile(r'[/\\:*?"<>|]|^\.|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
_LONGEST_NAME = 200  # bytes, which leaves room for the names of its copies
_SAMPLE = 200_000  # bytes of a file, in which a scenario names its stations


class Open(Strict):
    """Edit a new line, a copy of an example, or a scenario that the folder has."""

    what: Literal["new", "example", "file"]
    name: Text
    like: Text = ""  # what a new line starts from, if not the usual one: `miles`, or a scenario of the folder


class Import(Strict):
    """What is chosen so far for the file that was uploaded last. With a `name`, the scenario is to be written."""

    upload: int
    chosen: dict[Text, Typed] = Field(default_factory=dict)
    name: Text | None = None


class Workspace:
    """It reads and writes only the files that lie in its folder. An upload is kept in a temporary one."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.sessions: dict[str, Session] = {}  # by the file's name
        self._turn = threading.Lock()
        self._uploads = 0
        self._upload: Upload | None = None
        self._source: Source | None = None

    def close(self) -> None:
        """End all its sessions, and remove the upload."""
        for session in list(self.sessions.values()):
            session.close()
        if self._upload:
            self._upload.remove()

    def listing(self) -> Json:
        """Return what the start page offers."""
        return {
            "folder": str(self.folder).encode(errors="replace").decode(),
            "files": self._scenarios(),
            "examples": examples(),
            "suffixes": list(SUFFIXES),
        }

    def _scenarios(self) -> list[str]:
        """Those that are open count, even before they are saved. A link does not, since it may lead elsewhere."""
        names = set(self.sessions)
        for path in self.folder.iterdir():
            is_yaml = path.suffix.lower() in (".yaml", ".yml")
            if is_yaml and printable(path.name) and not path.is_symlink() and _is_a_scenario(path):
                names.add(path.name)
        return sorted(names, key=str.casefold)

    def _new_file(self, name: str) -> Path:
        """Return the path for a name that was typed. Raises FieldError unless it is a free one in the folder."""
        stem = re.sub(r"\.ya?ml$", "", tidy(name), flags=re.IGNORECASE)
        if not stem:
            raise FieldError("name", "give the file a name.")
        if _NOT_IN_A_NAME.search(stem) or not printable(stem) or len(stem.encode()) > _LONGEST_NAME:
            raise FieldError("name", f"{shown(name)} cannot be a file's name. Use letters, digits, spaces and hyphens.")
        path = self.folder / f"{stem}.yaml"
        if os.path.lexists(path) or path.name in self.sessions:
            raise FieldError("name", f"there is a {path.name} in this folder already. Choose another name.")
        return path

    def open(self, asked: Open) -> Json:
        """Start a session, unless the file has one, and return the file's name."""
        with self._turn:
            if asked.what == "new":
                path = self._new_file(asked.name)
                if asked.like:
                    write_text(path, self._first_text(path, asked.like))
            elif asked.what == "example":
                path = self._example(asked.name)
            elif asked.name in self._scenarios():
                path = self.folder / asked.name
            else:
                raise InputError(f"this folder has no scenario {shown(asked.name)}.")
            return self._opened(path)

    def _first_text(self, path: Path, like: str) -> str:
        """A copy has the edits that are not yet saved, and is named after its own file."""
        if like == "miles":
            return first_line(path, in_miles=True)
        if like not in self._scenarios():
            raise FieldError("like", "this folder has no such scenario.")
        original = (
            self.sessions[like].document.draft if like in self.sessions else Draft(self.folder / like, quiet=True)
        )
        copy = Draft(text=original.text, beside=path, quiet=True)
        copy.set("file", name=path.stem)
        return copy.text

    def _example(self, name: str) -> Path:
        if any(path.is_symlink() for path in (self.folder / "stock", self.folder / f"{name}.yaml")):
            raise InputError("a link in this folder stands where the example would be written.")
        try:
            return example(name, self.folder)
        except InputError as error:
            is_there = f"{name}.yaml" in self._scenarios()
            advice = " Your copy is listed under “In this folder”." if is_there else ""
            raise InputError(without_folders(str(error), self.folder) + advice) from None

    def _opened(self, path: Path, notice: str = "") -> Json:
        if path.name not in self.sessions:
            self.sessions[path.name] = Session(path, self.sessions)
        document = self.sessions[path.name].document
        document.notice = notice or document.notice
        return {"file": path.name}

    # Importing

    def place_for_upload(self, name: str) -> Path:
        """Return where to put an upload."""
        upload = Upload(name, SUFFIXES, "be imported")
        with self._turn:
            if self._upload:
                self._upload.remove()
            self._upload = upload
            self._source = None
            return upload.path

    def uploaded(self, path: Path) -> Json:
        """Return the first choices for an upload that is whole."""
        with self._turn, self._reading():
            self._source = source_of(path)
            self._uploads += 1
            return self._choices(self._source, {})

    def importing(self, asked: Import) -> Json:
        """Return the choices that follow from those so far. With a name, write the scenario and open it."""
        with self._turn, self._reading() as warnings:
            if not (source := self._source) or asked.upload != self._uploads:
                raise InputError("another file has been uploaded since. Choose yours again.")
            if asked.name is None:
                return self._choices(source, asked.chosen)
            path = self._new_file(asked.name)
            line = asked.chosen.get("line")
            if line and line not in self._scenarios():
                raise FieldError("line", "this folder has no such scenario.")
            chosen = source.complete(asked.chosen)
            warnings.clear()
            imported = source.imported(chosen, self.folder / str(line) if line else None)
            write_text(path, imported)
            said = [*imported.summary, *dict.fromkeys(warnings)]
            return self._opened(path, "\n".join([f"Imported {source.path.name}.", *map(plain, said)]))

    def _choices(self, source: Source, chosen: dict[str, Typed]) -> Json:
        choices = [choice._asdict() for choice in source.choices(chosen)]
        lines = [name for name in self._scenarios() if (self.folder / name).is_file()] if source.has_trains else []
        return {
            "upload": self._uploads,
            "kind": source.kind,
            "name": source.path.stem.removesuffix(".osm"),
            "choices": choices,
            "lines": lines,
        }

    def _reading(self) -> AbstractContextManager[list[str]]:
        return reading_in(*([self._upload.path.parent] if self._upload else []), self.folder)


def _is_a_scenario(path: Path) -> bool:
    """It names stations, and has no orders of trains as a plan does."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                sample = file.read(_SAMPLE).replace(b"\0", b"").lower()
            return b"stations" in sample and not re.search(rb"[{,] *order: *\[", sample)
    return False
