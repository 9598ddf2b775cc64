"""Works with their sites: new loops that lie anywhere in a section, and sets of works that have such."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from railsim.railway.clock import MILE
from railsim.railway.edits.building import Change, edits_for, new_loop_edits, new_loop_names
from railsim.railway.edits.edit import Edit, applied
from railsim.railway.edits.following import changed_times
from railsim.railway.line import Hop
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec

_KM_DIGITS = 2  # of a new loop's position


class SitedChange(NamedTuple):
    """A change to the line. A new loop has its `share` of the way along its section, and any `km`."""

    change: Change
    share: float | None = None
    km: float | None = None
    in_miles: bool = False

    @classmethod
    def loop(cls, scenario: Scenario, change: Change, share: float) -> "SitedChange":
        """Return a new loop at so much of the way from the first end of its section."""
        km = _km(scenario, (change.place[0], change.place[1]), share)
        return cls(change, share, km, scenario.notation.miles)

    def at_a_round_km(self, scenario: Scenario) -> "SitedChange":
        """Return the new loop at the nearest 100 m, if the line has km."""
        start, end = (scenario.station[name].km for name in self.change.place)
        if self.km is None or start is None or end is None or not min(start, end) < round(self.km, 1) < max(start, end):
            return self
        return self.loop(scenario, self.change, (round(self.km, 1) - start) / (end - start))

    @property
    def name(self) -> str:
        """As a sentence would have it: `a new loop at km 12.5, in Alder–Birch`."""
        if self.share is None:
            return self.change.name
        first, second = self.change.place
        if self.km is None:
            return f"a new loop {self.share:.0%} of the way from {first} to {second}".replace("%", " %", 1)
        position = f"mile {round(1000 * self.km / MILE, 2):g}" if self.in_miles else f"km {self.km:g}"
        return f"a new loop at {position} ({first}–{second})"

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        site = {} if self.share is None else {"share": round(self.share, 3), "km": self.km}
        return self.change.as_json() | site | {"cost": self.change.cost}


@dataclass(frozen=True)
class BuildLoops(Edit):
    """Build all the new loops of one section, which are in their order from its first end."""

    loops: tuple[SitedChange, ...]

    def apply(self, spec: Spec) -> Spec:
        first, second = self.loops[0].change.place
        shares = [loop.share or 0 for loop in self.loops]
        return applied(spec, loops_at(Scenario.from_spec(spec), (first, second), shares)[1])

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        return changed_times(before, after)

    def __str__(self) -> str:
        return " ".join(f"Build {loop.name}." for loop in self.loops)


def edits_for_sited(works: Iterable[SitedChange]) -> tuple[Edit, ...]:
    """Return the edits that build a set of works, in an order in which all can be built."""
    plain = []
    by_section = defaultdict(list)
    for work in sorted(works, key=lambda work: work.share or 0):
        if work.share is None:
            plain.append(work.change)
        else:
            by_section[work.change.place].append(work)
    return (*edits_for(plain), *(BuildLoops(tuple(loops)) for _, loops in sorted(by_section.items())))


def loops_at(scenario: Scenario, ends: Hop, shares: Sequence[float]) -> tuple[list[str], list[Edit]]:
    """Return the names of new loops at these rising shares of the way along a section, and the edits that add them."""
    names = new_loop_names(scenario, scenario.section[ends], len(shares))
    edits: list[Edit] = []
    behind = ends[0]
    reached = 0.0
    for name, share in zip(names, shares, strict=True):
        of_the_rest = (share - reached) / (1 - reached)
        edits += new_loop_edits(scenario, name, (behind, ends[1]), _km(scenario, ends, share), of_the_rest)
        behind = name
        reached = share
    return names, edits


def _km(scenario: Scenario, ends: Hop, share: float) -> float | None:
    start, end = (scenario.station[name].km for name in ends)
    if start is None or end is None:
        return None
    km = start + share * (end - start)
    return round(km, _KM_DIGITS if abs(end - start) >= 1 else _KM_DIGITS + 1)
