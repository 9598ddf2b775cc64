"""One train's running times, and what a stop would cost it at each station."""

from typing import Any, NamedTuple

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.frames import Frames, Tabular, rows_of
from railsim.results.run import Subject


class Leg(NamedTuple):
    """A section of the route, and the station at its end."""

    between: tuple[str, str]
    km: float | None
    run: int
    accelerate: int  # what a stop before the section adds
    brake: int  # and one after it
    least: int  # with the planned stops
    stop: str  # at its end: planned, possible or impossible
    stop_cost: int | None  # of one that is possible, without the stay


class _RunningTimes(NamedTuple):
    scenario: Scenario
    train: Train


class RunningTimes(Tabular, _RunningTimes):
    """The answer of `times`: one train's times, section by section."""

    __slots__ = ()

    @property
    def legs(self) -> list[Leg]:
        """One for each section of its route."""
        return [self._leg(n) for n in range(len(self.train.run))]

    def _leg(self, n: int) -> Leg:
        train, hop = self.train, self.train.hops[n]
        stop = "planned" if train.stands[n + 1] else "impossible" if train.stops[n + 1].must_pass else "possible"
        costs = train.stop_costs(n)[1], train.stop_costs(n + 1)[0]
        cost = sum(train.stop_costs(n + 1)) if stop == "possible" else None
        return Leg(hop, self.scenario.section[hop].km, train.run[n], *costs, train.least[n], stop, cost)

    @property
    def total(self) -> int:
        """The least time on the move, with the planned stops but without their stays."""
        return sum(self.train.least)

    @property
    def must_pass(self) -> list[str]:
        """The stations where no plan may stop it."""
        return [stop.station for stop in self.train.stops if stop.must_pass]

    def _facts(self) -> dict[str, Any]:
        return {"train": self.train.id, "total": self.total}

    def _frames(self) -> Frames:
        return {"sections": lambda: rows_of(Leg, self.legs)}

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        sections = [leg._asdict() | {"between": list(leg.between)} for leg in self.legs]
        about = {"train": self.train.id, "computed": bool(self.train.task), "length": self.train.length}
        return about | {"total": self.total, "sections": sections, "must_pass": self.must_pass}


@checked
def times(scenario: Subject, train: str) -> RunningTimes:
    """Return the running times of a train. The id of an entry with `repeat` stands for its first train."""
    if not isinstance(scenario, Scenario):
        raise InputError("only a scenario has running times.")
    return RunningTimes(scenario, scenario.named_train(train))
