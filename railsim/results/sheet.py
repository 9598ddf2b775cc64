"""A sheet of the working timetable, as any file or a terminal shows it."""

from collections.abc import Iterator
from typing import NamedTuple

Row = list[str | float]
# The words that head a direction's rows. `import csv` knows a working timetable by them, and by its `corner`.
CLASS, DAY_OF, NEXT, ARRIVE, DEPART, TRACK = "Class", "Day", "Next", "arr", "dep", "track"
PATHING = "pathing"
REMARKS = "remarks"
BEGINS = "The timetable begins on {}."  # in the note, where weekdays do not count from Monday


def corner(unit: str) -> tuple[str, str, str]:
    """The first cells of a direction's table, with the unit of distance."""
    return "Station", unit, "Train"


class Time(str):
    """A clock time such as `06:48½`, perhaps after its day."""


class Passing(Time):
    """The time at which a train runs through. It is written in brackets."""


class Remark(str):
    """Words that stand for the columns that are left out. In print they fill their column."""


class Sentence(str):
    """Words that a workbook sets flush left, on as many lines as they need."""


class Sheet(NamedTuple):
    """A table to print, whatever the format."""

    tab: str  # a short name
    title: str
    note: str
    head: list[Row]  # these are on every page
    body: list[list[Row]]  # groups of rows that stay together, such as a station's
    side: int  # so many columns are on every page. All but the last of them are the same throughout a group
    for_a_wall: bool = False  # it is printed large

    def rows(self) -> Iterator[Row]:
        """The head and the body, with what a group's rows share written only once."""
        yield from self.head
        for group in self.body:
            yield group[0]
            yield from ([*[""] * (self.side - 1), *row[self.side - 1 :]] for row in group[1:])

    def columns(self, start: int, stop: int) -> "Sheet":
        """The side and some other columns, without the rows that are empty there."""

        def cut(rows: list[Row]) -> list[Row]:
            kept = (row for row in rows if self.for_a_wall or any(cell != "" for cell in row[start:stop]))
            return [row[: self.side] + row[start:stop] for row in kept]

        return self._replace(head=cut(self.head), body=[rows for group in self.body if (rows := cut(group))])


def text_of(cell: str | float) -> str:
    """A cell as it is printed."""
    return cell if isinstance(cell, str) else f"{cell:.10g}"
