"""The three dispatchers under departure delays of exp:5m. About 4 minutes."""

import time

from common import DATA, best_known, header, mean, row, run_parts

import railsim
from railsim.planning.budget import Budget
from railsim.planning.search.driver import Search

NAMES = ("keep-order", "first-come", "replan")
LINE = DATA / "norway" / "origA1-loops.yaml"


def speed() -> None:
    scenario = railsim.read(LINE)
    test = railsim.StressTest(scenario, railsim.plan(scenario), departure_delay="exp:5m")
    header("dispatcher", "runs", "runs a second")
    for name, runs in zip(NAMES, (200_000, 1000, 20), strict=True):
        test.run(1, dispatch=name)  # compiles
        began = time.perf_counter()
        test.run(runs, dispatch=name)
        row(name, runs, round(runs / (time.perf_counter() - began), 1))


def with_foresight(run: railsim.Run, seconds: float = 0.4) -> int:
    """The search's cost if it knows all of a run's delays beforehand. It starts from what the dispatcher did."""
    problem = run.timetable.problem
    return railsim.simulate(problem, Search(problem, Budget(seconds), run.plan).run()).objective_value


def quality() -> None:
    header("line", "no delays", *NAMES, "all known beforehand", "replan against the next best")
    for name in ("origA1", "origA4", "origB4", "stationB2", "trackA2"):
        scenario = railsim.read(DATA / "norway" / f"{name}-loops.yaml")
        test = railsim.StressTest(scenario, railsim.plan(scenario), departure_delay="exp:5m")
        result = test.run(40, dispatch=NAMES[::-1])
        foreseen = round(mean(with_foresight(test.replay(number, "first-come")) for number in range(1, 41)))
        replan, *others = result.outcomes
        ahead, low, _ = result.difference(min(others, key=lambda outcome: outcome.total_tardiness["mean"]))
        means = (round(outcome.total_tardiness["mean"]) for outcome in (*others[::-1], replan))
        row(name, result.base.total_tardiness, *means, foreseen, f"{-ahead:.0f} ± {ahead - low:.0f}")


def deadlocks() -> None:
    lines = [railsim.read(DATA / "norway" / f"{name}.yaml") for name in best_known("norway") if name.endswith("-loops")]
    options = {"departure_delay": "exp:5m", "run_delay": "exp:20s", "runs": 100, "dispatch": "first-come"}
    stuck = sum(railsim.stress(line, railsim.plan(line, "sct"), **options).deadlocks for line in lines)
    header("dispatcher", "lines", "runs of each", "deadlocks")
    row(options["dispatch"], len(lines), options["runs"], stuck)


if __name__ == "__main__":
    run_parts(__doc__, speed, quality, deadlocks)
