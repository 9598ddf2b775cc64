"""Changes to the line, ranked by the timetable that each makes possible."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from railsim.planning.budget import Budget
from railsim.planning.design.patterns import DesignInput, design_input
from railsim.planning.design.solve import Solver
from railsim.railway.edits.building import KINDS, Change, built, candidates
from railsim.railway.scenario import Scenario
from railsim.results.calls import Call
from railsim.studies import spread
from railsim.studies.design.designed import Designed, Variant
from railsim.studies.design.reasons import too_long

_EFFORT = ("loop", "lengthen", "signal", "track", "new-loop", "double")  # of equal outcomes, the earlier comes first
_FOR_EACH, _AT_LEAST = 0.2, 1.0  # of the time limit, and in seconds
_KEEP_CALLS = ("loop", "lengthen", "track", "double")  # the changes after which a pinned train's calls still fit
_Shared = tuple[Scenario, int, int, Mapping[str, Sequence[Call]], int | None, float, int]
_TRIED_HERE = 3  # changes, whose time tells whether processes are worth starting


def ranked_changes(given: DesignInput, budget: Budget, most: int | None, base: Designed) -> list[Variant]:
    """Those that give a timetable at all, a vehicle less or shorter journeys. All are tried unless it is stopped."""
    line = given.line
    changes = list(candidates(line, KINDS))
    pinned = {each.id: each.pinned for each in given.patterns if each.pinned}
    changes = [change for change in changes if not pinned or change.kind in _KEEP_CALLS]
    shared = (
        line,
        given.grid,
        given.buffer,
        pinned,
        most,
        max(_AT_LEAST, _FOR_EACH * (budget.seconds or 0)),
        budget.seed,
    )
    budget = replace(budget, seconds=None)
    budget.start()
    found = [_outcome(shared, change) for change in changes[:_TRIED_HERE] if not budget.interrupted]
    is_long = budget.elapsed / _TRIED_HERE * len(changes) > spread.WORTH_PROCESSES
    rest = [(change,) for change in changes[_TRIED_HERE:] if not budget.interrupted]
    for outcome in spread.spread(_outcome, shared, rest, budget.workers if is_long else 1):
        found.append(outcome)
        if budget.progress:
            budget.progress(len(found) / len(changes), None)
        if budget.interrupted:
            break
    return _ranked(given, found, most, base)


def _outcome(shared: _Shared, change: Change) -> Variant:
    """Its journey time is that of a day with each pattern's `count` of trains."""
    line, grid, buffer, pinned, most, seconds, seed = shared
    given = design_input(built(line, [change]), grid, buffer, pinned)
    if any(too_long(given)):
        return Variant(None, None, True, change)
    solver = Solver(given, Budget(seconds, seed=seed, workers=1), most)
    if not (best := solver.best()):
        return Variant(None, None, solver.proven, change)
    return Variant(best.vehicles, best.lost + _least(given), best.optimal, change)


def _least(given: DesignInput) -> int:
    return sum(each.least * each.train.weight * each.count for each in given.patterns if not each.kept)


def _ranked(given: DesignInput, outcomes: list[Variant], most: int | None, base: Designed) -> list[Variant]:
    """ServiceTimes times are brought to the base's number of trains, which depends on the minutes that it chose."""
    lost = {each.id: each.journey - each.least for each in base.entries}
    counted = _least(given) + sum(lost.get(each.id, 0) * each.train.weight * each.count for each in given.patterns)
    more = base.journey_time - counted if base.journey_time is not None else 0

    def cost(outcome: Variant | Designed) -> tuple[float, float]:
        if outcome.vehicles is None or outcome.journey_time is None:
            return math.inf, math.inf
        return outcome.vehicles if most is None else 0, outcome.journey_time

    found = (each._replace(journey_time=each.journey_time + more) for each in outcomes if each.journey_time is not None)
    useful = (each for each in found if cost(each) < cost(base))
    return sorted(useful, key=lambda each: (cost(each), each.change and _EFFORT.index(each.change.kind)))
