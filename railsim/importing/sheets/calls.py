"""A table with a row for each call."""

import re
from collections import Counter, defaultdict

from railsim.formats.common.cells import Header, TimeCells, find_header, is_blank, meaning
from railsim.importing.sheets.entries import entries_in, half_of, usual_spelling
from railsim.importing.sheets.page import Cell, Page, Strip
from railsim.importing.sheets.running_days import DayNote, day_note, days_in_title
from railsim.importing.sheets.stations import Stations
from railsim.importing.sheets.workings import HALF_DAY, Call, Working
from railsim.importing.trips import clean_name

_UNITS = "km", "miles", "miles_and_chains"
_COLUMNS = {"train", "station", "arrive", "depart", "date", "class", "track", "sequence", "days", "notes", "stopped"}


def header_of_calls(page: Page) -> Header | None:
    """Return the header, unless the page has another layout. A grid may have columns for `arr` and `dep` too."""
    for above, row in zip([None, *page.rows], page.rows[:50], strict=False):
        count = Counter(map(meaning, row.cells))
        if count["train"] and count["station"]:
            break
        times = [n for n, cell in enumerate(row.cells) if meaning(cell) in ("arrive", "depart")]
        if count["arrive"] > 1 or count["depart"] > 1 or (above and any(above.cell(n) for n in times if n)):
            return None
    return find_header(page.rows, {*_COLUMNS, *_UNITS}, page.mistakes)


class CallTable:
    """A blank train or date is the one above. Rows are in the order of travel, or numbered."""

    def __init__(self, page: Page, header: Header, stations: Stations) -> None:
        self._page = page
        self._columns = header.columns
        self._stations = stations
        self._times = TimeCells(page.mistakes, header.body, header.columns.get("date"))
        lines = {row.line for row in header.body}
        self._rows = [row for row in page.strips if row.number in lines and self._is_call(row)]
        self._spelling = usual_spelling(cell.text for row in self._rows for cell in self._time_cells(row))
        self._unit = next((unit for unit in _UNITS if unit in self._columns), "km")
        self._numbered = defaultdict[Working, list[tuple[int, Call]]](list)  # the calls, by their place in the journey
        for row in page.strips:
            if row.number >= header.line and row.number not in lines:
                for column in self._columns.values():
                    row[column].take()

    def _cell(self, row: Strip, key: str) -> Cell:
        return row[self._columns.get(key, -1)]

    def _time_cells(self, row: Strip) -> list[Cell]:
        return [cell for key in ("arrive", "depart") if not is_blank((cell := self._cell(row, key)).text)]

    def _is_call(self, row: Strip) -> bool:
        return bool(clean_name(self._cell(row, "station").text) or self._time_cells(row))

    def workings(self) -> list[Working]:
        """Return the trains. One name stands for several trains if they have different dates or days."""
        train, date = "", ""
        present: dict[str, tuple[Working, str]] = {}  # by name: the journey that is being read, and its last date
        for row in self._rows:
            train = clean_name(self._cell(row, "train").take()) or train
            date = self._cell(row, "date").take() or date
            part = self._part(row, train, date)
            working, last_date = present.get(train, (part, date))
            has_other_days = part.notes and working.notes and part.notes != working.notes
            if has_other_days or (date != last_date and _is_another_day(working, part)):
                working = part
            present[train] = working, date
            self._join(working, part, row)
        sheet_days = days_in_title(self._page.name)
        for working, numbered in self._numbered.items():
            working.calls = [call for _, call in sorted(numbered, key=lambda item: item[0])]
            working.notes += filter(None, [sheet_days])
            working.series = self._page, *(call.station for call in working.calls[:2]), *working.notes
        return list(self._numbered)

    def _part(self, row: Strip, train: str, date: str) -> Working:
        """Return one row as a train of its own."""
        page, cell = self._page, self._cell(row, "station")
        part = Working(page, row.number, train, clean_name(self._cell(row, "class").take()), notes=self._notes(row))
        station = self._stations.named(cell.take())
        if not train or not station:
            part.fail(row.number, f"the {'station' if train else 'train'} is missing.")
        km = self._stations.distance(page, self._cell(row, self._unit), self._unit)
        place = Call(cell, station, self._stations.placed(page, cell, station, km) if station else None)
        if (stopped := self._cell(row, "stopped")).text.lower() in ("yes", "no", "true", "false"):
            place = place._replace(passes=stopped.take().lower() in ("no", "false"))
        self._stations.take_track(station, self._cell(row, "track"))
        for cell in self._time_cells(row):
            if entries := entries_in(cell.text, self._spelling):
                part.add(place._replace(cell=cell), entries, self._times, date)
            else:
                part.add_other(cell)
        half = next((half_of(cell.take()) for cell in row.values() if not cell.taken and half_of(cell.text)), "")
        part.calls = [call.in_half(half) for call in part.calls] or [place]
        return part

    def _notes(self, row: Strip) -> list[DayNote]:
        notes = []
        for key in ("days", "notes"):
            if note := day_note(self._cell(row, key).text, digits=key == "days"):
                self._cell(row, key).take()
                notes.append(note)
        return notes

    def _join(self, working: Working, part: Working, row: Strip) -> None:
        sequence = self._cell(row, "sequence")
        number = int(sequence.take()) if re.fullmatch("[0-9]{1,9}", sequence.text) else row.number
        self._numbered[working] += [(number, call) for call in part.calls]
        working.calls = part.calls
        working.category = working.category or part.category
        working.notes = working.notes or part.notes
        working.fault = working.fault or part.fault


def _is_another_day(working: Working, part: Working) -> bool:
    """Is a train with the same name, under another date, not the same one running on through midnight?"""
    last, first = working.calls[-1].time, part.calls[0].time
    return last is None or first is None or not 0 <= first - last < HALF_DAY
