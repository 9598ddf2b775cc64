"""A job shop's plan file: for each machine, its jobs in order."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from railsim.core.jobshop import JobShop
from railsim.core.plan import Orders, Plan
from railsim.formats.common.entries import EntryReader
from railsim.formats.common.yaml_tree import flow, load
from railsim.railway.spec.entry import Entry, key
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.values import NAME, list_of


@dataclass(frozen=True, kw_only=True, repr=False)
class _PlanFile(Entry):
    machines: tuple[tuple[str, ...], ...] = key(list_of(list_of(NAME)), required=True)


def read_plan(path: Path, shop: JobShop) -> Orders:
    """The order of jobs on each machine. InputError has all the file's mistakes."""
    findings = Findings(path)
    file = EntryReader(findings).entry(_PlanFile, load(path, findings))
    findings.raise_any()
    network = shop.problem.network
    if len(file.machines) != shop.machines:
        findings.complain(file, f"expected a list of jobs for each of the {shop.machines} machines.", "machines")
    orders = {}
    every = Plan(tuple(range(len(network.uses)))).orders(network)
    for machine, (names, ops) in enumerate(zip(file.machines, every, strict=False)):
        steps: dict[str, list[int]] = {}
        for op in ops:
            steps.setdefault(network.trains[network.train_of[op]], []).append(op)
        listed, due = Counter(name.upper() for name in names), Counter({job: len(own) for job, own in steps.items()})
        for cause, jobs in (("is missing", due - listed), ("is listed, but has no such step", listed - due)):
            for job in jobs:
                findings.complain(file, f"machine {machine}: {job} {cause}.", "machines", machine)
        if listed == due:
            orders[machine] = tuple(steps[name.upper()].pop(0) for name in names)
    findings.raise_any()
    return Orders(orders)


def plan_text(shop: JobShop, plan: Plan) -> str:
    """As a plan file: the order of jobs on each machine."""
    network = shop.problem.network
    rows = (flow([network.trains[network.train_of[op]] for op in order]) for order in plan.orders(network))
    return "machines:\n" + "".join(f"  - {row}\n" for row in rows)
