"""A simulated timetable, in the words of the file that it came from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.jobshop import JobShop
from railsim.core.plan import Plan, Source
from railsim.core.problem import Problem
from railsim.core.timetable import CRITERIA, Timetable
from railsim.core.words import counted
from railsim.railway.clock import span
from railsim.railway.roles import Role, Visit
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.calls import Call
from railsim.results.compression import Capacity, capacity_of
from railsim.results.crawls import Crawl, crawls
from railsim.results.difference import Difference, Record, difference_between
from railsim.results.frames import Frames, Rows, Tabular, rows_from, rows_of
from railsim.results.meets import Meet, Standstill, meets
from railsim.results.vehicles import Working, days, fleet
from railsim.results.verdict import verdict

Subject = Scenario | JobShop | Problem


class Interchange(NamedTuple):
    """How a connection went. `margin` is the time to spare, and None in a run that did not get so far."""

    feeder: str
    train: str
    at: str
    margin: int | None

    @property
    def kept(self) -> bool:
        """Did the train leave at least the time for changing after its feeder came?"""
        return self.margin is not None and self.margin >= 0

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"from": self.feeder, "to": self.train, "at": self.at, "kept": self.kept, "margin": self.margin}


class Miss(NamedTuple):
    """A train is so far off a written time at a station."""

    train: str
    station: str
    seconds: int


def _criterion(name: str, meaning: str) -> Any:
    return property(lambda run: run.criteria.get(name), doc=meaning)


@dataclass(frozen=True, eq=False, repr=False)
class Run(Tabular):
    """A plan as it ran, in seconds. The criteria are None if it cannot run, or if the file is a DISPLIB problem."""

    subject: Subject
    timetable: Timetable
    source: Source
    flaws: tuple[str, ...] = ()  # of the times that its plan came with
    before: Record | None = None  # the run that it was planned on from
    standstills: tuple[Standstill, ...] = ()  # its times alone would not tell these from slow running
    _times_key: ClassVar[str] = ""  # under which `as_json` gives the times

    def __new__(cls, subject: Subject | None = None, *_: Any, **__: Any) -> "Run":
        """A scenario and a job shop each get their own kind of Run."""
        return object.__new__(_kind_of_run(subject) or cls)

    def _facts(self) -> dict[str, Any]:
        return {"method": self.source.method, "feasible": self.feasible, "objective_value": self.objective_value}

    def _frames(self) -> Frames:
        """Of a problem that has no stations, a call is an operation that holds something."""
        network, starts = self.timetable.problem.network, self.timetable.starts
        held = ((op, resource) for op in self.timetable.events for resource, _ in network.uses[op])
        calls = ((network.trips[network.trip_of[op]], network.resources[resource], starts[op]) for op, resource in held)
        return {
            "calls": lambda: (("train", "resource", "start"), calls),
            "trains": lambda: (("train", "tardiness"), self.tardiness.items()),
        }

    def _shown_frame(self) -> str:
        return "trains"

    @property
    def feasible(self) -> bool:
        """Did every train finish, with every rule kept?"""
        return self.timetable.feasible and not self.flaws

    @cached_property
    def problems(self) -> list[str]:
        """Why the plan cannot run, in sentences."""
        if not self.flaws:
            return verdict(self.timetable)
        retimed = f"At other times, its paths and orders do run, at a cost of {self.timetable.cost}."
        return ["The solution's times break a rule.", *self.flaws, *(verdict(self.timetable) or [retimed])]

    @property
    def plan(self) -> Plan:
        """The orders in which the trains did run."""
        return Plan(tuple(self.timetable.events), self.source, self.timetable.problem.network.signature)

    @property
    def objective_value(self) -> int | None:
        """The cost by the objective that was planned for, or None if the plan cannot run."""
        return self.timetable.cost if self.feasible else None

    @property
    def criteria(self) -> dict[str, int]:
        """The paper's measures, by name. There are none if the plan cannot run."""
        return self.timetable.criteria if self.feasible and self.timetable.problem.goals else {}

    makespan = _criterion("makespan", "The last arrival.")
    total_completion = _criterion("total_completion", "The sum of all arrival times.")
    total_tardiness = _criterion("total_tardiness", "The sum of all trains' tardiness.")
    weighted_tardiness = _criterion("weighted_tardiness", "The sum of all trains' tardiness, each times its weight.")
    max_tardiness = _criterion("max_tardiness", "The tardiness of the worst train.")

    @property
    def stop_tardiness(self) -> int | None:
        """How late the trains are for all their written times, on the way and at the end, summed by weight."""
        return self.timetable.stop_tardiness if self.criteria else None

    @cached_property
    def tardiness(self) -> dict[str, int | None]:
        """By train; None for one that never arrived."""
        timetable = self.timetable
        rows = zip(timetable.problem.network.trips, timetable.arrivals, timetable.tardiness, strict=False)
        return {train: late if arrival >= 0 else None for train, arrival, late in rows}

    @property
    def over_limit(self) -> list[str]:
        """The trains that take longer than their `max_journey`."""
        return [self.timetable.problem.network.trips[trip] for trip in self.timetable.over_limit]

    @property
    def crawls(self) -> list[Crawl]:
        """Only a scenario's trains have any."""
        return []

    @property
    def calls(self) -> dict[str, list[Call]]:
        """For each train of a scenario, a call at each station of its route."""
        return {}

    @property
    def meets(self) -> list[Meet]:
        """Only a scenario's trains have any."""
        return []

    @property
    def starts(self) -> list[list[int]]:
        """For each job of a job shop, the start of each step."""
        return []

    def amount(self, seconds: float) -> str:
        """A length of time as this kind of file counts it."""
        return f"{round(seconds, 1):.12g}"

    @property
    def upshot(self) -> str:
        """The figure that matters most, in words."""
        return f"cost {self.objective_value}"

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        result = outcome(self.subject, self.source, self.problems) | self.criteria
        result |= {"stop_tardiness": self.stop_tardiness} if self.criteria else {}
        result |= {"feasible": self.feasible, "objective_value": self.objective_value}
        return result | ({self._times_key: self._times()} if self._times_key else {})

    def _times(self) -> list[Any]:
        return self.starts


