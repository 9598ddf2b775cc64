import ast
import re

import networkx

import railsim
from tests.support import ROOT

PACKAGE = ROOT / "railsim"
BASE = {"core", "railway", "results"}
MIDDLE = {"planning", "simulation", "report", "formats"}
MAY_IMPORT = {
    "core": set(),
    "railway": {"core"},
    "results": {"core", "railway"},
    **dict.fromkeys(MIDDLE, BASE),
    "importing": BASE | {"formats", "planning"},
    "studies": BASE | MIDDLE | {"importing"},
    "editor": BASE | MIDDLE | {"importing", "studies"},
    "cli": BASE | MIDDLE | {"importing", "studies", "editor"},
}


def test_imports_go_one_way():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == MAY_IMPORT.keys()
    for layer, allowed in MAY_IMPORT.items():
        for path in (PACKAGE / layer).rglob("*.py"):
            imported = set(re.findall(r"(?:from|import) railsim\.(\w+)", path.read_text("utf-8")))
            assert imported <= {layer, *allowed}, path


def imports_of(path, modules):
    """Also those inside functions, and those that are only for type checkers."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for name in node.names:
                yield next((each for each in (f"{node.module}.{name.name}", node.module) if each in modules), None)


def test_no_modules_import_each_other_in_a_circle():
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    graph = networkx.DiGraph({name: {*imports_of(path, modules)} - {None} for name, path in modules.items()})
    assert graph.number_of_edges() > len(modules)
    assert next(networkx.simple_cycles(graph), None) is None


def test_modules_are_imported_in_the_one_form_that_the_kernels_cache_can_follow():
    for path in PACKAGE.rglob("*.py"):
        assert not re.search(r"^(import railsim\.|from \.)", path.read_text("utf-8"), re.M), path


def test_the_judge_knows_nothing_of_how_a_scenario_is_planned_or_run():
    parts = {f"railway.{name}" for name in ("clock", "line", "railway", "scenario", "trains", "works")}
    allowed = parts | {"core.problem", "core.words", "results.frames"}
    for path in (PACKAGE / "results" / "judging").glob("*.py"):
        text = path.read_text("utf-8")
        assert set(re.findall(r"from railsim\.(?!results\.judging)([\w.]+)", text)) <= allowed, path
        assert not re.search(r"scenario\.(layout|problem)|\.(alone|least)\[", text), path


def test_every_name_of_the_api_exists_and_is_known_to_type_checkers():
    typed = (ROOT / "railsim" / "__init__.py").read_text().partition("_MODULES")[0]
    for name in railsim.__all__:
        assert getattr(railsim, name).__name__ == name
        assert re.search(rf"import .*\b{name}\b", typed)
