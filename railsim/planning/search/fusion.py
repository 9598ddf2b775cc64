"""The best plan that takes each train from one of two plans.

If a train's way in the second plan crosses another's way in the first, taking the one means taking the other too. The
best set that is closed under this rule is a minimum cut. So gains in unrelated parts of a long day add up.
A train that makes several trips counts as a new one wherever the two plans agree on it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.max_flow import SimpleMaxFlow

from railsim.core.problem import Ints
from railsim.planning.search.state import FOREVER, SHIFT, State


class _Spans(NamedTuple):
    resource: Ints
    start: Ints
    end: Ints
    train: Ints


def fuse(s: State, first: Ints, second: Ints, unfinished: NDArray[np.bool_] | None = None) -> Ints | None:
    """The ticks of that plan, or None if it is no cheaper than the first. Only the State's fixed facts are read.

    The second plan may be one of a part of the day. No part is taken from it that has an `unfinished` operation.
    """
    train_of = _parts(s, first, second)
    count = int(train_of[-1]) + 1
    gain = _costs(s, first, train_of) - _costs(s, second, train_of)
    differs = np.bincount(train_of[first != second], minlength=count) > 0
    if unfinished is not None:
        gain[train_of[unfinished]], differs[train_of[unfinished]] = -1 - np.abs(gain).sum(), True
    if gain.max() <= 0:
        return None
    taken, dragged = _crossings(_spans(s, first, train_of, differs), _spans(s, second, train_of, differs))
    if len(s.feeds):
        taken, dragged = np.hstack([np.array([taken, dragged]), train_of[_broken_feeds(s, first, second)]])
    source, sink, trains = count, count + 1, np.arange(count)
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(taken, dragged, np.full(len(taken), gain[gain > 0].sum() + 1))
    flow.add_arcs_with_capacity(np.full(count, source), trains, np.maximum(gain, 0))
    flow.add_arcs_with_capacity(trains, np.full(count, sink), np.maximum(-gain, 0))
    if flow.solve(source, sink) != flow.OPTIMAL:
        return None
    chosen = np.isin(trains, flow.get_source_side_min_cut())
    return np.where(chosen[train_of], second, first) if gain[chosen].sum() > 0 else None


def _broken_feeds(s: State, first: Ints, second: Ints) -> Ints:
    """Two rows: operations of the second plan, and those of the first with which they would break a feed."""
    own, other = np.repeat(np.arange(len(first)), np.diff(s.facts["feeds"])), s.feeds["other"]
    arrival, departure = np.where(s.feeds["waits"], [first[other], second[own]], [second[own], first[other]])
    broken = (arrival >= 0) & (departure >= 0) & (departure < np.minimum(arrival + s.feeds["gap"], s.feeds["limit"]))
    return np.array([own[broken], other[broken]], np.int64)


def _parts(s: State, first: Ints, second: Ints) -> Ints:
    """For each operation, a number for the part of its train that must come from one plan."""
    begins = s.facts["joint"][:-1] & (first == second)
    begins[s.trains["first"]] = True
    return np.cumsum(begins) - 1


def _costs(s: State, times: Ints, train_of: Ints) -> Ints:
    ops = np.repeat(np.arange(len(times)), np.diff(s.facts["terms"]))
    over = (times[ops] >> SHIFT) - s.terms["threshold"]
    costs = np.zeros(train_of[-1] + 1, np.int64)
    np.add.at(
        costs,
        train_of[ops],
        (s.terms["coeff"] * over + s.terms["increment"]) * ((over >= 0) & (times[ops] >= 0)),
    )
    return costs


def _spans(s: State, times: Ints, train_of: Ints, of_trains: NDArray[np.bool_]) -> _Spans:
    path, ends = np.flatnonzero(times >= 0), np.zeros_like(times)
    ends[path[:-1]] = times[path[1:]]
    ends[s.trains["last"]] = FOREVER
    uses = s.uses[: len(s.uses) - len(s.finger)]
    on_line = np.flatnonzero((times[uses["op"]] >= 0) & of_trains[train_of[uses["op"]]])
    op, resource, release = (uses[name][on_line].astype(np.int64) for name in ("op", "resource", "release"))
    return _Spans(resource, times[op], ends[op] + release, train_of[op])


def _crossings(a: _Spans, b: _Spans) -> tuple[Ints, Ints]:
    """Each train of `b` with each train of `a` that it would share a resource with."""
    ranks = np.unique(np.concatenate([a.start, a.end, b.start, b.end]), return_inverse=True)[1]
    keys = ranks + len(ranks) * np.concatenate([a.resource, a.resource, b.resource, b.resource])
    a_start, a_end, b_start, b_end = np.split(keys, np.cumsum([len(a.train), len(a.train), len(b.train)]))
    order = np.argsort(a_start)
    low = np.searchsorted(np.maximum.accumulate(a_end[order]), b_start, "right")
    counts = np.maximum(np.searchsorted(a_start[order], b_end) - low, 0)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    pairs = np.unique(np.repeat(b.train, counts) << 32 | a.train[order[np.repeat(low, counts) + within]])
    return pairs >> 32, pairs & 0xFFFFFFFF
