"""What the rows above and below a grid's times say of each train: its name, its class and its days."""

from collections import defaultdict

from railsim.core.words import shown
from railsim.formats.common.cells import is_blank, meaning
from railsim.importing.sheets.entries import half_of
from railsim.importing.sheets.layout import EVENT, NO_STATION, Grid
from railsim.importing.sheets.page import Cell, Page, Strip
from railsim.importing.sheets.running_days import DayNote, day_note, days_in_title
from railsim.importing.sheets.workings import Working
from railsim.importing.trips import clean_name


class Headings:
    """Of one grid, whose times are in some `columns`. `title_days` are those of the whole grid."""

    def __init__(
        self, page: Page, titles: list[Strip], grid: Grid, columns: list[int], title_days: DayNote | None
    ) -> None:
        self.title_days = title_days
        self._page = page
        self._grid = grid
        self._columns = columns
        self._notes = defaultdict[int, list[DayNote]](list)
        self._banner: dict[int, DayNote] = {}  # the days that head several columns
        timed = {row.number for row in grid.timed}
        others = [row for row in grid.body if row.number not in timed]
        for row in titles:
            self._read_title(row)
        for row in grid.head:
            self._read_days(row, may_head=True)
        for row in others:
            if self._label(row) in ("days", "notes") or min(row) >= columns[0]:
                self._read_days(row, may_head=False)
        self._names = self._row_of_names()
        self._classes = next((row for row in [*grid.head, *others] if self._label(row) == "class"), Strip(0))
        for row in (self._names, self._classes):
            self._take_label(row)
        for row in grid.head:
            for cell in (row[n] for n in columns if EVENT.fullmatch(row[n].text)):
                cell.take()

    def _labels(self, row: Strip) -> list[Cell]:
        return [cell for n, cell in row.items() if n not in self._columns]

    def _label(self, row: Strip) -> str | None:
        keys = [meaning(cell.text) for cell in self._labels(row)]
        return next((key for key in keys if key in ("train", "class", "days", "notes", "track", "date")), None)

    def _take_label(self, row: Strip) -> None:
        for cell in self._labels(row):
            if meaning(cell.text) in ("train", "class", "days", "notes"):
                cell.take()

    def _read_title(self, row: Strip) -> None:
        for cell in row.values():
            if (note := days_in_title(cell.text)) and not note.is_footnote:
                self.title_days = note
                cell.take()

    def _read_days(self, row: Strip, may_head: bool) -> None:
        """Days in words that begin at the first train head all the trains up to the next such words."""
        label, first = self._label(row), self._columns[0]
        is_key = len(row) == 2 and len(row[min(row)].text) < 4 and min(row) < first  # such as `SO, Saturdays only`
        notes = {n: note for n, cell in row.items() if (note := day_note(cell.text, digits=label == "days"))}
        if label == "train":  # there, a letter beside a code is the train's name
            notes = {n: note for n, note in notes.items() if not note.beside}
        if may_head and not label and not is_key:
            titled = {n: note for n, cell in row.items() if (note := days_in_title(cell.text))}
            if titled and min(titled) <= first and not any(note.is_footnote for note in titled.values()):
                self._read_banner(row, titled)
                return
        for n in (n for n in self._columns if n in notes and not is_key):
            self._notes[n].append(notes[n])
            self._take_label(row)
            if may_head and not label and not notes[n].is_footnote and n + 1 in self._columns and n + 1 not in row:
                cause = f"{shown(row[n].text)} is taken to be about one train. If it heads several, write it over each."
                self._page.warn(row[n], cause, "days of one")
            row[n].take()

    def _read_banner(self, row: Strip, notes: dict[int, DayNote]) -> None:
        if len(notes) == 1:
            self.title_days = notes[min(notes)]
        for column in self._columns:
            start = max(n for n in notes if n <= column)
            self._banner[column] = notes[start]
            row[start].take()
            if column != start >= self._columns[0] and column not in notes:
                self._page.warn(row[start], f"{shown(row[start].text)} is taken to head the trains to its right too.")

    def _name_in(self, cell: Cell) -> tuple[str, DayNote | None]:
        """Return a heading without an am or a pm, and apart from it a note of days at its end."""
        name, _, last = clean_name(cell.text).rpartition(" ")
        if (cell.taken and day_note(cell.text, digits=True)) or is_blank(cell.text) or EVENT.fullmatch(cell.text):
            return "", None
        if half_of(cell.text) or half_of(last) or day_note(last):
            return "" if half_of(cell.text) else name, day_note(last)
        return clean_name(cell.text), None

    def _row_of_names(self) -> Strip:
        """Return the row that is headed so, or else the one that tells most trains apart and has no strange label."""
        best, highest = Strip(0), (0, False)
        for row in self._grid.head:
            names = {self._name_in(row[n])[0] for n in self._columns} - {""}
            is_other = self._label(row) or any(NO_STATION.fullmatch(cell.text) for cell in self._labels(row))
            if self._label(row) == "train" and names:
                return row
            is_title = len(names) == 1 and len(self._columns) > 2
            rank = len(names), all(meaning(cell.text) for cell in self._labels(row))
            if names and not is_other and not is_title and rank >= highest:
                best, highest = row, rank
        return best

    def name(self, column: int) -> str:
        return self._name_in(self._names[column])[0]

    def working(self, columns: list[int], side: int) -> Working:
        """Return the train in some columns, as yet without its calls."""
        cell = self._names[columns[0]]
        name, note = self._name_in(cell)
        heading = self._banner.get(columns[0], self.title_days)
        notes = [*filter(None, (heading, note)), *(note for n in columns for note in self._notes[n])]
        line = cell.line or self._grid.timed[0][columns[0]].line
        category = clean_name(self._classes[columns[0]].take())
        series = self._grid.timed[0][min(self._grid.timed[0])], side, heading
        working = Working(self._page, line, name, category, notes=notes, series=series, is_column=True)
        for n in columns:
            if self.name(n):
                self._names[n].take()
        if not name:
            self._page.mistakes.warn(line, "a train without a name is named by its origin and time.")
        return working
