"""Runs under first-come in the compiled engine: for the many days of a study, and for the plan that a search must beat.

As in `engine.py`, a run is repeated whenever a closure catches a train or a train crawls, with that train held. But it
goes back only to its last checkpoint before the hold matters.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from railsim.core.borrow import Records
from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Ints, Problem, ints
from railsim.core.sweep import HOLD, Sweep, new_sweep
from railsim.core.timetable import CLOSED, Wait
from railsim.railway.layout import layout_of
from railsim.simulation import compiled_engine as kernel
from railsim.simulation.agenda import Agenda, copied, new_agenda
from railsim.simulation.compiled_engine import CompiledEngine, Day, Moment, Rules
from railsim.simulation.crawls import Crawls
from railsim.simulation.first_come import reserved_starts
from railsim.simulation.line import NOBODY, Obstacle
from railsim.simulation.witness import SavedWitness, new_witness

_CHECKPOINTS = 50  # in a run, at most
_FEWEST_EVENTS = 400  # between two checkpoints
_REFUSALS_AT_ONCE = 20_000  # between two looks at whether to stop: a fraction of a second


class _Checkpoint(NamedTuple):
    """A copy of the engine's state, just after an event."""

    events: int
    line: list[Ints]  # the arrays of a Moment, as plain numbers
    witness: SavedWitness
    agenda: Agenda


