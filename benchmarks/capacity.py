"""The delay–volume curve of `sub32.yaml`, and its dispatcher beside two plain ones. About 5 minutes."""

import json
import logging
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from common import command, header, mean, row, run_parts, sub32

import railsim
from railsim.core.plan import Plan
from railsim.planning.budget import Budget
from railsim.planning.methods import search
from railsim.railway.scenario import Scenario
from railsim.studies.capacity.dispatching import compile_dispatcher, dispatched
from railsim.studies.capacity.replaced import replaced_trains
from railsim.studies.capacity.traffic import Sample, Traffic

SAMPLES = 5  # of each volume, for each dispatcher


def curve() -> None:
    header("`sub32.yaml`, 8 to 32 trains a day", "points", "mean delay at 8, min", "at 20", "at 32", "seconds")
    text = sub32().read_text()
    with tempfile.TemporaryDirectory() as folder:
        for name, defaults in (("as it is", "defaults: {"), ("with `pathing: 2m`", "defaults: {pathing: 2m, ")):
            path = Path(folder, "sub32.yaml")
            path.write_text(text.replace("defaults: {", defaults))
            done = command("capacity", path, "--like", "E,W", "--trains-per-day", "8..32", "--json")
            delays = {point["trains_per_day"]: point["mean_delay"] for point in json.loads(done.out)["curve"]}
            row(name, len(delays), *(round(delays[volume] / 60) for volume in (8, 20, 32)), done.seconds)


def _of_the_curve(sample: Sample) -> Plan:
    return dispatched(sample.scenario.problem, seed=1)


def _first_come(sample: Sample) -> Plan:
    return railsim.simulate(sample.scenario).plan


def _whole_search(sample: Sample) -> Plan:
    return search(sample.scenario.problem, Budget(iterations=100 * len(sample.scenario.trains), workers=1))


DISPATCHERS: dict[str, Callable[[Sample], Plan]] = {
    "the curve's": _of_the_curve,
    "peer: first-come": _first_come,
    "peer: a search of all three days, 100 steps a train": _whole_search,
}


def _delays(scenario: Scenario, plan: Plan) -> list[int]:
    run = railsim.simulate(scenario, plan)
    assert run.feasible
    return run.timetable.tardiness


def dispatchers() -> None:
    header("trains a day", "dispatcher", "freight delay, min", "passenger delay, min", "seconds a sample")
    line = railsim.read(sub32())
    traffic = Traffic.replacing(line, replaced_trains(line, "E,W")[0], seed=0)
    for volume in (16, 32):
        samples = [traffic.sample(volume, run) for run in range(SAMPLES)]
        for name, dispatch in DISPATCHERS.items():
            freight, passenger, seconds = [], [], []
            for sample in samples:
                assert sample.scenario.problem  # which is laid out before the clock starts
                began = time.perf_counter()
                plan = dispatch(sample)
                seconds.append(time.perf_counter() - began)
                delays = _delays(sample.scenario, plan)
                freight += [delays[number] for number in sample.drawn]
                passenger += [delays[number] for number in sample.others]
            row(volume, name, round(mean(freight) / 60), round(mean(passenger) / 60), mean(seconds))


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    compile_dispatcher()
    railsim.simulate(railsim.generate_line(4, 4))  # compiles
    run_parts(__doc__, curve, dispatchers)
