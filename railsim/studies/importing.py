"""How an imported timetable runs on its line."""

from railsim.core.errors import NoPlanError
from railsim.core.words import counted
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario
from railsim.results.deviations import worst_deviations
from railsim.results.run import Run
from railsim.studies.running import run

_SECONDS = 2  # for the search, which ends at once when no train is late


def how_it_runs(scenario: Scenario) -> list[str]:
    """A line on the tardiness, and one on how far the trains stray from their published times on the way."""
    try:
        found = run(scenario, time_limit=_SECONDS)
    except NoPlanError:
        return [f"Tardiness: no plan was found in {_SECONDS} s."]
    return [_tardiness(found), _on_the_way(found, scenario)]


def _tardiness(found: Run) -> str:
    late = {train: time for train, time in found.tardiness.items() if time}
    if not late:
        return "Tardiness: none. Every train can reach its destination on time."
    worst = max(late, key=late.__getitem__)
    total = f"{span(sum(late.values()))} in all, in the best plan found in {_SECONDS} s"
    return f"Tardiness: {total}. {counted(len(late), 'train/trains is/are')} late, {worst} by {span(late[worst])}."


def _on_the_way(found: Run, scenario: Scenario) -> str:
    late, early = worst_deviations(found.calls, scenario)
    departures = f"{late.train} leaves {late.station} {span(late.seconds)} late" if late else "none leaves late"
    arrivals = f"{early.train} reaches {early.station} {span(early.seconds)} early" if early else "none arrives early"
    return f"Against the published times, at worst: {departures}; {arrivals}."
