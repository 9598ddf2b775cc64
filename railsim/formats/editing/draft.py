"""A scenario as it is written, to edit."""

import gc
import logging
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError, one_of
from railsim.core.mistakes import Mistakes
from railsim.formats.common.text import Encoding, File, decoded, read_bytes, replacing
from railsim.formats.common.yaml_tree import Map, events_of, tree_of
from railsim.formats.editing import stops
from railsim.formats.editing.contents import LISTS, Contents, Name
from railsim.formats.editing.keys import Entry, copied, get
from railsim.formats.editing.nodes import root_of
from railsim.formats.editing.rewriting import block, rewritten
from railsim.formats.editing.spelling import as_written
from railsim.formats.scenario.reader import Memory, scenario_from, with_source
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, signed_seconds

T = TypeVar("T")
_MOST_STEPS = 10_000  # of one rewriting


class _Version(NamedTuple):
    text: str
    data: Map
    scenario: Scenario
    warnings: list[str]
    events: list[Any]  # the parser's, so that the next edit need not find them again


class _Patch(NamedTuple):
    """The way from one text to another. The history is kept as these, so that it stays small."""

    start: int
    end: int
    text: str

    @classmethod
    def between(cls, old: str, new: str) -> "_Patch":
        shortest = min(len(old), len(new))
        head = bisect_left(range(shortest), True, key=lambda n: old[: n + 1] != new[: n + 1])
        tail = bisect_left(range(shortest - head), True, key=lambda n: old[-n - 1 :] != new[-n - 1 :])
        return cls(head, len(old) - tail, new[head : len(new) - tail])

    def applied_to(self, text: str) -> str:
        return text[: self.start] + self.text + text[self.end :]


