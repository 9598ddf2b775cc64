"""Priority rules: SRT, SCT and SDD of Gholami and Sotskov (2012), and a user's own."""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railsim.core.asking import name_of, note_question
from railsim.core.borrow import borrow
from railsim.core.errors import InputError
from railsim.core.jit import helper, tight_kernel
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Ints, Problem, ints
from railsim.planning.graph.mixed import Graph, MixedGraph, longest_paths, sort_and_head
from railsim.railway.layout import layout_of


class Passage(NamedTuple):
    """A train on a section, as a priority rule sees it. Times are seconds."""

    train: str
    section: str
    ready: int  # when it could enter, behind the trains that are already ahead of it
    run: int
    due: int  # when it must be through, to arrive as planned
    weight: int
    category: str


Rule = Callable[[Passage], Any]  # of two trains on a section, the one with the lower key goes first


def srt(passage: Passage) -> int:
    """Shortest release time."""
    return passage.ready


def sct(passage: Passage) -> int:
    """Shortest completion time."""
    return passage.ready + passage.run


def sdd(passage: Passage) -> int:
    """Shortest due date."""
    return passage.due


RULES: dict[str, Rule] = {rule.__name__: rule for rule in (srt, sct, sdd)}


class _Keys(NamedTuple):
    """By node."""

    key: NDArray[np.float64]
    depth: Ints  # breaks ties: how many arcs lead here without raising the key
    taken: Ints


def by_rule(problem: Problem, rule: Rule) -> Plan | Orders:
    """Order every section by a rule. Train by train, the one that ends last takes its place among the others."""
    mixed = MixedGraph(problem)
    nodes = mixed.graph.nodes
    keys_now = _asked_at_once(mixed, rule) if rule in RULES.values() else _Asker(mixed, rule)
    keys = _Keys(np.zeros(len(nodes)), *(np.zeros(len(nodes), np.int64) for _ in range(2)))
    zero_times = not (nodes["first"].all() and nodes["last"].all())
    longest_paths(mixed.graph)
    for _ in mixed.graph.trains:
        keys.key[:] = keys_now()
        _take_critical_train(mixed.graph, keys, zero_times)
    return mixed.result(Source(name_of(rule)))


def _asked_at_once(mixed: MixedGraph, rule: Rule) -> Callable[[], Any]:
    """The built-in rules only add numbers, and so take one passage of arrays."""
    nodes = mixed.graph.nodes
    columns: Any = "", "", nodes["head"], nodes["run"].copy(), ints(mixed.due), 0, ""
    return lambda: rule(Passage(*columns))


class _Asker:
    """Gives each node's key as a number. A rule is asked about a passage again only when its `ready` has changed."""

    def __init__(self, mixed: MixedGraph, rule: Rule) -> None:
        self._rule, self._heads = rule, mixed.graph.nodes["head"]
        self._layout, self._passages = layout_of(mixed.problem), self._all_passages(mixed)
        self._asked_at, self._keys = np.full(len(self._heads), -1), list[Any]([0] * len(self._heads))
        self._numbers: NDArray[np.float64] | None = np.zeros(len(self._heads))  # while all keys are numbers

    @staticmethod
    def _all_passages(mixed: MixedGraph) -> list[Passage]:
        problem, layout, nodes = mixed.problem, layout_of(mixed.problem), mixed.graph.nodes
        network, found = problem.network, []
        for op, due, section, run in zip(mixed.ops, mixed.due, nodes["section"], nodes["run"].tolist(), strict=True):
            trip, place, category = network.trip_of[op], network.resources[section], ""
            if layout:
                train = layout.scenario.trains[trip]
                place, category = layout.scenario.section[train.hops[layout.duty[op].call]].name, train.category
            weight = problem.goals[trip].weight if problem.goals else 1
            found.append(Passage(network.trips[trip], place, 0, run, int(due), weight, category))
        return found

    def __call__(self) -> Any:
        for node in np.flatnonzero(self._heads != self._asked_at).tolist():
            key = self._keys[node] = self._ask(self._passages[node]._replace(ready=int(self._heads[node])))
            if self._numbers is not None and isinstance(key, Real):
                self._numbers[node] = key
            else:
                self._numbers = None
        self._asked_at[:] = self._heads
        return self._ranks() if self._numbers is None else self._numbers

    def _ask(self, passage: Passage) -> Any:
        try:
            key = self._rule(passage)
        except Exception as error:
            note_question(error, self._rule, self._words(passage))
            raise
        if not isinstance(key, Real | tuple | str | np.bool_) or key != key:
            cause = f"gave {key!r:.60} for {self._words(passage)}"
            raise InputError(f"the rule {name_of(self._rule)} {cause}. A key is a number, a text, or a tuple of those.")
        return key

    def _words(self, passage: Passage) -> str:
        ready = self._layout.scenario.notation.clock(passage.ready) if self._layout else passage.ready
        return f"{passage.train} on {passage.section}, ready at {ready}"

    def _ranks(self) -> list[int]:
        try:
            rank = {key: n for n, key in enumerate(sorted(set(self._keys)))}
        except TypeError as error:
            raise InputError(f"the keys of the rule {name_of(self._rule)} cannot be compared: {error}.") from None
        return [rank[key] for key in self._keys]


@tight_kernel
def _take_critical_train(graph: Graph, keys: _Keys, zero_times: bool) -> None:
    """The heads are up to date before, and after."""
    g, k = borrow(graph), borrow(keys)
    for v in range(len(g.nodes)):
        k.depth[v] = 0
    if zero_times or not _rise_along_arcs(g, k):
        _make_keys_rise(g, k)
    train = g.trains[_critical_train(g, k)]
    for v in range(train.first, train.last + 1):
        _take(g, k, v)
    sort_and_head(g)


@helper
def _rise_along_arcs(g: Graph, k: _Keys) -> bool:
    """Does each train's key grow on its way, and does none fall on a section? Then no choice by keys closes a cycle."""
    for v in range(len(g.nodes)):
        node = g.nodes[v]
        if node.previous >= 0 and k.key[node.previous] >= k.key[v]:
            return False
        if (node.before >= 0 and k.key[node.before] > k.key[v]) or (node.after >= 0 and k.key[node.after] < k.key[v]):
            return False
    return True


@helper
def _raise(k: _Keys, earlier: int, later: int) -> None:
    if earlier >= 0 and later >= 0 and (k.key[earlier], k.depth[earlier]) >= (k.key[later], k.depth[later]):
        k.key[later], k.depth[later] = k.key[earlier], k.depth[earlier] + 1


@helper
def _make_keys_rise(g: Graph, k: _Keys) -> None:
    """A passage cannot go before those that it must follow, so it takes their key if that is not below its own."""
    for at in range(len(g.order)):
        v = g.order[at]
        _raise(k, g.nodes[v].previous, v)
        _raise(k, g.nodes[v].before, v)
        _raise(k, v, g.nodes[v].after)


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
