"""Minutes that are already as good as a design's, and so stay."""

from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import pairwise

from railsim.core.errors import NoPlanError
from railsim.planning.design.links import services_of, written_duties, written_links
from railsim.planning.design.patterns import Pattern
from railsim.railway.compiling.after import is_kept
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.conflicts import check
from railsim.results.run import LineRun
from railsim.studies import running
from railsim.studies.design.confirming import journey_time_of, vehicles_of
from railsim.studies.design.designed import ServiceTimes
from railsim.studies.design.result import Design


def kept_if_as_good(
    scenario: Scenario, chosen: Sequence[str], design: Design, buffer: int, most_vehicles: int | None
) -> Design | None:
    """Return the `chosen` entries as they are written, if they are as good as in the design. Otherwise return None.

    They are if they have no conflict, keep the buffer, `after` and `max_wait`, and need no more vehicles and no more
    journey time.
    Where the design has found no timetable, they need only be within `most_vehicles`.
    """
    trains = [train for train in scenario.trains if (train.entry or train.id) in chosen]
    if any(train.has_ranges or _waits_too_long(train) for train in trains) or _breaks_after(scenario, chosen):
        return None
    linked = {name for link in written_links(services_of(scenario)) for name in link}
    linked |= {name for link in written_duties(scenario) if link.is_of_a_unit for name in link[:2]}
    vehicles = vehicles_of(scenario, linked)
    journey_time = journey_time_of(trains)
    if design.feasible:
        most_vehicles = vehicles_of(design.scenario, linked)
    if most_vehicles is not None and vehicles > most_vehicles:
        return None
    if design.journey_time is not None and journey_time > design.journey_time:
        return None
    ids = {train.id for train in trains}
    if _has_a_conflict(scenario, ids) or (buffer and _has_a_conflict(_with_buffer(scenario, buffer), ids)):
        return None
    try:
        run = running.repeatable_run(scenario, seed=0)
    except NoPlanError:
        return None
    assert isinstance(run, LineRun)
    entries = [_times_of(name, scenario.named_train(name)) for name in chosen]
    return Design(
        scenario,
        optimal=design.optimal,
        run=run,
        entries=entries,
        vehicles=vehicles,
        journey_time=journey_time,
        stays=True,
    )


def _waits_too_long(train: Train) -> bool:
    """Do its written times keep it anywhere for longer than its `max_wait`?"""
    between_departures = (leaves - left for (_, left), (_, leaves) in pairwise(train.alone[:-1]))
    waits = (time - train.least[n] - train.stops[n + 1].dwell for n, time in enumerate(between_departures))
    stands = (wait for call, wait in enumerate(waits, 1) if train.stands[call] or train.pathing is None)
    return train.max_wait is not None and max(stands, default=0) > train.max_wait


def _breaks_after(scenario: Scenario, chosen: Sequence[str]) -> bool:
    services = services_of(scenario)
    followers = TrainMaker(scenario.spec).followers
    for entry, trains in (services[name] for name in chosen):
        leader = followers.leader(entry)
        if entry.after and leader and not is_kept(entry.after, trains, services[leader.id].trains):
            return True
    return False


def _has_a_conflict(scenario: Scenario, ids: Container[str]) -> bool:
    """Is any of these trains in a conflict as it is written, or late even alone?"""
    found = check(scenario)
    in_conflicts = (train for conflict in found.conflicts for train in conflict.trains)
    return any(train in ids for train in (*in_conflicts, *found.late_alone))


def _with_buffer(scenario: Scenario, buffer: int) -> Scenario:
    """Return the scenario with each headway, each turnround and each change in a duty so much longer."""
    sections = tuple(section._replace(headway=section.headway + buffer) for section in scenario.sections)
    turning = {link.before for link in scenario.formations.links if not link.duty}
    trains = (replace(each, turnround=each.turn + buffer) if each.id in turning else each for each in scenario.trains)
    duties = tuple(duty._replace(change=duty.change + buffer) for duty in scenario.duties)
    return replace(scenario, sections=sections, trains=tuple(trains), duties=duties)


def _times_of(name: str, first: Train) -> ServiceTimes:
    return ServiceTimes(name, first.depart, first.due, first.due - first.depart, Pattern(first).least)