@contextmanager
def without_collection() -> Iterator[None]:
    """Reading makes many objects that all live on, and looking among them for garbage would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Draft:
    """A scenario file, a dict with the same keys, or a `text`.

    An edit changes the least text that it can. One that would make the scenario invalid raises InputError, and changes
    nothing. Values are as in a file, so a bare number is minutes; None removes a key, and `from_` is `from`.
    """

    @checked
    def __init__(
        self,
        source: File | Mapping[str, Any] | None = None,
        *,
        text: str | None = None,
        quiet: bool = False,
        beside: File | None = None,
    ) -> None:
        """A `quiet` one logs no warnings. A `text` may stand `beside` a file, and then names files as that would."""
        self._quiet = quiet
        if (source is None) == (text is None):
            raise InputError("a Draft needs either a file, a dict or a text.")
        self.path = None if source is None or isinstance(source, Mapping) else Path(source)
        self._on_disk = read_bytes(self.path, limits.YAML_BYTES) if self.path else b""
        self._encoding, self._memory = Encoding(), Memory()
        if self.path:
            text, self._encoding = decoded(self._on_disk, self.path)
        elif text is None:
            text = "\n".join([*block(as_written(source)), ""])
        self.path = self.path or (Path(beside) if beside else None)
        self._earlier, self._undone = list[_Patch](), list[_Patch]()
        self._open: Contents | None = None  # while edits are made together
        self._now = self._read(text.removeprefix("\ufeff"))
        self._saved = self.text
        self._warn_of_news([])

    def __repr__(self) -> str:
        return f"Draft({self.scenario.name!r}, trains={len(self.scenario.trains)}, edits={len(self._earlier)})"

    @property
    def text(self) -> str:
        """With the file's own line ends. Setting it is an edit."""
        return self._now.text

    @text.setter
    def text(self, text: str) -> None:
        if self._open or not isinstance(text, str):
            raise InputError("a Draft's text must be a str, and cannot be set among edits that are made together.")
        if text != self.text:
            self._take(self._read(text))

    @property
    def scenario(self) -> Scenario:
        """What the text reads as."""
        return self._now.scenario

    @property
    def warnings(self) -> list[str]:
        """Of the text as it stands. Each is logged once, when an edit brings it."""
        return self._now.warnings

    @property
    def changed(self) -> bool:
        """Is the text another than was read, or last saved?"""
        return self.text != self._saved

    @property
    def history(self) -> tuple[int, int]:
        """How many edits can be undone, and how many redone."""
        return len(self._earlier), len(self._undone)

    @checked
    def entry(self, kind: str, name: Name | None = None) -> Entry:
        """A copy of what is written for one train, station or the like. All values are text."""
        return Contents(copied(self._open.data if self._open else self._now.data)).find(kind, name)

    @checked
    def entries(self, kind: str) -> list[Entry]:
        """A copy of all that is written in one of the lists."""
        found: list[Entry] = copied(get(self._open.data if self._open else self._now.data, one_of(kind, LISTS, "list")))
        return found or []

    def line_of(self, kind: str, name: Name) -> int:
        """Where an entry of one of the lists begins in the text."""
        contents = Contents(copied(self._now.data))
        return int(get(self._now.data, kind).lines[get(contents.data, kind).index(contents.find(kind, name))])

    @checked
    def shift(self, train: str, by: Duration) -> None:
        """Move an entry with all its repeats, or one of those alone. `by` may be negative: "-5m"."""
        self._edit(lambda contents: contents.shift(train, signed_seconds(by)))

    @checked
    def set(self, kind: str, name: Name | None = None, /, **keys: Any) -> None:
        """Change keys of one of the trains, stations, sections, closures, delays or classes; or of defaults or file.

        A section or a closure goes by its ends, as in "Alder,Birch", or by its place in the list.
        """
        self._edit(lambda contents: contents.set(kind, name, _keys(keys)))

    @checked
    def set_stop(self, train: str, at: str | int, /, later: Duration = 0, **keys: Any) -> None:
        """Change keys of a train's stop, by its station or its place in the route. One that it lacks is added.

        The written times after it move by `later`. A stop that loses its last key goes.
        """
        model = self.scenario.named_train(train)
        call = stops.call_of(model, at)
        self._edit(lambda contents: contents.set_stop(train, model, call, signed_seconds(later), _keys(keys)))

    @checked
    def add(self, kind: str, entry: Mapping[str, Any], *, between: Name | None = None) -> None:
        """Put an entry last in one of the lists. A station divides the section `between` two others, if that is given.

        In a file without sections, a station's position tells where it goes.
        """
        self._edit(lambda contents: contents.add(kind, as_written(entry), between))

    @checked
    def copy(self, kind: str, name: Name, /, by: Duration = 0, **keys: Any) -> str | None:
        """Add a copy of an entry, moved `by` some time and with other keys. Returns its id or name, if it has one."""
        entry = self._edit(lambda contents: contents.copy(kind, name, signed_seconds(by), _keys(keys)))
        found: str | None = get(entry, "id") or get(entry, "name")
        return found

    @checked
    def remove(self, kind: str, name: Name) -> None:
        """Take out an entry, or one train of an entry that makes several."""
        self._edit(lambda contents: contents.remove(kind, name))

    @contextmanager
    def together(self) -> Iterator[None]:
        """The edits in this block are one: only their result must be valid, and one `undo` takes them all back."""
        if self._open:
            yield
            return
        self._open = Contents(copied(self._now.data))
        try:
            yield
            wanted = self._open.data
        finally:
            self._open = None
        self._take(self._saying(wanted))

    def _edit(self, change: Callable[[Contents], T]) -> T:
        if not self._open:
            with self.together():
                assert self._open
                return change(self._open)
        contents = Contents(copied(self._open.data))  # so that a failed edit among others leaves no trace
        try:
            found = change(contents)
        except (TypeError, AttributeError, LookupError):
            self._saying(self._open.data)  # raises what is wrong with an earlier edit of these
            raise
        self._open = contents
        return found

    @without_collection()
    def _saying(self, wanted: Entry) -> _Version:
        text, data, events, mistakes = self.text, self._now.data, self._now.events, self._mistakes()
        for _ in range(_MOST_STEPS):
            if data == wanted:
                return self._now if text == self.text else self._version(text, data, events, mistakes)
            text, mistakes = rewritten(text, root_of(text, events), data, wanted), self._mistakes()
            data = tree_of(events := events_of(text, mistakes), mistakes)
        raise InputError("this edit is too large to be made in the text.")

    def _mistakes(self) -> Mistakes:
        return Mistakes(self.path or "scenario", quiet=True)

    @without_collection()
    def _read(self, text: str) -> _Version:
        mistakes = self._mistakes()
        events = events_of(text, mistakes)
        return self._version(text, tree_of(events, mistakes), events, mistakes)

    def _version(self, text: str, data: Map, events: list[Any], mistakes: Mistakes) -> _Version:
        scenario = scenario_from(data, mistakes, self.path or Path("scenario"), self._memory)
        return _Version(text, data, with_source(scenario, text, self.path), mistakes.said, events)

    def _take(self, version: _Version) -> None:
        if version is not self._now:
            before, self._now, self._undone = self._now, version, []
            self._earlier.append(_Patch.between(version.text, before.text))
            self._warn_of_news(before.warnings)

    def _warn_of_news(self, known: list[str]) -> None:
        """Numbers aside, since lines and times move."""
        old = {re.sub(r"\d+", "", warning) for warning in known}
        news = [warning for warning in self.warnings if re.sub(r"\d+", "", warning) not in old]
        for warning in () if self._quiet else news:
            logging.getLogger("railsim").warning(warning)

    def undo(self) -> bool:
        """Take back the last edit. False if there is none."""
        return self._step(self._earlier, self._undone)

    def redo(self) -> bool:
        """Make the last undone edit again. False if there is none."""
        return self._step(self._undone, self._earlier)

    def _step(self, source: list[_Patch], target: list[_Patch]) -> bool:
        if self._open:
            raise InputError("nothing can be undone or redone among edits that are made together.")
        if not source:
            return False
        version = self._read(source[-1].applied_to(self.text))
        source.pop()
        target.append(_Patch.between(version.text, self.text))
        self._now = version
        return True

    def reload(self) -> None:
        """Take what the file says now, as an edit that can be undone."""
        if not self.path:
            raise InputError("this Draft has no file to read.")
        data = read_bytes(self.path, limits.YAML_BYTES)
        text, encoding = decoded(data, self.path)
        self._memory = Memory()  # the files that it names may have changed too
        self.text = text
        self._on_disk, self._encoding, self._saved = data, encoding, text

    @checked
    def save(self, file: File | None = None, *, overwrite: bool = False) -> None:
        """Write the text atomically, in its own encoding: to the Draft's file, or to another that then becomes that.

        If someone else has changed the Draft's file meanwhile, it is refused without `overwrite`.
        """
        if not (path := Path(file) if file else self.path):
            raise InputError("this Draft has no file yet: name one to save it to.")
        is_its_own = bool(self.path and self.path.resolve() == path.resolve())
        if is_its_own and not overwrite and path.is_file() and read_bytes(path, limits.YAML_BYTES) != self._on_disk:
            raise InputError(f"{path}: the file has changed since it was read. Save elsewhere, or overwrite it.")
        if self.scenario.files and path.resolve().parent != (self.path or Path("scenario")).resolve().parent:
            logging.getLogger("railsim").warning(f"{path}: the files that it names must be copied to its folder too.")
        data = self._encoding.bytes_of(self.text, path)
        with replacing(path) as temporary:
            temporary.write_bytes(data)
        self.path, self._on_disk, self._saved = path, data, self.text


def _keys(given: Mapping[str, Any]) -> Entry:
    """With None for those to remove."""
    return dict.fromkeys(key.removesuffix("_") for key in given) | as_written(given)
