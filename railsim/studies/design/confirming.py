"""From a solution of the model to a Design: its times are written into the file, and that is simulated."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from railsim.core.errors import NoPlanError
from railsim.formats.scenario.writer import spec_text
from railsim.planning.design.patterns import DesignInput, Pattern
from railsim.planning.design.solve import Solution
from railsim.railway.edits.edit import edited
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.conflicts import Conflict, check
from railsim.results.difference import Record
from railsim.results.run import LineRun
from railsim.studies import running
from railsim.studies.carrying import Earlier, carry
from railsim.studies.design.designed import ServiceTimes, Variant
from railsim.studies.design.filling import as_designed, filling_edits
from railsim.studies.design.result import Design

_MOST_FOR_TRACKS = 20_000  # steps of search, where the designed tracks do not do for the whole day
_NOT_PROVEN = (
    "Times were found for a service that never ends, but the file does not run on time with them. "
    "Vehicles that stay overnight, or wait out a gap in a repeat, may need `siding: true`."
)


def confirmed(given: DesignInput, best: Solution, more: Solution | None = None) -> Design:
    """Return the design, if a simulation of the file with its times confirms it. Kept trains may be late there.

    Either way, its scenario is the one with those times.
    """
    edits = tuple(filling_edits(given, best))
    scenario = edited(given.line, edits)
    chosen = [pattern for pattern in given.patterns if not pattern.kept]
    firsts = [scenario.named_train(pattern.id) for pattern in chosen]
    ids = {pattern.id for pattern in chosen}
    trains = [train for train in scenario.trains if (train.entry or train.id) in ids]
    if not (run := _run_on_time(scenario, as_designed(scenario, best), trains)):
        return Design(scenario, [_NOT_PROVEN])
    entries = [
        ServiceTimes(pattern.id, train.depart, train.due, train.due - train.depart, pattern.least)
        for pattern, train in zip(chosen, firsts, strict=True)
    ]
    journey_time = journey_time_of(trains)
    vehicles = vehicles_of(scenario, set(given.units_taken_over))
    with_one_more = None
    if more and vehicles:
        with_one_more = Variant(vehicles + 1, journey_time - best.lost + more.lost, more.optimal)
    return Design(
        scenario,
        optimal=best.optimal,
        text=spec_text(scenario.spec),
        edits=edits,
        run=run,
        entries=entries,
        vehicles=vehicles,
        fewest_vehicles=vehicles - best.vehicles + best.fewest if best.fewest or not vehicles else None,
        vehicles_for_gaps=max(0, vehicles - best.vehicles),
        journey_time=journey_time,
        lower_bound=journey_time - best.lost + best.bound,
        one_more_vehicle=with_one_more,
        fewer_trains=dict(_fewer_trains(chosen, trains)),
        slower=[pattern.id for pattern in chosen if pattern.written_run],
        conflicts=conflicts_of(scenario, {train.id for train in trains}),
    )


def conflicts_of(scenario: Scenario, ids: set[str]) -> list[Conflict]:
    """Return the conflicts that `check` finds for any of these trains."""
    return [conflict for conflict in check(scenario).conflicts if not ids.isdisjoint(conflict.trains)]


def journey_time_of(trains: Sequence[Train]) -> int:
    """Return the written journey times of these trains, summed by weight."""
    return sum(train.weight * (train.due - train.depart) for train in trains)


def vehicles_of(scenario: Scenario, names: set[str]) -> int:
    """Return the number of units that begin their day with one of these entries or trains."""
    heads = (scenario.train[day.trains[0]] for day in scenario.formations.unit_days)
    return sum(not names.isdisjoint((train.id, train.entry)) for train in heads)


def _fewer_trains(patterns: Sequence[Pattern], trains: Sequence[Train]) -> Iterator[tuple[str, int]]:
    """Yield each service whose `until` leaves it fewer trains than its earliest departure would, with their number."""
    counts = Counter(train.entry or train.id for train in trains)
    yield from ((each.id, counts[each.id]) for each in patterns if counts[each.id] < len(each.offsets))


def _run_on_time(scenario: Scenario, record: Record, trains: Sequence[Train]) -> LineRun | None:
    """Return the run as it was designed. Where vehicles that wait out a gap need other tracks, a search finds those."""
    plan = carry(Earlier(record=record), scenario.problem)
    run = running.simulate(scenario, plan) if plan else None
    if not isinstance(run, LineRun) or not _is_on_time(run, trains):
        with suppress(NoPlanError):
            run = running.run(
                scenario,
                objective="stop-tardiness",
                start=Earlier(record=record),
                iterations=_MOST_FOR_TRACKS,
                workers=2,
            )
    return run if isinstance(run, LineRun) and _is_on_time(run, trains) else None


def _is_on_time(run: LineRun, trains: Sequence[Train]) -> bool:
    """Do these trains keep every written time?"""
    calls = (pair for train in trains for pair in zip(train.stops[:-1], run.calls[train.id], strict=False))
    kept = (call.comes <= (stop.arrive or math.inf) and call.goes <= (stop.depart or math.inf) for stop, call in calls)
    return run.feasible and all(kept) and not any(run.tardiness[train.id] for train in trains)
