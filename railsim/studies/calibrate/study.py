"""From actual times to a scenario whose stress test behaves like them."""

import logging
from collections.abc import Callable

import numpy as np

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.words import counted
from railsim.railway.edits.edit import Edit, edited
from railsim.railway.edits.entries import SetKeys
from railsim.railway.spelling.values import Duration, seconds_in
from railsim.results.losses.causes import Losses
from railsim.results.losses.hindrances import Hindrances
from railsim.results.losses.sources import Sources
from railsim.results.observations import Observations
from railsim.results.run import Subject
from railsim.results.timetable_events import TimetableEvents
from railsim.studies.actual import Actual, observations_of
from railsim.studies.calibrate import remarks
from railsim.studies.calibrate.dispatchers import Behaviour
from railsim.studies.calibrate.least_times import cuts_of, edits_of
from railsim.studies.calibrate.levelling import Levelling
from railsim.studies.calibrate.matching import Matching
from railsim.studies.calibrate.model import Model, Simulator, rule_of
from railsim.studies.calibrate.result import Calibration, FittedDelay
from railsim.studies.calibrate.terms import Terms
from railsim.studies.dispatching import FIRST_COME, KEEP_ORDER, Dispatch
from railsim.studies.questions import base_run, scenario_of
from railsim.studies.spread import workers_of

_FEWEST_DAYS = 3
_STEPS, _STEPS_UNDER_FIRST_COME = 4, 2  # of matching
_DAYS_TO_CHECK = 2000
_POOR = 1.1  # tolerances by which a model misses, if the other dispatcher is to be tried too
_CLEARLY = 0.15  # tolerances by which that must then be better


