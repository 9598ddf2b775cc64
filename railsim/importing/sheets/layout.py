"""Where the grids of a sheet are, and which way round each stands."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from railsim.formats.common.cells import is_blank, meaning
from railsim.importing.sheets.entries import Spelling, entries_in, half_of, is_time, usual_spelling
from railsim.importing.sheets.page import Page, Strip, transposed
from railsim.importing.sheets.running_days import day_note

DISTANCES = "km", "miles", "miles_and_chains"
EVENT = re.compile(r"\(?(arr(ive[sd]?|ival)?|dep(art(s|ure)?)?|pass|an|ab|(?-i:a|d))\.?\)?|[\"〃]|,,|''", re.I)
NO_STATION = re.compile(  # the headings of rows and columns that may have times, but are no calls
    r"(journey|running|run|travel|total)( time)?( \(.*\))?|duration|headway|turn(a?round)|layover|forms|formed by"
    r"|next( working)?|from|to|on to|valid.*|printed|updated",
    re.I,
)
_LABELS = {"train", "station", "class", "track", "days", "notes", "date", *DISTANCES}
_NEAR = 90  # minutes, within which two rows of numbers may be one train's times


@dataclass
class Grid:
    """Rows of times with the stations down the side, under their headings."""

    head: list[Strip]
    timed: list[Strip] = field(default_factory=list)
    body: list[Strip] = field(default_factory=list)  # the timed rows, and the others among and below them


def is_name(text: str) -> bool:
    """Could the text be the name of a station?"""
    is_other = is_blank(text) or half_of(text) or EVENT.fullmatch(text) or day_note(text)
    is_other = is_other or re.fullmatch(r"[\d.,]+[eE][+-]\d+", text)
    return any(map(str.isalpha, text)) and not is_other and not entries_in(text, Spelling.COLON)


class Layout:
    """Finds the grids of a page."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._aside = _distance_columns(page.strips)
        texts = (cell.text for row in page.strips for n, cell in row.items() if n not in self._aside)
        self.spelling = usual_spelling(texts)

    def grids(self) -> Iterator[tuple[list[Strip], Grid]]:
        """Yield each grid. One with a row for each train is turned, and comes with the titles above it."""
        for grid in self._split(self._page.strips, self._aside):
            top = self._stations_across(grid)
            if top is None:
                yield [], grid
                continue
            first = next(iter(grid.head[top].values()))
            self._page.warn(first, "the stations are taken to run across the top, with a row for each train.", "across")
            strips = transposed([*grid.head[top:], *grid.body])
            for turned in self._split(strips, _distance_columns(strips)):
                yield grid.head[:top], turned

    def _times(self, row: Strip, aside: set[int]) -> dict[int, int]:
        """Return a row's times by column, in minutes on the 12-hour clock. A labelled row has none."""
        found: dict[int, int] = {}
        for n, cell in row.items():
            if not found and (meaning(cell.text) in _LABELS or NO_STATION.fullmatch(cell.text)):
                return {}
            if n not in aside and is_time(cell.text, self.spelling):
                clock = re.search(r"(\d+):(\d\d)", entries_in(cell.text, self.spelling)[0].time)
                found[n] = (60 * int(clock[1]) + int(clock[2])) % 720 if clock else 0
        return found

    def _split(self, rows: list[Strip], aside: set[int]) -> list[Grid]:
        """Another grid begins at a new header, or where the stations begin again after a gap."""
        times = {row.number: self._times(row, aside) for row in rows}
        timed = [row for row in rows if times[row.number]]
        following = {a.number: b for a, b in pairwise(timed)}
        grids: list[Grid] = []
        above: list[Strip] = []
        for row in rows:
            last, below = grids[-1].timed[-1] if grids else None, following.get(row.number)
            if not times[row.number] or self._is_train_numbers(row, above, last, below, times):
                above.append(row)
                continue
            if last is None or _begins_a_grid(row, above, grids[-1], below, len(times[last.number])):
                foot = _foot(last, above, row) if last else []
                if foot:
                    grids[-1].body += foot
                grids.append(Grid(above[len(foot) :]))
                above = []
            grids[-1].timed.append(row)
            grids[-1].body += [*above, row]
            above = []
        if grids:
            grids[-1].body += above
        return grids

    def _is_train_numbers(
        self, row: Strip, above: list[Strip], last: Strip | None, below: Strip | None, times: dict[int, dict[int, int]]
    ) -> bool:
        """Where times have no colon, a header's numbers look like times, but are far from those in the next rows."""
        own = times[row.number]
        if self.spelling is Spelling.COLON or below is None or not _name_in(below):
            return False
        if any(EVENT.fullmatch(cell.text) for cell in row.values()) or (last and _are_near(own, times[last.number])):
            return False
        if not _name_in(row):
            return True
        is_headed = any(2 * len(own.keys() & each.keys()) > len(own) for each in above)
        goes_on = last is not None and last.number + 1 == row.number
        return not is_headed and not goes_on and not _are_near(own, times[below.number])

    def _stations_across(self, grid: Grid) -> int | None:
        """Return the index of the heading that names the stations, if the grid has a row for each train.

        Stations have names without digits, distances run along them, and they are closer in time than trains are.
        """
        times = [self._times(row, self._aside) for row in grid.timed]
        columns = {n for own in times for n in own}
        names = [len({row[n].text for n in columns if is_name(row[n].text)}) for row in grid.head]
        if max(names, default=0) < 2:
            return None
        top = max(range(len(names)), key=lambda n: (names[n], n))
        across = _share_of_words([cell.text for n, cell in grid.head[top].items() if n in columns])
        down = _share_of_words([_name_in(row) for row in grid.timed if _name_in(row)])
        corner = {meaning(cell.text) for cell in grid.head[top].values()}
        along_rows = [_apart(a, b) for own in times for a, b in pairwise(own.values())]
        along_columns = [_apart(a[n], b[n]) for a, b in pairwise(times) for n in a.keys() & b.keys()]
        votes = 2 * (across - down) + 0.5 * ("train" in corner) - 1.5 * ("station" in corner)
        votes += 1 if median(along_rows or [720]) < median(along_columns or [720]) else -1
        for row in [*grid.head, *grid.body]:
            if any(meaning(cell.text) in DISTANCES for cell in row.values()):
                votes += 3 if any(re.fullmatch("0([.,]0*)?", cell.text) for cell in row.values()) else -3
        return top if votes > 0 else None


