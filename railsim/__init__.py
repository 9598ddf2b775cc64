"""Plan, simulate and stress-test traffic on single-track railways.

    scenario = railsim.read("valley.yaml")
    plan = railsim.plan(scenario)
    run = railsim.simulate(scenario, plan, delays={"R-3": "10m"})
    railsim.draw(run).savefig("valley.svg")

Names are imported when first used, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railsim.core.errors import InputError, NoPlanError
    from railsim.core.jobshop import JobShop
    from railsim.core.plan import Orders, Plan
    from railsim.core.problem import Problem
    from railsim.formats.editing.draft import Draft
    from railsim.formats.examples import example, examples
    from railsim.formats.files import read, read_plan, write, write_plan
    from railsim.formats.scenario.json_schema import json_schema
    from railsim.importing.editors.oudia import import_oudia
    from railsim.importing.editors.qetrc import import_qetrc
    from railsim.importing.gtfs.reader import import_gtfs
    from railsim.importing.osm.reader import import_osm
    from railsim.importing.spreadsheet import import_csv
    from railsim.planning.graph.rules import Passage
    from railsim.railway.scenario import Scenario
    from railsim.results.compression import Capacity
    from railsim.results.conflicts import Check, check
    from railsim.results.design import Design
    from railsim.results.difference import Difference
    from railsim.results.investment import Investment
    from railsim.results.judging.judgement import Judgement
    from railsim.results.paths import Fit
    from railsim.results.recovery import Recovery
    from railsim.results.run import Run, difference
    from railsim.results.running_times import RunningTimes, times
    from railsim.results.stress import Stress
    from railsim.simulation.line_view import LineView
    from railsim.simulation.policy import Move
    from railsim.studies.compare import compare
    from railsim.studies.design.study import design
    from railsim.studies.experiments import experiments
    from railsim.studies.exporting import export
    from railsim.studies.fit.study import fit
    from railsim.studies.generate import generate_jobshop, generate_line
    from railsim.studies.invest.study import invest
    from railsim.studies.judging import judge
    from railsim.studies.outputs import draw, save, save_picture
    from railsim.studies.questions import capacity
    from railsim.studies.recover.study import recover
    from railsim.studies.running import plan, run, simulate
    from railsim.studies.stress.study import StressTest, stress
    from railsim.studies.tables import save_table, table

_MODULES = {
    "formats.editing.draft": "Draft",
    "formats.examples": "example examples",
    "formats.files": "read read_plan write write_plan",
    "importing.editors.oudia": "import_oudia",
    "importing.editors.qetrc": "import_qetrc",
    "importing.gtfs.reader": "import_gtfs",
    "importing.osm.reader": "import_osm",
    "importing.spreadsheet": "import_csv",
    "formats.scenario.json_schema": "json_schema",
    "results.conflicts": "Check check",
    "core.errors": "InputError NoPlanError",
    "core.jobshop": "JobShop",
    "core.plan": "Orders Plan",
    "core.problem": "Problem",
    "results.judging.judgement": "Judgement",
    "results.compression": "Capacity",
    "results.design": "Design",
    "studies.design.study": "design",
    "results.difference": "Difference",
    "planning.graph.rules": "Passage",
    "simulation.line_view": "LineView",
    "simulation.policy": "Move",
    "results.investment": "Investment",
    "results.paths": "Fit",
    "results.recovery": "Recovery",
    "studies.recover.study": "recover",
    "results.run": "Run difference",
    "results.running_times": "RunningTimes times",
    "railway.scenario": "Scenario",
    "results.stress": "Stress",
    "studies.compare": "compare",
    "studies.experiments": "experiments",
    "studies.exporting": "export",
    "studies.fit.study": "fit",
    "studies.invest.study": "invest",
    "studies.questions": "capacity",
    "studies.generate": "generate_jobshop generate_line",
    "studies.judging": "judge",
    "studies.outputs": "draw save save_picture",
    "studies.running": "plan run simulate",
    "studies.stress.study": "StressTest stress",
    "studies.tables": "save_table table",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'railsim' has no attribute {name!r}")
    return getattr(importlib.import_module(f"railsim.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
