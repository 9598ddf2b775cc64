"""Variants of a line, planned and put under the same delays."""

import logging
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError, NoPlanError
from railsim.core.words import tidy
from railsim.formats.common.text import File
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, seconds_in
from railsim.results.new_works import new_works
from railsim.results.run import LineRun
from railsim.simulation.policy import Policy
from railsim.studies import running
from railsim.studies.dispatching import dispatcher, usual_dispatcher
from railsim.studies.questions import window_of
from railsim.studies.spread import workers_of
from railsim.studies.stress.study import StressTest, disturbance_of
from railsim.studies.variants.changes import changes
from railsim.studies.variants.comparison import Assumptions
from railsim.studies.variants.delays import common_delays
from railsim.studies.variants.journeys import Pair, journeys, main_pairs
from railsim.studies.variants.prices import Prices
from railsim.studies.variants.result import Variants
from railsim.studies.variants.sources import Source, named
from railsim.studies.variants.variant import Variant

_PLANNING = 0.4  # of the work, for the progress that is shown


@checked
def variants(
    first: Source | Sequence[Source] | Mapping[str, Source],
    *others: Source,
    names: Sequence[str] | None = None,
    options: File | None = None,
    stations: str | Iterable[str] | None = None,
    window: str | None = None,
    departure_delay: Duration | None = None,
    run_delay: Duration | None = None,
    dwell_delay: Duration | None = None,
    share: float | None = None,
    runs: int = 1000,
    dispatch: str | Policy | None = None,
    on_time: Duration = "5m",
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    stop: threading.Event | None = None,
    title: str | None = None,
    notes: str | Sequence[str] | None = None,
) -> Variants:
    """Set scenarios or their files against the first. They may also come as one list, or as a dict by their names.

    `names` are what the report calls them, in their order. `notes` of your own stand first among what it has assumed.
    `options` is a file that prices the works. Journey times are between the `stations`, such as "A,B,C", or else
    between the trains' ends. The diagrams show the `window`, or else the two busiest hours. The delays are as for
    `stress`. Once `stop` is set, it returns what is known by then.
    """
    scenarios = named(_sources(first, others), names)
    today, *later = scenarios.values()
    if not 1 <= runs <= limits.RUNS:
        raise InputError(f"runs must be from 1 to the limit of {limits.RUNS:,}.")
    workers = workers_of(workers)
    pairs = main_pairs([today, *later], stations)
    prices = Prices(Path(options), today, later) if options else None
    delays = common_delays(scenarios, disturbance_of(departure_delay, run_delay, dwell_delay, share))
    dispatch = dispatch or usual_dispatcher(today)
    assumed = Assumptions(
        delays=delays.assumed,
        dispatch=dispatcher(dispatch).name,
        runs=runs,
        seed=seed,
        on_time=seconds_in(on_time, "on_time"),
        options=Path(options) if options else None,
        window=window_of(window, today) if window else None,
        title=tidy(title) if title else None,
        notes=[tidy(note) for note in ([notes] if isinstance(notes, str) else notes or ())],
    )
    stop = stop or threading.Event()
    tell = progress or (lambda _: None)
    found = [_described(name, scenario, today, prices, delays.scenarios[name]) for name, scenario in scenarios.items()]
    for place, variant in enumerate(found):
        if not stop.is_set():
            found[place] = _planned(variant, pairs, seed, stop)
            tell(_PLANNING * (place + 1) / len(found))
    for place, scenario in enumerate(later, 1):
        variant = found[place]
        plans = (found[0].run, variant.run) if found[0].run and variant.run else None
        found[place] = replace(variant, changes=changes(today, scenario, variant.works, plans))
    for place, variant in enumerate(found):
        if variant.run and not stop.is_set():
            test = StressTest(
                variant.scenario,
                variant.run,
                departure_delay=delays.usual or departure_delay,
                run_delay=run_delay,
                dwell_delay=dwell_delay,
                share=share,
                seed=seed,
            )
            stress = test.run(
                runs,
                dispatch=dispatch,
                on_time=on_time,
                workers=workers,
                scheduler=scheduler,
                progress=_part_of(tell, place, len(found)),
                stop=stop,
            )
            found[place] = replace(variant, outcome=stress.outcomes[0])
    result = Variants(found, pairs, assumed, delays.warnings, delays.advice)
    for warning in result.warnings:
        logging.getLogger("railsim").warning(warning)
    return result


def _sources(
    first: Source | Sequence[Source] | Mapping[str, Source], others: Sequence[Source]
) -> Sequence[Source] | Mapping[str, Source]:
    if isinstance(first, Mapping):
        if others:
            raise InputError("give either a dict of all the variants, or the variants one by one.")
        return first
    return [*first, *others] if isinstance(first, Sequence) and not isinstance(first, str) else [first, *others]


def _described(name: str, scenario: Scenario, first: Scenario, prices: Prices | None, delayed: Scenario) -> Variant:
    """`delayed` is the scenario with the rules of delays that it is to meet. Its changes are told later."""
    works = new_works(first, scenario)
    costs = [*map(prices.cost_of, works)] if prices else None
    return Variant(name, delayed, [], works, costs)


def _planned(variant: Variant, pairs: list[Pair], seed: int, stop: threading.Event) -> Variant:
    """A search that was stopped could make its variant look worse, so its plan counts only if it is optimal."""
    try:
        run = running.repeatable_run(variant.scenario, seed, stop=stop)
    except NoPlanError as error:
        return variant if stop.is_set() else replace(variant, problems=str(error).split("\n"))
    if stop.is_set() and not run.source.optimal:
        return variant
    if not run.feasible:
        return replace(variant, problems=run.problems)
    assert isinstance(run, LineRun)
    return replace(variant, run=run, journeys=journeys(run, pairs))


def _part_of(tell: Callable[[float], None], place: int, count: int) -> Callable[[float], None]:
    """Return the function that is told of one stress test's progress."""
    return lambda share: tell(_PLANNING + (1 - _PLANNING) * (place + share) / count)
