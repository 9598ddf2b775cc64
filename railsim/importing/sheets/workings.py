"""A train as a sheet has it, and the trip that it becomes."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.formats.common.cells import TimeCells
from railsim.formats.common.dates import AmbiguousDateError
from railsim.importing.sheets.entries import PM, Entry, Spelling
from railsim.importing.sheets.page import Cell, Page
from railsim.importing.sheets.running_days import DayNote, day_note
from railsim.importing.trips import Timing, Trip, merged
from railsim.railway.clock import DAY, clock, running_clock
from railsim.railway.spelling.values import after
from railsim.results.public import STOP_MARKS

HOUR, HALF_DAY = 3600, DAY // 2
BAD_TRAINS = "bad train/trains"
_ORIGIN_WIDTH = 14  # letters, in the name of a train that has none


class Call(NamedTuple):
    """One time at a station, or a pass without one. An arrival and a departure are two of these."""

    cell: Cell
    station: str
    km: float | None
    time: int | None = None
    half: str = ""  # AM or PM, if the sheet says which
    marks: str = ""
    passes: bool = False

    @property
    def seconds(self) -> int:
        """The time, of a call that has one."""
        return self.time or 0

    @property
    def is_ambiguous(self) -> bool:
        """Could it be a time on the 12-hour clock, with nothing to tell the half of the day?"""
        return not self.half and HOUR <= self.seconds < HALF_DAY + HOUR

    def in_half(self, half: str) -> "Call":
        """Return the call in the morning or in the afternoon, unless its hour has no such two readings."""
        time_of_day = self.seconds % DAY
        if self.time is None or self.half or not half or not HOUR <= time_of_day < HALF_DAY + HOUR:
            return self
        time = self.time - time_of_day + time_of_day % HALF_DAY + HALF_DAY * (half == PM)
        return self._replace(time=time, half=half)


@dataclass(eq=False)
class Working:
    """One train's column or rows."""

    page: Page
    line: int
    name: str
    category: str = ""
    calls: list[Call] = field(default_factory=list)
    notes: list[DayNote] = field(default_factory=list)  # it runs on the days that all of them allow
    series: Hashable = None  # the trains of one series may be expected in order of time
    is_column: bool = False  # it may be read upwards
    fault: tuple[int, str] | None = None  # the line and the cause, if it cannot be imported

    @property
    def timed(self) -> list[Call]:
        return [call for call in self.calls if call.time is not None]

    @property
    def title(self) -> str:
        """Its name, or else its origin and time."""
        if self.name or not self.timed:
            return self.name
        first = self.timed[0]
        return f"{first.station[:_ORIGIN_WIDTH].strip()} {running_clock(first.seconds // 60 * 60)}"

    def fail(self, line: int, cause: str) -> None:
        self.fault = self.fault or (line, cause)

    def add(self, place: Call, entries: Iterable[Entry], times: TimeCells, date: str = "") -> None:
        """Add the times in a cell. `place` has the cell, its station and its kilometre."""
        cell = place.cell
        cell.take()
        for entry in entries:
            try:
                time = times.seconds(entry.time, cell.line, date)
            except AmbiguousDateError as error:
                raise self.page.mistakes.fatal(cell.line, str(error)) from None
            except InputError as error:
                self.fail(cell.line, str(error).replace(shown(entry.time), shown(cell.text)))
                continue
            if entry.spelling not in (Spelling.COLON, Spelling.SHARE):
                self.page.warn(cell, f"{cell.text} is taken as {clock(time % DAY)}.", "spelling")
            note = None if set(entry.marks) <= STOP_MARKS.keys() else day_note(entry.marks)
            if note:
                self.notes.append(note)
            call = place._replace(time=time, marks="" if note else entry.marks, passes=place.passes or entry.passes)
            self.calls.append(call.in_half(entry.half))

    def add_other(self, cell: Cell) -> None:
        """Note a cell that should have a time, and has none."""
        self.fail(cell.line, f"{shown(cell.take())} is not a clock time such as 08:05.")

    def trip(self) -> Trip | None:
        """Return the trip. If the train is bad, it is left out."""
        calls = [] if self.fault else merged(self._timings())
        if len(calls) < 2:
            self.fail(self.line, f"train {self.title} needs times at two stations.")
        if self.fault:
            line, cause = self.fault
            cause = f"{cause} The train {self.title} is left out.".replace("  ", " ")
            self.page.leave_out(BAD_TRAINS, self.title, line, cause)
            return None
        return Trip(self.title, self.category, calls)

    def _timings(self) -> list[Timing]:
        """Times run on past midnight. Where a station has two kilometres, the count goes on from the first."""
        found, last, shift = [], 0, 0.0
        for _, group in groupby(self.calls, key=lambda call: call.station):
            calls = list(group)
            marks = "".join(map(self._stop_marks, calls))
            km = None if calls[0].km is None else calls[0].km + shift
            shift += sum(a.km - b.km for a, b in pairwise(calls) if a.km is not None and b.km is not None)
            for call in calls:
                time = None
                if call.time is not None:
                    time = last = self._following(last, call)
                found.append(marked(Timing(call.station, time, time, km, call.passes or time is None), marks))
        return found

    def _following(self, last: int, call: Call) -> int:
        time = after(last, call.seconds)
        if time < last:
            self.fail(
                call.cell.line, f"train {self.title} goes back in time at {call.station}: it was at {clock(last)}."
            )
        if time != call.time and time // DAY != last // DAY:
            cause = f"train {self.title} is taken to run past midnight, to {clock(time)}."
            self.page.warn(call.cell, cause, "midnight")
        return time

    def _stop_marks(self, call: Call) -> str:
        """Return the marks that railsim's own tables use. Any other is a footnote, which is left out."""
        if not set(call.marks) <= STOP_MARKS.keys():
            cause = f"the mark {shown(call.marks)} in {shown(call.cell.text)} is not used, though the time is."
            self.page.leave_out("mark/marks beside a time", call.marks, call.cell.line, cause)
            return ""
        for mark in call.marks:
            cause = f'the mark {mark} in {shown(call.cell.text)} is taken to mean "{STOP_MARKS[mark]}".'
            self.page.warn(call.cell, cause, mark)
        return call.marks


def marked(timing: Timing, marks: str) -> Timing:
    """Return the call with what some of the `STOP_MARKS` say."""
    request, set_down_only, pick_up_only, not_public = (mark in marks for mark in STOP_MARKS)
    return timing._replace(
        request=request, set_down_only=set_down_only, pick_up_only=pick_up_only, public=not not_public
    )
