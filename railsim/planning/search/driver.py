"""The search: a first plan, and then whichever phases suit the problem, each with its share of the budget."""

import math
from collections.abc import Iterable
from dataclasses import replace

from railsim.core.errors import NoPlanError
from railsim.core.plan import Plan, Source
from railsim.core.problem import Problem, ints
from railsim.planning.budget import Budget
from railsim.planning.hint import Hint
from railsim.planning.search.build import Builder, by_departure, hogs, plan_of, with_the_rest
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.knots import Knots, is_quiet
from railsim.planning.search.parts import Parts
from railsim.planning.search.population import Population
from railsim.planning.search.replica import NO_PLAN
from railsim.planning.search.roll import outlook_of
from railsim.planning.search.rolling import Rolling
from railsim.planning.search.scouts import Scouts
from railsim.planning.search.state import SHIFT

# Shares of the budget.
_FOR_ATTEMPTS, _FOR_HOGS = 0.5, 0.1  # at a first plan
_FOR_DESCENT, _BEFORE_POLISH = 0.05, 0.98
_QUIET_COOLING = 0.25  # knots get the rest
_ONLY_COOLING = 0.75  # likewise, on a busy line where no scouts follow
_BUSY_COOLING = 0.55  # where they do
_FOR_SCOUTS = 0.55  # of what is then left
_AFTER_SCOUTS = 0.6  # likewise, for cooling their plans side by side
_FOR_PARTS, _FOR_ROLLING = 0.95, 0.75
_FOR_TIES = 0.05  # of a plan whose cost is at the bound
# Steps for each train.
_DESCENT, _FIRST_ROUND, _POLISH = 50, 100, 100
_STEPS_AFTER_SCOUTS = 2000  # where no limit is given
_FEW_STEPS = 5000  # with fewer, more time still gives clearly better plans

_MOST_FOR_KNOTS = 60_000  # operations. Each knot passes over the whole plan
_ATTEMPTS, _PATIENT_ATTEMPTS = 300, 6000
# Heats, as shares of the first temperature.
_WARM = 0.3  # for a plan that is worth keeping in part
_LUKEWARM = 0.12  # for plans that are to keep their shapes
_MILD = 0.03  # for one that is to stay nearly whole
_GROWTH = 3  # each round has so many times the steps of the last
_DRY, _DRY_ROLLS = 2, 3  # so many rounds in vain end them. The first rolls have few steps for each train
_ROOM, _ROOM_IF_OPEN = 20, 2  # a round takes all that is left, unless that is so many times its steps


