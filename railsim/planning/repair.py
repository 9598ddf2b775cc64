"""Making orders run that ignored the stations' tracks."""

from dataclasses import replace

import numpy as np

from railsim.core.errors import NoPlanError
from railsim.core.plan import Orders, Plan
from railsim.core.problem import NEVER, Problem, ints
from railsim.planning.graph.mixed import MixedGraph
from railsim.planning.search.build import Builder, by_departure, load_times, plan_of
from railsim.planning.search.state import SECOND, new_state

_ATTEMPTS = 100


def repair(problem: Problem, draft: Plan | Orders) -> Plan:
    """Insert the trains one by one, none earlier on any section than the draft has it, and compact.

    A train keeps the draft's times, and so its place in the orders, wherever the tracks allow.
    """
    mixed = MixedGraph(problem)
    mixed.load(draft)
    state, scratch = new_state(problem)
    nodes, ops, earliest = mixed.graph.nodes, ints(mixed.ops), state.facts["earliest"]
    rank = np.lexsort((nodes["place"], nodes["head"])).argsort()
    wanted = nodes["head"] * SECOND + SECOND // 4 + np.minimum(8 * rank, SECOND // 8)
    true_earliest, free = earliest.copy(), problem.latest[ops] >= NEVER
    earliest[ops[free]] = wanted[free]
    starts = dict(zip(nodes["train"][::-1].tolist(), rank[::-1].tolist(), strict=True))
    builder = Builder(problem, state, scratch, sorted(by_departure(problem), key=lambda t: starts.get(t, -1)), 0)
    for attempt in range(_ATTEMPTS):
        if attempt == _ATTEMPTS // 10:  # the draft's times do not go with the bounds on starts
            earliest[:] = true_earliest
        if builder.attempt():
            earliest[:] = true_earliest
            load_times(state, scratch, scratch.best.copy())
            return replace(plan_of(problem, scratch.best), source=draft.source._replace(repaired=True))
    raise NoPlanError(proven=False)
