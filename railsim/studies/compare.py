"""Methods side by side."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from railsim.core.errors import NoPlanError, one_of
from railsim.core.timetable import CRITERIA
from railsim.planning.methods import METHODS
from railsim.results.run import Subject
from railsim.studies.running import prepare, run


def compare(
    subjects: Mapping[str, Subject],
    methods: Iterable[str] | None = None,
    *,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> list[dict[str, Any]]:
    """A row for each named subject and method, run with the options of `plan`.

    `gap` is how far the row's cost is above the subject's best, as a share of that; None if that is 0 and this is not.
    """
    names = [one_of(method, METHODS, "method") for method in dict.fromkeys(methods or METHODS)]
    rows: list[dict[str, Any]] = []
    for file, subject in subjects.items():
        own: list[dict[str, Any]] = []
        for method in names:
            own.append({"file": file, "method": method} | _measure(subject, method, options))
            if progress:
                progress((len(rows) + len(own)) / len(names) / len(subjects))
        best = min((row["objective_value"] for row in own if row["feasible"]), default=0)
        for row in own:
            cost = row["objective_value"]
            row["gap"] = 0.0 if cost == best else cost / best - 1 if best and row["feasible"] else None
        rows += own
    return rows


def _measure(subject: Subject, method: str, options: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(("feasible", "repaired", "optimal"), False)
    row |= dict.fromkeys(("objective_value", "lower_bound", *CRITERIA, "stop_tardiness"))
    prepare(method, subject.problem.minimising(options.get("objective")))
    began = time.perf_counter()
    try:
        result = run(subject, method, **options)
    except NoPlanError:
        pass
    else:
        row |= result.criteria | {key: getattr(result.source, key) for key in ("repaired", "optimal", "lower_bound")}
        row |= {"feasible": result.feasible, "objective_value": result.objective_value}
        row["stop_tardiness"] = result.stop_tardiness
    return row | {"seconds": round(time.perf_counter() - began, 3)}
