import gc
import json
import logging
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

import railsim
from railsim.cli import main
from railsim.studies.invest import ranking
from tests.clock import count_work_in_place_of_time
from tests.support import SHARED, load_referee

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=16, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=40)
settings.register_profile("long", settings.get_profile("quick"), max_examples=800)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
# Hypothesis also draws the numbers that it finds in whichever of the project's modules are imported by then. A seeded
# test would get other examples after any edit, and after any other test in its process.
providers.is_local_module_file = lambda _: False


def pytest_collection_finish():
    """All that is imported by now stays, so the garbage collector need not look through it again and again."""
    gc.freeze()
    gc.set_threshold(100_000, 50)


@pytest.fixture(scope="session", autouse=True)
def no_wall_clock():
    with pytest.MonkeyPatch.context() as monkeypatch:
        count_work_in_place_of_time(monkeypatch)
        yield


@pytest.fixture
def short_rounds(monkeypatch):
    """Gives `invest` a tenth of its steps, which is plenty for a few trains, and `--cheapest` only one step."""
    monkeypatch.setattr(ranking, "_ROUNDS", tuple((count, steps // 10) for count, steps in ranking._ROUNDS))
    monkeypatch.setattr("railsim.studies.design.cheapest._MOST_TRIES", 0)


@pytest.fixture
def blank_pngs(monkeypatch):
    """Leaves each PNG file empty, for tests that never look at one. `--out` draws the same figure as SVG too."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    monkeypatch.setattr(FigureCanvasAgg, "print_png", lambda _, file, **__: Path(file).touch())


@pytest.fixture
def write(tmp_path):
    def write(text, name="line.yaml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def read(write):
    return lambda text, name="line.yaml": railsim.read(write(text, name))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in the test's own folder."""
    monkeypatch.chdir(tmp_path)

    def cli(*args):
        with pytest.raises(SystemExit) as ended:
            main([str(arg) for arg in args])
        out, err = capsys.readouterr()
        return SimpleNamespace(
            status=ended.value.code, out=out, err=err, json=json.loads(out) if "--json" in args and out else None
        )

    yield cli
    log = logging.getLogger("railsim")
    log.handlers, log.propagate = [], True


@pytest.fixture(scope="session")
def data():
    if not (SHARED / "data").is_dir():
        pytest.skip("the public data is not in ../shared/data")
    return SHARED / "data"


@pytest.fixture(scope="session")
def referee():
    return load_referee() or pytest.skip("the referee is not in ../shared/tools")


@pytest.fixture(scope="module")
def browser():
    from tests.browsing import CHROMIUM, chromium

    if not CHROMIUM:
        pytest.skip("chromium is not installed")
    with chromium() as browser:
        yield browser
