"""`report.html`: one page that works offline. Its chart and its player are the editor's."""

import json
import re
from collections.abc import Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any
from urllib.parse import quote

import jinja2

from railsim.report import summary
from railsim.report.answers import action_table, recovery_lines
from railsim.report.chart import gantt_chart, line_chart, recovery_marks
from railsim.report.corridors import corridors
from railsim.report.design import design_lines, design_tables
from railsim.results.design import Design
from railsim.results.recovery import Recovery
from railsim.results.run import LineRun, Run, ShopRun
from railsim.results.stress import Stress

PAGE = files("railsim.report") / "page"
_IMPORT = re.compile(r'^(import [^;]*? from )"[./\w]*/([\w-]+\.js)";', re.M)
_MOST_ROWS = 2000  # of a table other than the trains'


def report_text(result: Run | Stress | Recovery | Design) -> str:
    """One page, which needs no other file and no network."""
    recovery, lines, tables = result if isinstance(result, Recovery) else None, list[str](), list[summary.Table]()
    if isinstance(result, Recovery):
        lines, tables, result = recovery_lines(result), [action_table(result)], result.run
    elif isinstance(result, Design):
        assert result.run
        lines, tables, result = design_lines(result), design_tables(result), result.run
    run, stress = (result.base, result if result.outcomes else None) if isinstance(result, Stress) else (result, None)
    data = {
        "notation": {"clock": True, "firstDay": run.subject.notation.first_day}
        if isinstance(run, LineRun)
        else {"clock": False, "firstDay": None},
        "diagrams": _diagrams(run),
        "overlays": [{"recovery": recovery_marks(recovery, each)} for each in corridors(recovery.scenario)]
        if recovery
        else [],
        "stress": stress and _stress(stress),
    }
    return page_text(
        [PAGE],
        "report",
        title=lines[0] if lines else summary.headline(run),
        notes=lines[1:] if lines else summary.notes(run),
        problems=stress.alarms if stress else run.problems,
        leads=summary.leads(run),
        totals=summary.totals(run),
        trains=summary.train_table(run),
        tables=[*tables, *summary.difference_tables(run), *summary.line_tables(run, with_loads=True)],
        stress_tables=summary.stress_tables(stress) if stress else [],
        most=_MOST_ROWS,
        data=data,
    )


def page_text(folders: Sequence[Traversable], name: str, **values: Any) -> str:
    """The template `name.html`, with its `style` and its `modules`: `name.js`, and all that this imports.

    The modules go into an import map, so that the page is one file. No two files of the folders have one name.
    """
    found = {file.name: file for folder in folders for file in folder.iterdir()}
    modules, wanted = dict[str, str](), [f"{name}.js"]
    while wanted:
        if (module := wanted.pop()) not in modules:
            source = found[module].read_text("utf-8")
            wanted += [match[2] for match in _IMPORT.finditer(source)]
            modules[module] = "data:text/javascript," + quote(
                _IMPORT.sub(r'\1"\2";', source), safe=" ()[]{},;:=*/+.!|&"
            )
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    template, *styles = (found[file].read_text("utf-8") for file in (f"{name}.html", "chart.css", f"{name}.css"))
    imports = json.dumps({"imports": modules})
    return environment.from_string(template).render(style="".join(styles), modules=imports, **values)


def _diagrams(run: Run) -> list[dict[str, Any]]:
    if isinstance(run, LineRun):
        return [line_chart(run.subject, run, corridor) for corridor in corridors(run.subject)]
    return [gantt_chart(run)] if isinstance(run, ShopRun) else []


def _stress(stress: Stress) -> dict[str, Any]:
    edges, shares = stress.histogram()
    return {
        "edges": edges.tolist(),
        "beyond": summary.beyond_histogram(stress),
        "shares": {outcome.dispatch: share.tolist() for outcome, share in zip(stress.outcomes, shares, strict=True)},
        "sweep": stress.sweep and stress.sweep._asdict(),
    }
