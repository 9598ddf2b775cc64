"""A scenario as it is written, to edit."""

import logging
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError, one_of
from railsim.core.garbage import without_collection
from railsim.core.words import key_of, shown
from railsim.formats.common.text import Encoding, File, decoded, is_read_only, read_bytes, replacing
from railsim.formats.common.yaml_tree import located
from railsim.formats.editing.entry_by_entry import spliced_by_entries
from railsim.formats.editing.rewriting import Parsed, block, lost_comments, parsed, spliced
from railsim.formats.editing.spelling import as_written, plain_copy
from railsim.formats.scenario.reader import SpecReader
from railsim.railway.edits.after import without_after
from railsim.railway.edits.edit import Edit, applied_with_side_effects
from railsim.railway.edits.entries import AddEntry, RemoveEntry, SetKeys, with_values
from railsim.railway.edits.finding import LISTS, Name, find, kind_of
from railsim.railway.edits.joining import RemoveStation
from railsim.railway.edits.links import unlinked
from railsim.railway.edits.moving import moved_closure, moved_train
from railsim.railway.edits.renaming import RenameStation
from railsim.railway.edits.repeats import KeepApart
from railsim.railway.edits.splitting import AddStation
from railsim.railway.edits.stops import SetStop
from railsim.railway.edits.trains import RemoveTrain, RenameTrain, ShiftTrain, free_id
from railsim.railway.scenario import Scenario
from railsim.railway.spec.data import data_of
from railsim.railway.spec.entry import Entry, Style, Written, keys_of
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ClosureSpec, Spec, StationSpec, StopSpec, TrainSpec
from railsim.railway.spelling.values import Duration, signed_seconds


class _Version(NamedTuple):
    parsed: Parsed
    scenario: Scenario
    warnings: list[str]

    @property
    def text(self) -> str:
        return self.parsed.text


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


