"""A timetable of OuDia or OuDiaSecond (`.oud`, `.oud2`), as a scenario."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.importing.account import Account
from railsim.importing.assemble import assemble
from railsim.importing.editors.common import TRAINS_TRACKS, Unused, chosen, leave_out_unused, running_on
from railsim.importing.editors.oudia_blocks import Paragraph, read_blocks
from railsim.importing.imported import Imported
from railsim.importing.trips import Published, Timing, Trip, clean_name, merged, shifted, unique
from railsim.railway.clock import DAY, Notation, clock
from railsim.railway.spelling.values import Duration, hhmm_time

_ENTRY = re.compile(r"([0-3]?)(?:;(?:([0-9]{3,6})?(/))?([0-9]{3,6})?)?(?:\$([0-9]*).*)?")
_STOPS, _PASSES = "1", "2"
_HAND_OVER = "5"  # a kind of task
_UNUSED_TASKS = {
    "shunting": {"0"},
    "coupling and dividing": {"1", "2"},
    "moves to and from a depot": {"3"},
    "runs beyond the line": {"4"},
}
_NO_PASSENGERS = re.compile("回送|貨物|試運転")  # in a class's name: empty stock, freight, a test run
_SMALL_HOURS = 3 * 3600


class _Train(NamedTuple):
    trip: Trip
    block: Paragraph
    tracks: tuple[str, str]  # where it starts and ends, if the file says


@checked
def import_oudia(
    file: str | Path,
    *,
    timetable: str | None = None,
    between: str | None = None,
    headway: Duration = "0",
    line: str | Path | None = None,
    turnrounds: bool = False,
) -> Imported:
    """Return the text of a scenario, from the file's first timetable unless another is named."""
    return assemble(published_oudia(Path(file), timetable), between, headway, line, turnrounds)


def timetable_names(path: Path) -> list[str]:
    """Return the names of the file's timetables."""
    return [
        clean_name(block["DiaName"]) for railway in read_blocks(path).all("Rosen")[:1] for block in railway.all("Dia")
    ]


def published_oudia(path: Path, timetable: str | None) -> Published:
    """Return the trips of one of the file's timetables."""
    account = Account()
    railway = next(iter(read_blocks(path).all("Rosen")), Paragraph("", 1))
    stations = _stations(path, railway.all("Eki"))
    if len(stations) < 2 or not (timetables := railway.all("Dia")):
        raise InputError(
            f"{path}:{railway.line}: expected a line (Rosen) with two stations (Eki) and a timetable (Dia)."
        )
    names = [clean_name(block["DiaName"]) for block in timetables]
    number = chosen(path, "timetable", names, timetable, 0, account)
    trains = list(_trains(path, railway, timetables[number], stations, account))
    trips = _with_vehicles(trains)
    name = ", ".join(filter(None, (clean_name(railway["Rosenmei"] or path.stem), names[number])))
    published = Published(name or "Timetable", clean_name(path.name), trips, account, first=stations[0], working=True)
    published.tracks, published.lists_tracks = _tracks(railway.all("Eki"), stations), True
    published.notation = Notation(period=1)
    leave_out_unused(path, _unused(railway, trains), account)
    return published


def _stations(path: Path, blocks: list[Paragraph]) -> list[str]:
    """A junction, or the place where a ring closes, stands twice in the list. Then one entry points at the other."""
    for block in blocks:
        if not clean_name(block["Ekimei"]):
            raise InputError(f"{path}:{block.line}: the station has no name (Ekimei).")
    return [clean_name(_main_entry(path, blocks, block)["Ekimei"]) for block in blocks]


def _main_entry(path: Path, blocks: list[Paragraph], block: Paragraph) -> Paragraph:
    for key in (key for key in ("BrunchCoreEkiIndex", "LoopOriginEkiIndex") if block[key] not in ("", "-1")):
        if not re.fullmatch("[0-9]{1,6}", block[key]) or int(block[key]) >= len(blocks):
            cause = f"{key} must be a station's number, from 0 to {len(blocks) - 1}, and not {shown(block[key])}"
            raise InputError(f"{path}:{block.lines[key]}: {cause}.")
        block = blocks[int(block[key])]
    return block


def _tracks(blocks: list[Paragraph], stations: list[str]) -> dict[str, int]:
    """Only OuDiaSecond lists them."""
    tracks: dict[str, int] = {}
    for name, block in zip(stations, blocks, strict=True):
        if count := sum(len(each.all("EkiTrack2")) for each in block.all("EkiTrack2Cont")):
            tracks[name] = max(count, tracks.get(name, 0))
    return tracks


def _unused(railway: Paragraph, trains: list[_Train]) -> Iterator[Unused]:
    yield Unused(*TRAINS_TRACKS, sum(bool(any(train.tracks) or train.block["RessyaTrack"]) for train in trains))
    rules = sum(len(station.all("CrossingCheckRule")) for station in railway.all("Eki"))
    yield Unused("rule/rules on conflicting routes", "the rules on conflicting routes", rules)
    remarks = sum(bool(train.block["Bikou"]) for train in trains)
    yield Unused("remark/remarks on a train", "the trains' remarks, such as their days of running", remarks)
    for words, tasks in _UNUSED_TASKS.items():
        count = sum(bool(tasks & _tasks(train.block, "[AB]")) for train in trains)
        yield Unused(f"train's/trains' {words}", f"the trains' {words}", count)


