"""Plan, simulate and stress-test traffic on single-track railways.

    scenario = railsim.read("valley.yaml")
    plan = railsim.plan(scenario)
    run = railsim.simulate(scenario, plan, delays={"R-3": "10m"})
    railsim.draw(run).savefig("valley.svg")

Names are imported when first used, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from railsim.studies.registry import STUDIES, function_of

if TYPE_CHECKING:
    from railsim.core.errors import InputError, NoPlanError
    from railsim.core.jobshop import JobShop
    from railsim.core.plan import Orders, Plan
    from railsim.core.problem import Problem
    from railsim.formats.editing.draft import Draft
    from railsim.formats.examples import example, examples
    from railsim.formats.files import read, read_plan, write, write_plan
    from railsim.formats.scenario.json_schema import json_schema
    from railsim.importing.actual.reader import read_actual
    from railsim.importing.editors.oudia import import_oudia
    from railsim.importing.editors.qetrc import import_qetrc
    from railsim.importing.gtfs.reader import import_gtfs
    from railsim.importing.osm.reader import import_osm
    from railsim.importing.sheets.reader import import_csv
    from railsim.planning.graph.rules import Passage
    from railsim.railway.edits.edit import Edit
    from railsim.railway.scenario import Scenario
    from railsim.railway.spec.model import Spec
    from railsim.results.compression import Capacity
    from railsim.results.conflicts import Check, check
    from railsim.results.difference import Difference
    from railsim.results.judging.judgement import Judgement
    from railsim.results.observations import Observations
    from railsim.results.run import Run, difference
    from railsim.results.running_times import RunningTimes, times
    from railsim.simulation.line_view import LineView
    from railsim.simulation.policy import Move
    from railsim.studies.calibrate.result import Calibration
    from railsim.studies.calibrate.study import calibrate
    from railsim.studies.capacity.study import capacity
    from railsim.studies.compare import compare
    from railsim.studies.design.result import Design
    from railsim.studies.design.study import design
    from railsim.studies.experiments import experiments
    from railsim.studies.exporting import export
    from railsim.studies.fit.result import Fit
    from railsim.studies.fit.study import fit
    from railsim.studies.forecast.result import Forecast
    from railsim.studies.forecast.study import forecast
    from railsim.studies.generate import generate_jobshop, generate_line
    from railsim.studies.invest.result import Investment
    from railsim.studies.invest.study import invest
    from railsim.studies.judging import judge
    from railsim.studies.observe.result import Observed
    from railsim.studies.observe.study import observe
    from railsim.studies.outputs import draw, save, save_picture
    from railsim.studies.recover.result import Recovery
    from railsim.studies.recover.study import recover
    from railsim.studies.result import Result
    from railsim.studies.retime.result import Retiming
    from railsim.studies.retime.study import retime
    from railsim.studies.roster.result import Roster
    from railsim.studies.roster.study import roster
    from railsim.studies.running import plan, run, simulate
    from railsim.studies.stress.result import Stress
    from railsim.studies.stress.study import StressTest, stress
    from railsim.studies.tables import save_table, table
    from railsim.studies.variants.result import Variants
    from railsim.studies.variants.study import variants

_MODULES = {
    "formats.editing.draft": "Draft",
    "formats.examples": "example examples",
    "formats.files": "read read_plan write write_plan",
    "importing.actual.reader": "read_actual",
    "results.observations": "Observations",
    "importing.editors.oudia": "import_oudia",
    "importing.editors.qetrc": "import_qetrc",
    "importing.gtfs.reader": "import_gtfs",
    "importing.osm.reader": "import_osm",
    "importing.sheets.reader": "import_csv",
    "formats.scenario.json_schema": "json_schema",
    "results.conflicts": "Check check",
    "core.errors": "InputError NoPlanError",
    "core.jobshop": "JobShop",
    "core.plan": "Orders Plan",
    "core.problem": "Problem",
    "results.judging.judgement": "Judgement",
    "results.compression": "Capacity",
    "studies.design.result": "Design",
    "results.difference": "Difference",
    "planning.graph.rules": "Passage",
    "simulation.line_view": "LineView",
    "simulation.policy": "Move",
    "studies.invest.result": "Investment",
    "studies.fit.result": "Fit",
    "studies.recover.result": "Recovery",
    "results.run": "Run difference",
    "results.running_times": "RunningTimes times",
    "railway.scenario": "Scenario",
    "railway.spec.model": "Spec",
    "railway.edits.edit": "Edit",
    "studies.result": "Result",
    "studies.retime.result": "Retiming",
    "studies.roster.result": "Roster",
    "studies.stress.result": "Stress",
    "studies.calibrate.result": "Calibration",
    "studies.forecast.result": "Forecast",
    "studies.compare": "compare",
    "studies.experiments": "experiments",
    "studies.exporting": "export",
    "studies.generate": "generate_jobshop generate_line",
    "studies.judging": "judge",
    "studies.observe.result": "Observed",
    "studies.outputs": "draw save save_picture",
    "studies.running": "plan run simulate",
    "studies.stress.study": "StressTest",
    "studies.tables": "save_table table",
    "studies.variants.result": "Variants",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted([*_HOME, *STUDIES])


def __getattr__(name: str) -> Any:
    if name in STUDIES:
        return function_of(name)
    if name not in _HOME:
        raise AttributeError(f"module 'railsim' has no attribute {name!r}")
    return getattr(importlib.import_module(f"railsim.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
