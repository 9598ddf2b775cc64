"""The plans that knots start from: the best one, and on a busy line some others that differ much from it."""

from collections import defaultdict

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.fusion import fuse
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.replica import Found, Replica
from railsim.planning.search.state import State

_APART = 0.5  # by which share of their excess, trip by trip, the plans differ at first. At the end, by none
_NEAR = 0.2  # the pull of a train that is close behind, against one that waits


class Contender:
    """A plan, with its excess and links by trip. Closures count as trips."""

    def __init__(self, incumbent: Incumbent, times: Ints) -> None:
        self.excess = np.pad(incumbent.excess(times), (0, len(incumbent.problem.closures)))
        self.found, self.links = incumbent.model.best, _links(incumbent.state)
        usual = np.percentile(self.excess[self.excess > 0], 90) if self.excess.any() else 0
        self.capped = np.minimum(self.excess, usual)  # a train that waits half a day must not draw all the work


class Contenders:
    """`plans` has at most `most`, in order of cost. The first is the incumbent's, and its model holds that."""

    def __init__(self, incumbent: Incumbent, most: int) -> None:
        self._incumbent, self.most, self.plans = incumbent, most, [Contender(incumbent, incumbent.best.times)]

    def draw(self) -> Contender:
        """At random, but rather a good one."""
        return self.plans[min(self._incumbent.random.randrange(len(self.plans)) for _ in range(2))]

    def load(self, replica: Replica, plan: Contender) -> None:
        """From any thread. Copying is far quicker than loading."""
        if plan is self.plans[0]:
            replica.copy(self._incumbent.model)
        else:
            replica.load(plan.found.times)

    def offer(self, found: Found, parent: Contender) -> None:
        """It competes with the plans so far, and so do its parent and the best plan with its better parts."""
        own, kept = self._incumbent, list[Contender]()
        fused = (fuse(own.state, plan.found.times, found.times) for plan in dict.fromkeys((parent, self.plans[0])))
        new = [Contender(own, times) for times in fused if times is not None]
        if len(self.plans) < self.most or found.beats(self.plans[-1].found):
            new.append(Contender(own, found.times))
        if not new:
            return
        apart = _APART * (1 - own.budget.used(own.steps))
        for plan in sorted([*self.plans, *new], key=lambda plan: plan.found[:3]):
            if all(np.abs(plan.excess - other.excess).sum() > apart * other.excess.sum() for other in kept):
                kept.append(plan)
        self.plans = kept[: self.most]
        own.take(kept[0].found)
        own.model.load(kept[0].found.times)


def _links(s: State) -> dict[int, dict[int, float]]:
    """By trip: the others that it waits for, keeps waiting or closely follows, with their pull."""
    events, trip_of = s.events, s.facts["trip"]
    uses = s.uses[: len(s.uses) - len(s.finger)]
    uses = uses[events["time"][uses["op"]] >= 0]
    ahead, behind = uses["op"], s.uses["op"][uses["after"]]
    gap = events["time"][behind] - events["time"][events["next"][ahead]]
    near = (behind >= 0) & (gap < 3 * s.totals["typical"][0])
    waiting = np.flatnonzero((events["time"] >= 0) & (events["blocker"] >= 0))
    links = defaultdict[int, dict[int, float]](dict)
    for pull, first, second in ((_NEAR, ahead[near], behind[near]), (1.0, events["blocker"][waiting], waiting)):
        for a, b in sorted(set(zip(trip_of[first].tolist(), trip_of[second].tolist(), strict=True))):
            links[a][b] = links[b][a] = pull
    return links
