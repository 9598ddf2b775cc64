"""`timetable.csv`: a row for each call, or for each step of a job shop."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Any

from railsim.railway.clock import running_clock
from railsim.results.run import LineRun, Run, ShopRun

_COLUMNS = "train class station km arrive depart track planned_arrive planned_depart stopped signals"
_YES_OR_NO = {True: "yes", False: "no", None: None}


@singledispatch
def timetable_rows(run: Run) -> Iterator[list[Any]]:
    """The header, and then the rows. A DISPLIB problem has none."""
    return iter(())


@timetable_rows.register
def _steps(run: ShopRun) -> Iterator[list[Any]]:
    yield ["job", "step", "machine", "start", "end"]
    for job, (steps, starts) in enumerate(zip(run.subject.jobs, run.starts, strict=True)):
        for step, ((machine, time), start) in enumerate(zip(steps, starts, strict=True)):
            yield [job, step, machine, *((start, start + time) if start >= 0 else ("", ""))]


@timetable_rows.register
def _calls(run: LineRun) -> Iterator[list[Any]]:
    has_lines = bool(run.subject.layout.detours)
    yield _COLUMNS.split() + (["line"] if has_lines else [])
    for train in run.subject.trains:
        for call, planned in zip(run.calls[train.id], train.written, strict=True):
            times = [
                None if time is None else running_clock(time, full=True)
                for time in (call.arrive, call.depart, *planned)
            ]
            signals = " ".join("?" if time is None else running_clock(time, full=True) for time in call.signals)
            place = call.station, run.subject.station[call.station].km
            yield [
                train.id,
                train.category,
                *place,
                *times[:2],
                call.track,
                *times[2:],
                _YES_OR_NO[call.stopped],
                signals,
                *([call.line] if has_lines else []),
            ]
