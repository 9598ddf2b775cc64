"""The mixed graph. A node is a train's passage through a section; arcs say who goes first.

The undirected edges are never built. A node knows the nodes `before` and `after` it on its section. Where a section is
ordered they form a chain; a node that is still undecided points at the two ends of its gap in that chain.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from typing import Any, NamedTuple

import numpy as np

from railsim.core.borrow import Records, borrow, record
from railsim.core.jit import helper, tight_kernel
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import NEVER, Ints, PassageOps, Problem, ints, offsets
from railsim.railway.layout import layout_of

NO_TAIL = -4 * NEVER
# Times count from a node's start: `run` to its end, `hold` until the next train may enter, `step` to the train's next
# node. `head` is its earliest start, `tail` the longest way from there to a cost; `own_tail` is that cost's own share.
# `place` is its index in the topological order, and `rank` among the `members` of its section.
# Nodes of one `way` other than 0 follow each other a block apart: `first` and `last` are the times in their end blocks.
NODE = record(
    "head tail release run hold step own_tail first last", "train previous next before after place section rank way"
)
TRAIN = record("weight first last")
SORTING = record("", "waiting child sibling")


class Graph(NamedTuple):
    """The mixed graph as arrays: a node for each train on each section."""

    nodes: Records
    trains: Records  # the trips that have nodes
    order: Any  # the nodes in a topological order
    sorting: Records
    member_at: Ints  # section `s` has the nodes `members[member_at[s] : member_at[s + 1]]`
    members: Ints


@dataclass(frozen=True)
class GraphOrders(Orders):
    """Orders that come from a mixed graph."""

    sequence: tuple[int, ...] = field(default=(), repr=False)  # its nodes, in an order that agrees with all arcs


class MixedGraph:
    """Each train takes its quickest path, and the other track only where a closure is in its way as written.

    An operation with several resources is ordered by its first.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._duration = problem.duration.tolist()
        self._paths = _quickest_paths(problem)
        self._last_cost = {problem.network.trip_of[cost.operation]: cost for cost in self._costs_on_paths()}
        self.ops: list[int] = []  # for each node
        self._passages: list[PassageOps] = []  # for each node
        self.due: list[int] = []  # for each node: when it must end for the train to arrive as planned
        self._members: list[list[int]] = [[] for _ in problem.network.resources]
        self._rows: list[tuple[int, ...]] = []
        trains = [row for train in range(len(self._paths)) for row in self._add_train(train)]
        self.graph = Graph(
            np.array(self._rows, NODE),
            np.array(trains, TRAIN),
            np.arange(len(self.ops), dtype=np.int32),
            np.zeros(len(self.ops), SORTING),
            offsets(self._members),
            ints(node for row in self._members for node in row),
        )

    def _costs_on_paths(self) -> list[Any]:
        on_path = {op for path in self._paths for op in path}
        return sorted(cost for cost in self.problem.costs if cost.operation in on_path)

    def _add_train(self, train: int) -> list[tuple[int, int, int]]:
        """Add a node for each of the train's passages. Returns a TRAIN for each of its trips."""
        problem, path = self.problem, self._paths[train]
        offset = dict(zip(path, accumulate(problem.duration[path].tolist(), initial=0), strict=False))
        passages, first = problem.network.passages(path), len(self.ops)
        self._passages += passages
        self.ops += [passage.operations[0] for passage in passages]
        nodes, rows = range(first, len(self.ops)), []
        for trip, group in groupby(nodes, key=lambda node: problem.network.trip_of[self.ops[node]]):
            own, cost = list(group), self._last_cost.get(trip)
            planned = (
                problem.goals[trip].due if problem.goals else cost.threshold if cost else problem.soonest[path[-1]]
            )
            arrival = offset[cost.operation if cost else path[-1]]
            for node in own:
                to_come = arrival - offset[self.ops[node]]
                own_tail = to_come - cost.threshold if cost and node == own[-1] else NO_TAIL
                self.due.append(planned - to_come + self._add_node(train, node, nodes, offset, own_tail))
            rows.append((max(cost.coeff, cost.increment > 0) if cost else 0, own[0], own[-1]))
        for node in reversed(nodes[:-1] if len(rows) > 1 else ()):  # in time for its later trips, too
            self.due[node] = min(self.due[node], self.due[node + 1] - self._times(self._passages[node + 1], offset)[0])
        return rows

    def _add_node(self, train: int, node: int, nodes: range, offset: dict[int, int], own_tail: int) -> int:
        """`offset` has each operation's least time from the train's start. Returns the node's running time."""
        op, (section, headway, _) = self.ops[node], self._passages[node]
        run, first_block, last_block, way = self._times(self._passages[node], offset)
        previous, following = (other if other in nodes else -1 for other in (node - 1, node + 1))
        step = run if following < 0 else offset[self.ops[following]] - offset[op]
        times = 0, 0, self.problem.soonest[op], run, run + headway, step, own_tail, first_block, last_block
        self._rows.append((*times, train, previous, following, -1, -1, node, section, len(self._members[section]), way))
        self._members[section].append(node)
        return run

    def _times(self, passage: PassageOps, offset: dict[int, int]) -> tuple[int, int, int, int]:
        """The time of a whole passage, the times in its first and its last block, and its way."""
        ops = passage.operations
        start, end = offset[ops[0]], offset[ops[-1]] + self._duration[ops[-1]]
        blocks = self._blocks(passage) if len(ops) > 1 else []
        if len(blocks) < 2 or len(dict(blocks)) < len(blocks):  # nobody follows a train that turns back at a halt
            return end - start, end - start, end - start, 0
        return end - start, offset[blocks[1][1]] - start, end - offset[blocks[-1][1]], blocks[0][0] + 1

    def _blocks(self, passage: PassageOps) -> list[tuple[int, int]]:
        """The turns that a passage takes: each a resource, and an operation."""
        turns = self.problem.network.turns
        return list(dict.fromkeys(turn for op in passage.operations for turn in turns[op]))

    def exclusive_sections(self) -> list[list[int]]:
        """The nodes of each section that holds one train at a time."""
        used = ({resource for v in nodes for resource, _ in self._blocks(self._passages[v])} for nodes in self._members)
        return [nodes for nodes, resources in zip(self._members, used, strict=True) if len(resources) == 1]

    def twin(self) -> Graph:
        """A copy for another worker."""
        return Graph._make(array.copy() for array in self.graph)

    def load(self, plan: Plan | Orders) -> None:
        """Order every section as the plan does."""
        if isinstance(plan, Orders):
            assert isinstance(plan, GraphOrders), "only the methods on this graph leave orders open"
            follow(self.graph, ints(plan.sequence))
            return
        rank = np.zeros(len(self.problem.duration), np.int64)
        events = ints(plan.events)
        rank[events] = np.arange(len(events)) + len(events) * self.problem.network.flat.train[events]
        rank = np.maximum.accumulate(rank) % len(events)  # off the plan's path: as the train's operation before
        follow(self.graph, np.argsort(rank[self.ops], kind="stable"))

    def result(self, source: Source) -> Plan | Orders:
        """The orders, once all are decided. Where they leave nothing open, that is a whole plan."""
        nodes = self.graph.nodes
        order = self.graph.order[np.argsort(nodes["head"][self.graph.order], kind="stable")].tolist()
        if (layout := layout_of(self.problem)) and not layout.plain:
            orders = defaultdict(list)
            for node in order:
                for resource, turn in self._blocks(self._passages[node]):
                    orders[resource].append(turn)
            return GraphOrders(
                {resource: tuple(ops) for resource, ops in orders.items()},
                source,
                barred=layout.barred(),
                sequence=tuple(order),
            )
        rank, keyed = {self.ops[node]: n for n, node in enumerate(order)}, list[tuple[int, int]]()
        for path in self._paths:
            keyed += zip(accumulate((rank.get(op, -1) for op in path), max), path, strict=True)
        return Plan(tuple(op for _, op in sorted(keyed)), source)


