"""Methods side by side."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from railsim.core.arguments import checked
from railsim.core.asking import distinct, each_once, name_of
from railsim.core.errors import NoPlanError
from railsim.core.timetable import CRITERIA
from railsim.planning.graph.rules import Rule
from railsim.planning.methods import METHODS
from railsim.results.frames import Frames, Tabular, rows_from
from railsim.results.run import Subject
from railsim.simulation.policy import Policy
from railsim.studies.dispatching import dispatcher
from railsim.studies.running import method_of, prepare, run


class Comparison(Tabular, list[dict[str, Any]]):
    """A row for each subject and method."""

    def _facts(self) -> dict[str, Any]:
        return {"files": len({row["file"] for row in self}), "methods": [*dict.fromkeys(row["method"] for row in self)]}

    def _frames(self) -> Frames:
        return {"results": lambda: rows_from(self)}


@checked
def compare(
    subjects: Mapping[str, Subject],
    methods: str | Rule | Iterable[str | Rule] | None = None,
    *,
    dispatch: str | Policy | Iterable[str | Policy] = (),
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> Comparison:
    """Return a row for each named subject and method, run with the options of `plan`, and one for each dispatcher.

    `gap` is how far the row's cost is above the subject's best, as a share of that; None if that is 0 and this is not.
    """
    ways = [{"dispatch": each} for each in each_once(dispatch)]
    ways[:0] = [{"method": each} for each in each_once(methods or ([] if ways else METHODS))]
    for way in ways:
        dispatcher(way["dispatch"]) if "dispatch" in way else method_of(way["method"])
    names = distinct(given if isinstance(given, str) else name_of(given) for way in ways for given in way.values())
    planless = [way for way in ways if "dispatch" in way and not dispatcher(way["dispatch"]).needs_plan]
    for_planless = options  # all of them if nothing plans, so that those without effect get their warning
    if len(planless) < len(ways):
        for_planless = {name: value for name, value in options.items() if name in ("objective", "seed", "delays")}
    rows = Comparison()
    for file, subject in subjects.items():
        own: list[dict[str, Any]] = []
        for name, way in zip(names, ways, strict=True):
            given = for_planless if way in planless else options
            own.append({"file": file, "method": name} | _measure(subject, given | way))
            if progress:
                progress((len(rows) + len(own)) / len(names) / len(subjects))
        best = min((row["objective_value"] for row in own if row["feasible"]), default=0)
        for row in own:
            cost = row["objective_value"]
            row["gap"] = 0.0 if cost == best else cost / best - 1 if best and row["feasible"] else None
        rows += own
    return rows


def _measure(subject: Subject, options: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(("feasible", "repaired", "optimal"), False)
    row |= dict.fromkeys(("objective_value", "lower_bound", *CRITERIA, "stop_tardiness"))
    prepare(options.get("method", "search"), subject.problem.minimising(options.get("objective")))
    began = time.perf_counter()
    try:
        result = run(subject, **options)
    except NoPlanError:
        pass
    else:
        row |= result.criteria | {key: getattr(result.source, key) for key in ("repaired", "optimal", "lower_bound")}
        row |= {"feasible": result.feasible, "objective_value": result.objective_value}
        row["stop_tardiness"] = result.stop_tardiness
    return row | {"seconds": round(time.perf_counter() - began, 3)}