def _distance_columns(rows: list[Strip]) -> set[int]:
    found = set()
    for row in rows:
        for n, cell in row.items():
            if meaning(cell.text) in (*DISTANCES, "chains"):
                found.add(n)
    return found


def _name_in(row: Strip) -> str:
    return next((cell.text for cell in row.values() if is_name(cell.text)), "")


def _share_of_words(texts: list[str]) -> float:
    """Return the share of the texts that are names without digits."""
    return sum(is_name(text) and not any(map(str.isdigit, text)) for text in texts) / (len(texts) or 1)


def _apart(a: int, b: int) -> int:
    return min((a - b) % 720, (b - a) % 720)


def _are_near(one: dict[int, int], other: dict[int, int]) -> bool:
    shared = one.keys() & other.keys()
    return bool(shared) and all(_apart(one[n], other[n]) <= _NEAR for n in shared)


def _begins_a_grid(row: Strip, above: list[Strip], grid: Grid, below: Strip | None, width: int) -> bool:
    last = grid.timed[-1]
    if last.number + 1 == row.number:
        return False
    for each in above:
        cells = [cell.text for cell in each.values()]
        if any(meaning(text) in ("train", "station", *DISTANCES) for text in cells):
            return True
        names = [text for text in cells if not (is_blank(text) or half_of(text) or meaning(text))]
        if min(each) > min(row) and len(names) == len(cells) >= width / 2 and _name_in(row):
            return True
    seen = {_name_in(each).casefold() for each in grid.timed} - {""}
    name = _name_in(row).casefold()
    if name == _name_in(last).casefold() and below:
        name = _name_in(below).casefold()
    return name in seen


def _foot(last: Strip, above: list[Strip], first: Strip) -> list[Strip]:
    """Return the rows between two grids that belong to the upper one: those before an empty row."""
    for n, (a, b) in enumerate(pairwise([last, *above, first])):
        if b.number > a.number + 1:
            return above[:n] if n < len(above) else []
    return []
