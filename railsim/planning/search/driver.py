"""The search: a first plan, then a population of plans that is annealed on all workers."""

import math
import random
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from railsim.core.errors import NoPlanError
from railsim.core.plan import Plan, Source
from railsim.core.problem import Problem
from railsim.planning.budget import Budget
from railsim.planning.search.build import Builder, by_departure, hogs, load_plan, plan_of
from railsim.planning.search.fusion import fuse
from railsim.planning.search.knots import MOST_STEPS, Knots, may_have_knots, runs_freely
from railsim.planning.search.replica import Found, Replica
from railsim.planning.search.rolling import Rolling
from railsim.planning.search.scouts import Scouts
from railsim.planning.search.state import SHIFT, new_state

_ATTEMPTS = 300  # at a first plan
_STEPS_PER_TRAIN, _MOST_REPLICAS = 500, 48  # a replica is added for each such share of the budget
_FEW_STEPS = 5000  # for each train: with fewer, more time still gives clearly better plans
_WORTH_SCOUTS = 20_000  # steps for each train. With fewer, the one long cooling needs them all
_HOT_SHARE, _SCOUTS_UNTIL, _WARM = 0.48, 0.84, 0.3  # shares of the budget; and the heat of the last cooling
_MOST_EVENTS = 4_000_000  # in all replicas together, which is about 1 GB
_STAGES = 20  # temperatures in one cooling; the last two quench
_HOT, _COLD = 5.0, 0.028  # the first temperature, in mean excess costs of a train; the last, as a share of that
_CULL = 0.12  # the share of replicas that give way after a stage. With more, congested lines settle too early.
_KNOTS_SHARE, _FEWEST_ROUNDS = 0.7, 20  # of the budget; and the rounds of knots that it must pay for
_FUSED = 12  # replicas whose better parts the best plan takes over


