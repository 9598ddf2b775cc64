"""A job shop's plan file: for each machine, its jobs in order."""

from collections import Counter
from pathlib import Path

from railsim.core.jobshop import JobShop
from railsim.core.mistakes import Mistakes
from railsim.core.plan import Orders, Plan
from railsim.formats.common.entries import Entry, Name, Read
from railsim.formats.common.yaml_tree import flow, load


class _PlanFile(Entry):
    machines: list[list[Name]]


def read_plan(path: Path, shop: JobShop) -> Orders:
    """The order of jobs on each machine. InputError has all the file's mistakes."""
    mistakes = Mistakes(path)
    file = Read(_PlanFile, load(path, mistakes), 1, mistakes)
    mistakes.raise_any()
    network = shop.problem.network
    if len(file.value.machines) != shop.machines:
        file.complain(f"expected a list of jobs for each of the {shop.machines} machines.", "machines")
    orders = {}
    every = Plan(tuple(range(len(network.uses)))).orders(network)
    for machine, (names, ops) in enumerate(zip(file.value.machines, every, strict=False)):
        steps: dict[str, list[int]] = {}
        for op in ops:
            steps.setdefault(network.trains[network.train_of[op]], []).append(op)
        listed, due = Counter(name.upper() for name in names), Counter({job: len(own) for job, own in steps.items()})
        for cause, jobs in (("is missing", due - listed), ("is listed, but has no such step", listed - due)):
            for job in jobs:
                file.complain(f"machine {machine}: {job} {cause}.", "machines", machine)
        if listed == due:
            orders[machine] = tuple(steps[name.upper()].pop(0) for name in names)
    mistakes.raise_any()
    return Orders(orders)


def plan_text(shop: JobShop, plan: Plan) -> str:
    """As a plan file: the order of jobs on each machine."""
    network = shop.problem.network
    rows = (flow([network.trains[network.train_of[op]] for op in order]) for order in plan.orders(network))
    return "machines:\n" + "".join(f"  - {row}\n" for row in rows)