class Search:
    """Improves `start`, if that keeps the problem's bounds, or else a first plan of its own.

    It never ends above any of the `rivals`, which it takes only until one is at the bound. That is `bound`, or the
    problem's own. Raises NoPlanError if it finds no first plan: early, to leave time for CP-SAT, unless `patient`.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        start: Plan | None = None,
        rivals: Iterable[Plan] = (),
        bound: int = 0,
        patient: bool = False,
    ) -> None:
        self._budget, self._incumbent = budget, Incumbent(problem, budget, bound)
        self._population, self._improving = Population(self._incumbent), False
        self._started = bool(start and self._incumbent.offer(start))
        for rival in () if self._incumbent.solved else rivals:
            if self._incumbent.offer(rival) and self._incumbent.solved:
                break
        if not self._started and not self._incumbent.solved:
            self._insert_trains(patient)
        self._incumbent.start_pacing()

    def _insert_trains(self, patient: bool) -> None:
        """In order of departure. One that would block a place for hours may do better last."""
        own, order, began = self._incumbent, by_departure(self._incumbent.problem), self._budget.used()
        attempts, share = (_ATTEMPTS, _FOR_ATTEMPTS) if own.best is NO_PLAN else (1, 0.0)
        if patient:
            attempts, share = _PATIENT_ATTEMPTS if self._budget.time_limit is None else 2**62, 1.0
        cost = self._inserted(order, attempts, share)
        if own.best is NO_PLAN:
            raise NoPlanError(proven=False)
        for hog in hogs(own.problem, int(own.state.totals["typical"][0]) >> SHIFT):
            other = [*(train for train in order if train != hog), hog]
            if self._budget.used() < began + _FOR_HOGS and (theirs := self._inserted(other, 1, 0.0)) < cost:
                order, cost = other, theirs

    def _inserted(self, order: list[int], attempts: int, share: float) -> float:
        """The cost of the plan, which the incumbent is offered; infinite if there is none."""
        own = self._incumbent
        builder = Builder(own.problem, own.state, own.scratch, order, self._budget.seed)
        for _ in range(attempts):
            if builder.attempt():
                own.take(found := own.model.best)
                return found.cost
            if self._budget.used() >= share:
                break
        return math.inf

    def run(self, hint: Hint | None = None, cooled: bool = False) -> Plan:
        """The best plan that the budget allows. If the first is `cooled`, a quiet timetable needs only knots."""
        if self._budget.used(0) >= 1:
            self._improving = True
        elif not self._incumbent.solved:
            self._improve(self._budget, hint, cooled)
        return self.polished()

    def _improve(self, budget: Budget, hint: Hint | None, cooled: bool) -> None:
        own = self._incumbent
        if own.problem.worst_counts:
            self._anneal(budget)
            return
        if hint and hint.part and (repaired := with_the_rest(own.problem, hint.part)) and own.offer(repaired):
            own.fuse(own.model.times)
        outlook = outlook_of(own.problem, own.state)
        rolling = Rolling(own, outlook)
        has_vehicles = bool(len(outlook.later))
        if has_vehicles and rolling.suits:
            self._in_rounds(budget, rolling)
            return
        is_small = len(own.problem.duration) <= _MOST_FOR_KNOTS
        if is_small and is_quiet(own.excess()):
            if not cooled:
                self._anneal(budget, _QUIET_COOLING)
        elif not has_vehicles and not self._started and (parts := Parts(own, outlook)).suits:
            parts.plan(own.stint(budget, _FOR_PARTS))
            self._improving = own.steps < _FEW_STEPS * own.trips
            return
        elif not has_vehicles and is_small and rolling.suits:
            if rolling.is_long:
                self._in_rounds(budget, rolling)
                return
            self._anneal(budget, _BUSY_COOLING)
            plans = Scouts(own, rolling).explore(own.stint(budget, _FOR_SCOUTS))
            most_steps = _STEPS_AFTER_SCOUTS * own.trips if budget.open_ended else math.inf
            self._population.cool(own.stint(budget, _AFTER_SCOUTS, most_steps), _LUKEWARM, plans)
        else:
            self._anneal(budget, _ONLY_COOLING if is_small else 1.0)
        if is_small and not own.solved and budget.used(own.steps) < _BEFORE_POLISH:
            knots = Knots(own, hint.costs if hint else None)
            knots.untie_all()
            self._improving = own.steps < _FEW_STEPS * own.trips and not knots.dry

    def _anneal(self, budget: Budget, share: float = 1.0) -> None:
        """Cool the population for a share of what is left. A short descent first tells the speed of the steps."""
        own = self._incumbent
        if budget.open_ended:
            self._in_rounds(budget.part(share + (1 - share) * budget.used(own.steps)))
            return
        self._population.cool(own.stint(budget, _FOR_DESCENT, _DESCENT * own.trips), _WARM)
        self._population.cool(own.stint(budget, min(share, _BEFORE_POLISH)))
        self._improving = own.steps < _FEW_STEPS * own.trips

    def _in_rounds(self, budget: Budget, rolling: Rolling | None = None) -> None:
        """Ever longer rounds, until the budget is gone. Without a limit, also until they find nothing better.

        A round is a cooling; or on a long day, a roll through its late hours and then a mild cooling.
        """
        own, idle, dry = self._incumbent, 0, _DRY_ROLLS if rolling else _DRY
        steps, last = float(_FIRST_ROUND * own.trips), False
        while not (own.solved or last or (budget.open_ended and idle >= dry)):
            left = own.expected_steps(own.stint(budget, _BEFORE_POLISH))
            last = left < steps * (_ROOM_IF_OPEN if budget.open_ended else _ROOM) or budget.seconds_left <= 0
            before, most = own.best.cost, math.inf if last else steps
            if rolling:
                rolling.late_hours(own.stint(budget, _FOR_ROLLING, _FOR_ROLLING * most))
                self._population.cool(own.stint(budget, _BEFORE_POLISH, (1 - _FOR_ROLLING) * most), _MILD)
            else:
                self._population.cool(own.stint(budget, _BEFORE_POLISH, most))
            steps, idle = _GROWTH * steps, 0 if own.best.cost < before else idle + 1
        self._improving = not idle

    def polished(self) -> Plan:
        """The best plan, without lateness on the way or waiting that buys nothing."""
        own, before = self._incumbent, self._incumbent.best.cost
        if self._someone_waits():
            self._population.polish(own.stint(self._budget, _FOR_TIES if own.solved else 1.0, _POLISH * own.trips))
        improving = not own.solved and (self._improving or own.best.cost < before)
        source = Source("search", optimal=own.solved, lower_bound=own.bound, steps=own.steps, improving=improving)
        return replace(plan_of(own.problem, own.best.times), source=source)

    def _someone_waits(self) -> bool:
        soonest = ints(self._incumbent.problem.soonest)
        return bool((self._incumbent.best.times[: len(soonest)] >> SHIFT > soonest).any())
