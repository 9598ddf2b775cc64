"""The dispatcher that needs no plan: whoever asks first moves, unless that could lock the line."""

from collections.abc import Sequence

from railsim.core.problem import Ints, Problem
from railsim.simulation.line import NOBODY, Dispatcher, Line, Obstacle
from railsim.simulation.passing import reason_to_ease_off
from railsim.simulation.witness import expect_a_stop, first_move, grant, new_witness, place, start_anew


def reserved_starts(problem: Problem) -> tuple[dict[int, int], dict[int, int]]:
    """Return where the trains that start on the line are to appear: operations by train, and trains by resource."""
    uses = problem.network.uses
    anchor: dict[int, int] = {}
    reserved: dict[int, int] = {}
    anchored = [(anchors, t) for t in range(len(problem.network.trains)) if (anchors := problem.anchors(t))]
    for anchors, train in sorted(anchored, key=lambda a: (problem.earliest[a[0][0]], len(a[0]))):
        op = next((op for op in anchors if not any(r in reserved for r, _ in uses[op])), None)
        if op is not None:
            anchor[train] = op
            reserved |= {resource: train for resource, _ in uses[op]}
    return anchor, reserved


class FirstCome(Dispatcher):
    """Grants moves by a Witness, and keeps free the places where trains are about to appear.

    `compiled_engine.py` repeats these rules, and a property test holds the two equal.
    """

    def __init__(self, line: Line, timetable: Ints | None = None) -> None:
        """`timetable` has a time for each operation, in whose order a way out is tried. It is the written one."""
        super().__init__(line)
        self._network = line.problem.network
        self.witness = new_witness(self._network)
        if timetable is not None:
            self.witness = self.witness._replace(written=timetable)
        self.anchor, self.reserved = reserved_starts(line.problem)
        for train, op in self.anchor.items():
            place(self.witness, train, op)
        start_anew(self._network.flat, self.witness)

    def options(self, train: int) -> Sequence[int]:
        options = self.line.next_operations(train)
        if self.anchor.get(train) in options:
            return (self.anchor[train],)
        if self.line.problem.approaches and any(map(self.line.must_stop_instead, options)):
            options = [op for op in options if not self.line.must_stop_instead(op)]
        lapses = self.line.problem.lapses
        return [op for op in options if lapses.get(op, self.line.now) >= self.line.now] if lapses else options

    def objection(self, op: int) -> Obstacle | None:
        network = self._network
        if network.train_of[op] in self.anchor:
            return None
        for resource, _ in network.uses[op] if self.reserved else ():
            if resource in self.reserved:
                return Obstacle(resource, network.trip_of[self.anchor[self.reserved[resource]]], any_move=True)
        if obstacle := reason_to_ease_off(self.line, op) or self.veto(op):
            return obstacle
        if self.line.problem.approaches and op not in self.line.problem.approach_to:
            expect_a_stop(network.flat, self.witness, self.line.problem.pathing, op)
        if not grant(network.flat, self.witness, op):
            wanted = network.uses[op][0][0] if network.uses[op] else NOBODY
            return Obstacle(wanted, self._in_the_way(op), any_move=True)
        return None

    def veto(self, op: int) -> Obstacle | None:
        """A further reason to wait, for a subclass to give."""
        return None

    def _in_the_way(self, op: int) -> int:
        """The trip of the nearest train ahead, which is the one to blame for a refusal."""
        network, train = self._network, self._network.train_of[op]
        for later in range(op, network.first[train + 1]):
            for resource, _ in network.uses[later]:
                if self.line.holder[resource] not in (NOBODY, train):
                    return self.line.last_trip[resource]
        return network.trip_of[first if (first := first_move(self.witness)) >= 0 else op]

    def moved(self, op: int) -> None:
        network, train = self._network, self._network.train_of[op]
        if self.anchor.get(train) == op:
            del self.anchor[train]
            for resource, _ in network.uses[op]:
                del self.reserved[resource]
            place(self.witness, train, op if network.successors[op] else -1)
