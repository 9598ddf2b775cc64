"""The smallest set of trains and places that conflict, where there is no timetable."""

from collections.abc import Iterator, Sequence

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget
from railsim.planning.design.model import Model
from railsim.planning.design.parts import Part
from railsim.planning.design.patterns import DesignInput
from railsim.planning.design.solve import solve

# Of two causes, the earlier is preferred.
_KINDS = ("stretch", "station", "closure", "turn", "connection", "duty", "after", "max_wait")
_SHARE_FOR_ONE_TRY = 0.15  # of the time. A model that is not proven infeasible by then counts as feasible


class ConflictSet:
    """The input must be known to have no timetable, with at most so many vehicles if that is given."""

    def __init__(self, given: DesignInput, budget: Budget, most_vehicles: int | None) -> None:
        self._given = given
        self._budget = budget
        self._most_vehicles = most_vehicles
        self._parts = list(Model(given).parts.used)

    def lies_among_fixed_trains(self) -> bool:
        """Is there no timetable even without the services that have ranges?"""
        ranged = {Part("service", pattern.id) for pattern in self._given.patterns if pattern.train.has_ranges}
        if len(ranged) == len(self._given.patterns):
            return False
        return self._is_infeasible([part for part in self._parts if part not in ranged], limits_vehicles=False)

    def minimal(self) -> list[Part]:
        """Return parts of the model that cannot all hold. As far as the time allows, none of them can be spared.

        The services are narrowed down first, and then the places and links for those.
        """
        patterns = sorted(self._given.patterns, key=lambda pattern: not pattern.train.has_ranges)
        pinned = [Part("service", pattern.id) for pattern in patterns if pattern.pinned]
        movable = [Part("service", pattern.id) for pattern in patterns if not pattern.pinned]
        others = [part for part in self._parts if part.kind != "service"]
        others.sort(key=lambda part: _KINDS.index(part.kind))
        services = self._needed(others + pinned, movable) + pinned
        return services + (self._longest_stretch(services, others) or self._needed(services, others))

    def _longest_stretch(self, services: list[Part], parts: list[Part]) -> list[Part]:
        """Return just that, if it alone is too much. Halving might end at several, with the stations between them."""
        longest = self._longest_first(services, parts)[:1]
        if longest and not self._is_infeasible(services) and self._is_infeasible([*services, *longest]):
            return longest
        return []

    def _longest_first(self, services: Sequence[Part], parts: Sequence[Part]) -> list[Part]:
        """Return the stretches among the parts, by the time that these services take in them."""
        trains = [pattern.train for pattern in self._given.patterns if Part("service", pattern.id) in services]

        def running_time(stretch: Part) -> int:
            times = (pair for train in trains for pair in zip(train.hops, train.least, strict=True))
            return sum(time for hop, time in times if set(hop) <= set(stretch.what))

        return sorted((part for part in parts if part.kind == "stretch"), key=running_time, reverse=True)

    def further_stretches(self, known: Sequence[Part]) -> Iterator[list[Part]]:
        """Yield a conflict set for each other stretch that alone is too much, as far as the time allows."""
        services = [Part("service", pattern.id) for pattern in self._given.patterns if not pattern.pinned]
        if self._is_infeasible(services):
            return
        for stretch in self._longest_first(services, self._parts):
            if stretch not in known and self._budget.seconds_left > 0 and self._is_infeasible([*services, stretch]):
                yield [*self._needed([stretch], services, is_new=False), stretch]

    def _needed(self, background: Sequence[Part], parts: Sequence[Part], is_new: bool = True) -> list[Part]:
        """Return those of the parts that make the background infeasible, by halving (Junker's QuickXplain).

        A background that is not new is known to be feasible.
        """
        if is_new and self._is_infeasible(background):
            return []
        if len(parts) <= 1 or self._budget.seconds_left <= 0:
            return list(parts)
        first_half = parts[: len(parts) // 2]
        second_half = parts[len(parts) // 2 :]
        of_second = self._needed([*background, *first_half], second_half)
        return self._needed([*background, *of_second], first_half, is_new=bool(of_second)) + of_second

    def _is_infeasible(self, parts: Sequence[Part], limits_vehicles: bool = True) -> bool:
        model = Model(self._given, left_out=set(self._parts).difference(parts))
        if limits_vehicles and self._most_vehicles is not None:
            model.cp.add(model.vehicles() <= self._most_vehicles)
        budget = self._budget.part(_SHARE_FOR_ONE_TRY)
        budget.start()
        _, status = solve(model.cp, budget)
        return bool(status == cp_model.INFEASIBLE)
