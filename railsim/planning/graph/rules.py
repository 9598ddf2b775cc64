"""The priority rules SRT, SCT and SDD of Gholami and Sotskov (2012)."""

from typing import NamedTuple

import numpy as np

from railsim.core.jit import helper, tight_kernel
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Ints, Problem, ints
from railsim.planning.borrow import borrow
from railsim.planning.graph.mixed import Graph, MixedGraph, sort_and_head


class _Keys(NamedTuple):
    """By node. A key is `offset`, plus the head if the rule uses heads."""

    offset: Ints
    key: Ints
    depth: Ints  # breaks ties: how many arcs lead here without raising the key
    taken: Ints


def by_rule(problem: Problem, rule: str) -> Plan | Orders:
    """Order every section by one of the paper's priority rules: srt, sct or sdd."""
    mixed = MixedGraph(problem)
    nodes = mixed.graph.nodes
    run = nodes["run"].copy()
    offset = {"srt": 0 * run, "sct": run, "sdd": ints(mixed.due)}[rule]
    keys = _Keys(offset, *(np.zeros(len(run), np.int64) for _ in range(3)))
    _take_all(mixed.graph, keys, rule != "sdd", not (nodes["first"].all() and nodes["last"].all()))
    return mixed.result(Source(rule))


@tight_kernel
def _take_all(graph: Graph, keys: _Keys, with_heads: bool, zero_times: bool) -> None:
    g, k = borrow(graph), borrow(keys)
    for _ in range(len(g.trains)):
        sort_and_head(g)
        for v in range(len(g.nodes)):
            k.key[v], k.depth[v] = k.offset[v] + with_heads * g.nodes[v].head, 0
        if zero_times:
            _measure_depths(g, k)
        train = g.trains[_critical_train(g, k)]
        for v in range(train.first, train.last + 1):
            _take(g, k, v)
    sort_and_head(g)


@helper
def _deepen(k: _Keys, earlier: int, later: int) -> None:
    if earlier >= 0 and later >= 0 and k.key[earlier] == k.key[later]:
        k.depth[later] = max(k.depth[later], k.depth[earlier] + 1)


@helper
def _measure_depths(g: Graph, k: _Keys) -> None:
    """With running times of 0, keys tie along arcs, and "first on a tie" alone could close a cycle."""
    for at in range(len(g.order)):
        v = g.order[at]
        _deepen(k, g.nodes[v].previous, v)
        _deepen(k, g.nodes[v].before, v)
        _deepen(k, v, g.nodes[v].after)


@helper
def _critical_train(g: Graph, k: _Keys) -> int:
    critical, latest = -1, -1
    for train in range(len(g.trains)):
        last = g.trains[train].last
        if not k.taken[last] and g.nodes[last].head + g.nodes[last].run > latest:
            critical, latest = train, g.nodes[last].head + g.nodes[last].run
    return critical


@helper
def _take(g: Graph, k: _Keys, v: int) -> None:
    """Make the node part of its section's chain, which splits its gap in two."""
    node = g.nodes[v]
    k.taken[v] = 1
    for at in range(g.member_at[node.section], g.member_at[node.section + 1]):
        u = g.members[at]
        if not k.taken[u] and g.nodes[u].before == node.before:
            if (k.key[v], k.depth[v]) <= (k.key[u], k.depth[u]):
                g.nodes[u].before = v
            else:
                g.nodes[u].after = v
    if node.before >= 0:
        g.nodes[node.before].after = v
    if node.after >= 0:
        g.nodes[node.after].before = v
