"""How long a user waits, beside an earlier commit: for a drag, beyond a time limit, and on the first run ever.

About 8 minutes. The earlier commit is that of `release.py`. The two take turns, and the median counts.
"""

import os
import tempfile
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from pathlib import Path
from statistics import median

from common import DATA, command, header, row, run_parts
from editor import dragged, editing, pick_the_middle_train
from release import RELEASE, ROOT, ROUNDS, release_folder
from week import WEEK

DEMO = Path("scenarios", "coast.yaml")  # each side has its own
TIME_LIMIT = 10  # seconds, for the week
DRAGS = 10  # in one round


def side_by_side(what: str, measure: Callable[[], float]) -> None:
    """`python -m railsim` takes the package of the folder that it starts in."""
    figures: dict[str, list[float]] = {release_folder().name: [], str(ROOT): []}
    for side in figures:
        with chdir(side):
            command("run", DEMO, "--iterations", 100)  # compiles
    for _ in range(ROUNDS):
        for side, own in figures.items():
            with chdir(side):
                own.append(measure())
    before, now = map(median, figures.values())
    header("", RELEASE, "now", "share")
    row(what, before, now, now / before)


def seconds_of_a_drag() -> float:
    """From letting go to the frame with the new plan."""
    times = []
    with editing(DATA / "days" / "sagano.yaml") as (page, _):
        pick_the_middle_train(page)
        page.wait_for_selector("#summary[aria-busy=false]", timeout=120_000)
        for n in range(DRAGS):
            page.wait_for_timeout(700)
            times.append(dragged(page, -7 if n % 2 else 6 + n // 2))
    return median(times) / 1000


def seconds_of_a_first_run(file: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = f"{folder}/kernels"
        try:
            return command("run", file, "--out", f"{folder}/out").seconds
        finally:
            del os.environ["NUMBA_CACHE_DIR"]


def drag() -> None:
    side_by_side("a drag on sagano, s", seconds_of_a_drag)


def week() -> None:
    what = f"the week, beyond its {TIME_LIMIT} s"
    side_by_side(what, lambda: command("run", WEEK, "--time-limit", TIME_LIMIT).seconds - TIME_LIMIT)


def first_run() -> None:
    """The README's first command, with no compiled kernels."""
    text = (ROOT / "README.md").read_text().partition("```yaml\n")[2].partition("```")[0]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "dale.yaml")
        file.write_text(text)
        side_by_side("the README's line, s", partial(seconds_of_a_first_run, file))


def first_demo() -> None:
    """`make demo`, with no compiled kernels."""
    side_by_side("the coast line, s", partial(seconds_of_a_first_run, DEMO))


if __name__ == "__main__":
    run_parts(__doc__, drag, week, first_run, first_demo)