def _quickest_paths(problem: Problem) -> list[list[int]]:
    ends, predecessors = (problem.soonest + problem.duration).tolist(), problem.network.predecessors
    for op in layout.barred() if (layout := layout_of(problem)) else ():
        ends[op] = 2 * NEVER
    paths = [[end - 1] for end in problem.network.first[1:]]
    for path in paths:
        while before := predecessors[path[-1]]:
            path.append(min(before, key=ends.__getitem__))
        path.reverse()
    return paths


def chain(graph: Graph, nodes: Ints) -> None:
    """Fix the order of one section."""
    graph.nodes["before"][nodes[:1]] = graph.nodes["after"][nodes[-1:]] = -1
    graph.nodes["before"][nodes[1:]], graph.nodes["after"][nodes[:-1]] = nodes[:-1], nodes[1:]


def follow(graph: Graph, order: Ints) -> None:
    """Order every section as its nodes come in a sequence that keeps each train's own order."""
    nodes = graph.nodes
    grouped = order[np.argsort(nodes["section"][order], kind="stable")]
    chain(graph, grouped)
    ends = np.flatnonzero(np.diff(nodes["section"][grouped]))
    nodes["after"][grouped[ends]] = nodes["before"][grouped[ends + 1]] = -1
    longest_paths(graph)


