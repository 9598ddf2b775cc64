"""Finding the paths of one more train in the gaps that the others leave."""

from collections import defaultdict

from railsim.core.problem import Ints
from railsim.planning.search.gaps import Gaps, Timeline
from railsim.planning.search.state import SHIFT
from railsim.railway.scenario import Scenario
from railsim.results.compression import Window

_LOOK_AHEAD = 2 * 3600  # seconds beyond twice a train's own time, in which other trains are first looked at


class GapSearch:
    """Finds the paths of a scenario's one train in the gaps of a timeline, for departures within a window.

    A path is given by each operation's ticks. Other trains are looked at only up to a horizon, which grows as needed.
    """

    def __init__(self, timeline: Timeline, alone: Scenario, window: Window) -> None:
        self._timeline = timeline
        self._problem = alone.problem.minimising("completion")
        self._origin = alone.layout.visits[0][0]
        self._start = window[0]
        self._look(window[1] + 2 * (alone.trains[0].due - window[0]) + _LOOK_AHEAD)

    def _look(self, horizon: int) -> None:
        """Look at the other trains up to a second."""
        uses = self._problem.network.uses
        headway = max((release for held in uses for _, release in held), default=0)
        seen = self._start - headway, horizon + headway
        along = {resource: op for op, held in reversed(list(enumerate(uses))) for resource, _ in held[:1]}
        self._horizon = horizon
        self._timeline.make_way(along, *seen)
        self.ticks = self._timeline.ticks(*seen)  # of the timeline's events
        taken = self._timeline.taken(self.ticks, {resource for held in uses for resource, _ in held}, *seen)
        self.gaps = Gaps(self._problem, taken, [*self._origin.arrivals, *self._origin.entries])
        self.starts = defaultdict[int, list[int]](list)  # by resource: the ticks at which others take it
        for each in self.gaps.taken:
            self.starts[each.resource].append(each.start)

    def first(self, start: int, end: int) -> Ints | None:
        """Return the path that leaves from second `start` to `end` and arrives first, if there is any.

        Trains beyond the horizon can only be in the way, so that need grow only if a path reaches it.
        """
        while (times := self.gaps.first(start, end)) is not None and times.max() >> SHIFT >= self._horizon:
            self._look(2 * (int(times.max()) >> SHIFT) - self._start + 1)
        return times
