"""What a planner first asks of a plan that runs."""

from typing import NamedTuple

from railsim.results.compression import Load
from railsim.results.meets import holds
from railsim.results.run import LineRun, Miss
from railsim.results.vehicles import fleet


class Highlights(NamedTuple):
    """Times are seconds."""

    late: dict[str, int]  # by train with a planned arrival
    waited: dict[str, int]  # by train without one: how much longer it took than alone
    late_on_the_way: list[Miss]
    meets: int  # overtakes too
    lost_at_meets: int  # waiting or running slower for a train that is met, and what stops made for that cost
    bottleneck: Load | None
    vehicles: int  # 0 if no vehicle works several trains


def highlights(run: LineRun) -> Highlights:
    """The few figures that a summary leads with."""
    scenario = run.subject
    late, waited = (
        {train.id: run.tardiness[train.id] or 0 for train in scenario.trains if (train.arrive is None) == untimed}
        for untimed in (False, True)
    )
    met = run.meets
    pairs = {frozenset((meet.first, meet.second)) for meet in met}
    lost = sum(hold.until - hold.since for hold in holds(run, scenario) if {hold.train, hold.cause} in pairs)
    places = {(train, meet.station) for meet in met for train in (meet.first, meet.second)}
    for train in (train for train in scenario.trains if train.pays_to_stop):
        calls = enumerate(run.calls[train.id])
        stops = (n for n, call in calls if call.stopped and not train.stands[n] and (train.id, call.station) in places)
        lost += sum(sum(train.stop_costs(n)) for n in stops)
    return Highlights(late, waited, run.late_on_the_way, len(met), lost, run.capacity.bottleneck, len(fleet(scenario)))
