"""Population annealing: replicas of the best plan cool side by side, and the worst give way to the best."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from railsim.planning.search.incumbent import Incumbent, Stint
from railsim.planning.search.replica import Found, Replica

_STEPS_PER_TRAIN, _MOST_REPLICAS = 500, 48  # a replica is added for each such share of a stint
_MOST_EVENTS = 4_000_000  # in all replicas together, which is about 1 GB
_STAGES, _QUENCHED, _QUENCH = 20, 2, 0.35  # temperatures in one cooling. The last few each fall to this share
_HOT, _COLD = 5.0, 0.028  # the first temperature, in mean excess costs of a train; the last, as a share of that
_CULL = 0.12  # the share of replicas that give way after a stage. With more, congested lines settle too early.


class Population:
    """Improves an Incumbent. The replicas are kept from one cooling to the next, since they are costly to make."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._budget = incumbent, incumbent.budget
        self._replicas: list[Replica] = []

    def _first_temperature(self, steps_per_train: float) -> float:
        """A few times the cost that other trains add to one train; less if there is no time to cool down from that."""
        own = self._incumbent
        sharers = 4 * own.trips**0.5 if own.problem.worst_counts else own.trips
        excess = max(1, (own.best.cost - own.problem.lower_bound) / sharers)
        return _HOT * excess * min(1.0, steps_per_train / (2 * _STEPS_PER_TRAIN)) ** 0.5

    def cool(self, stint: Stint, heat: float = 1.0, others: Sequence[Found] = ()) -> None:
        """Anneal the best plan, and the first few `others`, from `heat` times the first temperature."""
        own = self._incumbent
        if own.solved or self._is_empty(stint):
            return
        steps_per_train = own.expected_steps(stint) / own.trips
        replicas = self._holding_the_best(steps_per_train / _STEPS_PER_TRAIN)
        for replica, plan in zip(replicas[1:], others, strict=False):
            replica.load(plan.times)
        hottest = heat * self._first_temperature(steps_per_train / len(replicas))
        falling = _STAGES - _QUENCHED - 1
        for stage, part in enumerate(stint.parts(self._budget.elapsed, [1] * _STAGES)):
            self._run(replicas, hottest * _COLD ** (stage / falling) * _QUENCH ** max(0, stage - falling), part)
            ranked = sorted(replicas, key=lambda replica: replica.energy)
            own.report()
            if own.solved or self._budget.interrupted:
                return
            for n in range(min(len(ranked) // 2, int(_CULL * len(ranked) + own.random.random()))):
                ranked[-1 - n].copy(ranked[n])

    def polish(self, stint: Stint) -> None:
        """Take only steps that make the best plan no worse. They go on past the bound, for the sake of the ties."""
        if not self._is_empty(stint):
            self._run(self._holding_the_best(1), 0.0, stint, past_bound=True)
            self._incumbent.report()

    def _is_empty(self, stint: Stint) -> bool:
        return stint.steps < 1 or stint.until <= self._budget.elapsed or self._budget.interrupted

    def _run(self, replicas: list[Replica], temperature: float, stint: Stint, past_bound: bool = False) -> None:
        """Each worker runs its replicas in turn."""
        own, workers = self._incumbent, self._budget.workers
        now, bound = self._budget.elapsed, -1 if past_bound else own.bound
        turns = stint.parts(now, [1] * (len(replicas) // workers))

        def work(worker: int) -> int:
            return sum(
                replica.run(temperature, turn.parts(now, [1] * workers)[worker].steps, turn.until, self._budget, bound)
                for replica, turn in zip(replicas[worker::workers], turns, strict=True)
            )

        with ThreadPoolExecutor(workers) as pool:
            others = pool.map(work, range(1, workers))
            own.steps += work(0) + sum(others)
        for replica in replicas:
            if replica.best_cost <= own.best.cost:
                own.take(replica.best)

    def _holding_the_best(self, affordable: float) -> list[Replica]:
        """The same number of replicas for each worker."""
        own, workers = self._incumbent, self._budget.workers
        count = workers * max(1, int(min(affordable, _MOST_REPLICAS, _MOST_EVENTS / len(own.state.events)) / workers))
        while len(self._replicas) < count:
            self._replicas.append(own.model.twin(own.random.getrandbits(63)))
        first, *others = self._replicas[:count]
        first.load(own.best.times)
        for replica in others:
            replica.copy(first)
        return [first, *others]
