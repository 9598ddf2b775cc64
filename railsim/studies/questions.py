"""What a planner's questions have in common: a scenario, a plan that runs, and a window of time."""

from railsim.core.errors import CannotRunError, InputError
from railsim.core.plan import Orders, Plan
from railsim.railway.scenario import Scenario
from railsim.results.compression import Window
from railsim.results.run import Run, Subject
from railsim.studies import running


def scenario_of(subject: Subject) -> Scenario:
    """The subject itself. Raises InputError if it is no scenario."""
    if not isinstance(subject, Scenario):
        raise InputError("this needs a scenario: a job shop or a DISPLIB problem has no stations.")
    return subject


def base_run(scenario: Scenario, plan: Plan | Orders | Run | None, seed: int) -> Run:
    """The run of the plan, or of one that depends on the seed alone. Raises NoPlanError if it cannot run."""
    if isinstance(plan, Run):
        plan.plan.check_fits(scenario.problem.network)
        run = plan if plan.subject is scenario else running.simulate(scenario, plan.plan)
    else:
        run = running.simulate(scenario, plan) if plan else running.repeatable_run(scenario, seed)
    if not run.feasible:
        raise CannotRunError(run.problems)
    return run


def window_of(window: str | Window, scenario: Scenario) -> Window:
    """Return its ends in seconds. Text is read as the scenario's own times are."""
    start, end = scenario.window(window) if isinstance(window, str) else window
    if not 0 <= start < end:
        raise InputError("a window must end after it starts.")
    return int(start), int(end)
