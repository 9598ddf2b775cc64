"""From a plan and a disruption to advice."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.plan import Orders, Plan
from railsim.planning.budget import Budget
from railsim.planning.cores import all_cores
from railsim.planning.methods import TOY
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, after, duration, seconds_in, spelled
from railsim.report.corridors import corridors
from railsim.results.run import LineRun, Run, Subject
from railsim.studies import running
from railsim.studies.actual import Actual, Date, moment_of, observations_of
from railsim.studies.questions import base_run, scenario_of
from railsim.studies.recover.fleet import Fleet
from railsim.studies.recover.real.past import ObservedDay, real_situation
from railsim.studies.recover.replanning import Replanning
from railsim.studies.recover.result import Recovery
from railsim.studies.recover.situation import Situation

_SECONDS = 1.5  # of search, unless a time limit is given
_BEFORE_THE_DAY = 2 * 3600  # seconds before the first train, from which on `now` may be
_AFTER_THE_DAY = 6 * 3600  # seconds after the last planned arrival, for which real trains may still be running


@checked
def recover(
    subject: Subject,
    plan: Plan | Orders | Run | None = None,
    *,
    now: str | int,
    actual: Actual | None = None,
    date: Date | None = None,
    hold: running.Delays | None = None,
    close: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    delays: running.Delays | None = None,
    cancel_cost: Duration | None = None,
    time_limit: float | timedelta | None = None,
    seed: int = 0,
    workers: int | None = None,
    stop: threading.Event | None = None,
) -> Recovery:
    """Plan the rest of the day again. All that happened before `now` stays.

    That is what the plan says, or else what the `actual` times say of one `date`. No later time of that date is read.
    `hold` has trains that stand where they are, each with a duration, and `close` has such as {"A,B": "09:22..11:00"}.
    With a `cancel_cost`, trains may also be cancelled and turned short. Setting `stop` ends the search, with the best
    way that it has found.
    """
    scenario = scenario_of(subject)
    seconds = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
    cores = all_cores() if workers is None else workers
    limit = _SECONDS if seconds is None else seconds
    budget = Budget(limit, None, seed, cores, stop=stop or threading.Event(), stop_when_dry=seconds is None)
    cost = None if cancel_cost is None else seconds_in(cancel_cost, "cancel_cost")
    if actual is None and date is not None:
        raise InputError("a date needs actual times: name their file with --actual.")
    observed = None if actual is None else ObservedDay.of(observations_of(actual, scenario), date)
    base = base_run(scenario, plan, seed)
    assert isinstance(base, LineRun)
    past = None
    if observed:
        moment = _moment(moment_of(now, *observed), base, _AFTER_THE_DAY)
        stuck = [_train_id(scenario, name) for name in (*(hold or ()), *(delays or ()))]
        situation, past = real_situation(observed, base, moment, stuck, seed)
        if gone := [name for name in stuck if name not in situation.number]:
            raise InputError(f"{gone[0]} cannot be held or delayed: the actual times mark it as cancelled.")
    else:
        situation = Situation(base, _moment(now, base))
    for name, late in (delays or {}).items():
        situation.delay(_train_id(scenario, name), duration(spelled(late)))
    for name, stay in (hold or {}).items():
        situation.hold(_train_id(scenario, name), duration(spelled(stay)))
    for place, times in close.items() if isinstance(close, Mapping) else close:
        _close(situation, place, times)
    running.prepare("search", situation.scenario.problem)
    running.simulate(TOY)  # compiles what its dispatchers need
    budget.start()
    recovery = Replanning(Fleet(situation, cost or 0), budget).recovery(may_cancel=cost is not None)
    return replace(recovery, past=past)


def _moment(given: str | int, base: LineRun, overrun: int = 0) -> int:
    notation = base.subject.notation
    now = base.subject.time(given) if isinstance(given, str) else int(given)
    first = min(train.alone[0][0] for train in base.subject.trains)
    last = max(base.timetable.arrivals)
    if not max(0, first - _BEFORE_THE_DAY) <= now <= last + overrun:
        day = f"its trains run from {notation.clock(first)} to {notation.clock(last)}"
        raise InputError(f"now, {notation.clock(now)}, is outside the day: {day}.")
    return now


def _train_id(scenario: Scenario, name: object) -> str:
    return scenario.trains[running.train_number(scenario.problem, str(name))].id


def _close(situation: Situation, place: str, times: str) -> None:
    """Times without a day are on the first day on which the closure could end after now."""
    scenario = situation.scenario
    start, end = scenario.window(times)
    days = after(situation.now, end) - end
    if end + days <= situation.now:
        raise InputError(f"the closure of {place} ends at {scenario.notation.clock(end)}, which is not after now.")
    stations = corridors(scenario, place)[0].stations
    situation.close([scenario.section[hop] for hop in pairwise(stations)], start + days, end + days)
