"""The one place where files are decoded and written."""

import codecs
import itertools
import logging
import os
import re
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.folders import check_takes_files

File = str | os.PathLike[str]
ON_WINDOWS = sys.platform == "win32"
# Windows takes some of these names for devices, and what follows a colon for a hidden part of another file.
_NO_NAME_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]|^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)', re.IGNORECASE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1257", "cp1254", "cp1253", "cp850", "mac_roman")
_EAST_ASIAN = ["cp932", "gb18030", "cp949", "big5"]
_ALPHABETS = (  # the letters beyond ASCII that one language uses
    "äöüßé", "æøåéóòô", "åäöéšž", "àâæçéèêëîïôœùûü", "áéíñóúüàèòç", "áâãàçéêíóôõú", "àèéìòù", "áðéíóúýþæö",
    "ąćęłńóśźż", "áčďéěíňóřšťúůýžäľĺôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž",
    "çğıöşüi̇",
)  # fmt: skip


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole file. Raises InputError if it cannot be read, or has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // limits.MB} MB.")
    return data


def read_text(path: Path, limit: int = limits.FILE_BYTES, usual: str = "") -> str:
    """The file's text, whatever its encoding, with `\\n` for each line end. `usual` is the format's own code page."""
    return decoded(read_bytes(path, limit), path, usual)[0].replace("\r\n", "\n").replace("\r", "\n")


class Encoding(NamedTuple):
    """How a file holds its text: with marks of its byte order `before` it, and of its end `after`."""

    name: str = "utf-8"
    before: str = ""
    after: str = ""

    def bytes_of(self, text: str, path: Path) -> bytes:
        """In UTF-8, with a warning, if a code page lacks a character."""
        try:
            return (self.before + text + self.after).encode(self.name)
        except UnicodeEncodeError as error:
            lacking = error.object[error.start]
            logging.getLogger("railsim").warning(f'{path}: {self.name} has no "{lacking}", so it is saved as UTF-8.')
            return text.encode()


def decoded(data: bytes, path: Path, usual: str = "") -> tuple[str, Encoding]:
    """A file's text with its line ends as they are, and how to write it back."""
    name = encoding_of(data, str(path), usual=usual).removesuffix("-sig")
    if name in ("utf-16", "utf-32"):
        name += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
    try:
        whole = data.decode(name)
    except UnicodeError:
        raise InputError(f"{path}:1: the text is cut off or damaged. Save it as UTF-8.") from None
    text = (marked := whole.rstrip("\x1a")).lstrip("\ufeff")
    if "\0" in text:
        raise InputError(f"{path}:1: this is not a text file.")
    if not text.strip():
        raise InputError(f"{path}:1: the file is empty.")
    return text, Encoding(name, marked[: len(marked) - len(text)], whole[len(marked) :])


def encoding_of(data: bytes, name: str, whole: bool = True, usual: str = "") -> str:
    """The encoding of a file, or of one that starts with `data`. A guess at a code page comes with a warning."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), 400) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=whole)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    else:
        return "utf-8-sig"
    if b"\0" in data:
        raise InputError(f"{name}:1: this is not a text file.")
    with suppress(UnicodeError):
        if usual and data.decode(usual):
            return usual
    if len(re.findall(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}", data)) >= data.decode(
        errors="replace"
    ).count("\ufffd"):
        raise InputError(f"{name}:{line}: the file is UTF-8, except for a character in this line. Type it again.")
    words = list(dict.fromkeys(w for w in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not w.isascii()))[:500]
    encoding = min(_CODE_PAGES, key=lambda page: _oddness(words, page))
    if _oddness(words, encoding) > len(words) / 2:
        import charset_normalizer

        match = charset_normalizer.from_bytes(data, cp_isolation=_EAST_ASIAN).best()
        encoding = match.encoding if match else encoding
    example = words[0].decode(encoding, "replace")[:40]
    logging.getLogger("railsim").warning(
        f'{name}:{line}: not UTF-8, so read as {encoding}. If "{example}" is wrong, save the file as UTF-8.'
    )
    return encoding


def _oddness(words: list[bytes], encoding: str) -> float:
    """How unlike one language's names the words read. General detectors misjudge files with a few short names."""
    try:
        texts = [word.decode(encoding) for word in words]
    except UnicodeError:
        return float("inf")
    odd, latin = 0.0, ""
    for text in texts:
        foreign = [c for c in text if not c.isascii() and c not in "\xa0–—‘’“”°€½"]
        scripts = {unicodedata.name(c, "?").split()[0] for c in text if c.isalpha()}
        odd += sum(not c.isalpha() for c in foreign) + (2 if len(scripts) > 1 else 0)
        odd += any(a.islower() and b.isupper() for a, b in itertools.pairwise(text)) / 2
        if scripts == {"LATIN"}:
            latin += "".join(foreign).lower()
            odd += 2 if len(foreign) == len(text) > 3 else 0
    return odd + min(sum(c not in alphabet for c in latin) for alphabet in _ALPHABETS)


def refuse_overwrite(targets: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Raise InputError if a target is one of the inputs, by whatever name."""
    sources = [source for source in inputs if source and source.exists()]
    for target in targets:
        if os.path.exists(target) and any(target.samefile(source) for source in sources):
            raise InputError(f"{target}: this is an input, and would be overwritten. Choose another place for output.")


def is_read_only(path: Path) -> bool:
    """Is it a file that is marked as not to be changed? Writing by way of another file would not notice that."""
    return path.is_file() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def check_writable(path: Path) -> None:
    """Raises InputError if the file could not be written. Nothing is left behind."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot be written: it is not a regular file.")
        if ON_WINDOWS:
            _check_on_windows(path, target)
        existing = (folder for folder in target.parents if os.path.lexists(folder))
        check_takes_files(next(existing, target.parent))  # on Windows the drive itself may be missing
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def _check_on_windows(path: Path, target: Path) -> None:
    """Windows has no files of some names, and replaces none that is read-only or that another program has open."""
    for part in (each for each in (target, *target.parents) if not os.path.lexists(each)):
        if found := _NO_NAME_ON_WINDOWS.search(part.name):
            forbidden = found[1] or found[0]
            raise InputError(f'{path}: cannot be written: Windows does not allow "{forbidden}" in a name.')
    if is_read_only(target):
        raise InputError(f"{path}: cannot be written: it is read-only.")
    if target.exists():
        try:
            target.open("r+b").close()
        except PermissionError as error:
            advice = "If it is open in Excel or another program, close it there."
            raise InputError(f"{path}: cannot be written: {error.strerror}. {advice}") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` only once it is whole."""
    check_writable(path)
    try:
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".{os.getpid()}.{target.name}")
        try:
            yield temporary
            _keep_permissions(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def _keep_permissions(old: Path, new: Path) -> None:
    """Give the new file the mode of the one that it replaces, and its group and owner as far as that is allowed."""
    if not old.exists():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):  # some file systems have no modes
        shutil.copymode(old, new)


def write_text(path: Path, text: str) -> None:
    """As UTF-8, atomically."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")
