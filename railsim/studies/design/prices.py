"""The works that a design may choose among, with their costs."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from railsim.formats.common.text import File
from railsim.formats.options_file import read_options
from railsim.railway.edits.building import KINDS, Change, candidates, way_to_double
from railsim.railway.scenario import Scenario

_COSTS = {"signal": 1, "lengthen": 3, "loop": 5, "track": 5, "new-loop": 8}  # invented, and in no currency
_DOUBLE_PER_KM = 6
_LEAST_FOR_DOUBLE = 10
_SECONDS_PER_KM = 60  # of running, for a section whose length is not known
DEFAULT_COSTS = (
    f"The costs are railsim's own, in no currency: a signal {_COSTS['signal']}, a longer track {_COSTS['lengthen']}, "
    f"a loop or one more track at a station {_COSTS['loop']}, a new loop {_COSTS['new-loop']}, "
    f"and double track {_DOUBLE_PER_KM} a km, but at least {_LEAST_FOR_DOUBLE}."
)


def priced_changes(scenario: Scenario, options: File | None) -> list[Change]:
    """Return those of a file of options, or else all that can be built, at the default costs."""
    if options:
        return read_options(Path(options), scenario)
    return [change._replace(cost=_default_cost(scenario, change)) for change in candidates(scenario, KINDS)]


def _default_cost(scenario: Scenario, change: Change) -> int:
    if change.kind in _COSTS:
        return _COSTS[change.kind]
    return max(
        _LEAST_FOR_DOUBLE, round(_DOUBLE_PER_KM * sum(_lengths(scenario, way_to_double(scenario, *change.place))))
    )


def _lengths(scenario: Scenario, way: list[str]) -> Iterator[float]:
    """Yield the km of each section. Where they are not known, the quickest train's minutes stand for them."""
    for section in map(scenario.section.__getitem__, pairwise(way)):
        runs = (pair for train in scenario.trains for pair in zip(train.hops, train.run, strict=True))
        times = (time for hop, time in runs if hop in section.hops)
        yield section.km or min(times, default=0) / _SECONDS_PER_KM
