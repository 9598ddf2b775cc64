"""The tables of a GTFS feed, in a zip file or a folder, read row by row."""

import csv
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeVar

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import key_of, shown
from railsim.formats.common.table import delimiter_of
from railsim.formats.common.text import encoding_of
from railsim.importing.account import some

T = TypeVar("T")
_SAMPLE = 2_000_000  # bytes that decide the encoding


class Feed:
    """The tables of a GTFS folder or zip file, read row by row within the limits."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.place = str(path)  # of the row last given
        members: list[tuple[PurePosixPath, int, Callable[[], Any]]]
        try:
            if path.is_dir():
                files = [file for pattern in ("*", "*/*") for file in path.glob(pattern) if file.is_file()]
                members = [
                    (PurePosixPath(f.relative_to(path).as_posix()), f.stat().st_size, partial(f.open, "rb"))
                    for f in files
                ]
            else:
                archive = zipfile.ZipFile(path)
                members = [
                    (PurePosixPath(m.filename.replace("\\", "/")), m.file_size, partial(archive.open, m))
                    for m in archive.infolist()
                ]
        except FileNotFoundError:
            raise InputError(f"{path}: no such file.") from None
        except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
            raise InputError(f"{path}: expected a GTFS feed: a zip file, or a folder of .txt tables.") from None
        home = _home(path, [name for name, _, _ in members])
        self._tables = {name.name.lower(): (size, opener) for name, size, opener in members if name.parent == home}
        self._read, self._allowed = 0, limits.FEED_BYTES
        if not path.is_dir():
            self._allowed = min(self._allowed, 50 * limits.MB + limits.FEED_PACKING * path.stat().st_size)

    def has(self, table: str) -> bool:
        return table in self._tables

    def error(self, cause: str, place: str | None = None) -> InputError:
        """An error at the row last given, unless another place is named."""
        return InputError(f"{place or self.place}: {cause}")

    def value(self, convert: Callable[[str], T], text: str, column: str) -> T:
        try:
            return convert(text)
        except InputError as error:
            raise self.error(f"{column}: {error}") from None

    def rows(self, table: str, required: str, optional: str = "", only: Any = None) -> Iterator[list[str]]:
        """The named columns of each row; with `only`, of the rows whose first named column is in that."""
        name = f"{self.path}/{table}"
        if not self.has(table):
            raise InputError(f"{self.path}: the feed has no {table}.")
        size, opener = self._tables[table]
        self._read += size
        if self._read > self._allowed:
            raise InputError(f"{name}: the feed unpacks to more than the limit of {self._allowed // limits.MB:,} MB.")
        try:
            with opener() as file:
                sample = file.read(_SAMPLE)
            encoding = encoding_of(sample, name, whole=len(sample) < _SAMPLE)
            header = sample[:4000].decode(encoding, "replace").strip().splitlines()[:1]
            with io.TextIOWrapper(opener(), encoding, "replace") as text:
                reader = csv.reader(_lines(text, name), delimiter=delimiter_of(header), skipinitialspace=True)
                yield from self._picked(reader, name, required.split(), optional.split(), only)
        except (csv.Error, OSError, EOFError, RuntimeError, UnicodeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{name}: cannot be read: {error}.") from None

    def _picked(
        self, reader: Any, name: str, required: list[str], optional: list[str], only: Any
    ) -> Iterator[list[str]]:
        header = [key_of(cell.lstrip("\ufeff")) for cell in next((row for row in reader if any(row)), [])]
        if header and (missing := [column for column in required if column not in header]):
            raise InputError(f"{name}:{reader.line_num}: the column {missing[0]} is missing.")
        if not header:
            return
        columns = [header.index(column) if column in header else -1 for column in (*required, *optional)]
        padding, kept = [""] * (len(header) + 1), 0
        for row in reader:
            if (only is None or (len(row) > columns[0] and row[columns[0]].strip() in only)) and "".join(row).strip():
                self.place, kept = f"{name}:{reader.line_num}", kept + 1
                if kept > limits.FEED_ROWS:
                    raise self.error(f"over the limit of {limits.FEED_ROWS:,} rows in use.")
                row += padding
                yield [row[column].strip() for column in columns]


def _home(path: Path, names: list[PurePosixPath]) -> PurePosixPath:
    """The one folder that has the feed's tables. A folder on disk that has them may have other feeds below it."""
    homes = sorted({name.parent for name in names if name.name.lower() == "stop_times.txt"})
    if len(homes) == 1 or (homes and path.is_dir() and not homes[0].parts):
        return homes[0]
    feeds = homes or [name for name in names if name.suffix.lower() == ".zip" and not name.name.startswith(".")]
    if len(feeds) > 1:
        found = some(shown(str(feed)) if feed.parts else "one at the top" for feed in feeds)
        raise InputError(f"{path}: this holds {len(feeds)} feeds: {found}. Unpack it, and name one of them.")
    raise InputError(f"{path}: this is not a GTFS feed: it has no stop_times.txt.")


def _lines(text: IO[str], name: str) -> Iterator[str]:
    for number, line in enumerate(iter(partial(text.readline, limits.LINE_CHARACTERS), ""), 1):
        if len(line) == limits.LINE_CHARACTERS:
            raise InputError(
                f"{name}:{number}: the line is longer than the limit of {limits.LINE_CHARACTERS:,} characters."
            )
        yield line
