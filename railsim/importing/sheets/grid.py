"""A grid, with stations down the side and a column for each train."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railsim.core.words import shown
from railsim.formats.common.cells import PASSES, TimeCells, is_blank, meaning
from railsim.importing.sheets.entries import Spelling, entries_in, half_of, is_time
from railsim.importing.sheets.headings import Headings
from railsim.importing.sheets.layout import DISTANCES, EVENT, NO_STATION, Grid, Layout, is_name
from railsim.importing.sheets.page import Page, Strip
from railsim.importing.sheets.running_days import day_note, days_in_title
from railsim.importing.sheets.stations import Stations
from railsim.importing.sheets.workings import Call, Working
from railsim.importing.trips import clean_name

_EVENT_WORDS = r"\(?(arr|dep|arrive|depart|arrival|departure)\.?\)?"
_AROUND_A_NAME = re.compile(rf"(^|[\s.,]+){_EVENT_WORDS}$|^{_EVENT_WORDS}\s+|\s+(?-i:[ad])\.?$|(\s*[.…]){{2,}}$", re.I)
_REPEATS = re.compile(r"same minutes|minutes past|\bevery\b|\bhourly\b", re.I)


class _Place(NamedTuple):
    """A row of the grid, with its station."""

    row: Strip
    station: str
    km: float | None
    passes: bool  # it is a row of passing times


def read_grids(page: Page, stations: Stations) -> Iterator[Working]:
    """Yield the trains of all the page's grids. A title's days hold until the next title that has any."""
    layout = Layout(page)
    times = TimeCells(page.mistakes, page.rows)
    days = days_in_title(page.name)
    for titles, grid in layout.grids():
        reader = _GridReader(page, grid, stations, layout.spelling, times)
        if reader.sides and reader.columns:
            headings = Headings(page, titles, grid, reader.columns, days)
            days = headings.title_days
            yield from reader.workings(headings)


class _GridReader:
    """`sides` are the columns of stations: several where tables stand side by side. `columns` have the times."""

    def __init__(self, page: Page, grid: Grid, stations: Stations, spelling: Spelling, times: TimeCells) -> None:
        self._page = page
        self._grid = grid
        self._stations = stations
        self._spelling = spelling
        self._times = times
        self._filled = sorted({n for row in grid.timed for n in row})
        self._headed = {n: key for row in grid.head for n, cell in row.items() if (key := meaning(cell.text))}
        self._units = {n: key for n, key in self._headed.items() if key in DISTANCES}
        self.columns = [n for n in self._filled if self._has_times(n)]
        self.sides = self._find_sides()

    def _texts(self, column: int) -> list[str]:
        return [row[column].text for row in self._grid.timed if column in row]

    def _has_times(self, column: int) -> bool:
        if self._headed.get(column) in (*DISTANCES, "chains", "track", "sequence"):
            return False
        if any(NO_STATION.fullmatch(row[column].text) for row in self._grid.head):
            return False
        texts = self._texts(column)
        counts_from_zero = any(re.fullmatch("0([.,]00?)?", text) for text in (texts[0], texts[-1]))
        is_distance = counts_from_zero and not any(column in row for row in self._grid.head)
        return not is_distance and any(is_time(text, self._spelling) for text in texts)

    def _find_sides(self) -> list[int]:
        names = {n: {text.casefold() for text in self._texts(n) if is_name(text)} for n in self._filled}
        named = [n for n in self._filled if n not in self.columns and len(names[n]) > 1]
        sides = [n for n in self._filled if self._headed.get(n) == "station" and n not in self.columns]
        if not sides and named:
            most = max(len(names[n]) for n in named)
            full = [n for n in named if len(names[n]) == most]
            outside = [n for n in full if not self.columns or n < self.columns[0]] or full
            sides = [max(outside, key=lambda n: sum(map(len, names[n])))]
        others = [n for n in named if sides and n not in sides and self._is_another_side(n, names[n] & names[sides[0]])]
        return sorted([*sides, *others])

    def _is_another_side(self, column: int, shared: set[str]) -> bool:
        """Does it repeat stations, or stand between trains with a name wherever the next train has a time?"""
        right = [n for n in self.columns if n > column]
        if shared or not right or len(right) == len(self.columns):
            return bool(shared)
        return all(is_name(row[column].text) for row in self._grid.timed if right[0] in row)

    def _side_of(self, column: int) -> int:
        left = [side for side in self.sides if side < column]
        right = [side for side in self.sides if side > column]
        stand_to_the_right = self.columns[-1] < self.sides[-1] and self.columns[0] < self.sides[0]
        return right[0] if stand_to_the_right or not left else left[-1]

    def workings(self, headings: Headings) -> Iterator[Working]:
        """Yield a train for each column, or for each pair of columns for arrivals and departures."""
        places = {side: self._places(side) for side in dict.fromkeys(map(self._side_of, self.columns))}
        for row in self._grid.head:
            for n in (*places, *self._units):
                if meaning(row[n].text) or re.fullmatch(r"(?i)(up|down)( trains)?", row[n].text):
                    row[n].take()
        for columns in self._trains(headings):
            side = self._side_of(columns[0])
            working = headings.working(columns, side)
            self._read(working, columns, places[side])
            yield working
        for cell in (cell for row in self._grid.body for cell in row.values() if not cell.taken):
            if _REPEATS.search(cell.text):
                cause = f"the trains that {shown(cell.take())} stands for are left out: give each a column."
                self._page.leave_out("run/runs of repeated trains", cell.text, cell.line, cause)

    def _trains(self, headings: Headings) -> list[list[int]]:
        trains = [[column] for column in self.columns[:1]]
        for left, column in pairwise(self.columns):
            is_pair = (self._headed.get(left), self._headed.get(column)) == ("arrive", "depart")
            if is_pair and headings.name(column) in ("", headings.name(left)):
                trains[-1].append(column)
            else:
                trains.append([column])
        return trains

    def _places(self, side: int) -> list[_Place]:
        """A row without a station belongs to the one above."""
        rows: list[tuple[Strip, str]] = []
        name, timed = "", {row.number for row in self._grid.timed}
        own = [n for n in self.columns if self._side_of(n) == side]
        for row in self._grid.body:
            labels = [cell for n, cell in row.items() if n not in self.columns and meaning(cell.text) == "track"]
            if labels and rows:
                labels[0].take()
                for n in own:
                    self._stations.take_track(name, row[n])
            elif any(n in row and (row.number in timed or PASSES.fullmatch(row[n].text)) for n in own):
                text = "" if EVENT.fullmatch(row[side].take()) else row[side].text
                name = self._stations.named(_AROUND_A_NAME.sub("", _AROUND_A_NAME.sub("", text))) or name
                if not name:
                    raise self._page.mistakes.fatal(row[min(row)].line, "the station is missing.")
                rows.append((row, name))
            elif is_name(row[side].text) and not any(n in row for n in own):
                name = self._stations.named(_AROUND_A_NAME.sub("", row[side].text))
        measured = [(row[side], name, self._km(row, side, not n)) for n, (row, name) in enumerate(rows)]
        kms = self._stations.of_a_grid(self._page, measured)
        return [_Place(row, name, km, self._passes(row)) for (row, name), km in zip(rows, kms, strict=True)]

    def _passes(self, row: Strip) -> bool:
        events = [cell.take() for n, cell in row.items() if n not in self.columns and EVENT.fullmatch(cell.text)]
        return any(event.lower().startswith("pass") for event in events)

    def _km(self, row: Strip, side: int, is_first: bool) -> float | None:
        """Read the distance that is nearest to the stations. A dash in the first row stands for 0."""
        own = [n for n in self._units if min(self.sides, key=lambda each: abs(each - n)) == side]
        if not own:
            return None
        column = min(own, key=lambda n: (self._units[n] != "km", abs(n - side)))
        if is_first and row[column].text and is_blank(row[column].text):
            return 0
        chains = None
        for heading in self._grid.head:
            if meaning(heading[column + 1].text) == "chains":
                heading[column + 1].take()
                chains = row[column + 1]
        return self._stations.distance(self._page, row[column], self._units[column], chains)

    def _read(self, working: Working, columns: list[int], places: list[_Place]) -> None:
        """An am or a pm in a column holds for the first time below it."""
        by_row = {place.row.number: place for place in places}
        half, halves_from = "", 0
        for row in [*self._grid.head, *self._grid.body]:
            for cell in (row[n] for n in columns if n in row):
                last_word = "" if row.number in by_row else cell.text.rpartition(" ")[2]
                if said := half_of(cell.text) or half_of(last_word):
                    half, halves_from = said, len(working.timed)
                    cell.take()
                elif place := by_row.get(row.number):
                    self._read_cell(working, Call(cell, place.station, place.km, passes=place.passes))
                if half and working.timed[halves_from:]:
                    at = working.calls.index(working.timed[halves_from])
                    working.calls[at] = working.calls[at].in_half(half)
                    half = ""

    def _read_cell(self, working: Working, place: Call) -> None:
        cell = place.cell
        if entries := entries_in(cell.text, self._spelling):
            working.add(place, entries, self._times)
        elif PASSES.fullmatch(cell.text):
            working.calls.append(place)
            if cell.take().lower() == "x":
                self._page.warn(cell, "an x without a time is taken to mean that the train does not stop.", "lone x")
        elif note := day_note(cell.text):
            working.notes.append(note)
            cell.take()
        elif any(map(str.isdigit, clean_name(cell.text))) and not _REPEATS.search(cell.text):
            working.add_other(cell)
