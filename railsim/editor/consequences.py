"""What an edit costs that the plan's tardiness does not show, in sentences: vehicles, and longer journeys."""

from railsim.core.words import counted, listed
from railsim.editor.things import entry_of
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario

_MOST_NAMED = 3  # services in one sentence


def missed_turn(before: Scenario, after: Scenario) -> list[str]:
    """Return sentences on the first vehicle that is now too late for the train that it used to work next."""
    for train in after.trains:
        was = before.train.get(train.id)
        if not was or not was.next or was.next == train.next or was.next not in after.train:
            continue
        if train.due + was.turnround > after.train[was.next].depart:
            instead = f"works {train.next} instead" if train.next else "has no next train"
            missed = f"The vehicle of {train.id} is now too late for {was.next}, and {instead}."
            return [missed, *other_vehicles(before, after)]
    return []


def other_vehicles(before: Scenario, after: Scenario) -> list[str]:
    """Return a sentence if as many trains take another number of vehicles."""
    more = len(after.vehicles) - len(before.vehicles)
    if not more or len(before.trains) != len(after.trains):
        return []
    return [f"That takes {counted(abs(more), 'vehicle/vehicles')} {'more' if more > 0 else 'less'}."]


def longer_journeys(before: Scenario, after: Scenario) -> list[str]:
    """Return a sentence on the services that are now due later after their departure. No tardiness counts that."""
    longer = {}
    for train in after.trains:
        was = before.train.get(train.id)
        if was and (old := was.due - was.depart) < (new := train.due - train.depart):
            longer[entry_of(train)] = f"{entry_of(train)} from {span(old)} to {span(new)}"
    return [f"The journey grows for {listed([*longer.values()], _MOST_NAMED)}."] if longer else []
