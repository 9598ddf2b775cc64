"""The rules, shifting bottleneck and tabu search on classic job shops, beside PyJobShop. About 5 minutes."""

import time
from functools import partial
from statistics import median
from timeit import timeit
from typing import Any

import pyjobshop
from common import DATA, best_known, header, judged, row, run_parts, tabulate

import railsim
from railsim.planning.cores import all_cores

SECONDS = 10


def peer(shop: railsim.JobShop) -> int:
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in range(shop.machines)]
    for steps in shop.jobs:
        job, previous = model.add_job(), None
        for machine, length in steps:
            task = model.add_task(job=job)
            model.add_mode(task, machines[machine], length)
            if previous is not None:
                model.add_end_before_start(previous, task)
            previous = task
    return round(model.solve(time_limit=SECONDS, display=False, num_workers=all_cores()).objective)


def rules() -> None:
    header("rule", "20 × 5: orders, ms", "with simulation, ms")
    for rule in ("srt", "sct", "sdd"):
        calls = partial(railsim.plan, repair=False), railsim.run
        shops = [railsim.generate_jobshop(20, 5, seed) for seed in range(21)]
        row(rule, *(1000 * median(timeit(partial(call, s, rule), number=1) for s in shops) for call in calls))


def measured(name: str, best: int) -> list[Any]:
    path = DATA / "jobshop" / f"{name}.txt"
    shop, began = railsim.read(path), time.perf_counter()
    runs = [railsim.run(shop, "bottleneck")]
    seconds = time.perf_counter() - began
    runs.append(railsim.run(shop, "tabu", time_limit=SECONDS))
    bottleneck, tabu = (judged(path, run.as_json())["makespan"] for run in runs)
    return [name, f"{len(shop.jobs)} × {shop.machines}", best, bottleneck, round(seconds, 2), tabu, peer(shop)]


def classics() -> None:
    railsim.run(railsim.generate_jobshop(3, 3), "tabu")  # compiles
    heads = ["problem", "size", "best known", "bottleneck", "its seconds"]
    heads += [f"tabu, {SECONDS} s", f"PyJobShop, {SECONDS} s"]
    tabulate(heads, (measured(name, known["makespan"]) for name, known in best_known("jobshop").items()))


if __name__ == "__main__":
    run_parts(__doc__, rules, classics)
