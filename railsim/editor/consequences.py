"""What an edit costs that the plan's tardiness does not show, in sentences: vehicles, and longer journeys."""

from railsim.core.words import counted, listed
from railsim.editor.things import entry_of
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario

_MOST_NAMED = 3  # services in one sentence


def missed_turn(before: Scenario, after: Scenario) -> list[str]:
    """Return sentences on the first vehicle that is now too late for the train that it used to work next."""
    lost = before.formations.units_carried.keys() - after.formations.units_carried.keys()
    for name, following in (pair for pair in before.formations.units_carried if pair in lost):
        if name not in after.train or following not in after.train:
            continue
        if after.train[name].due + before.train[name].turnround > after.train[following].depart:
            others = [
                each for each in after.formations.after.get(name, ()) if each not in before.formations.after[name]
            ]
            instead = f"works {listed(others)} instead" if others else "has no next train"
            missed = f"The vehicle of {name} is now too late for {following}, and {instead}."
            return [missed, *other_vehicles(before, after)]
    return []


def other_vehicles(before: Scenario, after: Scenario) -> list[str]:
    """Return a sentence if as many trains take another number of vehicles."""
    more = len(after.formations.unit_days) - len(before.formations.unit_days)
    if not more or len(before.trains) != len(after.trains):
        return []
    return [f"That takes {counted(abs(more), 'vehicle/vehicles')} {'more' if more > 0 else 'fewer'}."]


def longer_journeys(before: Scenario, after: Scenario) -> list[str]:
    """Return a sentence on the services that are now due later after their departure. No tardiness counts that."""
    longer = {}
    for train in after.trains:
        was = before.train.get(train.id)
        if was and (old := was.due - was.depart) < (new := train.due - train.depart):
            longer[entry_of(train)] = f"{entry_of(train)} from {span(old)} to {span(new)}"
    return [f"The journey grows for {listed([*longer.values()], _MOST_NAMED)}."] if longer else []
