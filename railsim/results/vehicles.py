"""Each vehicle's day, as it ran."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train


class Working(NamedTuple):
    """One train of a vehicle's day. Slack is the time to spare at the turn after it; None where there is no turn."""

    train: Train
    planned_slack: int | None  # from its planned arrival, after the turnround, to the next planned departure
    slack: int | None  # likewise from its true arrival. Below 0, that much lateness is passed on


def days(scenario: Scenario, arrivals: Sequence[int]) -> list[list[Working]]:
    """The vehicles that work more than one train. `arrivals` are by train, and −1 for one that never came."""
    return [
        [_working(scenario.trains[n], arrivals[n], scenario.train) for n in day]
        for day in scenario.vehicles
        if len(day) > 1
    ]


def fleet(scenario: Scenario) -> list[list[Train]]:
    """Each vehicle's trains: first those of `days`, then the lone ones. Empty if no vehicle works several trains."""
    every = sorted(scenario.vehicles, key=lambda day: len(day) == 1)
    return [[scenario.trains[n] for n in day] for day in every] if len(every[0]) > 1 else []


def _working(train: Train, arrival: int, trains: Mapping[str, Train]) -> Working:
    if not train.next:
        return Working(train, None, None)
    latest = trains[train.next].depart - train.turn
    return Working(train, latest - train.due, latest - arrival if arrival >= 0 else None)
