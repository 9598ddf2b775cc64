"""The dispatcher that needs no plan: whoever asks first moves, unless that could lock the line."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from railsim.core.escape import escape, new_escape
from railsim.simulation.line import NOBODY, Dispatcher, Line, Obstacle
from railsim.simulation.passing import reason_to_ease_off

_TRIES = 300  # at a way out for the trains that start on the line


class FirstCome(Dispatcher):
    """Keeps a witness: moves that would take all trains off the line.

    A move is granted if it is the witness's first, or if a witness is found for the line after it. So some train can
    always move.
    """

    def __init__(self, line: Line) -> None:
        super().__init__(line)
        self._network = network = line.problem.network
        self._work = new_escape(network)
        self._standing = np.full(len(network.trains), -1, np.int64)  # as `escape` wants the positions
        self._anchor: dict[int, int] = {}  # by train: where it is about to appear
        self._reserved: dict[int, int] = {}  # by resource: the train that is about to appear there
        self._reserve_starts()
        self._witness: deque[int] | None = None
        for seed in range(_TRIES):
            if self._find_witness(seed):
                break

    def _reserve_starts(self) -> None:
        problem, uses = self.line.problem, self._network.uses
        anchored = [(anchors, t) for t in range(len(self._standing)) if (anchors := problem.anchors(t))]
        for anchors, train in sorted(anchored, key=lambda a: (problem.earliest[a[0][0]], len(a[0]))):
            op = next((op for op in anchors if not any(r in self._reserved for r, _ in uses[op])), None)
            if op is not None:
                self._anchor[train] = self._standing[train] = op
                self._reserved |= {resource: train for resource, _ in uses[op]}

    def _find_witness(self, seed: int, train: int = NOBODY, op: int = -1) -> bool:
        work = self._work
        work.position[:] = self._standing
        if train != NOBODY:
            work.position[train] = op
        count = escape(self._network.flat, work, seed)
        if count >= 0:
            self._witness = deque(work.moves[:count].tolist())
        return count >= 0

    def options(self, train: int) -> Sequence[int]:
        options = self.line.next_operations(train)
        return (self._anchor[train],) if self._anchor.get(train) in options else options

    def objection(self, op: int) -> Obstacle | None:
        network, witness = self._network, self._witness
        train = network.train_of[op]
        if train in self._anchor:
            return None
        for resource, _ in network.uses[op] if self._reserved else ():
            if resource in self._reserved:
                return Obstacle(resource, network.trip_of[self._anchor[self._reserved[resource]]], any_move=True)
        if obstacle := reason_to_ease_off(self.line, op):
            return obstacle
        if witness and (witness[0] == op or self._only_gives_up(train, op)):
            witness.remove(op)
        elif not network.uses[op]:
            if witness and self._standing[train] >= 0:
                self._witness = deque(move for move in witness if network.train_of[move] != train)
        elif not self._find_witness(0, train, op) and witness is not None:
            return Obstacle(network.uses[op][0][0], self._in_the_way(op), any_move=True)
        return None

    def _only_gives_up(self, train: int, op: int) -> bool:
        """Is this the train's only way on, and does it take nothing new? Then it cannot come too early."""
        uses, holder = self._network.uses[op], self.line.holder
        return len(self.line.next_operations(train)) == 1 and {holder[r] for r, _ in uses} == {train}

    def _in_the_way(self, op: int) -> int:
        """The trip of the nearest train ahead, which is the one to blame for a refusal."""
        network, train = self._network, self._network.train_of[op]
        for later in range(op, network.first[train + 1]):
            for resource, _ in network.uses[later]:
                if self.line.holder[resource] not in (NOBODY, train):
                    return self.line.last_trip[resource]
        return network.trip_of[self._witness[0] if self._witness else op]

    def moved(self, op: int) -> None:
        network = self._network
        train = network.train_of[op]
        if self._anchor.get(train) == op:
            del self._anchor[train]
            for resource, _ in network.uses[op]:
                del self._reserved[resource]
        if train not in self._anchor:
            self._standing[train] = op if network.uses[op] and network.successors[op] else -1