class Draft:
    """A scenario file, a dict with the same keys, or a `text`. It need have no trains yet.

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
        if (source is None) == (text is None):
            raise InputError("a Draft needs either a file, a dict or a text.")
        self._quiet = quiet
        self._on_disk = b""
        self._encoding = Encoding()
        self.path = Path(beside) if beside else None
        if isinstance(source, Mapping):
            text = "\n".join([*block(as_written(source)), ""])
        elif source is not None:
            self.path = Path(source)
            self._on_disk = read_bytes(self.path, limits.YAML_BYTES)
            text, self._encoding = decoded(self._on_disk, self.path)
        assert text is not None
        self._reader = SpecReader(self.path)
        self._earlier: list[_Patch] = []
        self._undone: list[_Patch] = []
        self._open: Spec | None = None  # while edits are made together: what they have come to
        self._side_effects: list[str] = []
        self._now = self._read(text.removeprefix("\ufeff"), earlier=None)
        self._saved = self.text
        self._say(self.warnings)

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
            self._take(self._read(text, self.scenario))

    @property
    def spec(self) -> Spec:
        """What the text says, with the edits so far of those that are being made together."""
        return self._open or self._now.scenario.spec

    @property
    def scenario(self) -> Scenario:
        """What the text compiles to."""
        return self._now.scenario

    @property
    def warnings(self) -> list[str]:
        """Of the text as it stands. Each is logged once, when an edit brings it."""
        return self._now.warnings

    @property
    def side_effects(self) -> list[str]:
        """What the last edit had to drop or change beyond what was asked, in sentences. They are logged too."""
        return list(self._side_effects)

    @property
    def changed(self) -> bool:
        """Is the text another than was read, or last saved?"""
        return self.text != self._saved

    @property
    def history(self) -> tuple[int, int]:
        """How many edits can be undone, and how many redone."""
        return len(self._earlier), len(self._undone)

    # What is written

    @checked
    def entry(self, kind: str, name: Name | None = None) -> dict[str, Any]:
        """Return a copy of what is written for one train, station or the like. All values are text."""
        found: dict[str, Any] = plain_copy(data_of(find(self.spec, kind, name).entry, Style(self.spec.calendar)))
        return found

    @checked
    def entries(self, kind: str) -> list[dict[str, Any]]:
        """Return a copy of all that is written in one of the lists."""
        style = Style(self.spec.calendar)
        return [plain_copy(data_of(entry, style)) for entry in getattr(self.spec, one_of(kind, LISTS, "list"))]

    def line_of(self, kind: str, name: Name) -> int:
        """Return where an entry of one of the lists begins in the text."""
        entry: Entry = find(self.scenario.spec, kind, name).entry
        return entry.written.line

    # Edits

    @checked
    def apply(self, edits: Iterable[Edit]) -> None:
        """Make some edits, such as those that a study offers, as one step to undo."""
        with self.together():
            self._open, side_effects = applied_with_side_effects(self.spec, edits)
            self._side_effects += side_effects

    @checked
    def shift(self, train: str, by: Duration) -> None:
        """Move an entry with all its repeats, or one of those alone. `by` is seconds, or a text such as "-5m"."""
        self.apply([ShiftTrain(train, signed_seconds(by))])

    def set(self, kind: str, name: Name | None = None, /, **keys: Any) -> None:
        """Change keys of one of the trains, stations, sections, closures, delays or classes; or of defaults or file.

        A section or a closure goes by its ends, as in "Alder,Birch", or by its place in the list.
        """
        self._set(kind, name, keys)  # `checked` cannot bind a key `name` beside an argument of that name

    @checked
    def _set(self, kind: str, name: Name | None, keys: Mapping[str, Any]) -> None:
        entry = find(self.spec, kind, name).entry
        if kind == "file":
            self._set_own_keys(keys)
            return
        values, spelled = self._values(type(entry), keys, entry)
        renaming: list[Edit] = []
        if isinstance(entry, TrainSpec) and "id" in values:
            renaming.append(RenameTrain(name if isinstance(name, str) else entry.id, values.pop("id")))
        elif isinstance(entry, StationSpec) and "name" in values:
            renaming.append(RenameStation(entry.name, values.pop("name")))
        edits: list[Edit] = [SetKeys(kind, name, values, spelled)]
        if isinstance(entry, TrainSpec) and entry.repeat and "repeat" in values:
            edits.append(KeepApart(entry.id, entry.repeat))
        self.apply([*edits, *renaming])

    @checked
    def set_stop(self, train: str, at: str | int, /, later: Duration = 0, **keys: Any) -> None:
        """Change keys of a train's stop, by its station or its place in the route. One that it lacks is added.

        The written times after it move by `later`. A stop that loses its last key goes.
        """
        values, spelled = self._values(StopSpec, keys, find(self.spec, "trains", train).entry)
        self.apply([SetStop(train, at, values, signed_seconds(later), spelled)])

    @checked
    def add(self, kind: str, entry: Mapping[str, Any], *, between: Name | None = None) -> None:
        """Put an entry last in one of the lists. A station divides the section `between` two others, if that is given.

        In a file without sections, a station's position tells where it goes.
        """
        self._add(kind, self.read_entry(kind, entry), between)

    def read_entry(self, kind: str, keys: Mapping[str, Any]) -> Any:
        """Return the entry that these keys would make in one of the lists, without adding it."""
        others = getattr(self.spec, one_of(kind, LISTS, "list"))
        line = others[-1].written.line + 1 if others else 1
        findings = self._findings()
        entry = self._reader.entries(self.spec, findings).entry(kind_of(kind), located(as_written(keys), line), line)
        findings.raise_any()
        return entry

    def _add(self, kind: str, entry: Entry, between: Name | None = None) -> None:
        if isinstance(entry, StationSpec):
            self.apply([AddStation(entry, between)])
        elif between is None:
            self.apply([AddEntry(kind, entry)])
        else:
            raise InputError("only a station can be put between two others.")

    @checked
    def copy(self, kind: str, name: Name, /, by: Duration = 0, **keys: Any) -> str | None:
        """Add a copy of an entry, moved `by` some time and with other keys. Returns its id or name, if it has one.

        A train's copy has a vehicle of its own. One that is given no name gets a free one.
        """
        original = find(self.spec, one_of(kind, LISTS, "list"), name).entry
        copy = _copy_of(original, kind, signed_seconds(by), self.spec)
        copy = with_values(copy, *self._values(type(copy), keys, copy))
        self._add(kind, copy)
        return getattr(copy, "id", None) or getattr(copy, "name", None)

    @checked
    def remove(self, kind: str, name: Name) -> None:
        """Take out an entry, or one train of an entry that makes several."""
        entry = find(self.spec, one_of(kind, LISTS, "list"), name).entry
        if isinstance(entry, TrainSpec):
            self.apply([RemoveTrain(entry.id)])
        elif isinstance(entry, StationSpec):
            self.apply([RemoveStation(entry.name)])
        else:
            self.apply([RemoveEntry(kind, name)])

    @contextmanager
    def together(self) -> Iterator[None]:
        """The edits in this block are one: only their result must be valid, and one `undo` takes them all back."""
        if self._open:
            yield
            return
        self._open = self.spec
        self._side_effects = []
        try:
            yield
            wanted = self.spec
        finally:
            self._open = None
        before = self.text
        self._take(self._rewritten_to_match(wanted))
        self._side_effects += [
            f"The comment {shown(each)} went with its line." for each in lost_comments(before, self.text)
        ]
        self._say(self._side_effects)

    def _values(self, kind: type[Entry], keys: Mapping[str, Any], beside: Entry) -> tuple[dict[str, Any], Written]:
        """Read keys as they would stand in an entry. Return their values, with None for those to remove, and text."""
        line = beside.written.line or 1
        findings = self._findings()
        reader = self._reader.entries(self.spec, findings)
        read = reader.entry(kind, located(as_written(keys), line), line, beside.label, is_whole=False)
        values = dict(read.written.values)
        for name, value in keys.items():
            key = keys_of(kind).get(key_of(name.removesuffix("_")))
            if key and value is None:
                values[key.attribute] = None
                if key.required:
                    findings.complain(beside, f'the key "{key.name}" is missing.')
        findings.raise_any()
        return values, read.written

    def _set_own_keys(self, keys: Mapping[str, Any]) -> None:
        """These may change what any other text means, as `clock` does. So the whole file is read again."""
        with self.together():
            data = dict(data_of(self.spec, Style(self.spec.calendar)))
            written = as_written(keys)
            for name in (name.removesuffix("_") for name in keys):
                spelled = next((spelled for spelled in data if key_of(spelled) == key_of(name)), name)
                if name in written:
                    data[spelled] = written[name]
                else:
                    data.pop(spelled, None)
            findings = self._findings()
            changed = spliced(self._now.parsed, data, findings.file)
            spec = self._reader.spec(changed.data, changed.text, findings)
            findings.raise_any()
            self._open = spec

    # From a Spec to the text, and back

    def _findings(self) -> Findings:
        self._reader.forget_failures()
        return Findings(self.path or "scenario", quiet=True)

    @without_collection()
    def _rewritten_to_match(self, wanted: Spec) -> _Version:
        findings = self._findings()
        data = data_of(wanted, Style(wanted.calendar))
        changed = spliced_by_entries(self._now.parsed, data) or spliced(self._now.parsed, data, findings.file)
        return self._now if changed.text == self.text else self._version(changed, findings, self.scenario)

    @without_collection()
    def _read(self, text: str, earlier: Scenario | None) -> _Version:
        findings = self._findings()
        return self._version(parsed(text, findings), findings, earlier)

    def _version(self, text: Parsed, findings: Findings, earlier: Scenario | None) -> _Version:
        spec = self._reader.spec(text.data, text.text, findings)
        return _Version(text, Scenario.from_spec(spec, earlier, findings), findings.said)

    # History and the disk

    def _take(self, version: _Version) -> None:
        if version is not self._now:
            before = self._now
            self._now = version
            self._undone = []
            self._earlier.append(_Patch.between(version.text, before.text))
            self._say(self.warnings_since(before.warnings))

    def warnings_since(self, known: list[str]) -> list[str]:
        """Return the warnings that are not among some earlier ones, numbers aside, since lines and times move."""
        old = {re.sub(r"\d+", "", warning) for warning in known}
        return [warning for warning in self.warnings if re.sub(r"\d+", "", warning) not in old]

    def _say(self, warnings: Iterable[str]) -> None:
        if not self._quiet:
            for warning in warnings:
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
        version = self._read(source[-1].applied_to(self.text), self.scenario)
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
        self._reader = SpecReader(self.path)  # the files that it names may have changed too
        self.text = text
        self._on_disk = data
        self._encoding = encoding
        self._saved = text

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
        if is_read_only(path):
            raise InputError(f"{path}: the file is read-only, so it is not overwritten.")
        if self.scenario.files and path.resolve().parent != (self.path or Path("scenario")).resolve().parent:
            logging.getLogger("railsim").warning(f"{path}: the files that it names must be copied to its folder too.")
        data = self._encoding.bytes_of(self.text, path)
        with replacing(path) as temporary:
            temporary.write_bytes(data)
        self.path = path
        self._on_disk = data
        self._saved = self.text


def _copy_of(entry: Entry, kind: str, by: int, spec: Spec) -> Entry:
    if isinstance(entry, TrainSpec):
        name = free_id(spec, entry.id + " ({})", first=2)
        return replace(unlinked(moved_train(without_after(entry, spec), by)), id=name, formed_by=None, one_of=None)
    if isinstance(entry, ClosureSpec):
        return moved_closure(entry, by)
    if by:
        raise InputError(f"{kind} have no times to move.")
    if isinstance(entry, StationSpec):
        taken = {station.name for station in spec.stations}
        names = (f"{entry.name} ({number})" for number in count(2))
        return replace(entry, name=next(name for name in names if name not in taken))
    return entry