@checked
def calibrate(
    subject: Subject,
    actual: Actual,
    *,
    on_time: Duration = "5m",
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Calibration:
    """Find the primary delays, least times and dispatcher with which `stress` behaves like the days in `actual`.

    The result's `edits` put them into the scenario, and its `scenario` has them.
    """
    scenario, seed = scenario_of(subject), seed % 2**63
    margin = seconds_in(on_time, "on_time")
    tell = progress or (lambda _: None)
    observations = _with_enough_days(observations_of(actual, scenario))
    as_written = Losses(Hindrances(observations.events), observations.times)
    cuts = cuts_of(as_written, Sources(observations.events))
    shortening = edits_of(cuts, as_written)
    events = TimetableEvents(edited(scenario, shortening))
    hindrances = Hindrances(events)
    losses = Losses(hindrances, observations.times)
    terms = Terms(losses)
    simulator = Simulator(events, terms, base_run(events.scenario, None, seed).plan, seed, workers_of(workers))
    matching = Matching(losses, hindrances, terms, simulator, observations.resolution)
    measured, dispatch, behaviours = _matched(matching, hindrances, lambda share: tell(0.1 + 0.4 * share))
    observed = observations.punctuality(margin)
    at_origin = np.array([term.source.kind == "departure" for term in terms.all])
    levelling = Levelling(measured, matching.errors, at_origin, simulator, observed, margin)
    is_plausible = not cuts and matching.could_have_made_the_days(measured, dispatch, margin)
    if is_plausible:
        model = levelling.levelled(dispatch, True, lambda share: tell(0.5 + 0.5 * share)).model
    else:
        model, dispatch = _levelled(levelling, dispatch, lambda share: tell(0.5 + 0.5 * share))
    delays = _fitted_delays(model, terms, matching)
    rules = tuple(rule_of(each.term, each.delay, each.share) for each in delays)
    edits: list[Edit] = [*shortening, SetKeys("file", None, {"delays": rules, "dispatch": dispatch.name})]
    if scenario.spec.delays:
        replaced = counted(len(scenario.spec.delays), "rule/rules under `delays` is/are")
        logging.getLogger("railsim").warning(f"The file's {replaced} replaced.")
    fitted = simulator.punctuality(model, dispatch, simulator.affordable(dispatch, _DAYS_TO_CHECK), margin)
    said = [
        *remarks.on_destinations(observed, fitted),
        *remarks.on_misses(observed, fitted, is_plausible),
        *losses.hindered.lack_of_room,
        *remarks.on_levelling(measured, model, terms),
    ]
    calibrated = edited(scenario, edits)
    return Calibration(calibrated, observations, margin, observed, fitted, delays, cuts, behaviours, said, edits)


def _with_enough_days(observations: Observations) -> Observations:
    """Return them without the days that have no time. Raises InputError if too few are left."""
    days = np.flatnonzero(np.isfinite(observations.times).any(axis=1)).tolist()
    if len(days) < _FEWEST_DAYS:
        cause = f"it has times of {counted(len(days), 'day/days')}, and calibrating needs at least {_FEWEST_DAYS}."
        raise InputError(f"{observations.path}: {cause} Two weeks or more are better.")
    return observations if len(days) == len(observations.dates) else observations.on_days(days)


def _matched(
    matching: Matching, hindrances: Hindrances, progress: Callable[[float], None]
) -> tuple[Model, Dispatch, dict[str, Behaviour]]:
    """Return the model, the dispatcher that fits best, and how that of the observed days and each simulated behaves."""
    steps = _STEPS + _STEPS_UNDER_FIRST_COME
    model = matching.first_model()
    for step in range(_STEPS):
        progress(step / steps)
        model = matching.improved(model, matching.simulated(model, KEEP_ORDER))
        if step == 0:
            model = matching.pruned(model, KEEP_ORDER)
    simulated = {each: matching.simulated(model, each) for each in (KEEP_ORDER, FIRST_COME)}
    real = Behaviour.of(matching.observed, hindrances.passages)
    behaviours = {each.name: Behaviour.of(losses, hindrances.passages) for each, losses in simulated.items()}
    dispatch = min(simulated, key=lambda each: real.distance(behaviours[each.name]))
    if dispatch == FIRST_COME:
        model = matching.pruned(matching.improved(model, simulated[dispatch]), dispatch)
        for step in range(_STEPS, steps):
            progress(step / steps)
            model = matching.improved(model, matching.simulated(model, dispatch))
    return model, dispatch, {"observed": real, **behaviours}


def _levelled(levelling: Levelling, dispatch: Dispatch, progress: Callable[[float], None]) -> tuple[Model, Dispatch]:
    """Return the corrected model with its dispatcher. That is the other one, if only that comes near the lateness."""
    first = levelling.levelled(dispatch, False, lambda share: progress(0.6 * share))
    if first.miss <= _POOR:
        return first.model, dispatch
    other = FIRST_COME if dispatch == KEEP_ORDER else KEEP_ORDER
    second = levelling.levelled(other, False, lambda share: progress(0.6 + 0.4 * share))
    return (second.model, other) if second.miss < first.miss - _CLEARLY else (first.model, dispatch)


def _fitted_delays(model: Model, terms: Terms, matching: Matching) -> list[FittedDelay]:
    """Return the terms that need a rule. One without a delay does, if the rest of its source's day has one."""
    samples = terms.samples(matching.observed)
    with_delay = {term.source for term, mean in zip(terms.all, model.means, strict=True) if mean and not term.during}
    found = []
    for number, (term, (delay, share)) in enumerate(zip(terms.all, model.delays(), strict=True)):
        if share or term.source in with_delay:
            own = np.maximum(terms.of_term(samples, number), 0)
            trains = int((terms.of_event == number).sum())
            longest = float(own.max(initial=0))
            found.append(FittedDelay(term, delay, share, trains, len(own), longest / max(own.sum(), 1), longest))
    order = {source: n for n, source in enumerate(dict.fromkeys(term.source for term in terms.all))}
    kinds = ("departure", "dwell", "run")
    return sorted(found, key=lambda each: (kinds.index(each.term.source.kind), order[each.term.source]))
