"""The shifting bottleneck procedure of Adams, Balas and Zawack (1988)."""

import numpy as np

from railsim.core.borrow import borrow
from railsim.core.jit import tight_kernel
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Ints, Problem
from railsim.planning.budget import Budget
from railsim.planning.graph import one_machine
from railsim.planning.graph.mixed import Graph, MixedGraph, arc, chain, follow, longest_paths

_ROUNDS = 3  # of re-optimisation after each bottleneck; after the last one, until nothing improves
_EFFORT = 300_000  # a one-machine problem of n jobs gets this many nodes over n²


def shifting_bottleneck(problem: Problem, budget: Budget) -> Plan | Orders:
    """If the time runs out, the sections that are left take their trains in the order of their heads."""
    mixed = MixedGraph(problem)
    graph = mixed.graph
    sections = dict(enumerate(np.split(graph.members, graph.member_at[1:-1])))
    left = {section: nodes for section, nodes in sections.items() if len(nodes) > 1}
    fixed: list[int] = []
    longest_paths(graph)
    while left and budget.used() < 1:
        solved = {section: _best_order(graph, nodes) for section, nodes in left.items() if budget.used() < 1}
        if not solved:
            break
        worst = max(solved, key=lambda section: solved[section][0])
        chain(graph, solved[worst][1])
        longest_paths(graph)
        del left[worst]
        fixed.append(worst)
        for _ in range(_ROUNDS if left else 10 * _ROUNDS):
            before = _cost(graph)
            values = {section: _reoptimise(graph, sections[section]) for section in fixed if budget.used() < 1}
            fixed.sort(key=lambda section: -values.get(section, 0))
            if _cost(graph) >= before:
                break
    follow(graph, graph.order[np.argsort(graph.nodes["head"][graph.order], kind="stable")])
    return mixed.result(Source("bottleneck"))


def _cost(graph: Graph) -> int:
    return int((graph.nodes["head"] + graph.nodes["tail"]).max())


def _best_order(graph: Graph, nodes: Ints) -> tuple[int, Ints]:
    delay = np.empty(len(nodes) ** 2, np.int64)
    _delays(graph, nodes, delay, np.empty(len(graph.nodes), np.int64))
    head, hold, tail = (graph.nodes[name][nodes] for name in ("head", "hold", "tail"))
    value, sequence = one_machine.solve(head, hold, tail, delay.reshape(len(nodes), -1), 3 + _EFFORT // len(delay))
    return value, nodes[sequence]


def _reoptimise(graph: Graph, nodes: Ints) -> int:
    """Order one section afresh, given all others. The old order stays if the new one is worse."""
    cost, old = _cost(graph), nodes[np.argsort(graph.nodes["place"][nodes])]
    graph.nodes["before"][nodes] = graph.nodes["after"][nodes] = -1
    longest_paths(graph)
    value, new = _best_order(graph, nodes)
    chain(graph, new if value <= cost else old)
    longest_paths(graph)
    return value


@tight_kernel
def _delays(graph: Graph, nodes: Ints, delay: Ints, distance: Ints) -> None:
    """The longest path from each of the nodes to each other one, or −1."""
    g, last = borrow(graph), 0
    for v in nodes:
        last = max(last, g.nodes[v].place)
    for i, source in enumerate(nodes):
        distance[:] = -1
        distance[source] = 0
        for at in range(g.nodes[source].place, last):
            v = g.order[at]
            node = g.nodes[v]
            if distance[v] >= 0 and node.next >= 0:
                distance[node.next] = max(distance[node.next], distance[v] + node.step)
            if distance[v] >= 0 and node.after >= 0:
                distance[node.after] = max(distance[node.after], distance[v] + arc(g, v, node.after))
        for j, target in enumerate(nodes):
            delay[i * len(nodes) + j] = -1 if i == j else distance[target]