class ShopRun(Run):
    """The Run of a job shop."""

    subject: JobShop
    _times_key = "starts"

    @property
    def starts(self) -> list[list[int]]:
        """For each job, when each of its steps starts."""
        return [[self.timetable.starts[op] for op in job] for job in self.subject.steps]

    @property
    def upshot(self) -> str:
        return f"makespan {self.makespan}"


class LineRun(Run):
    """The Run of a scenario."""

    subject: Scenario
    _times_key = "trains"

    @cached_property
    def calls(self) -> dict[str, list[Call]]:
        """By train: one for each station of its route."""
        trains = zip(self.subject.trains, self.subject.layout.visits, strict=True)
        calls = {train.id: list(map(self._call, visits)) for train, visits in trains}
        for train in self.subject.trains:
            if train.next and train.keeps_track and calls[train.id][-1].arrive is not None:
                calls[train.id][-1], calls[train.next][0] = _turning(train, calls[train.id][-1], calls[train.next][0])
        for (guest, call), host in self.subject.formations.host_of.items():
            own, end = calls[guest][call], calls[host][-1]
            if not call and end.arrive is not None:
                calls[guest][0] = _turning(self.subject.train[host], end, own)[1]
            elif own.arrive is not None:
                calls[guest][call] = own._replace(track=end.track)
                calls[guest][call].stopped = True
        return calls

    def _call(self, visit: Visit) -> Call:
        starts, layout = self.timetable.starts, self.subject.layout
        arrival = _first_started(visit.arrivals, starts)
        departure = _first_started(visit.departures, starts)
        depart = None if departure is None else starts[departure]
        if arrival is None:
            call = Call(visit.station, None, depart, None)
        else:
            duty, at_halt = layout.duty[arrival], self.subject.station[visit.station].halt
            call = Call(visit.station, starts[arrival], depart, 1 if at_halt else duty.track)
            paid = bool(visit.passes) and duty.role is not Role.PASS
            call.stopped = self.subject.trains[duty.train].stands[duty.call] or paid or depart != call.arrive
        if blocks := visit.blocks_with(lambda op: starts[op] >= 0):
            own = layout.own_line(blocks[0])
            call.line = 3 - own if own and blocks is visit.other_blocks else own
            if last := layout.duty[blocks[-1]].block:
                passed = {layout.duty[op].block: starts[op] for op in blocks[1:] if starts[op] >= 0}
                call.signals = tuple(map(passed.get, range(1, last + 1)))
        return call

    def amount(self, seconds: float) -> str:
        return span(seconds)

    @property
    def upshot(self) -> str:
        if self.source.objective == "makespan":
            return f"the last train arrives at {self.subject.notation.clock(self.makespan)}"
        if self.source.objective == "stop-tardiness":
            return f"lateness at all written times adds up to {span(self.stop_tardiness or 0)}"
        return self._at_the_end() + self._worse_on_the_way()

    def _worse_on_the_way(self) -> str:
        """Name the day's worst delay if no train's arrival shows it."""
        on_the_way = max((miss.seconds for miss in self.late_on_the_way), default=0)
        at_the_end = max(late or 0 for late in self.tardiness.values())
        return f"; on the way, one is {span(on_the_way)} late" if on_the_way > at_the_end else ""

    @cached_property
    def late_on_the_way(self) -> list[Miss]:
        """The worst miss of each train that misses a written time before its last arrival, the worst of all first."""
        worst = (_worst_miss(train, self.calls[train.id]) for train in self.subject.trains)
        return sorted((miss for miss in worst if miss.seconds > 0), key=lambda miss: -miss.seconds)

    @cached_property
    def crawls(self) -> list[Crawl]:
        """The passes before which a train loses more than a driver could, the worst first."""
        return crawls(self.subject.layout, self.timetable)

    def _at_the_end(self) -> str:
        """Say how many trains arrive late, and how many of those with no planned arrival are held up."""
        trains = self.subject.trains
        late = [seconds for train in trains if train.arrive is not None and (seconds := self.tardiness[train.id])]
        held = [seconds for train in trains if train.arrive is None and (seconds := self.tardiness[train.id])]
        of_all = f"of {counted(len(trains), 'train/trains')}"
        parts = []
        if late:
            parts.append(f"{len(late)} {of_all} {'arrive' if late[1:] else 'arrives'} late, {_by(late)}")
        if held:
            some = str(len(held)) if late else f"{len(held)} {of_all}"
            parts.append(f"{some} {'are' if held[1:] else 'is'} held up, {_by(held)}")
        return ", and ".join(parts) or "every train arrives on time"

    @cached_property
    def capacity(self) -> Capacity:
        """How full each stretch is over the whole timetable."""
        return capacity_of(self, self.subject)

    @property
    def vehicles(self) -> list[list[Working]]:
        """The day of each vehicle that works more than one train."""
        return days(self.subject, self.timetable.arrivals)

    @cached_property
    def meets(self) -> list[Meet]:
        """Where trains cross or overtake on single track, in order of time."""
        return meets(self, self.subject)

    @cached_property
    def connections(self) -> list[Interchange]:
        """One for each pair of trains, in the scenario's order."""
        found = []
        for connection in self.subject.connections:
            arrival, departure = self.subject.calls_of(connection)
            comes, goes = self.calls[connection.feeder][arrival].arrive, self.calls[connection.train][departure].depart
            found.append(
                Interchange(
                    *connection[:3], None if comes is None or goes is None else goes - comes - connection.change
                )
            )
        return found

    @cached_property
    def difference(self) -> Difference | None:
        """From the run that it was planned on from, if there is one."""
        return difference_between(self.before, record_of(self)) if self.before and self.feasible else None

    def _frames(self) -> Frames:
        return {
            "calls": self._call_rows,
            "trains": self._train_rows,
            "meets": lambda: rows_of(Meet, self.meets),
            "connections": lambda: rows_from(map(Interchange.as_json, self.connections), "from to at kept margin"),
        }

    def _call_rows(self) -> Rows:
        rows = (
            (train.id, *call, call.stopped, *written)
            for train in self.subject.trains
            for call, written in zip(self.calls[train.id], train.written, strict=True)
        )
        return ("train", *Call._fields, "stopped", "planned_arrive", "planned_depart"), rows

    def _train_rows(self) -> Rows:
        rows = []
        for train in self.subject.trains:
            first, *_, last = self.calls[train.id]
            times = train.depart, first.depart, train.arrive, last.arrive, self.tardiness[train.id]
            rows.append((train.id, train.category, first.station, last.station, train.weight, *times))
        heads = "train", "category", "origin", "destination", "weight"
        return (*heads, "planned_depart", "depart", "planned_arrive", "arrive", "tardiness"), rows

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        vehicles = [[{**each._asdict(), "train": each.train.id} for each in day] for day in self.vehicles]
        ends = [
            {"trains": [train.id for train in day], "from": day[0].route[0], "to": day[-1].route[-1]}
            for day in fleet(self.subject)
        ]
        result = super().as_json() | {"vehicles": vehicles, "fleet": ends, "meets": [m._asdict() for m in self.meets]}
        result["connections"] = [each.as_json() for each in self.connections]
        result["over_limit"] = self.over_limit
        result["crawls"] = [crawl._asdict() for crawl in self.crawls]
        return result | ({"difference": self.difference.as_json()} if self.difference else {})

    def _times(self) -> list[Any]:
        return [
            {"id": train, "tardiness": self.tardiness[train], "planned_depart": self.subject.train[train].depart}
            | {"calls": [call.as_json() for call in calls]}
            for train, calls in self.calls.items()
        ]


