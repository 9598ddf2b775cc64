"""Which reader or writer a file gets."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.jobshop import JobShop
from railsim.core.plan import Orders, Plan
from railsim.core.problem import Problem
from railsim.formats import displib
from railsim.formats.common.text import File, write_text
from railsim.railway.scenario import Scenario
from railsim.results.run import Run, Subject


@checked
def read(file: File | Mapping[str, Any]) -> Subject:
    """Read a scenario (`.yaml`, or a dict), a DISPLIB problem (`.json`), or a job shop (`.txt`, or no suffix)."""
    if isinstance(file, Mapping):
        from railsim.formats.editing.draft import Draft

        scenario = Draft(file).scenario
        if not scenario.trains:
            raise InputError("scenario: a scenario needs at least one train.")
        return _mentioning_design(scenario, "scenario")
    path = Path(file)
    suffix = path.suffix.lower()
    if suffix == ".json":
        return displib.read_problem(path)
    if suffix in (".yaml", ".yml"):
        from railsim.formats.scenario.reader import read_scenario

        return _mentioning_design(read_scenario(path), path)
    if suffix in (".txt", "", ".jsp", ".jss") or not path.is_file():
        from railsim.formats.jobshop_file import read_jobshop

        return read_jobshop(path)
    hint = " For a timetable or a feed, use `railsim import`." if suffix in (".csv", ".xlsx", ".zip") else ""
    raise InputError(f"{path}: expected a scenario (.yaml), a DISPLIB problem (.json) or a job shop (.txt).{hint}")


def _mentioning_design(scenario: Scenario, file: File) -> Scenario:
    if scenario.has_ranges:
        taken = "The earliest departure and the latest arrival of each range are taken"
        logging.getLogger("railsim").warning(f"{file}: {taken}. `railsim design` chooses the times.")
    return scenario


@checked
def read_plan(file: File, subject: Subject) -> Plan | Orders:
    """Read a plan file, or a DISPLIB solution (`.json`), which may also answer an export."""
    path = Path(file)
    if isinstance(subject, Problem) or path.suffix.lower() == ".json":
        return displib.read_solution(path, subject.problem)
    from railsim.formats.plan import jobshop, reader

    return reader.read_plan(path, subject) if isinstance(subject, Scenario) else jobshop.read_plan(path, subject)


@checked
def write(file: File, subject: Scenario | JobShop) -> None:
    """Write a job shop or a scenario as `read` reads it."""
    from railsim.formats.jobshop_file import jobshop_text
    from railsim.formats.scenario.writer import scenario_text

    path = Path(file)
    write_text(path, jobshop_text(subject) if isinstance(subject, JobShop) else scenario_text(subject, path.parent))


@checked
def write_plan(file: File, subject: Subject, plan: Plan | Orders | Run) -> None:
    """Write a complete plan, or a run's, as `read_plan` reads it."""
    plan = plan.plan if isinstance(plan, Run) else plan
    if not isinstance(plan, Plan):
        raise InputError("only a complete plan can be written: simulate this one, and write the run's `plan`.")
    plan.check_fits(subject.problem.network)
    from railsim.formats.plan import jobshop, writer

    if isinstance(subject, Problem) or Path(file).suffix.lower() == ".json":
        from railsim.core.longest_paths import longest_paths

        if not plan.is_possible(subject.problem.network):
            raise InputError("this plan cannot run, so it has no times to write: simulate it to see why.")
        text = displib.solution_text(subject.problem, plan, longest_paths(subject.problem, plan).tolist())
    elif isinstance(subject, JobShop):
        text = jobshop.plan_text(subject, plan)
    else:
        text = writer.plan_text(subject, plan)
    write_text(Path(file), text)