class Search:
    """Starts from `start` if that keeps the problem's bounds. Raises NoPlanError if it finds no first plan.

    It gives up on that early, to leave time for CP-SAT, unless it is `patient`.
    """

    def __init__(self, problem: Problem, budget: Budget, start: Plan | None = None, patient: bool = False) -> None:
        self._problem, self._budget, self._bound = problem, budget, problem.lower_bound
        self._random = random.Random(budget.seed)
        self._trains = len(problem.network.trips)
        self._steps, self._improving = 0, False
        self._state, self._scratch = new_state(problem)
        self._model = Replica(self._state, self._scratch)
        self._replicas: list[Replica] = []
        self._started = bool(start and load_plan(self._state, self._scratch, problem, start))
        if self._started:
            self._best = self._model.best
        else:
            self._best = self._first_plan(patient)
        self._began = budget.elapsed  # of the steps

    def _first_plan(self, patient: bool) -> Found:
        """Trains are inserted in order of departure. One that would block a place for hours may do better last."""
        order = by_departure(self._problem)
        builder = Builder(self._problem, self._state, self._scratch, order, self._budget.seed)
        attempts, most, share = 1, _ATTEMPTS, 0.5
        if patient:
            most, share = _ATTEMPTS * (20 if self._budget.time_limit is None else 10**6), 1.0
        while not builder.attempt():
            attempts += 1
            if attempts > most or self._budget.used() >= share:
                raise NoPlanError(proven=False)
        best = self._model.best
        for hog in hogs(self._problem, int(self._state.totals["typical"][0]) >> SHIFT):
            other = [*(train for train in order if train != hog), hog]
            builder = Builder(self._problem, self._state, self._scratch, other, self._budget.seed)
            if self._budget.used() < 0.1 and builder.attempt() and self._model.best.beats(best):
                order, best = other, self._model.best
        return best

    def run(self) -> Plan:
        if self._has_knots():
            whole, self._budget = self._budget, self._budget.part(1 - _KNOTS_SHARE)
            self._anneal()
            self._budget = whole
            self._untie()
        elif not self._started and (rolling := Rolling(self._problem, self._state, self._budget)).suits:
            self._roll(rolling)
        else:
            self._anneal()
        return self.polished()

    def _has_knots(self) -> bool:
        if not may_have_knots(self._problem) or self._steps_left < _FEWEST_ROUNDS * MOST_STEPS * self._budget.workers:
            return False
        self._model.load(self._best.times)
        return runs_freely(self._problem, self._state)

    def _anneal(self) -> None:
        if self._budget.open_ended:
            self._until_dry()
        else:
            self._spend()

    def _untie(self) -> None:
        """Knot after knot. Without a limit, that ends once there have been as many in vain as there are trains."""
        budget = self._budget
        knots = Knots(self._model, self._state, self._best, budget, self._random)
        while budget.used() < 0.985 and self._steps_left > MOST_STEPS * budget.workers:
            if knots.best.cost <= self._bound or (budget.open_ended and knots.idle > self._trains):
                break
            self._steps += knots.untie()
            budget.report(self._steps, knots.best.cost)
        self._best, self._improving = knots.best, self._improving and knots.idle <= self._trains

    def polished(self) -> Plan:
        """The best plan, without waiting that buys nothing."""
        bound, self._bound, before = self._bound, -1, self._best.cost
        self._cool(min(100 * self._trains, self._steps_left), 1.0 if self._best.cost > bound else 0.05, heat=0.0)
        self._bound = bound
        optimal = self._best.cost <= self._bound
        source = Source(
            "search",
            optimal=optimal,
            lower_bound=self._bound,
            steps=self._steps,
            improving=not optimal and (self._improving or self._best.cost < before),
        )
        return replace(plan_of(self._problem, self._best.times), source=source)

    def _roll(self, rolling: Rolling) -> None:
        if self._best.cost > self._bound and (times := rolling.plan(self._best.times, 0.95)) is not None:
            self._model.load(times)
            self._best = self._model.best if self._model.best.beats(self._best) else self._best
        self._steps += rolling.steps
        self._improving = rolling.steps < _FEW_STEPS * self._trains

    def _spend(self) -> None:
        """A short descent tells the scale of the cost and the speed of a step. One long cooling follows.

        If the budget allows, scouts then look for other valleys, and the best of all plans are cooled from less heat.
        """
        first = self._best
        self._cool(min(50 * self._trains, 0.05 * self._steps_left), 0.05, heat=0.3)
        scouts = None
        if self._expected_steps > 0.15 * _WORTH_SCOUTS * self._trains and not self._problem.worst_counts:
            scouts = Scouts(self._model, first, self._trains, self._budget, self._random)
            self._send(scouts)  # which also tells the speed better than the short descent
        if scouts and self._expected_steps > _WORTH_SCOUTS * self._trains:
            self._cool(_HOT_SHARE * self._steps_left, _HOT_SHARE, depth=2)
            scouts.add(self._best)
            while self._budget.used(self._steps) < _SCOUTS_UNTIL and self._best.cost > self._bound:
                self._send(scouts)
            self._cool(0.9 * self._steps_left, 0.9, heat=_WARM, seeds=scouts.found)
        else:
            self._cool(0.98 * self._steps_left, 0.98)
        self._improving = self._steps < _FEW_STEPS * self._trains

    def _send(self, scouts: Scouts) -> None:
        self._steps += scouts.send(self._first_temperature(math.inf), self._bound)
        self._best = scouts.found[0] if scouts.found[0].beats(self._best) else self._best
        self._budget.report(self._steps, self._best.cost)

    def _until_dry(self) -> None:
        """Ever longer coolings, until two in a row find nothing better."""
        steps, idle = 100.0 * self._trains, 0
        while idle < 2 and self._budget.used(self._steps) < 0.97 and self._best.cost > self._bound:
            before = self._best.cost
            self._cool(steps if 2 * steps < self._expected_steps else self._steps_left, 0.98)
            steps, idle = 3 * steps, 0 if self._best.cost < before else idle + 1
        self._improving = not idle

    @property
    def _steps_left(self) -> float:
        return math.inf if self._budget.iterations is None else self._budget.iterations - self._steps

    @property
    def _expected_steps(self) -> float:
        """How many more steps the budget will allow."""
        timed = self._budget.time_limit is not None and self._steps
        spent = max(1e-6, self._budget.elapsed - self._began)
        by_clock = self._steps / spent * self._budget.seconds_left if timed else math.inf
        return max(0.0, min(by_clock, self._steps_left))

    def _cool(
        self, steps: float, time_share: float, heat: float = 1.0, seeds: Sequence[Found] = (), depth: int = 1
    ) -> None:
        """Anneal the best plan and any `seeds`, for these steps or this share of the time left. The worst give way.

        With more `depth` there are fewer replicas, and each takes so many times the steps.
        """
        budget, stages = self._budget, _STAGES if heat else 1
        began, limit = budget.elapsed, budget.time_limit
        seconds = math.inf if limit is None else (limit - began) * time_share
        if steps < 1 or seconds <= 0 or self._best.cost <= self._bound or budget.interrupted:
            return
        expected = min(steps, self._expected_steps) / self._trains
        replicas = self._population(expected / _STEPS_PER_TRAIN / depth)
        for replica, found in zip(replicas[1::2], seeds, strict=False):
            replica.load(found.times)
        hottest = heat * self._first_temperature(expected / len(replicas))
        slots = stages * len(replicas)
        each = len(replicas) // budget.workers
        for stage in range(stages):
            temperature = hottest * _COLD ** (stage / max(1, stages - 3)) * 0.35 ** max(0, stage + 3 - stages)

            def work(worker: int, stage: int = stage, temperature: float = temperature) -> int:
                done = 0
                for turn, replica in enumerate(replicas[worker * each : (worker + 1) * each]):
                    slot = stage * len(replicas) + worker * each + turn
                    quota = steps if steps == math.inf else int(steps * (slot + 1) / slots) - int(steps * slot / slots)
                    until = began + seconds * (stage + (turn + 1) / each) / stages
                    done += replica.run(temperature, quota, until, budget, self._bound)
                return done

            with ThreadPoolExecutor(budget.workers) as pool:
                others = pool.map(work, range(1, budget.workers))
                self._steps += work(0) + sum(others)
            for found in (replica.best for replica in replicas if replica.best_cost <= self._best.cost):
                self._best = found if found.beats(self._best) else self._best
            ranked = sorted(replicas, key=lambda replica: replica.energy)
            if stage >= 0.6 * stages and not self._problem.worst_counts:
                self._fuse_with(ranked[:_FUSED])
            if stage >= 0.2 * stages and not self._problem.worst_counts and self._state.facts["joint"].any():
                self._cross(replicas)
            budget.report(self._steps, self._best.cost)
            if self._best.cost <= self._bound or budget.interrupted:
                return
            for k in range(min(len(ranked) // 2, int(_CULL * len(ranked) + self._random.random()))):
                ranked[-1 - k].copy(ranked[k])

    def _fuse_with(self, replicas: list[Replica]) -> None:
        """Let the best plan take whatever parts of theirs are better."""
        for replica in replicas:
            if (times := fuse(self._state, self._best.times, replica.times)) is not None:
                self._model.load(times)
                self._best = self._model.best

    def _cross(self, replicas: list[Replica]) -> None:
        """Let each replica take the better parts of its neighbour. That steadies the result on a day of vehicles."""
        times = [replica.times for replica in replicas]
        for n, replica in enumerate(replicas):
            if (fused := fuse(self._state, times[n], times[n - 1])) is not None:
                replica.load(fused)

    def _population(self, affordable: float) -> list[Replica]:
        """The same number of replicas for each worker, all holding the best plan."""
        count = self._budget.workers * max(
            1, int(min(affordable, _MOST_REPLICAS, _MOST_EVENTS / len(self._state.events)) / self._budget.workers)
        )
        while len(self._replicas) < count:
            self._replicas.append(self._model.twin(self._random.getrandbits(63)))
        first, *others = self._replicas[:count]
        first.load(self._best.times)
        for replica in others:
            replica.copy(first)
        return [first, *others]

    def _first_temperature(self, steps_per_train: float) -> float:
        """A few times the cost that other trains add to one train; less if there is no time to cool down from that."""
        excess = (self._best.cost - self._bound) / (
            self._trains**0.5 * 4 if self._problem.worst_counts else self._trains
        )
        return _HOT * max(excess, 1) * min(1.0, steps_per_train / (2 * _STEPS_PER_TRAIN)) ** 0.5
