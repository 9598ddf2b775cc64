"""What a scenario file says, as lists and dicts of text, and the edits that a planner makes to that.

These know nothing of the file's layout. They raise InputError for a name that is not there, and judge nothing else.
"""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise

from railsim.core.errors import InputError, one_of, suggestion
from railsim.core.words import shown, tidy
from railsim.formats.editing import stations, stops
from railsim.formats.editing.keys import Entry, copied, get, part, put
from railsim.formats.editing.timing import calendar_of, move, taken_out
from railsim.railway.trains import Train

Name = str | int | Sequence[str]
LISTS = ("trains", "stations", "sections", "closures", "connections", "delays")
_NAMED_BY = {"trains": "id", "stations": "name"}


class Contents:
    """Edits change `data` in place."""

    def __init__(self, data: Entry) -> None:
        self.data = data

    def _entries(self, kind: str) -> list[Entry]:
        """Sections that the file leaves to be understood are written out."""
        names = [get(each, "name") for each in self._entries("stations")] if kind == "sections" else []
        entries: list[Entry] = part(
            self.data, one_of(kind, LISTS, "list"), [{"between": [*n]} for n in pairwise(names)]
        )
        return entries

    def find(self, kind: str, name: Name | None) -> Entry:
        """By its name, or by its place in the list. One train of an entry that makes several is taken out of those."""
        if one_of(kind, (*LISTS, "classes", "defaults", "file"), "part of a scenario") in ("defaults", "file"):
            if name is not None:
                raise InputError(f"{kind} has no entries, so it takes no name.")
            return self.data if kind == "file" else part(self.data, kind, {})
        if name is None:
            raise InputError(f"name one of the {kind}.")
        if kind == "classes":
            found: Entry = part(self.data, kind, {}).setdefault(str(name), {})
            return found
        entries = self._entries(kind)
        if not isinstance(name, int) or kind in _NAMED_BY:
            return self._named(kind, tidy(str(name) if isinstance(name, str | int) else ",".join(name)))
        if not -len(entries) <= name < len(entries):
            raise InputError(f"{kind} has no entry {name}: there are {len(entries)}, counted from 0.")
        return entries[name]

    def _named(self, kind: str, name: str) -> Entry:
        entries = self._entries(kind)
        places = [n for n, entry in enumerate(entries) if name in _names(kind, entry)]
        if len(places) > 1:
            raise InputError(f"{kind} has {len(places)} entries for {shown(name)}. Give one of their places: {places}.")
        if places:
            return entries[places[0]]
        if kind == "trains" and (single := taken_out(entries, name, calendar_of(self.data))):
            return single
        known = [each for entry in entries for each in _names(kind, entry)[:1]]
        raise InputError(f"{kind} has no {shown(name)}.{suggestion(name, known)}")

    def shift(self, train: str, by: int) -> None:
        """All its written times."""
        move(self.find("trains", train), by, calendar_of(self.data))

    def set(self, kind: str, name: Name | None, keys: Entry) -> None:
        """A new `id` or `name` is carried to all that names it."""
        entry = self.find(kind, name)
        old = get(entry, _NAMED_BY.get(kind, ""))
        for key, value in keys.items():
            put(entry, key, value)
        if old and isinstance(new := get(entry, _NAMED_BY[kind]), str) and new != old:
            if kind == "stations":
                stations.rename(self.data, old, new)
            for owner, key in self._mentions(old, entry) if kind == "trains" else ():
                put(owner, key, new + get(owner, key).removeprefix(old))

    def set_stop(self, name: str, model: Train, call: int, later: int, keys: Entry) -> None:
        """`model` is one of the trains of that name."""
        entry = self.find("trains", name)
        own_class = (get(self.data, "classes") or {}).get(get(entry, "class"))
        stops.move_after(entry, model, call, later, calendar_of(self.data))
        stops.set_stop(entry, model, call, keys, has_pattern=bool(get(own_class, "stops")))

    def _mentions(self, name: str, entry: Entry) -> Iterator[tuple[Entry, str]]:
        """The keys that name an entry of trains, or one of the trains that it makes."""
        trains = self._entries("trains")
        others = [get(each, "id") for each in trains if each is not entry and get(each, "id").startswith(f"{name}-")]
        keys = [(each, key) for each in trains for key in ("next", "one_of")]
        keys += [(each, key) for each in get(self.data, "connections") or () for key in ("from", "to")]
        for owner, key in (*keys, *((each, "train") for each in get(self.data, "delays") or ())):
            named = f"{get(owner, key)}-"
            is_its_own = named.startswith(f"{name}-") and not any(named.startswith(f"{other}-") for other in others)
            if get(owner, key) == name or (is_its_own and (get(entry, "repeat") or get(entry, "days"))):
                yield owner, key

    def add(self, kind: str, entry: Entry, between: Name | None = None) -> None:
        """Last; but a station goes into the section `between` two others, or where its position puts it."""
        entries = self._entries(kind)
        if kind != "stations":
            if between is not None:
                raise InputError("only a station can be put between two others.")
            entries.append(entry)
            return
        place = stations.place_along(entries, entry)
        ends = [] if get(self.data, "sections") or not place else entries[place - 1 : place + 1]
        if between is not None:
            section = Contents(copied(self.data)).find("sections", between)
            ends = [self.find("stations", name) for name in get(section, "between")]
            place = min(map(entries.index, ends)) + 1
        if len(ends) == 2 and isinstance(get(entry, "name"), str):
            stations.put_between(self.data, ends[0], entry, ends[1])
        entries.insert(place, entry)

    def copy(self, kind: str, name: Name, by: int, keys: Entry) -> Entry:
        """A train's copy has a vehicle of its own. One that is given no name gets a free one."""
        entry = Contents(copied(self.data)).find(one_of(kind, LISTS, "list"), name)  # a repeat stays whole
        if by and kind not in ("trains", "closures"):
            raise InputError(f"{kind} have no times to move.")
        move(entry, by, calendar_of(self.data))
        if kind == "trains":
            _unlink(entry, "one_of")
        if key := _NAMED_BY.get(kind):
            taken = {get(other, key) for other in self._entries(kind)}
            put(entry, key, next(free for n in count(2) if (free := f"{get(entry, key)} ({n})") not in taken))
        for key, value in keys.items():
            put(entry, key, value)
        self.add(kind, entry)
        return entry

    def remove(self, kind: str, name: Name) -> None:
        """What concerns only it goes too: a train's delays and the links to it, and the stops at a station."""
        entry = self.find(one_of(kind, LISTS, "list"), name)
        self._drop(kind, [entry])
        if kind == "trains":
            self._forget(entry)
        elif kind == "stations":
            stations.take_out(self.data, get(entry, "name"))
            self._drop(
                "connections", [c for c in get(self.data, "connections") or () if get(c, "at") == get(entry, "name")]
            )

    def _drop(self, kind: str, gone: list[Entry]) -> None:
        if gone:
            put(self.data, kind, [each for each in self._entries(kind) if all(each is not it for it in gone)] or None)

    def _forget(self, removed: Entry) -> None:
        left = {get(entry, key) for entry in self._entries("trains") for key in ("id", "one_of")}
        for name in filter(None, (get(removed, "id"), get(removed, "one_of"))):
            for owner, key in [*self._mentions(name, removed if name == get(removed, "id") else {})]:
                if key == "next" and get(owner, key) not in left:
                    _unlink(owner)
                elif key == "train" and get(owner, key) not in left:
                    self._drop("delays", [owner])
                elif key in ("from", "to") and get(owner, key) not in left:
                    self._drop("connections", [owner])


def _unlink(train: Entry, *more: str) -> None:
    for key in ("next", "siding", "turnround", *more):
        put(train, key, None)


def _names(kind: str, entry: Entry) -> list[str]:
    """A section goes by its two ends, either way round."""
    if ends := get(entry, "between"):
        return [joint.join(way) for joint in ("–", ",", ", ", "-") for way in (ends, ends[::-1])]
    keys = (_NAMED_BY[kind],) if kind in _NAMED_BY else ("at", "train", "class")
    return [name for key in keys if (name := get(entry, key))]
