"""How long a method may work, and with what."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from railsim.core.errors import InputError
from railsim.planning.cores import all_cores

DEFAULT_SECONDS = 10.0


def seconds_for(trains: int) -> float:
    """How long a search may take if no limit is given."""
    return min(300.0, max(DEFAULT_SECONDS, 0.02 * trains))


class WorkClock:
    """A clock that only CP-SAT's work moves on, in its deterministic seconds, so that results can be repeated.

    With a `time_limit` too, it shows at least the share of `work` that has gone of that time.
    """

    def __init__(self, work: float, time_limit: float | None = None) -> None:
        self.spent = 0.0
        self._pace = 0.0 if time_limit is None else work / max(time_limit, 1e-3)
        self._began = time.monotonic()

    def __call__(self) -> float:
        return max(self.spent, self._pace * (time.monotonic() - self._began))


@dataclass
class Budget:
    """Limits on one planning run. With `iterations` and no `seconds`, no decision depends on the clock."""

    seconds: float | None = None
    iterations: int | None = None  # over all workers
    seed: int = 0
    workers: int = field(default_factory=all_cores)
    progress: Callable[[float, int | None], None] | None = None  # told the share used, and the best cost if known
    stop: threading.Event = field(default_factory=threading.Event, repr=False)  # set it to end with the best so far
    stop_when_dry: bool = False
    clock: Callable[[], float] = field(default=time.monotonic, repr=False)  # in seconds
    patience: float = DEFAULT_SECONDS  # the time limit if neither is given
    _began: float = field(default=math.nan, repr=False)

    def __post_init__(self) -> None:
        if self.seconds is not None and not 0 <= self.seconds < 1e9:
            raise InputError("the time limit must be a number of seconds, 0 or more.")
        if (self.iterations or 0) < 0 or not 1 <= self.workers <= 1024:
            raise InputError("iterations must be 0 or more, and workers from 1 to 1024.")
        if math.isnan(self._began):
            self.start()

    @property
    def open_ended(self) -> bool:
        """No limit was given, so a method stops once improvement has dried up."""
        return self.stop_when_dry or (self.seconds is None and self.iterations is None)

    @property
    def interrupted(self) -> bool:
        return self.stop.is_set()

    @property
    def time_limit(self) -> float | None:
        return self.patience if self.seconds is None and self.iterations is None else self.seconds

    def part(self, share: float, stop_when_dry: bool = False) -> "Budget":
        """The first part of this budget, on the same clock."""
        report = self.progress
        return replace(
            self,
            seconds=None if self.time_limit is None else share * self.time_limit,
            iterations=None if self.iterations is None else math.ceil(share * self.iterations),
            progress=report and (lambda used, cost: report(share * used, cost)),
            stop_when_dry=stop_when_dry or self.open_ended,
        )

    def next(self, seconds: float) -> "Budget":
        """Return a budget of so many seconds that starts now. It reports the progress of this one."""
        return replace(self, seconds=max(0.0, seconds), progress=lambda *_: self.report(0, None), _began=self.clock())

    def start(self) -> None:
        """Start the clock again, after compilation."""
        self._began = self.clock()

    @property
    def elapsed(self) -> float:
        return self.clock() - self._began

    @property
    def seconds_left(self) -> float:
        """Infinite if only iterations count; 0 once interrupted."""
        return 0.0 if self.interrupted else math.inf if self.time_limit is None else self.time_limit - self.elapsed

    def used(self, iterations: int | None = None) -> float:
        """The share of the budget that is gone; 1 or more means stop. Without `iterations`, only time counts."""
        shares = [1.0 if self.interrupted else 0.0]
        if self.time_limit is not None:
            shares.append(self.elapsed / self.time_limit if self.time_limit else 1.0)
        if self.iterations is not None and iterations is not None:
            shares.append(iterations / self.iterations if self.iterations else 1.0)
        return max(shares)

    def report(self, iterations: int, cost: int | None) -> None:
        if self.progress:
            self.progress(min(1.0, self.used(iterations)), cost)
