"""`report.html`: one page that works offline. Its chart and its player are the editor's."""

import json
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple
from urllib.parse import quote

import jinja2

from railsim.report import summary
from railsim.report.chart import gantt_chart, line_chart, overlay_chart
from railsim.report.corridors import corridors
from railsim.report.drawing import LinePlot, Overlay
from railsim.report.duty_view import duty_view
from railsim.results.duties import Duties
from railsim.results.run import LineRun, Run, ShopRun

PAGE = files("railsim.report") / "page"
_IMPORT = re.compile(r'^(import [^;]*? from )"[./\w]*/([\w-]+\.js)";', re.M)
_MOST_DUTIES = 300  # rows of the duty diagram
_MOST_ROWS = 2000  # of a table other than the trains'


class Report(NamedTuple):
    """What a report has beside all that it tells of its run."""

    title: str
    notes: Sequence[str]
    warnings: Sequence[str]
    run: Run
    overlay: Overlay = Overlay()
    tables: Sequence[summary.Table] = ()
    plots: Sequence[LinePlot] = ()  # they follow the first of the tables
    terms: Mapping[str, str] = {}  # those of the tables, each explained


def report_text(report: Report) -> str:
    """Return one page, which needs no other file and no network."""
    run = report.run
    data: dict[str, Any] = {
        "notation": {"clock": False, "firstDay": None},
        "diagrams": [gantt_chart(run)] if isinstance(run, ShopRun) else [],
        "overlays": [],
        "duties": [],
        "plots": [plot._asdict() for plot in report.plots],
    }
    if isinstance(run, LineRun):
        data["notation"] = {"clock": True, "firstDay": run.subject.notation.first_day}
        for corridor in corridors(run.subject):
            data["diagrams"].append(line_chart(run.subject, run, corridor))
            data["overlays"].append(overlay_chart(run.subject, run, corridor, report.overlay))
        if run.feasible and (run.subject.formations.links or run.subject.duties):
            duties = Duties(run.subject, run)
            data["duties"] = duty_view(duties, duties.rows[:_MOST_DUTIES])
    return page_text(
        [PAGE],
        "report",
        styles=["duties"],
        title=report.title,
        notes=report.notes,
        problems=report.warnings,
        own_tables=report.tables,
        terms=report.terms,
        leads=summary.leads(run),
        totals=summary.totals(run),
        trains=summary.train_table(run),
        tables=[*summary.difference_tables(run), *summary.line_tables(run, with_loads=True)],
        most=_MOST_ROWS,
        data=data,
    )


def page_text(folders: Sequence[Traversable], name: str, styles: Sequence[str] = (), **values: Any) -> str:
    """The template `name.html`, with its `style` and its `modules`: any `name.js`, and all that this imports.

    Its style is the chart's, any further `styles`, and its own. The modules go into an import map, so that the page
    is one file. No two files of the folders have one name.
    """
    found = {file.name: file for folder in folders for file in folder.iterdir()}
    modules, wanted = dict[str, str](), [f"{name}.js"] if f"{name}.js" in found else []
    while wanted:
        if (module := wanted.pop()) not in modules:
            source = found[module].read_text("utf-8")
            wanted += [match[2] for match in _IMPORT.finditer(source)]
            modules[module] = "data:text/javascript," + quote(
                _IMPORT.sub(r'\1"\2";', source), safe=" ()[]{},;:=*/+.!|&"
            )
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    template = found[f"{name}.html"].read_text("utf-8")
    style = "".join(found[f"{each}.css"].read_text("utf-8") for each in ("chart", *styles, name))
    imports = json.dumps({"imports": modules})
    return environment.from_string(template).render(style=style, modules=imports, **values)
