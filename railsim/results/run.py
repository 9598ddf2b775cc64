"""A simulated timetable, in the words of the file that it came from."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from railsim.core.jobshop import JobShop
from railsim.core.plan import Plan, Source
from railsim.core.problem import Problem
from railsim.core.timetable import CRITERIA, Timetable
from railsim.railway.scenario import Scenario
from railsim.results.verdict import verdict

Subject = Scenario | JobShop | Problem


def problem_of(subject: Subject) -> Problem:
    return subject if isinstance(subject, Problem) else subject.problem


class Call(NamedTuple):
    """A train at a station. In a run that got stuck, times that never came are None."""

    station: str
    arrive: int | None
    depart: int | None
    track: int | None  # counted from 1; None where tracks are unlimited


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """Times are seconds. The criteria are None if the plan cannot run, or if the file is a DISPLIB problem."""

    subject: Subject
    timetable: Timetable
    source: Source

    def __repr__(self) -> str:
        return f"Run(method={self.source.method!r}, feasible={self.feasible}, objective_value={self.objective_value})"

    @property
    def feasible(self) -> bool:
        return self.timetable.feasible

    @cached_property
    def problems(self) -> list[str]:
        """Why the plan cannot run, in sentences."""
        return verdict(self.timetable, self.subject if isinstance(self.subject, Scenario) else None)

    @property
    def plan(self) -> Plan:
        """The orders in which the trains did run."""
        return Plan(tuple(self.timetable.events), self.source)

    @property
    def objective_value(self) -> int | None:
        return self.timetable.cost if self.feasible else None

    @property
    def criteria(self) -> dict[str, int]:
        return self.timetable.criteria if self.feasible and self.timetable.problem.goals else {}

    makespan = property(lambda run: run.criteria.get("makespan"))
    total_completion = property(lambda run: run.criteria.get("total_completion"))
    total_tardiness = property(lambda run: run.criteria.get("total_tardiness"))
    weighted_tardiness = property(lambda run: run.criteria.get("weighted_tardiness"))
    max_tardiness = property(lambda run: run.criteria.get("max_tardiness"))

    @cached_property
    def tardiness(self) -> dict[str, int | None]:
        """By train; None for one that never arrived."""
        timetable = self.timetable
        rows = zip(timetable.problem.network.trains, timetable.arrivals, timetable.tardiness, strict=False)
        return {train: late if arrival >= 0 else None for train, arrival, late in rows}

    @cached_property
    def calls(self) -> dict[str, list[Call]]:
        """For each train of a scenario, a call at each station of its route."""
        if not isinstance(self.subject, Scenario):
            return {}
        starts, found = self.timetable.starts, {}
        for train, visits in zip(self.subject.trains, self.subject.layout.visits, strict=True):
            calls = []
            for station, (tracks, leave) in zip(train.route, visits, strict=True):
                op = max(tracks, key=starts.__getitem__)
                arrive, depart = (None if time < 0 else time for time in (starts[op], starts[leave]))
                calls.append(Call(station, arrive, depart, None if arrive is None else tracks[op]))
            found[train.id] = calls
        return found

    @property
    def starts(self) -> list[list[int]]:
        """For each job of a job shop, the start of each step."""
        first = self.timetable.problem.network.first
        return [self.timetable.starts[a + 1 : b : 2] for a, b in itertools.pairwise(first)]

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        result = outcome(self.subject, self.source, self.problems) | self.criteria
        result |= {"feasible": self.feasible, "objective_value": self.objective_value}
        if isinstance(self.subject, Scenario):
            result["trains"] = [
                {"id": train, "tardiness": self.tardiness[train], "calls": [call._asdict() for call in calls]}
                for train, calls in self.calls.items()
            ]
        elif isinstance(self.subject, JobShop):
            result["starts"] = self.starts
        return result


def outcome(subject: Subject, source: Source, problems: list[str]) -> dict[str, Any]:
    """The JSON result of a run that has no timetable."""
    result = {"feasible": False, **source._asdict(), "problems": problems, "objective_value": None}
    if not isinstance(subject, Problem):
        result |= dict.fromkeys(CRITERIA) | {"trains" if isinstance(subject, Scenario) else "starts": []}
    return result
