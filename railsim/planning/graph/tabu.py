"""Tabu search on all workers: short walks, each restarted between two of the best plans found."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Ints, Problem
from railsim.planning.budget import Budget
from railsim.planning.graph.mixed import Graph, MixedGraph, follow, longest_paths
from railsim.planning.graph.tabu_moves import new_work, walk

_IDLE_ROUNDS = 30  # with no limit given, the search ends after this many rounds without a better plan
_WALK = 60  # steps of one walk, for each node
_ELITE = 6  # plans kept at first; two are left at the end
_FAR, _NEAR = 3.0, 0.02  # how far trains are slid at a restart, in mean running times
_ALIKE = 0.005  # two plans count as one if their heads differ by less than this share of the timetable's length


class _Elite(NamedTuple):
    cost: int
    heads: Ints
    places: Ints


class _Walker:
    def __init__(self, graph: Graph, worst_counts: bool, seed: int) -> None:
        self._graph, self._work = graph, new_work(graph, worst_counts, seed)

    def run(self, order: Ints, steps: int, budget: Budget, bound: int) -> tuple[_Elite, int]:
        graph, work = self._graph, self._work
        follow(graph, order)
        work.status["best"], work.status["iteration"] = 2**62, work.status["iteration"] + 1000
        done, batch = 0, max(10, 200_000 // len(order))
        walk(graph, work, 0)
        while done < steps and work.status["best"][0] > bound and budget.used() < 1:
            walk(graph, work, min(batch, steps - done))
            done = min(done + batch, steps)
        follow(graph, work.best_order)
        return _Elite(int(work.status["best"][0]), graph.nodes["head"].copy(), graph.nodes["place"].copy()), done


def tabu_search(problem: Problem, budget: Budget, start: Plan | Orders) -> Plan | Orders:
    """The best orders on the sections that are found from `start` within the budget."""
    mixed = MixedGraph(problem)
    mixed.load(start)
    if not mixed.ops:
        return mixed.result(Source("tabu"))
    chance, bound = random.Random(budget.seed), _lower_bound(mixed)
    walkers = [_Walker(mixed.twin(), problem.worst_counts, chance.getrandbits(63)) for _ in range(budget.workers)]
    length = max(200, _WALK * len(mixed.ops) // (1 if problem.worst_counts else 8))
    elite = [walkers[0].run(mixed.graph.order, 0, budget, bound)[0]]
    steps = rounds = last_gain = 0
    with ThreadPoolExecutor(budget.workers) as pool:
        while budget.used(steps) < 1 and elite[0].cost > bound:
            if budget.open_ended and rounds > _IDLE_ROUNDS + 2 * last_gain:
                break
            left = math.inf if budget.iterations is None else budget.iterations - steps
            share, best = int(min(length, -(-left // budget.workers) if left < math.inf else left)), elite[0].cost
            room = 2 + round((_ELITE - 2) * (1 - (budget.used(steps) if not budget.open_ended else 0)))
            starts = [_restart(mixed.graph, elite, rounds, room, chance) for _ in walkers]
            for found, done in pool.map(lambda w, order, n=share: w.run(order, n, budget, bound), walkers, starts):
                elite, steps = _admit(elite if rounds else elite[:1], found, room), steps + done
            rounds += 1
            last_gain = rounds if elite[0].cost < best else last_gain
            budget.report(steps, elite[0].cost)
    follow(mixed.graph, np.argsort(elite[0].places))
    return mixed.result(Source("tabu", lower_bound=bound, steps=steps))


def _lower_bound(mixed: MixedGraph) -> int:
    """Where the worst train counts: no section can do better than to work without a break."""
    bound = mixed.problem.lower_bound
    if mixed.problem.worst_counts:
        graph = mixed.twin()
        graph.nodes["before"] = graph.nodes["after"] = -1
        longest_paths(graph)
        for nodes in (graph.nodes[members] for members in mixed.exclusive_sections()):
            bound = max(bound, int(nodes["head"].min() + nodes["run"].sum() + (nodes["tail"] - nodes["run"]).min()))
    return bound


def _restart(graph: Graph, elite: list[_Elite], rounds: int, room: int, chance: random.Random) -> Ints:
    """A plan between two good ones: nodes in the order of a weighted mean of their heads, which keeps common arcs.

    Each train is also slid by a random time, far while the elite is not full.
    """
    a, b = chance.sample(elite, 2) if len(elite) >= room else (elite[0], elite[0])
    weight, trains = chance.uniform(0.3, 0.7), graph.nodes["train"]
    spread = float(graph.nodes["run"].mean()) * (0 if not rounds else _NEAR if a is not b else _FAR)
    slide = np.array([chance.gauss(0, spread) for _ in range(trains.max() + 1)])
    return np.lexsort((a.places, weight * a.heads + (1 - weight) * b.heads + slide[trains]))


def _admit(elite: list[_Elite], found: _Elite, room: int) -> list[_Elite]:
    """The best plans, of which no two are nearly the same."""
    kept: list[_Elite] = []
    for plan in sorted([found, *elite], key=lambda plan: plan.cost):
        if all(np.abs(plan.heads - other.heads).mean() > _ALIKE * np.ptp(plan.heads) for other in kept):
            kept.append(plan)
    return kept[:room]
