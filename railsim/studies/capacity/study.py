"""The use of each stretch, in a plan that runs."""

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.plan import Orders, Plan
from railsim.results.compression import Window, capacity_of
from railsim.results.run import Run, Subject
from railsim.studies.capacity.result import CapacityResult
from railsim.studies.questions import base_run, scenario_of, window_of


@checked
def capacity(
    subject: Subject, plan: Plan | Orders | Run | None = None, *, window: str | Window | None = None, seed: int = 0
) -> CapacityResult:
    """Tell for how much of a window, such as "07:00-09:00", each stretch is occupied. By default, of all times."""
    scenario = scenario_of(subject)
    span = None if window is None else window_of(window, scenario)
    found = capacity_of(base_run(scenario, plan, seed), scenario, span)
    if not found.bottleneck:
        first = scenario.notation.clock(min(train.depart for train in scenario.trains))
        last = scenario.notation.clock(max(found.run.timetable.arrivals))
        raise InputError(f"no train enters any stretch in this window. They run from {first} to {last}.")
    return CapacityResult(*found)
