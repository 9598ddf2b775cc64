"""Ranking changes to the line from end to end."""

import logging
import math
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path

import numpy as np

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError, one_of
from railsim.core.plan import Orders, Plan
from railsim.formats.common.text import File
from railsim.formats.options_file import read_options
from railsim.planning.budget import Budget
from railsim.railway.delays import Disturbance
from railsim.railway.edits.building import KINDS, Change, candidates
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration
from railsim.results.run import Run, Subject
from railsim.results.statistics import mean_ci95
from railsim.simulation.policy import Policy
from railsim.studies import running
from railsim.studies.dispatching import FIRST_COME, KEEP_ORDER, dispatcher, usual_dispatcher
from railsim.studies.invest.moved_meets import under_first_come
from railsim.studies.invest.option import MovedMeets, Option, Shortfall
from railsim.studies.invest.promise import by_promise
from railsim.studies.invest.ranking import Ranking, StoppedError
from railsim.studies.invest.result import Investment
from railsim.studies.invest.sets import Means, Picking
from railsim.studies.invest.trial import BestPlan, Days, Ground
from railsim.studies.questions import base_run, scenario_of
from railsim.studies.spread import connected, workers_of
from railsim.studies.stress.draws import slots_of
from railsim.studies.stress.study import disturbance_of

_DAYS = {KEEP_ORDER: 500, FIRST_COME: 100}  # of random delays, by dispatcher, unless a number is given
_FOR_MOVED_MEETS = 20  # days under first-come, beside a ranking under keep-order
_MOST_FOR_MOVED_MEETS = 100  # if a number is given
_FEW_DAYS = 10  # under any other dispatcher, which is slower still
_BASE_STEPS = 1500  # for each train, at most, of a first plan under a time limit
# Under a time limit, these are shares of the time that is left.
_FOR_BASE = 0.25  # the first plan, if none is given
_BEFORE_SETS = 0.5  # the ranking, if a set is to be picked afterwards
_BEFORE_MOVED_MEETS = 0.8  # the ranking, if first-come is to be tried afterwards


@checked
def invest(
    subject: Subject,
    plan: Plan | Orders | Run | None = None,
    *,
    kinds: str | Iterable[str] = (),
    options: File | None = None,
    pick: int | None = None,
    budget: float | None = None,
    departure_delay: Duration | None = None,
    run_delay: Duration | None = None,
    dwell_delay: Duration | None = None,
    share: float | None = None,
    no_delays: bool = False,
    runs: int | None = None,
    dispatch: str | Policy | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    stop: threading.Event | None = None,
    time_limit: float | timedelta | None = None,
) -> Investment:
    """Rank every change of some `kinds`, or those in a file of `options`. `pick` and `budget` ask for the best set.

    With delays, from the scenario or as for `stress`, values are means over the same random days. Setting `stop` ends
    the work with what is known. The searches are cut to fit a `time_limit` in seconds, which is kept roughly.
    """
    scenario, seed = scenario_of(subject), seed % 2**63
    changes = _changes(scenario, [kinds] if isinstance(kinds, str) else list(kinds), options)
    means = _means(pick, budget)
    if budget is not None and not options:
        logging.getLogger("railsim").warning("Without a file of options, each change is taken to cost 1.")
    workers = workers_of(workers)
    delays = disturbance_of(departure_delay, run_delay, dwell_delay, share)
    if no_delays and delays.distributions:
        raise InputError("give either delays, or none.")
    days = _days(scenario, delays, dispatch, runs)
    ground = Ground(scenario, None if no_delays else days, seed)
    limit = _time_limit(scenario, time_limit, stop)
    with connected(scheduler) as client:
        base = ground.valued(frozenset(), scenario, _base_plan(scenario, plan, seed, workers, limit))
        ranking = Ranking(ground, base, workers, client, progress or (lambda _: None), limit)
        picking, complete = means and Picking(ranking, changes, means), False
        if not base.value:  # nothing is late, so nothing can be saved
            ranking.known |= {key: base._replace(changes=key) for key in map(frozenset, zip(changes))}
            return _result(ground, ranking, changes, picking, bool(options), True)
        with suppress(StoppedError):
            in_turn = changes if limit.time_limit is None else by_promise(scenario, base.plan, changes)
            ranked = ranking.compare(frozenset(), [frozenset([change]) for change in in_turn], _share(ground, means))
            if means:
                Picking(ranking, [change for (change,) in ranked], means).search()
            complete = True
    result = _result(ground, ranking, changes, picking, bool(options), complete)
    moved = _moved_meets(ground, result.options, runs, limit)
    result = replace(result, pick=pick, budget=budget, moved_meets=moved)
    if limit.time_limit is None or limit.interrupted:
        return result
    is_over = limit.seconds_left <= 0
    untried = [change for change in changes if frozenset([change]) not in ranking.known]
    shortfall = Shortfall(limit.time_limit, untried, bool(means) and not complete, _keeps_order(ground) and is_over)
    return replace(result, shortfall=shortfall, complete=complete and not untried)


def _time_limit(scenario: Scenario, time_limit: float | timedelta | None, stop: threading.Event | None) -> Budget:
    """Return the clock of the whole study. Its time is infinite without a limit, and 0 once `stop` is set."""
    seconds = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
    limit = Budget(seconds, iterations=0, stop=stop or threading.Event())
    if seconds is not None:
        running.prepare("search", scenario.problem)
        limit.start()
    return limit


