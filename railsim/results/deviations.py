"""How far a run strays from the times that are written."""

from collections.abc import Mapping, Sequence

from railsim.railway.scenario import Scenario
from railsim.results.calls import Call
from railsim.results.run import Miss


def worst_deviations(calls: Mapping[str, Sequence[Call]], scenario: Scenario) -> tuple[Miss | None, Miss | None]:
    """The latest departure and the earliest arrival. A stop with one written time is to be reached at that time."""
    late, early = list[Miss](), list[Miss]()
    for train in scenario.trains:
        for n, (call, (arrive, depart)) in enumerate(zip(calls[train.id], train.written, strict=True)):
            if depart is not None and call.depart is not None and call.depart > depart:
                late.append(Miss(train.id, call.station, call.depart - depart))
            due = depart if arrive is None else arrive
            if n and due is not None and call.arrive is not None and call.arrive < due:
                early.append(Miss(train.id, call.station, due - call.arrive))
    first, second = (max(misses, key=lambda miss: miss.seconds, default=None) for misses in (late, early))
    return first, second