class CompiledFirstCome:
    """Runs one problem, as often as wanted. Delays are written into the `duration` and `earliest` of its `work`."""

    def __init__(self, problem: Problem, gets_delays: bool = False) -> None:
        """If it `gets_delays`, each run is that of a delayed problem."""
        self._problem = problem
        self._minds_crawls = bool(problem.approaches) and not (problem.is_delayed or gets_delays)
        self.work = new_sweep(problem, Plan(()))._replace(events=np.zeros(len(problem.duration), np.int64))
        self._engine = _new_engine(problem, self.work)
        self._line = [array.view(np.int64) for array in self._engine.line]
        self._progress = self._engine.line.progress[0]
        self._checkpoints = [self._checkpoint()]
        self._crawls = Crawls(problem)
        self._why = kernel.PAUSED  # why the engine last stopped
        self._latest_return = NEVER  # the number of events beyond which no repetition may begin

    def run(self, most_refusals: int = NEVER, stop: threading.Event | None = None) -> Sweep:
        """Return `work` with the events, the starts and the waits. They hold until the next run.

        A train that is stuck never ends. Nor do any once the dispatcher has refused so many moves, or `stop` is set.
        """
        progress = self._progress
        may_repeat = self._problem.closures or self._minds_crawls
        step = max(_FEWEST_EVENTS, len(self.work.start) // _CHECKPOINTS) if may_repeat else NEVER
        self._engine.holds.view(np.int64)[:] = 0
        self._crawls = Crawls(self._problem)
        self._go_back(0)
        refusals = 0
        while refusals < most_refusals:
            pause = self._checkpoints[-1].events + step
            progress["refusals"] = 0
            allowed = min(most_refusals - refusals, _REFUSALS_AT_ONCE)
            why = self._why = kernel.advance(self._engine, pause, allowed, self._minds_crawls)
            refusals += int(progress["refusals"])
            if why == kernel.ENDED or (stop and stop.is_set() and refusals >= _REFUSALS_AT_ONCE):
                break
            if why == kernel.CAUGHT:
                self._hold(self._holds_for_closure())
            elif why == kernel.CRAWLED:
                self._hold(self._holds_for_crawl())
            elif why == kernel.AGENDA_FULL:
                self._use(self._engine.agenda)
            elif progress["events"] == pause:
                self._checkpoints.append(self._checkpoint())
        return self.work._replace(events=self.work.events[: progress["events"]])

    @property
    def has_given_up(self) -> bool:
        """Was the last run broken off while trains could still move?"""
        return self._why != kernel.ENDED

    @property
    def plan(self) -> Plan | None:
        """The events of the last run, if every train has finished."""
        if (self.work.start[self._problem.network.flat.first[1:] - 1] < 0).any():
            return None
        return Plan(tuple(self.work.events[: self._progress["events"]].tolist()))

    def _granted_train(self) -> Records:
        return self._engine.line.trains[self._problem.network.train_of[self._progress["granted"]]]

    def _holds_for_closure(self) -> dict[int, Obstacle]:
        caught = int(self._granted_train()["position"])
        return {caught: Obstacle(self._problem.network.uses[caught][-1][0], CLOSED, int(self._progress["reopens"]))}

    def _holds_for_crawl(self) -> dict[int, Obstacle]:
        """A crawl that is let pass counts as a try in each repetition. So none may skip it, while tries matter."""
        approach = self._problem.approach_to[int(self._progress["granted"])]
        excess = int(self._progress["now"] - self._granted_train()["unhindered"]) - approach.allowance
        holds = self._crawls.holds_for(approach, excess, self.work.start, self._waits_backwards())
        if not holds and not self._crawls.is_given_up(approach):
            self._latest_return = min(self._latest_return, int(self._progress["events"]))
        return holds

    def _waits_backwards(self) -> Iterator[Wait]:
        """Yield the waits so far, from that of the move which has just been granted. They lack their times."""
        work = self.work
        ops = np.append(work.events[: self._progress["events"]], self._progress["granted"])
        for op in ops[work.waited[ops] > 0][::-1].tolist():
            yield Wait(op, 0, int(work.waited_at[op]), int(work.waited_for[op]))

    def _hold(self, holds: Mapping[int, Obstacle]) -> None:
        """Repeat the run with these holds too, if there are any."""
        for op, obstacle in holds.items():
            self._engine.holds[op] = obstacle.until, obstacle.resource, obstacle.trip
        if holds:
            self._go_back(min(self._latest_return, int(self._engine.first_tried[list(holds)].min())))

    def _checkpoint(self) -> _Checkpoint:
        line = [array.copy() for array in self._line]
        engine = self._engine
        return _Checkpoint(
            int(self._progress["events"]), line, SavedWitness.of(engine.witness), copied(engine.agenda, 0)
        )

    def _go_back(self, events: int) -> None:
        """Return to the last checkpoint that had at most so many events."""
        while self._checkpoints[-1].events > events:
            self._checkpoints.pop()
        checkpoint, engine = self._checkpoints[-1], self._engine
        self.work.start[self.work.events[checkpoint.events : self._progress["events"]]] = -1
        engine.first_tried[engine.first_tried >= checkpoint.events] = NEVER
        for array, saved in zip(self._line, checkpoint.line, strict=True):
            array[:] = saved
        checkpoint.witness.restore(engine.witness)
        self._use(checkpoint.agenda)
        self._latest_return = NEVER

    def _use(self, agenda: Agenda) -> None:
        """Go on with a copy of this agenda, with room for every train to be put on it several times."""
        engine = self._engine
        self._engine = engine._replace(agenda=copied(agenda, 4 * (len(engine.woken) + len(engine.asked))))


def _new_engine(problem: Problem, work: Sweep) -> CompiledEngine:
    network = problem.network
    options = max(1, int(np.diff(network.flat.successor_at).max()))
    words = -(-len(network.trains) // kernel.TRAINS_IN_A_WORD)
    holds = len(problem.duration) if problem.closures or problem.approaches else 0
    return CompiledEngine(
        flat=network.flat,
        rules=_rules(problem),
        day=Day(*(getattr(work, name) for name in Day._fields)),
        line=_empty_line(problem, options, words),
        witness=new_witness(network),
        agenda=new_agenda(0),
        holds=np.zeros(holds, HOLD),
        first_tried=np.full(holds, NEVER, np.int64),
        asked=np.zeros(options, kernel.OBSTACLE),
        waking=np.zeros(words, np.int64),
        woken=np.zeros(len(network.trains), np.int64),
    )


def _empty_line(problem: Problem, options: int, words: int) -> Moment:
    """No delay changes where trains start on the line, since it strikes only operations whose start is free."""
    network = problem.network
    progress = np.zeros(1, kernel.PROGRESS)
    progress["asking"] = progress["granted"] = -1
    trains = np.zeros(len(network.trains), kernel.TRAIN)
    trains["position"] = trains["anchor"] = trains["sleep"] = -1
    resources = np.zeros(len(network.resources), kernel.RESOURCE)
    resources["holder"] = resources["user"] = resources["last_trip"] = resources["reserved"] = NOBODY
    anchor, reserved = reserved_starts(problem)
    trains["anchor"][ints(anchor)] = ints(anchor.values())
    resources["reserved"][ints(reserved)] = ints(reserved.values())
    obstacles = np.zeros(len(trains) * options, kernel.OBSTACLE)
    return Moment(progress, trains, resources, obstacles, np.zeros((len(resources) + 1) * words, np.int64))


@lru_cache(maxsize=2)
def _rules(problem: Problem) -> Rules:
    """All batches of a stress test share them. The engine only reads them."""
    operations = np.zeros(len(problem.duration), kernel.OPERATION)
    operations["lapses"] = NEVER
    operations["lapses"][ints(problem.lapses)] = ints(problem.lapses.values())
    _note_stops(problem, operations)
    feeds, feed_lists = _feeds(problem, operations)
    closures = np.array(sorted(problem.closures), kernel.CLOSURE)
    closure_at = np.searchsorted(closures["resource"], np.arange(len(problem.network.resources) + 1))
    foreseen = problem.duration - (0 if problem.unforeseen is None else problem.unforeseen)
    return Rules(operations, foreseen, problem.pathing, feeds, feed_lists, closures, closure_at.astype(np.int64))


def _note_stops(problem: Problem, operations: Records) -> None:
    """Give each operation that begins a stop its cost, and the passes that it could take instead."""
    layout = layout_of(problem)
    if not layout:
        return
    ops = list(layout.stopping)
    duties = [layout.duty[op] for op in ops]
    operations["stop_cost"][ops] = [sum(layout.scenario.trains[duty.train].stop_costs(duty.call)) for duty in duties]
    passes = [layout.visit(op).passes for op in ops]
    operations["first_pass"][ops] = [each[0] for each in passes]
    operations["end_of_passes"][ops] = [each[-1] + 1 for each in passes]


def _feeds(problem: Problem, operations: Records) -> tuple[Records, Ints]:
    """Return the FEED records and the lists that they point into. The operations get their places in those too."""
    lists: list[int] = []
    rows = []
    awaited, fed = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
    for number, feed in enumerate(problem.feeds):
        end = len(lists) + len(feed.arrivals)
        rows.append((len(lists), end, feed.gap, feed.limit, feed.place, feed.origin, feed.cutoff))
        lists += feed.arrivals
        for op in feed.departures:
            awaited[op].append(number)
        for op in feed.arrivals:
            fed[op].append(number)
    for name, by_operation in (("awaited", awaited), ("fed", fed)):
        for op, numbers in by_operation.items():
            operations[f"first_{name}"][op] = len(lists)
            lists += numbers
            operations[f"end_of_{name}"][op] = len(lists)
    return np.array(rows, kernel.FEED), ints(lists)