def _base_plan(scenario: Scenario, plan: Plan | Orders | Run | None, seed: int, workers: int, limit: Budget) -> Plan:
    if plan is None and limit.time_limit is not None:
        steps = _BASE_STEPS * len(scenario.trains)
        seconds = _FOR_BASE * limit.time_limit
        plan = running.plan(scenario, time_limit=seconds, iterations=steps, seed=seed, workers=workers, stop=limit.stop)
    return base_run(scenario, plan, seed).plan


def _share(ground: Ground, means: Means | None) -> float:
    """Return the share of a time limit that is for ranking the single changes."""
    if means:
        return _BEFORE_SETS
    return _BEFORE_MOVED_MEETS if _keeps_order(ground) else 1


def _keeps_order(ground: Ground) -> bool:
    """Are the changes valued on days of random delays under keep-order?"""
    return ground.days is not None and ground.days.dispatch == KEEP_ORDER


def _moved_meets(ground: Ground, options: list[Option], runs: int | None, limit: Budget) -> MovedMeets | None:
    """None unless the options were valued under keep-order, and some clearly save more under first-come."""
    if not ground.days or not _keeps_order(ground):
        return None
    days = Days(ground.days.delays, FIRST_COME, min(runs or _FOR_MOVED_MEETS, _MOST_FOR_MOVED_MEETS))
    known = list(under_first_come(ground, days, [option.changes[0] for option in options], limit))
    if not known:
        return None
    base, *others = known
    in_order = {option.changes: option.saving for option in options}
    valued = (_option(each, base, True) for each in others if not np.isnan(base.days - each.days).all())
    better = [option for option in valued if option.ci95 and option.ci95[0] > in_order[option.changes]]
    better.sort(key=lambda option: -option.saving)
    return MovedMeets(round(base.value, 1), days.runs, better) if better else None


def _changes(scenario: Scenario, kinds: list[str], options: File | None) -> list[Change]:
    chosen = [one_of(kind.strip(), KINDS, "kind") for given in kinds for kind in given.split(",")] or KINDS
    if options:
        found = [change for change in read_options(Path(options), scenario) if change.kind in chosen]
    else:
        found = list(candidates(scenario, dict.fromkeys(chosen)))
    if not found:
        raise InputError(f"there is nothing of the kind {' or '.join(chosen)} to build here.")
    return found


def _means(pick: int | None, budget: float | None) -> Means | None:
    if (pick is not None and pick < 1) or (budget is not None and not budget >= 0):
        raise InputError("pick must be 1 or more, and a budget cannot be negative.")
    return None if pick is None and budget is None else Means(pick or math.inf, math.inf if budget is None else budget)


def _days(scenario: Scenario, delays: Disturbance, given: str | Policy | None, runs: int | None) -> Days | None:
    """None if no delay applies."""
    if runs is not None and not 1 <= runs <= limits.RUNS:
        raise InputError(f"runs must be from 1 to the limit of {limits.RUNS:,}.")
    dispatch = dispatcher(given or usual_dispatcher(scenario))
    strikes = len(slots_of(scenario, delays, {}).slots) > 0
    if not strikes and (runs or (given and dispatch != KEEP_ORDER)):
        logging.getLogger("railsim").warning("No delay applies, so the runs and the dispatcher make no difference.")
    return Days(delays, dispatch, runs or _DAYS.get(dispatch, _FEW_DAYS)) if strikes else None


def _result(
    ground: Ground, ranking: Ranking, changes: list[Change], picking: Picking | None, with_costs: bool, complete: bool
) -> Investment:
    known = ranking.known
    base = known[frozenset()]
    singles = [known[key] for change in changes if (key := frozenset([change])) in known]
    singles.sort(key=lambda each: each.value)
    chosen = known[picking.best] if picking else next(iter(singles), base)
    if stuck := sum(int(np.isnan(each.days).sum()) for each in (base, *singles)):
        logging.getLogger("railsim").warning(f"{stuck} runs could not finish, and are not in the means. Try `stress`.")
    days = ground.days
    options = {each.changes: _option(each, base, bool(days)) for each in (base, *singles, chosen)}
    return Investment(
        scenario=ground.scenario,
        base=options[base.changes].value,
        options=[options[each.changes] for each in singles],
        picked=options[chosen.changes] if picking else None,
        days=days.runs if days else 0,
        dispatch=days.dispatch.name if days else "",
        with_costs=with_costs,
        complete=complete,
        runs=partial(_runs, ground, base, chosen if chosen.value < base.value else base),
        plans={option: known[key].plan for key, option in options.items() if option.saving > 0},
    )


def _option(known: BestPlan, base: BestPlan, with_delays: bool) -> Option:
    """A change that comes out worse, as by rounding or by the separation of arrivals at a new loop, saves nothing."""
    changes = tuple(sorted(known.changes))
    if not with_delays:
        return Option(changes, int(known.value), max(0, int(base.value - known.value)), None, None)
    savings = base.days - known.days
    savings = savings[~np.isnan(savings)]
    if not len(savings):
        raise InputError("no run under these delays could finish. Try `stress`, to see why.")
    value, low, high = (round(seconds, 1) for seconds in mean_ci95(known.days[~np.isnan(known.days)]))
    saving, least, most = (round(seconds, 1) for seconds in mean_ci95(savings))
    if known.value >= base.value:
        return Option(changes, value, 0.0, (0.0, 0.0), (low, high))
    return Option(changes, value, saving, (least, most), (low, high))


def _runs(ground: Ground, before: BestPlan, after: BestPlan) -> tuple[Run, Run]:
    first, second = (running.simulate(ground.line(known.changes), known.plan) for known in (before, after))
    return first, second
