"""The function `design`."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.formats.common.text import File
from railsim.formats.editing.draft import Draft
from railsim.planning.budget import Budget
from railsim.planning.cores import all_cores
from railsim.planning.design.patterns import DesignInput
from railsim.planning.exact.cp_sat import counting_work
from railsim.railway.edits.building import Change
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, seconds_in
from railsim.studies.design import cheapest as works
from railsim.studies.design.building import ranked_changes
from railsim.studies.design.prices import priced_changes
from railsim.studies.design.restrictions import restriction
from railsim.studies.design.result import Design
from railsim.studies.design.timetabling import checked_input, designed, for_reasons

SECONDS = 10.0  # unless a time limit is given


@checked
def design(
    source: Scenario | Draft | File | Mapping[str, Any],
    *,
    vehicles: int | None = None,
    buffer: Duration = 0,
    round: Duration = 30,
    build: bool = False,
    cheapest: bool = False,
    options: File | None = None,
    time_limit: float | timedelta | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[float, int | None], None] | None = None,
    stop: threading.Event | None = None,
) -> Design:
    """Choose the times that a scenario gives as ranges: first the fewest vehicles, then the least journey time.

    With `vehicles`, it is the least journey time with at most so many. `build` also ranks changes to the line.
    With `cheapest` it finds the cheapest set of works for the service, among the `options` of a file if there is one.
    With `iterations` and no `time_limit`, the same seed gives the same result on any machine.
    Setting `stop` ends the work with the best so far. The source is left as it is.
    """
    seconds = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
    cores = all_cores() if workers is None else workers
    has_no_limit = seconds is None and iterations is None
    if has_no_limit:
        seconds = works.SECONDS if cheapest else SECONDS
    budget = Budget(seconds, iterations, seed, cores, progress, stop or threading.Event(), stop_when_dry=has_no_limit)
    budget = counting_work(budget)
    grid = seconds_in(round, "round")
    in_hand = seconds_in(buffer, "buffer")
    if not 1 <= grid <= 3600 or (vehicles is not None and vehicles < 0):
        raise InputError("round must be from 1s to 1h, and vehicles cannot be negative.")
    scenario = _scenario_of(source)
    given = checked_input(scenario, grid, in_hand, seed)
    if options and not (build or cheapest):
        raise InputError("a file of options is for --build, with or without --cheapest.")
    found: Design
    if cheapest:
        found = works.cheapest(given, priced_changes(scenario, options), bool(options), budget, vehicles)
    elif build:
        found = _with_ranked_changes(given, priced_changes(scenario, options), budget, vehicles)
    else:
        found = designed(given, budget, vehicles)
    if found.feasible:
        Draft(text=found.text, beside=scenario.spec.file.path)  # which says the warnings of the file with its times
    return found


def _with_ranked_changes(given: DesignInput, changes: list[Change], budget: Budget, vehicles: int | None) -> Design:
    progress = budget.progress
    budget.progress = progress and (lambda share, cost: progress(share / 4, cost))
    found = designed(given, budget, vehicles)
    budget.progress = progress and (lambda share, cost: progress((1 + 3 * share) / 4, cost))
    found = replace(found, options=ranked_changes(given, changes, budget, vehicles, found))
    if found.optimal and vehicles is None and found.options and found.options[0].vehicles != found.vehicles:
        return replace(found, restriction=restriction(given, for_reasons(budget), found.options[0].vehicles))
    return found


def _scenario_of(source: Scenario | Draft | File | Mapping[str, Any]) -> Scenario:
    if isinstance(source, Scenario):
        return source
    return (source if isinstance(source, Draft) else Draft(source, quiet=True)).scenario
