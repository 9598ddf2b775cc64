"""How an imported timetable runs on its line."""

from railsim.core.errors import NoPlanError
from railsim.importing.account import counted
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario
from railsim.studies.running import run

_SECONDS = 2  # for the search, which ends at once when no train is late


def tardiness_of_import(scenario: Scenario) -> str:
    """One line."""
    try:
        late = {train: time for train, time in run(scenario, time_limit=_SECONDS).tardiness.items() if time}
    except NoPlanError:
        return f"Tardiness: no plan was found in {_SECONDS} s."
    if not late:
        return "Tardiness: none. Every train can run on time on this line."
    worst = max(late, key=late.__getitem__)
    total = f"{span(sum(late.values()))} in all, in the best plan found in {_SECONDS} s"
    return f"Tardiness: {total}. {counted(len(late), 'train/trains is/are')} late, {worst} by {span(late[worst])}."
