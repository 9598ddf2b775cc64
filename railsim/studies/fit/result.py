"""Paths for more trains."""

import pathlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar, NamedTuple

from railsim.railway.clock import signed_span, span
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.trains import AddTrain
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import TrainSpec
from railsim.railway.trains import Train
from railsim.report.drawing import Drawing, NewPath, Overlay
from railsim.report.summary import Format, Table
from railsim.report.time_scale import padded
from railsim.results.calls import Call
from railsim.results.frames import Frames, Tabular
from railsim.results.run import Run, record_of
from railsim.studies.carrying import Earlier
from railsim.studies.fit.next_period import Clash, RepeatedTraffic
from railsim.studies.result import Figures, Files, Json, Offer, Result
from railsim.studies.run_result import RunResult, scenario_file


class Path(NamedTuple):
    """A way for one more train through the timetable."""

    train: Train  # planned to leave and to arrive as the path does
    run: Run  # any in which it takes this path
    entry: TrainSpec  # which compiles to the train

    @property
    def id(self) -> str:
        """Of its train."""
        return self.train.id

    @property
    def edits(self) -> tuple[Edit, ...]:
        """The one that adds its train."""
        return (AddTrain(self.entry),)

    @property
    def scenario(self) -> Scenario:
        """Of that run."""
        assert isinstance(self.run.subject, Scenario)
        return self.run.subject

    @property
    def calls(self) -> list[Call]:
        """One for each station of its route."""
        return self.run.calls[self.id]

    @property
    def depart(self) -> int:
        """From its origin."""
        return self.train.depart

    @property
    def arrive(self) -> int:
        """At its destination."""
        return self.calls[-1].comes

    @property
    def lost(self) -> int:
        """The seconds by which it takes longer than it would alone."""
        return self.arrive - self.train.alone[-1][0]

    @property
    def waits_at(self) -> list[str]:
        """The stations on its way where it stays longer than it must."""
        calls = zip(self.calls[1:-1], self.train.stops[1:], strict=False)
        return [call.station for call, stop in calls if call.goes - call.comes > stop.dwell]

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        calls = [call.as_json() for call in self.calls]
        return {"id": self.id, "depart": self.depart, "arrive": self.arrive, "calls": calls}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result, Tabular):
    """Paths for more trains. The first `added` can all run together, and any others are alternatives to the first."""

    kind = "fit"
    terms: ClassVar = {
        "Path": "The times of one train at every station, which the line leaves free for it.",
        "Loses": "How much longer it takes than it would with the line to itself.",
    }
    base: Run
    window: tuple[int, int]
    paths: list[Path]
    added: int
    problems: list[str]  # what is in the way of one more
    replanned: Run | None = None  # with the new trains, if others had to make room
    simulate: Callable[[], Run] | None = field(default=None, repr=False)

    @property
    def edits(self) -> tuple[Edit, ...]:
        """Those that add the trains of the first `added` paths."""
        return tuple(edit for path in self.paths[: self.added] for edit in path.edits)

    @cached_property
    def run(self) -> Run:
        """With the added trains."""
        return self.simulate() if self.simulate and self.added else self.base

    @property
    def scenario(self) -> Scenario:
        """With the added trains."""
        assert isinstance(self.run.subject, Scenario)
        return self.run.subject

    @property
    def cost_to_others(self) -> int:
        """How much more total tardiness the other trains have."""
        after = (self.replanned or self.base).tardiness
        return sum((after[train] or 0) - (late or 0) for train, late in self.base.tardiness.items())

    @cached_property
    def clashes(self) -> dict[int, Clash]:
        """By a path's number, from 1: the first train of another period that it would meet, if there is one."""
        scenario = self.base.subject
        assert isinstance(scenario, Scenario)
        if not self.paths:
            return {}
        trains = {train.id for train in scenario.trains if scenario.is_of_the_period(train) and not train.start}
        traffic = RepeatedTraffic(self.replanned or self.base, trains, scenario.period)
        found = ((number, traffic.first_clash(path.run, path.id)) for number, path in enumerate(self.paths, 1))
        return {number: clash for number, clash in found if clash}

    def _clash_notes(self) -> list[str]:
        if not self.clashes:
            return []
        scenario = self.base.subject
        assert isinstance(scenario, Scenario)
        period = {1: "day", 7: "week"}.get(scenario.period, "period")
        said = [f"Warning: if the timetable repeats every {period}, these paths are not free:"]
        for number, clash in self.clashes.items():
            train = f"the {'next' if clash.periods > 0 else 'previous'} {period}'s {clash.train}"
            said.append(
                f"  Path {number} runs into {train} on {clash.place}, at {scenario.notation.clock(clash.time)}."
            )
        return said

    def _facts(self) -> dict[str, Any]:
        return {"paths": len(self.paths), "added": self.added}

    def _frames(self) -> Frames:
        calls = ((n, path.id, *call) for n, path in enumerate(self.paths, 1) for call in path.calls)
        return {
            "paths": lambda: (("train", "depart", "arrive"), ((p.id, p.depart, p.arrive) for p in self.paths)),
            "calls": lambda: (("path", "train", *Call._fields), calls),
        }

    @property
    def succeeded(self) -> bool:
        return bool(self.paths)

    @property
    def headline(self) -> str:
        if not self.paths:
            return self.problems[0]
        first = self.paths[0]
        clock = first.scenario.notation.clock
        if self.added > 1:
            return f"{self.added} more trains fit from {clock(self.window[0])} to {clock(self.window[1])}."
        origin, *_, to = first.train.route
        return f"One more train can leave {origin} at {clock(first.depart)}, and reach {to} at {clock(first.arrive)}."

    @property
    def notes(self) -> list[str]:
        if not self.paths:
            return self.problems[1:]
        said = ["No other train's times change."]
        alternatives = "The further paths are alternatives, in other gaps."
        if self.replanned:
            change = signed_span(self.cost_to_others)
            said = [f"Other trains are planned anew. Their total tardiness changes by {change}."]
            alternatives = "The further paths are alternatives that change no other train."
        if len(self.paths) > self.added:
            said.append(alternatives)
        said += self._clash_notes()
        if self.problems:
            said += ["For one more:", *(f"  {line}" for line in self.problems)]
        return said

    def offers(self) -> list[Offer]:
        """Return the added trains as one offer, and each alternative as another."""
        if not self.paths:
            return []
        first = Offer(self.headline, self.edits, lambda: Earlier.of(self.run))
        if self.added == 1:
            first = first._replace(text=self._offer_text(1), train=self.paths[0].id)
        alternatives = (
            Offer(self._offer_text(number), path.edits, partial(self._base_with, path), path.id)
            for number, path in enumerate(self.paths[self.added :], self.added + 1)
        )
        return [first, *alternatives]

    def _offer_text(self, number: int) -> str:
        path = self.paths[number - 1]
        clock = path.scenario.notation.clock
        text = f"{number}. {clock(path.depart)} – {clock(path.arrive)}, loses {span(path.lost)}"
        if clash := self.clashes.get(number):
            text += f", runs into {clash.train} if the timetable repeats"
        return text

    def _base_with(self, path: Path) -> Earlier:
        record = record_of(self.base)
        return Earlier(record=record._replace(calls={**record.calls, path.id: path.calls}))

    def tables(self) -> list[Table]:
        if not self.paths:
            return []
        clock = self.paths[0].scenario.notation.clock
        columns: dict[str, Format] = {"Path": str, "From": None, "To": None, "Departs": clock, "Arrives": clock}
        columns |= {"Takes": span, "Loses": span, "Waits at": None}
        rows = []
        for number, path in enumerate(self.paths, 1):
            origin, *_, to = path.train.route
            takes = path.arrive - path.depart
            rows.append((number, origin, to, path.depart, path.arrive, takes, path.lost, ", ".join(path.waits_at)))
        return [Table("Paths", columns, rows)]

    def drawing(self) -> Drawing:
        """Alternatives are left out where the other trains have moved, since they would cross those."""
        run = self.replanned or self.base
        paths = self.paths[: self.added] if self.replanned else self.paths
        window = padded([*self.window, *(path.arrive for path in paths)])
        overlay = Overlay(paths=[NewPath(path.scenario, path.run, path.id) for path in paths])
        return Drawing(self.headline, run.subject, run, window, overlay=overlay)

    def figures(self) -> Figures:
        return {"diagram": Drawing.of(self.run), "paths": self.drawing()} if self.added else {}

    def files(self, folder: pathlib.Path) -> Files:
        return scenario_file(self.scenario.spec, folder) | RunResult(self.run).files(folder) if self.added else {}

    def own_json(self) -> Json:
        paths = [path.as_json() for path in self.paths]
        clashes = [{"path": number, **clash._asdict()} for number, clash in self.clashes.items()]
        facts = {"added": self.added, "cost_to_others": self.cost_to_others, "problems": self.problems}
        return {"paths": paths, **facts, "clashes": clashes}

    def saved_json(self) -> Json:
        """It has the keys of the run too, so that another can start from its folder."""
        return (self.run.as_json() if self.added else {}) | self.as_json()
