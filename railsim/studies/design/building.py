"""Changes to the line, ranked by the timetable that each makes possible."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railsim.planning.budget import Budget
from railsim.planning.design.patterns import DesignInput, design_input
from railsim.planning.design.solve import Solver
from railsim.railway.edits.building import KINDS, Change, built, candidates
from railsim.railway.scenario import Scenario
from railsim.results.calls import Call
from railsim.studies import spread
from railsim.studies.design.designed import Designed, Variant
from railsim.studies.design.reasons import too_long

_EFFORT = ("loop", "lengthen", "signal", "track", "new-loop", "double")  # of equal changes, the earlier comes first
_SHARE_FOR_EACH = 0.2  # of the time limit, for the design with one change
_LEAST_FOR_EACH = 1.0  # seconds
_KEEP_CALLS = ("loop", "lengthen", "track", "double")  # the changes after which a pinned train's calls still fit
_TRIED_HERE = 3  # changes, whose time tells whether processes are worth starting


class _Shared(NamedTuple):
    """What the designs with all changes have in common."""

    line: Scenario
    grid: int
    buffer: int
    pinned: Mapping[str, Sequence[Call]]
    most_vehicles: int | None
    seconds: float
    seed: int


def ranked_changes(given: DesignInput, budget: Budget, most: int | None, base: Designed) -> list[Variant]:
    """Return the changes that give a timetable at all, a vehicle less or shorter journeys, with the best first."""
    line = given.line
    changes = list(candidates(line, KINDS))
    pinned = {each.id: each.pinned for each in given.patterns if each.pinned}
    changes = [change for change in changes if not pinned or change.kind in _KEEP_CALLS]
    seconds = max(_LEAST_FOR_EACH, _SHARE_FOR_EACH * (budget.seconds or 0))
    shared = _Shared(line, given.grid, given.buffer, pinned, most, seconds, budget.seed)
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
    return _ranked(given, found, most, base)


def _variant(shared: _Shared, change: Change) -> Variant:
    """Its journey time is that of a day with each pattern's `count` of trains."""
    given = design_input(built(shared.line, [change]), shared.grid, shared.buffer, shared.pinned)
    if any(too_long(given)):
        return Variant(None, None, True, change)
    solver = Solver(given, Budget(shared.seconds, seed=shared.seed, workers=1), shared.most_vehicles)
    if not (best := solver.best()):
        return Variant(None, None, solver.proven, change)
    return Variant(best.vehicles, best.lost + _least(given), best.optimal, change)


def _least(given: DesignInput) -> int:
    return sum(each.least * each.train.weight * each.count for each in given.patterns if not each.kept)


def _ranked(given: DesignInput, variants: list[Variant], most: int | None, base: Designed) -> list[Variant]:
    """ServiceTimes times are brought to the base's number of trains, which depends on the minutes that it chose."""
    lost = {each.id: each.journey - each.least for each in base.entries}
    counted = _least(given) + sum(lost.get(each.id, 0) * each.train.weight * each.count for each in given.patterns)
    more = base.journey_time - counted if base.journey_time is not None else 0

    def cost(variant: Variant | Designed) -> tuple[float, float]:
        if variant.vehicles is None or variant.journey_time is None:
            return math.inf, math.inf
        return variant.vehicles if most is None else 0, variant.journey_time

    found = (each._replace(journey_time=each.journey_time + more) for each in variants if each.journey_time is not None)
    useful = (each for each in found if cost(each) < cost(base))
    return sorted(useful, key=lambda each: (cost(each), each.change and _EFFORT.index(each.change.kind)))
