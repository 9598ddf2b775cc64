"""One variant, with all that is found out about it. Times are seconds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.compression import Load
from railsim.results.line_match import length_of
from railsim.results.new_works import Work
from railsim.results.run import LineRun
from railsim.results.statistics import mean_ci95
from railsim.studies.stress.outcomes import RUN_COLUMNS, Outcome
from railsim.studies.variants.journeys import Journey

Days = NDArray[np.float64]  # a figure for each simulated day, with NaN for a day that could not finish


class Estimate(NamedTuple):
    """A mean over the simulated days, with its 95 % interval."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, days: Days, least: float = -np.inf, most: float = np.inf) -> "Estimate | None":
        """Return None if no day finished. The interval is cut to the values that are possible."""
        known = days[~np.isnan(days)]
        return cls(*np.clip(mean_ci95(known), least, most).tolist()) if len(known) else None

    @classmethod
    def of_difference(cls, days: Days, others: Days) -> "Estimate | None":
        """Return that of the first less the second, day by day, since both had the same delays."""
        count = min(len(days), len(others))
        return cls.of(days[:count] - others[:count])

    @property
    def interval(self) -> list[float]:
        """Both its ends."""
        return [self.low, self.high]


@dataclass(frozen=True, eq=False, repr=False)
class Variant:
    """Without a `run` it either has `problems`, or the work was stopped before it was planned."""

    name: str
    scenario: Scenario
    changes: Sequence[str]  # against the first variant
    works: Sequence[Work]
    costs: Sequence[float | None] | None  # of each work, if there are options
    run: LineRun | None = None  # without delays
    problems: Sequence[str] = ()  # why it cannot run
    journeys: Sequence[Journey] = ()
    outcome: Outcome | None = None  # under the delays

    def __repr__(self) -> str:
        return f"Variant({self.name!r}, trains={self.trains}, punctuality={self.punctuality})"

    @cached_property
    def _own_trains(self) -> list[Train]:
        return list(filter(self.scenario.is_of_the_period, self.scenario.trains))

    @property
    def trains(self) -> int:
        """How many there are in its timetable's period."""
        return len(self._own_trains)

    @cached_property
    def train_km(self) -> float | None:
        """None if the length of some section is not known."""
        lengths = [length_of(self.scenario, train.route) for train in self._own_trains]
        return None if None in lengths else round(sum(km or 0 for km in lengths), 3)

    @property
    def units(self) -> int:
        """How many its trains need, as the file links them. A train with no link has its own."""
        return len(self.scenario.formations.unit_days)

    @property
    def cost(self) -> float | None:
        """That of the works that have a price; None without options."""
        return None if self.costs is None else sum(cost or 0 for cost in self.costs)

    @property
    def unpriced(self) -> list[Work]:
        """The works that the options give no price for."""
        return [work for work, cost in zip(self.works, self.costs or (), strict=False) if cost is None]

    @property
    def is_priced(self) -> bool:
        """Whether the options give a price for any of its works."""
        return self.costs is not None and len(self.unpriced) < len(self.works)

    @property
    def total_tardiness(self) -> int | None:
        """That of its plan, without any delays."""
        return self.run.total_tardiness if self.run else None

    @property
    def late_trains(self) -> dict[str, int]:
        """The trains that arrive late even without delays, with their tardiness."""
        return {train: late for train, late in self.run.tardiness.items() if late} if self.run else {}

    @property
    def bottleneck(self) -> Load | None:
        """The stretch that is fullest over the whole timetable."""
        return self.run.capacity.bottleneck if self.run else None

    def _days(self, column: str) -> Days:
        if not self.outcome:
            return np.zeros(0)
        rows = self.outcome.rows
        return np.where(rows[:, RUN_COLUMNS.index("deadlock")], np.nan, rows[:, RUN_COLUMNS.index(column)])

    @property
    def punctual_days(self) -> Days:
        """The share of trains that arrive on time."""
        return self._days("trains_on_time") / len(self.scenario.trains)

    @property
    def late_days(self) -> Days:
        """The mean tardiness of a train."""
        return self._days("total_tardiness") / len(self.scenario.trains)

    @property
    def punctual(self) -> Estimate | None:
        """The share of trains that arrive on time, under the delays."""
        return Estimate.of(self.punctual_days, 0, 1)

    @property
    def late_per_train(self) -> Estimate | None:
        """The tardiness of a train, under the delays."""
        return Estimate.of(self.late_days, 0)

    @property
    def late_in_all(self) -> Estimate | None:
        """The total tardiness of a day, under the delays."""
        return Estimate.of(self._days("total_tardiness"), 0)

    @property
    def punctuality(self) -> float | None:
        """The mean of `punctual`."""
        return self.punctual.mean if self.punctual else None

    @property
    def mean_tardiness(self) -> float | None:
        """The mean of `late_in_all`."""
        return self.late_in_all.mean if self.late_in_all else None

    def as_json(self, first: "Variant") -> dict[str, Any]:
        """As `--json` prints it."""
        costs = self.costs or [None] * len(self.works)
        worst = self.bottleneck
        gain = Estimate.of_difference(self.punctual_days, first.punctual_days)
        return {
            "name": self.name,
            "changes": list(self.changes),
            "works": [work.as_json() | {"cost": cost} for work, cost in zip(self.works, costs, strict=True)],
            "cost": self.cost,
            "trains": self.trains,
            "train_km": self.train_km,
            "units": self.units,
            "feasible": True if self.run else False if self.problems else None,
            "problems": list(self.problems),
            "journeys": [journey.as_json() for journey in self.journeys],
            "timetabled_journeys": [each._replace(mean=each.timetabled).as_json() for each in self.journeys],
            "total_tardiness": self.total_tardiness,
            "runs": self.outcome.runs if self.outcome else 0,
            "deadlocks": self.outcome.deadlocks if self.outcome else 0,
            "punctuality": self.punctuality,
            "stop_punctuality": self.outcome and self.outcome.stop_punctuality,
            "punctuality_ci95": self.punctual and self.punctual.interval,
            "punctuality_difference": gain and {"mean": gain.mean, "ci95": gain.interval},
            "mean_tardiness": self.mean_tardiness,
            "ci95": self.late_in_all and self.late_in_all.interval,
            "bottleneck": worst and list(worst.stretch.between),
            "bottleneck_share": worst and worst.usage.share,
        }
