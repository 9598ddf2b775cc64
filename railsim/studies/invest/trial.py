"""One piece of work: planning a changed line for some steps, and valuing the plan. It may run on another machine."""

import zlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.planning.budget import Budget
from railsim.planning.search.driver import Search
from railsim.railway.changes import Change, changed
from railsim.railway.delays import Disturbance
from railsim.railway.scenario import Scenario
from railsim.results.stress import RUN_COLUMNS
from railsim.studies.dispatching import Dispatch
from railsim.studies.invest.transfer import carried_over, taken_back
from railsim.studies.running import tidied
from railsim.studies.stress.batch import Job, run_batch
from railsim.studies.stress.draws import slots_of

Changes = frozenset[Change]


class Days(NamedTuple):
    """The random days that every line meets."""

    delays: Disturbance
    dispatch: Dispatch
    runs: int


class BestPlan(NamedTuple):
    """The best plan so far for the line with some changes."""

    changes: Changes
    plan: Plan
    days: NDArray[np.float64]  # its weighted tardiness on each day, or as planned. NaN where a run got stuck

    @property
    def value(self) -> float:
        finished = self.days[~np.isnan(self.days)]
        return float(finished.mean()) if len(finished) else np.inf


@dataclass(frozen=True)
class Ground:
    """What all trials share."""

    scenario: Scenario
    days: Days | None
    seed: int

    def __getstate__(self) -> dict[str, object]:
        """A scenario's Layout is made again sooner than it is sent."""
        return vars(self) | {"scenario": replace(self.scenario)}

    def line(self, changes: Changes) -> Scenario:
        return changed(self.scenario, changes)

    def valued(self, changes: Changes, line: Scenario, plan: Plan) -> BestPlan:
        """The plan as it would be written, so that `simulate` or `stress` gives the same value for the files."""
        plan = tidied(line.problem, plan)
        if not self.days:
            return BestPlan(changes, plan, np.array([float(line.problem.cost(longest_paths(line.problem, plan)))]))
        slots = slots_of(line, self.days.delays, {})
        rows = run_batch(Job(line.problem, plan, self.days.dispatch, slots, self.seed, 0, 0), 1, self.days.runs).runs
        stuck, weighted = (rows[:, RUN_COLUMNS.index(name)] for name in ("deadlock", "weighted_tardiness"))
        return BestPlan(changes, plan, np.where(stuck, np.nan, weighted))

    def searched(self, changes: Changes, line: Scenario, plan: Plan, steps: int, salt: int) -> BestPlan:
        """The seed depends on what is planned, and not on who plans it or when."""
        seed = zlib.crc32(repr((self.seed, sorted(change[:2] for change in changes), steps, salt)).encode())
        return self.valued(
            changes, line, Search(line.problem, Budget(iterations=steps, seed=seed, workers=1), plan).run()
        )


def best_of(*known: BestPlan | None) -> BestPlan:
    """The first of the lowest value."""
    return min(filter(None, known), key=lambda each: each.value)


def trial(
    ground: Ground, changes: Changes, parent: BestPlan, own: BestPlan | None, steps: int, salt: int
) -> tuple[BestPlan, BestPlan | None]:
    """The best for the changes, which is no worse than the plan of a `parent` with fewer of them, or than their `own`.

    If the search found something, the second result is what the parent's line can make of that.
    """
    line, before = ground.line(changes), ground.line(parent.changes)
    plan = (
        parent.plan if changes == parent.changes else carried_over(before, parent.plan, line, ground.scenario.station)
    )
    start = best_of(ground.valued(changes, line, plan), own)
    found = best_of(start, ground.searched(changes, line, start.plan, steps, salt) if steps else None)
    if found is start or changes == parent.changes or not (back := taken_back(line, found.plan, before)):
        return found, None
    return found, ground.searched(parent.changes, before, back, steps // 8, salt)
