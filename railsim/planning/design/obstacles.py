"""The least that stands in the way, where a given has no timetable."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget
from railsim.planning.design.model import Model, Rule
from railsim.planning.design.patterns import DesignInput
from railsim.planning.design.solve import solve

_KINDS = ("stretch", "station", "closure", "turn", "connection")  # of two explanations, the earlier is liked better
_FOR_ONE_TRY = 0.15  # of the time


class Obstacles:
    """The given must be known to have no timetable, with at most so many vehicles if that is given."""

    def __init__(self, given: DesignInput, budget: Budget, most: int | None) -> None:
        self._given, self._budget, self._most = given, budget, most
        self._rules = list(Model(given).rules)

    def lie_among_fixed_trains(self) -> bool:
        """Is there no timetable even without the services that have ranges?"""
        ranged = {Rule("service", each.id) for each in self._given.patterns if each.train.has_ranges}
        others = [rule for rule in self._rules if rule not in ranged]
        return len(ranged) < len(self._given.patterns) and self._is_hopeless(others, counting=False)

    def least(self) -> list[Rule]:
        """Rules that cannot all be kept. As far as the time allows, none of them can be spared."""
        patterns = sorted(self._given.patterns, key=lambda pattern: not pattern.train.has_ranges)
        pinned = [Rule("service", each.id) for each in patterns if each.pinned]
        others = sorted((r for r in self._rules if r.kind != "service"), key=lambda rule: _KINDS.index(rule.kind))
        services = self._needed(others + pinned, [Rule("service", each.id) for each in patterns if not each.pinned])
        services += pinned
        alone = self._one_stretch(services, others)
        return services + (alone or self._needed(services, others))

    def _one_stretch(self, services: list[Rule], rules: list[Rule]) -> list[Rule]:
        """The longest, if that alone is too much. Halving might end at several, with the stations between them."""
        trains = [each.train for each in self._given.patterns if Rule("service", each.id) in services]

        def taken(stretch: Rule) -> int:
            return sum(
                time for t in trains for hop, time in zip(t.hops, t.least, strict=True) if {*hop} <= {*stretch.what}
            )

        longest = max((rule for rule in rules if rule.kind == "stretch"), key=taken, default=None)
        return (
            [longest] if longest and not self._is_hopeless(services) and self._is_hopeless([*services, longest]) else []
        )

    def _needed(self, given: Sequence[Rule], rules: Sequence[Rule], is_new: bool = True) -> list[Rule]:
        """Those of the rules that make it hopeless with the given ones, by halving (Junker's QuickXplain)."""
        if is_new and self._is_hopeless(given):
            return []
        if len(rules) <= 1 or self._budget.seconds_left <= 0:
            return list(rules)
        first, second = rules[: len(rules) // 2], rules[len(rules) // 2 :]
        later = self._needed([*given, *first], second)
        return self._needed([*given, *later], first, bool(later)) + later

    def _is_hopeless(self, rules: Sequence[Rule], counting: bool = True) -> bool:
        model = Model(self._given, set(self._rules).difference(rules))
        if counting and self._most is not None:
            model.cp.add(model.vehicles() <= self._most)
        budget = self._budget.part(_FOR_ONE_TRY)
        budget.start()
        return bool(solve(model.cp, budget)[1] == cp_model.INFEASIBLE)
