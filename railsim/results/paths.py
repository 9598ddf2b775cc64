"""Paths for more trains."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from railsim.railway.edits.edit import Edit
from railsim.railway.edits.trains import AddTrain
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import TrainSpec
from railsim.railway.trains import Train
from railsim.results.calls import Call
from railsim.results.frames import Tables, Tabular
from railsim.results.run import Run


class Path(NamedTuple):
    """A way for one more train through the timetable."""

    train: Train  # planned to leave and to arrive as the path does
    run: Run  # any in which it takes this path
    entry: TrainSpec  # which compiles to the train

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
        return self.run.calls[self.train.id]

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

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        calls = [call.as_json() for call in self.calls]
        return {"id": self.train.id, "depart": self.depart, "arrive": self.arrive, "calls": calls}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabular):
    """The first `added` of the paths can all be run together. Any others are alternatives to the first."""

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

    def _facts(self) -> dict[str, Any]:
        return {"paths": len(self.paths), "added": self.added}

    def _tables(self) -> Tables:
        calls = ((n, path.train.id, *call) for n, path in enumerate(self.paths, 1) for call in path.calls)
        return {
            "paths": lambda: (("train", "depart", "arrive"), ((p.train.id, p.depart, p.arrive) for p in self.paths)),
            "calls": lambda: (("path", "train", *Call._fields), calls),
        }

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        paths = [path.as_json() for path in self.paths]
        return {"paths": paths, "added": self.added, "cost_to_others": self.cost_to_others, "problems": self.problems}