@tight_kernel
def longest_paths(graph: Graph) -> None:
    """Sort the nodes, and compute all heads and tails."""
    g = borrow(graph)
    sort_and_head(g)
    update_tails(g, len(g.order) - 1)


@helper
def arc(g: Graph, earlier: int, later: int) -> int:
    """The length of an arc on a section. A train needs no headway behind itself, and follows another a block apart."""
    a, b = g.nodes[earlier], g.nodes[later]
    if a.train == b.train:
        return 0
    if a.way and a.way == b.way:
        return max(a.first, a.run - b.run + b.last) + a.hold - a.run
    return a.hold


@helper
def head_of(g: Graph, v: int) -> int:
    """The earliest start of a node, given those of the nodes before it."""
    node = g.nodes[v]
    head = node.release
    if node.previous >= 0:
        head = max(head, g.nodes[node.previous].head + g.nodes[node.previous].step)
    if node.before >= 0:
        head = max(head, g.nodes[node.before].head + arc(g, node.before, v))
    return head


@helper
def update_heads(g: Graph, place: int) -> None:
    """From this place of the order on. No node may be in a gap."""
    for at in range(place, len(g.order)):
        g.nodes[g.order[at]].head = head_of(g, g.order[at])


@helper
def update_tails(g: Graph, place: int) -> None:
    """From this place of the order back. No node may be in a gap."""
    for at in range(place, -1, -1):
        v = g.order[at]
        node = g.nodes[v]
        tail = node.own_tail
        if node.next >= 0:
            tail = max(tail, node.step + g.nodes[node.next].tail)
        if node.after >= 0:
            tail = max(tail, arc(g, v, node.after) + g.nodes[node.after].tail)
        node.tail = tail


@helper
def _reached(g: Graph, v: int, count: int) -> int:
    g.sorting[v].waiting -= 1
    if g.sorting[v].waiting:
        return count
    g.order[count] = v
    return count + 1


@helper
def sort_and_head(g: Graph) -> None:
    """Kahn's algorithm. `child` and `sibling` list the nodes whose `before` is a given one."""
    for v in range(len(g.nodes)):
        node = g.nodes[v]
        node.head, g.sorting[v].child = 0, -1
        g.sorting[v].waiting = 1 + (node.previous >= 0) + (node.before >= 0)
    for v in range(len(g.nodes)):
        node = g.nodes[v]
        if node.before >= 0:
            g.sorting[v].sibling, g.sorting[node.before].child = g.sorting[node.before].child, v
        if node.after >= 0:
            g.sorting[node.after].waiting += 1
    count = at = 0
    for v in range(len(g.nodes)):
        count = _reached(g, v, count)
    while at < count:
        v = g.order[at]
        node = g.nodes[v]
        node.place, node.head = at, max(node.head, head_of(g, v))
        if node.next >= 0:
            count = _reached(g, node.next, count)
        if node.after >= 0:
            g.nodes[node.after].head = max(g.nodes[node.after].head, node.head + arc(g, v, node.after))
            count = _reached(g, node.after, count)
        child = g.sorting[v].child
        while child >= 0:
            count, child = _reached(g, child, count), g.sorting[child].sibling
        at += 1