def _trains(
    path: Path, railway: Paragraph, timetable: Paragraph, stations: list[str], account: Account
) -> Iterator[_Train]:
    """One that leaves in the small hours, before the diagram begins, belongs to the night after."""
    classes, keys = {str(n): block for n, block in enumerate(railway.all("Ressyasyubetsu"))}, set[str]()
    begins = railway["KitenJikoku"]
    night = min(_SMALL_HOURS, hhmm_time(begins) if re.fullmatch("[0-9]{1,2}[0-5][0-9]", begins) else 0)
    for direction, order in (("Kudari", stations), ("Nobori", stations[::-1])):
        for block in (block for side in timetable.all(direction) for block in side.all("Ressya")):
            name = clean_name(block["Ressyabangou"] or f"{block['Ressyamei']} {block['Gousuu']}")
            if not block["EkiJikoku"].strip(", "):
                account.leave_out("column/columns without times", name or f"line {block.line}")
                continue
            try:
                calls, tracks = _calls(block["EkiJikoku"], order)
            except InputError as error:
                cause = f"{path}:{block.lines['EkiJikoku']}: {error} The train {name} is left out.".replace("  ", " ")
                account.leave_out("bad train/trains", name, cause=cause)
                continue
            name = name or f"{calls[0].station} {clock(calls[0].goes)}"
            if block["Canceled"] == "1":
                account.leave_out("cancelled train/trains", name)
                continue
            kind = classes.get(block["Syubetsu"] or "0", Paragraph("", 0))
            if _NO_PASSENGERS.search(kind["Syubetsumei"]):
                calls = [call._replace(public=call.passes) for call in calls]
            trip = Trip(name, clean_name(kind["Syubetsumei"]), calls, unique(name, keys), color=_color(kind))
            yield _Train(shifted(trip, DAY if trip.depart < night else 0), block, tracks)


def _calls(entries: str, stations: list[str]) -> tuple[list[Timing], tuple[str, str]]:
    """A pass with two different times is a stop that is not for passengers."""
    calls, tracks, cells = [], [], entries.rstrip(", ").split(",")
    if len(cells) > len(stations):
        raise InputError(f"there are {len(cells)} entries for {len(stations)} stations.")
    for station, cell in zip(stations, cells, strict=False):
        if not (entry := _ENTRY.fullmatch(cell.strip())):
            raise InputError(f"{shown(cell)} at {station} is not an entry such as 1;542/544.")
        if entry[1] in (_STOPS, _PASSES):
            arrive, depart = (entry[2] or entry[4], entry[4] or entry[2])
            times = (hhmm_time(arrive), hhmm_time(depart)) if depart else (None, None)
            passes = entry[1] == _PASSES and arrive == depart
            calls.append(Timing(station, times[0], times[1], passes=passes, public=passes or entry[1] == _STOPS))
            tracks.append(entry[5] or "")
    if len(calls := merged(list(running_on(calls)))) < 2:
        raise InputError("it lacks times at two stations.")
    return calls, (tracks[0], tracks[-1])


def _color(kind: Paragraph) -> str | None:
    """The file has it as 00BBGGRR."""
    found = re.fullmatch("..([0-9a-f]{2})([0-9a-f]{2})([0-9a-f]{2})", kind["DiagramSenColor"].lower())
    return f"#{found[3]}{found[2]}{found[1]}" if found else None


def _with_vehicles(trains: list[_Train]) -> list[Trip]:
    """Trains with one working's number follow each other. One that hands its vehicle on does so on its track."""
    trains = sorted(trains, key=lambda train: train.trip.depart)
    numbered, following = defaultdict[str, list[str]](list), dict[str, str]()
    taking = defaultdict[tuple[str, str], list[Trip]](list)
    for trip, block, tracks in trains:
        numbered[block["OperationNumber"]].append(trip.key)
        taking[trip.stations[0], tracks[0]] += [trip] if _hands_over(block, "B") else []
    for trip, block, tracks in sorted(trains, key=lambda train: train.trip.arrive):
        free = taking[trip.stations[-1], tracks[1]] if _hands_over(block, "A") else []
        if other := next((other for other in free if other.depart >= trip.arrive), None):
            free.remove(other)
            following[trip.key] = other.key
    following |= {a: b for number, keys in numbered.items() if number for a, b in pairwise(keys)}
    return [trip._replace(next=following.get(trip.key, "")) for trip, _, _ in trains]


def _hands_over(block: Paragraph, side: str) -> bool:
    """Does the train take its vehicle from the one before (side B), or give it to the one after (A)?"""
    return _HAND_OVER in _tasks(block, side)


def _tasks(block: Paragraph, side: str) -> set[str]:
    """The kinds of task that a train has before (B) or after (A) any of its calls."""
    lists = (value for key, value in block.values.items() if re.fullmatch(rf"Operation[0-9]+{side}", key))
    return {task.partition("/")[0] for value in lists for task in value.split(",")}