def _first_started(ops: list[int], starts: list[int]) -> int | None:
    for op in ops:
        if starts[op] >= 0:
            return op
    return None


def _by(delays: list[int]) -> str:
    return f"by {span(sum(delays))}{' in all' if delays[1:] else ''}"


def _worst_miss(train: Train, calls: list[Call]) -> Miss:
    """Return a miss of 0 seconds if the train keeps its times on the way."""
    worst = Miss(train.id, train.route[0], 0)
    for stop, call in zip(train.stops[:-1], calls, strict=False):
        for written, time in ((stop.arrive, call.arrive), (stop.depart, call.depart)):
            if written is not None and time is not None and time - written > worst.seconds:
                worst = Miss(train.id, stop.station, time - written)
    return worst


def _turning(train: Train, last: Call, first: Call) -> tuple[Call, Call]:
    """A train's last call and the next one's first, which begins as soon as this train has made its stop."""
    stop = train.stops[-1]
    handover = max(last.comes + stop.dwell, stop.not_before)
    ends, starts = last._replace(depart=handover), first._replace(arrive=handover, track=last.track)
    ends.stopped, starts.stopped, starts.signals, starts.line = True, True, first.signals, first.line
    return ends, starts


def _kind_of_run(subject: Subject | None) -> type[Run] | None:
    return LineRun if isinstance(subject, Scenario) else ShopRun if isinstance(subject, JobShop) else None


def outcome(subject: Subject, source: Source, problems: list[str]) -> dict[str, Any]:
    """The JSON result of a run that has no timetable."""
    result = {"kind": "run", "feasible": False, **source._asdict(), "problems": problems, "objective_value": None}
    result["not_compared"] = list(source.not_compared)
    if kind := _kind_of_run(subject):
        result |= dict.fromkeys((*CRITERIA, "stop_tardiness")) | {kind._times_key: []}
    return result


def record_of(run: Run | Record) -> Record:
    """Return a run's times by name. Raises InputError unless it is a scenario's run in which every train finished."""
    if isinstance(run, Record):
        return run
    if not isinstance(run, LineRun) or not run.feasible:
        raise InputError("this needs the run of a scenario, by a plan that can run.")
    late = {train: seconds or 0 for train, seconds in run.tardiness.items()}
    return Record(run.calls, late, {train.id: train.depart for train in run.subject.trains}, run.meets)


@checked
def difference(before: Run | Record, after: Run | Record) -> Difference:
    """Return the trains that gained or lost, and the meets that moved. The scenario may have been edited between."""
    return difference_between(record_of(before), record_of(after))
