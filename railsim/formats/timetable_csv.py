"""`timetable.csv`: a row for each call, or for each step of a job shop."""

from collections.abc import Iterator
from typing import Any

from railsim.core.jobshop import JobShop
from railsim.railway.clock import clock
from railsim.railway.scenario import Scenario
from railsim.results.run import Run


def timetable_rows(run: Run) -> Iterator[list[Any]]:
    subject = run.subject
    if isinstance(subject, JobShop):
        yield ["job", "step", "machine", "start", "end"]
        for job, (steps, starts) in enumerate(zip(subject.jobs, run.starts, strict=True)):
            for step, ((machine, time), start) in enumerate(zip(steps, starts, strict=True)):
                yield [job, step, machine, *((start, start + time) if start >= 0 else ("", ""))]
    elif isinstance(subject, Scenario):
        yield ["train", "class", "station", "km", "arrive", "depart", "track", "planned_arrive", "planned_depart"]
        for train in subject.trains:
            for call, planned in zip(run.calls[train.id], train.planned, strict=True):
                times = [
                    None if time is None else clock(time, full=True) for time in (call.arrive, call.depart, *planned)
                ]
                place = call.station, subject.station[call.station].km
                yield [train.id, train.category, *place, *times[:2], call.track, *times[2:]]
