"""Changes to the line, ranked by the timetable that each makes possible."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railsim.planning.budget import Budget, WorkClock
from railsim.planning.design.patterns import DesignInput, design_input
from railsim.planning.design.solve import Solution, first_solution
from railsim.railway.edits.building import KEEP_CALLS, Change, built
from railsim.railway.scenario import Scenario
from railsim.results.calls import Call
from railsim.studies import spread
from railsim.studies.design.correcting import corrected
from railsim.studies.design.designed import Designed, Variant
from railsim.studies.design.reasons import too_long

_EFFORT = ("loop", "lengthen", "signal", "track", "new-loop", "double")  # of equal changes, the earlier comes first
_SHARE_FOR_EACH = 0.2  # of the time limit, for the design with one change
_LEAST_FOR_EACH = 1.0  # seconds
_TRIED_HERE = 3  # changes, whose time tells whether processes are worth starting


class _Shared(NamedTuple):
    """What the designs with all changes have in common."""

    line: Scenario
    grid: int
    buffer: int
    pinned: Mapping[str, Sequence[Call]]
    most_vehicles: int | None
    seconds: float
    counts_work: bool  # in place of time
    seed: int
    counts: Mapping[str, int]  # of each service's trains in the base, or without one those in the middle of its range
    to_beat: tuple[float, float]  # the base's `_cost`


def ranked_changes(
    given: DesignInput, changes: Sequence[Change], budget: Budget, most: int | None, base: Designed
) -> list[Variant]:
    """Return the changes that give a timetable at all, a vehicle less or shorter journeys, with the best first."""
    line = given.line
    pinned = given.pinned
    changes = [change for change in changes if not pinned or change.kind in KEEP_CALLS]
    seconds = max(_LEAST_FOR_EACH, _SHARE_FOR_EACH * (budget.seconds or 0))
    counts = {pattern.id: pattern.count for pattern in given.patterns if not pattern.kept}
    counts |= {service.id: len(base.trains_of(service.id)) for service in base.entries}
    counts_work = isinstance(budget.clock, WorkClock)
    shared = _Shared(
        line, given.grid, given.buffer, pinned, most, seconds, counts_work, budget.seed, counts, _cost(base, most)
    )
    budget = replace(budget, seconds=None)
    budget.start()
    found = [_variant(shared, change) for change in changes[:_TRIED_HERE] if not budget.interrupted]
    is_long = budget.elapsed / _TRIED_HERE * len(changes) > spread.WORTH_PROCESSES
    rest = [(change,) for change in changes[_TRIED_HERE:] if not budget.interrupted]
    for variant in spread.spread(_variant, shared, rest, budget.workers if is_long else 1):
        found.append(variant)
        if budget.progress:
            budget.progress(len(found) / len(changes), None)
        if budget.interrupted:
            break
    useful = (variant for variant in found if variant)
    return sorted(useful, key=lambda each: (_cost(each, most), each.change and _EFFORT.index(each.change.kind)))


def _variant(shared: _Shared, change: Change) -> Variant | None:
    """Return None unless the change gives a better timetable than the base, which a simulation confirms."""
    given = design_input(built(shared.line, [change]), shared.grid, shared.buffer, shared.pinned)
    if any(too_long(given)):
        return None
    clock = WorkClock(shared.seconds) if shared.counts_work else time.monotonic
    budget = Budget(shared.seconds, seed=shared.seed, workers=1, clock=clock)
    given, _, best = first_solution(given, budget, shared.most_vehicles)
    if not best:
        return None
    variant = Variant(best.vehicles, _journey_time(given, best, shared.counts), best.optimal, change)
    if _cost(variant, shared.most_vehicles) >= shared.to_beat:
        return None
    design = corrected(given, best, None, budget, shared.most_vehicles)
    return variant._replace(timed=design.scenario.spec) if design.feasible else None


def _journey_time(given: DesignInput, solution: Solution, counts: Mapping[str, int]) -> int:
    """Return it for so many trains. Under `until` their number depends on the minutes, and fewer are no gain."""
    total = 0
    for pattern in (pattern for pattern in given.patterns if pattern.id in counts):
        journey = solution.arrivals[pattern.id][len(pattern.train.run)] - solution.calls[pattern.id][0].goes
        total += journey * pattern.train.weight * counts[pattern.id]
    return total


def _cost(variant: Variant | Designed, most_vehicles: int | None) -> tuple[float, float]:
    """Vehicles go before journey time, unless their number is limited."""
    if variant.vehicles is None or variant.journey_time is None:
        return math.inf, math.inf
    return variant.vehicles if most_vehicles is None else 0, variant.journey_time
