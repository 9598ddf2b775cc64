"""How late each operation can start in a plan worth finding. Narrow windows leave few pairs to order."""

from railsim.core.problem import NEVER, Problem


def latest_starts(problem: Problem, cost: int | None) -> list[int]:
    """Bounds that hold in every compact plan of at most this cost. Below `soonest`, an operation is out of reach."""
    network, duration, earliest = problem.network, problem.duration.tolist(), problem.earliest.tolist()
    limits = [feed.limit for feed in problem.live_feeds if feed.limit < NEVER]
    horizon = max(earliest + limits) + sum(feed.gap for feed in problem.live_feeds)
    horizon += sum(
        length + max((release for _, release in uses), default=0)
        for length, uses in zip(duration, network.uses, strict=True)
    )
    latest = [min(horizon, bound) for bound in problem.latest.tolist()]
    for op, threshold, coeff, increment in problem.costs if cost is not None else ():
        others = 0 if problem.worst_counts else problem.lower_bound - problem.least_costs[network.trip_of[op]]
        room = (cost or 0) - others - increment
        if room < 0 or coeff:
            latest[op] = min(latest[op], threshold - 1 if room < 0 else threshold + room // coeff)
    for op in reversed(range(len(latest))):
        if network.successors[op]:
            possible = (latest[s] for s in network.successors[op] if latest[s] >= problem.soonest[s])
            latest[op] = min(latest[op], max(possible, default=-NEVER) - duration[op])
    for op, before in enumerate(network.predecessors):
        if not network.uses[op]:  # nothing can keep it waiting
            latest[op] = min(latest[op], max([earliest[op], *(latest[p] + duration[p] for p in before)]))
    return latest
