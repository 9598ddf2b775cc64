"""Which reader or writer a file gets."""

from os import PathLike
from pathlib import Path

from railsim.core.errors import InputError
from railsim.core.jobshop import JobShop
from railsim.core.plan import Orders, Plan
from railsim.core.problem import Problem
from railsim.formats import displib
from railsim.formats.text import write_text
from railsim.railway.scenario import Scenario
from railsim.results.run import Subject

File = str | PathLike[str]


def read(file: File) -> Subject:
    """A scenario (`.yaml`), a DISPLIB problem (`.json`), or an OR-Library job shop (`.txt`, or no suffix)."""
    path = Path(file)
    suffix = path.suffix.lower()
    if suffix == ".json":
        return displib.read_problem(path)
    if suffix in (".yaml", ".yml"):
        from railsim.formats.scenario.reader import read_scenario

        return read_scenario(path)
    if suffix in (".txt", "", ".jsp", ".jss") or not path.is_file():
        from railsim.formats.jobshop_file import read_jobshop

        return read_jobshop(path)
    hint = " For a timetable or a feed, use `railsim import`." * (suffix in (".csv", ".xlsx", ".zip"))
    raise InputError(f"{path}: expected a scenario (.yaml), a DISPLIB problem (.json) or a job shop (.txt).{hint}")


def read_plan(file: File, subject: Subject) -> Plan | Orders:
    """A plan file, or a DISPLIB solution (`.json`), which may also answer an export."""
    path = Path(file)
    if isinstance(subject, Problem) or path.suffix.lower() == ".json":
        return displib.read_solution(path, subject.problem)
    from railsim.formats.plan import jobshop, reader

    return reader.read_plan(path, subject) if isinstance(subject, Scenario) else jobshop.read_plan(path, subject)


def write(file: File, subject: Scenario | JobShop) -> None:
    """Write a job shop or a scenario as `read` reads it."""
    from railsim.formats.jobshop_file import jobshop_text
    from railsim.formats.scenario.writer import scenario_text

    write_text(Path(file), jobshop_text(subject) if isinstance(subject, JobShop) else scenario_text(subject))


def write_plan(file: File, subject: Subject, plan: Plan) -> None:
    """Write a complete plan as `read_plan` reads it."""
    if not isinstance(plan, Plan):
        raise InputError("only a complete plan can be written: simulate this one, and write the run's `plan`.")
    from railsim.formats.plan import jobshop, writer

    if isinstance(subject, Problem) or Path(file).suffix.lower() == ".json":
        from railsim.core.longest_paths import longest_paths

        text = displib.solution_text(subject.problem, plan, longest_paths(subject.problem, plan).tolist())
    elif isinstance(subject, JobShop):
        text = jobshop.plan_text(subject, plan)
    else:
        text = writer.plan_text(subject, plan)
    write_text(Path(file), text)


def export(subject: Subject, file: File, objective: str | None = None) -> None:
    """Write the problem in DISPLIB's format. A job shop's makespan cannot be said there: choose a sum."""
    write_text(Path(file), displib.problem_text(subject.problem.minimising(objective)))
