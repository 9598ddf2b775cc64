"""Taking a plan from a line to a changed one, and back."""

from bisect import bisect_right
from collections.abc import Container
from itertools import accumulate

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import ints
from railsim.planning.repair import insert_in_turn
from railsim.railway.roles import Duty, Role
from railsim.railway.scenario import Scenario

_RANK = {
    Role.READY: 0,
    Role.BRAKE: 1,
    Role.ENTER: 2,
    Role.STAND: 3,
    Role.PASS: 3,
    Role.ACCELERATE: 4,
    Role.BLOCK: 5,
    Role.LEAVE: 6,
}
Where = tuple[int, float, int]  # a train's place in its vehicle's day, how far along its route, and a role's rank


class _Ruler:
    """Tells where an operation lies, in terms that hold on every changed line.

    Each of the line's `original` stations counts 1, and a new loop lies half way between two. All that happens at a
    station which the `old` line lacks is one with entering the block after it.
    """

    def __init__(self, scenario: Scenario, original: Container[str], old: Scenario) -> None:
        self._scenario, self._old = scenario, old
        self._turn = {train: n for day in scenario.vehicles for n, train in enumerate(day)}
        self._calls = [
            list(accumulate(1 if a in original and b in original else 0.5 for a, b in train.hops))
            for train in scenario.trains
        ]

    def where(self, op: int) -> Where:
        role, number, call, _, _, block, _ = self._scenario.layout.duty[op]
        train, calls = self._scenario.trains[number], self._calls[number]
        along = calls[call - 1] if call else 0
        if block:
            share = self._scenario.section[train.hops[call]].signals(train.hops[call])[block - 1]
            along = round(along + float(share) * (calls[call] - along), 7)
        return self._turn[number], along, _RANK[role if train.route[call] in self._old.station else Role.BLOCK]


def carried_over(old: Scenario, plan: Plan, new: Scenario, original: Container[str]) -> Plan:
    """The same moves in the same order, on a line with further changes. What is new follows what it grew out of."""
    was, now, network = _Ruler(old, original, old), _Ruler(new, original, old), new.problem.network
    place, events = {op: at for at, op in enumerate(plan.events)}, []
    for vehicle, path in enumerate(plan.paths(old.problem.network)):
        marks = [was.where(op) for op in path]
        taken = {(mark, *_manner(old.layout.duty[op])) for mark, op in zip(marks, path, strict=True)}
        options: tuple[int, ...] = (network.first[vehicle],)
        while options:
            op = options[0] if len(options) == 1 else _choice(new, now, options, taken)
            events.append((place[path[bisect_right(marks, now.where(op)) - 1]], op))
            options = network.successors[op]
    carried = Plan(tuple(op for _, op in sorted(events)))
    assert carried.is_possible(network), "a change only adds room"
    return carried


def _manner(duty: Duty) -> tuple[Role, int | None, bool]:
    return duty.role, duty.track, duty.other


def _choice(
    new: Scenario, ruler: _Ruler, options: tuple[int, ...], taken: set[tuple[Where, Role, int | None, bool]]
) -> int:
    """As before; and where there was no choice, the first way on the direction's usual track."""
    duty = new.layout.duty
    same = (op for op in options if (ruler.where(op), *_manner(duty[op])) in taken)
    usual = (op for op in options if duty[op].track == new.layout.visit(op).usual)
    return next(same, None) or next(usual, options[0])


def taken_back(new: Scenario, plan: Plan, old: Scenario) -> Plan | None:
    """A plan for the line as it was, that keeps to the times of one for the changed line wherever it can."""
    starts, place = longest_paths(new.problem, plan), {op: at for at, op in enumerate(plan.events)}
    ops, theirs = [], []
    for own, others in zip(old.layout.visits, new.layout.visits, strict=True):
        kept = [visit for visit in others if visit.station in old.station]
        for visit, other in zip(own[:-1], kept, strict=False):
            ops.append(visit.blocks[0])
            theirs.append(other.blocks_with(place.__contains__)[0])
    return insert_in_turn(old.problem, ints(ops), starts[theirs], ints(place[op] for op in theirs))
