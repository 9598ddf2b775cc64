"""The earlier run that `start` names: a Run, or the folder of one."""

from contextlib import suppress
from pathlib import Path

from railsim.core.errors import InputError
from railsim.core.problem import Problem
from railsim.formats.files import read_plan
from railsim.formats.result_file import read_record
from railsim.railway.layout import layout_of
from railsim.results.difference import new_ids
from railsim.results.run import Run, Subject
from railsim.studies.carrying import Earlier
from railsim.studies.folder import RESULT


def earlier(start: Run | Path, subject: Subject) -> Earlier:
    """Return what is known of the run. Raises InputError if nothing of it is of any use for the subject."""
    found = Earlier.of(start) if isinstance(start, Run) else _of_folder(start, subject)
    if not found.plan_with_same_operations(subject.problem) and not _shares_a_train(found, subject.problem):
        raise InputError("start: that run has no train in common with this, or is one of a plan that cannot run.")
    return found


def _shares_a_train(found: Earlier, problem: Problem) -> bool:
    """A train is known by its id, or after a renaming by its route and its departure."""
    layout = layout_of(problem)
    if not found.record or not layout:
        return False
    before = found.record.identities()
    now = {train.id: (train.route, train.depart) for train in layout.scenario.trains}
    return bool(before.keys() & now.keys() or new_ids(before, now))


def _of_folder(folder: Path, subject: Subject) -> Earlier:
    if not (folder / RESULT).is_file():
        raise InputError(f"{folder}: there is no {RESULT} in it. Give the folder of an earlier --out.")
    plan = None
    with suppress(InputError):  # it is of other trains, or of another line
        plan = read_plan(folder / ("solution.json" if isinstance(subject, Problem) else "plan.yaml"), subject)
    return Earlier(subject.problem, plan, read_record(folder / RESULT) if layout_of(subject.problem) else None)
