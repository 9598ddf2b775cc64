"""A model of primary delays, and the days that `stress` would simulate with it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railsim.core.plan import Plan
from railsim.railway.delays import Distribution, Disturbance
from railsim.railway.edits.edit import edited
from railsim.railway.edits.entries import SetKeys
from railsim.railway.spec.model import DelaySpec
from railsim.results.punctuality import StopPunctuality
from railsim.results.timetable_events import Floats, TimetableEvents
from railsim.studies.calibrate.shapes import Shape
from railsim.studies.calibrate.terms import Term, Terms
from railsim.studies.dispatching import KEEP_ORDER, Dispatch
from railsim.studies.stress.batch import Job, Tally, batches, timed_stops
from railsim.studies.stress.draws import slots_of, with_delays
from railsim.studies.stress.outcomes import RUN_COLUMNS

_WORK = 100_000_000  # events of all the days of one simulation under keep-order
_DEARER = 40  # times more work for first-come
_FEWEST_DAYS = 30


class Model(NamedTuple):
    """For each term: the mean delay of all its trains in seconds, which is 0 for none, and its shape."""

    means: Floats
    shapes: Sequence[Shape]

    def delays(self) -> list[tuple[Distribution, float]]:
        """Return for each term the delay that strikes, and its share."""
        pairs = zip(self.means.tolist(), self.shapes, strict=True)
        return [(shape.distribution(mean), shape.share if mean else 0) for mean, shape in pairs]


def rule_of(term: Term, delay: Distribution, share: float) -> DelaySpec:
    """Return a term as an entry under `delays`."""
    kind, place = term.source
    return DelaySpec(
        at=None if place[1:] else place[0],
        between=(place[0], place[1]) if place[1:] else None,
        during=term.during,
        departure=delay if kind == "departure" else None,
        run=delay if kind == "run" else None,
        dwell=delay if kind == "dwell" else None,
        share=None if share == 1 else share,
    )


class Simulator:
    """Runs a plan under any model. All models meet the same random numbers, so their figures differ only by them."""

    def __init__(self, events: TimetableEvents, terms: Terms, plan: Plan, seed: int, workers: int) -> None:
        self.events = events
        self._workers = workers
        rules = tuple(rule_of(term, Distribution("exp", (1,)), 1) for term in terms.all)
        scenario = edited(events.scenario, [SetKeys("file", None, {"delays": rules})])
        slots = slots_of(scenario, Disturbance(), {})
        duties = [scenario.layout.duty[op] for op in slots.op[slots.op_at[:-1]].tolist()]
        is_run = [op in scenario.layout.visit(op).blocks for op in slots.op[slots.op_at[:-1]].tolist()]
        ended = [
            events.departure(duty.train, 0) if at_origin else events.departure(duty.train, duty.call) + runs
            for duty, runs, at_origin in zip(duties, is_run, slots.slots["departure"].tolist(), strict=True)
        ]
        self._term_of_slot = terms.of_event[ended]
        self.can_strike = np.isin(np.arange(len(terms.all)), self._term_of_slot)  # by term
        self._job = Job(scenario.problem, plan, KEEP_ORDER, slots, seed, on_time=0, samples=0)

    def affordable(self, dispatch: Dispatch, days: int, models: int = 1) -> int:
        """Return how many of so many days are simulated for each model, so that the work stays within some seconds.

        For several models it is 0, if those would be too few.
        """
        dearer = 1 if dispatch == KEEP_ORDER else _DEARER
        most = _WORK // (dearer * self.events.count * models)
        return min(days, max(most, _FEWEST_DAYS)) if models == 1 or most >= _FEWEST_DAYS else 0

    def times(self, model: Model, dispatch: Dispatch, days: int) -> Floats:
        """Return a row of the events' times for each day. A train that gets stuck has NaN from there on."""
        tallies = self._run(self._job._replace(samples=days), model, dispatch, days)
        return np.vstack([self.events.times_of(tally.starts) for tally in tallies])

    def punctuality(self, model: Model, dispatch: Dispatch, days: int, on_time: int) -> StopPunctuality:
        """Return what `stress` counts at the stops."""
        tallies = self._run(self._job._replace(on_time=on_time, stops=timed_stops(self.events)), model, dispatch, days)
        stops = np.sum([tally.stops for tally in tallies], axis=0)
        stuck = sum(tally.runs[:, RUN_COLUMNS.index("deadlock")].sum() for tally in tallies)
        return StopPunctuality(self.events, np.full(len(stops), days - stuck), *stops.T)

    def _run(self, job: Job, model: Model, dispatch: Dispatch, days: int) -> list[Tally]:
        slots = with_delays(job.slots, model.delays(), self._term_of_slot)
        return list(batches(job._replace(dispatch=dispatch, slots=slots), days, self._workers))
