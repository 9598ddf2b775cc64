"""Getting late vehicles back on time: by leaving out a round trip, turning on the way, or taking a later train."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from railsim.results.run import Run
from railsim.studies.recover.day import Day, Piece

_MOST_LEFT_OUT = 4  # trains in a row


class _Shortcut(NamedTuple):
    gain: int  # as far as one vehicle's times tell
    day: list[Piece]


def caught_up(day: Day, run: Run) -> Iterator[Day]:
    """Other days, the one that promises most first."""
    best = [max(_Vehicle(day, run, own).shortcuts(), default=_Shortcut(0, own)) for own in day.days]
    useful = sorted((found for found in best if found.gain > 0), reverse=True)
    ways = [_stepped_back(day, run)]
    for chosen in (useful, useful[:1]) if len(useful) > 1 else (useful,):
        days = [found.day if found in chosen else own for found, own in zip(best, day.days, strict=True)]
        ways.append((sum(found.gain for found in chosen), Day(day.fleet, days)))
    return (other for gain, other in sorted(ways, key=lambda way: -way[0]) if gain > 0)


def _stepped_back(day: Day, run: Run) -> tuple[int, Day]:
    """Where trains are a whole interval late, each runs as the next one of its kind. Returns the gain, and the day.

    The vehicles move just as in the run, so this works on a line that is too full for any other change.
    """
    fleet, alike = day.fleet, defaultdict(list)
    for piece in sorted(day.pieces, key=fleet.depart):
        if fleet.situation.next_call(piece.train) <= piece.first and not fleet.has_begun(piece):
            train = fleet.trains[piece.train]
            alike[train.category, train.route[piece.first : piece.last + 1]].append(piece)
    runs_as: dict[Piece, Piece | None] = {}
    last_trips = {piece for own in day.days for piece in own[-2:]}
    for pieces in alike.values():
        left, spare = deque(pieces), len(list(takewhile(last_trips.__contains__, reversed(pieces))))
        for leaves, piece in sorted((run.calls[day.name(piece)][0].goes, piece) for piece in pieces):
            while spare and len(left) > 1 and fleet.depart(left[1]) <= leaves:
                left.popleft()
                spare -= 1  # a vehicle ends its day sooner for each train that is left out
            runs_as[piece] = left.popleft() if left else None
    kept = [list(takewhile(lambda piece: runs_as.get(piece, piece), own)) for own in day.days]
    gain = run.timetable.cost - sum(map(fleet.cost_of, day.pieces))
    for piece in (piece for own in kept for piece in own):
        new = runs_as.get(piece) or piece
        late = max(0, run.calls[day.name(piece)][-1].comes - fleet.due(new))
        gain += fleet.cost_of(new) - fleet.trains[new.train].weight * late
    days = [[runs_as.get(piece) or piece for piece in own] for own in kept]
    return gain, Day(fleet, days, {new: old for old, new in runs_as.items() if new})


class _Vehicle:
    def __init__(self, day: Day, run: Run, pieces: list[Piece]) -> None:
        self._fleet, self._pieces = day.fleet, pieces
        self._calls = [run.calls[day.name(piece)] for piece in pieces]
        self._late = [run.tardiness[day.name(piece)] or 0 for piece in pieces]
        self._weights = [day.fleet.trains[piece.train].weight for piece in pieces]

    def shortcuts(self) -> Iterator[_Shortcut]:
        for n in range(len(self._pieces)):
            if any(self._late[n : n + 2]):
                yield from self._left_out(n)
                yield from self._turned(n)

    def _gain_from(self, first: int, sooner: int) -> int:
        """If a piece can leave so much sooner. The gain lasts for as long as the vehicle is late."""
        gain = 0
        for late, weight in zip(self._late[first:], self._weights[first:], strict=True):
            sooner = max(0, min(sooner, late))
            gain += weight * sooner
        return gain

    def _without(self, pieces: Sequence[Piece]) -> int:
        return sum(map(self._fleet.cost_of, pieces))

    def _left_out(self, first: int) -> Iterator[_Shortcut]:
        """Trains that bring it back to where it was, or the last ones of its day."""
        fleet, pieces = self._fleet, self._pieces
        ready = self._calls[first - 1][-1].comes + fleet.turnround(pieces[first - 1]) if first else 0
        most = 0 if fleet.has_begun(pieces[first]) else _MOST_LEFT_OUT
        for end in range(first + 1, min(first + most, len(pieces)) + 1):
            gain = sum(w * late for w, late in zip(self._weights[first:end], self._late[first:end], strict=True))
            if end < len(pieces):
                if fleet.origin(pieces[end]) != fleet.origin(pieces[first]):
                    continue
                gain += self._gain_from(end, self._calls[end][0].goes - max(ready, fleet.depart(pieces[end])))
            yield _Shortcut(gain - self._without(pieces[first:end]), pieces[:first] + pieces[end:])

    def _turned(self, n: int) -> Iterator[_Shortcut]:
        """One train ends on its way, and the next starts from there."""
        if n + 1 == len(self._pieces) or self._fleet.has_begun(self._pieces[n + 1]):
            return
        fleet, (out, back) = self._fleet, self._pieces[n : n + 2]
        starts = {
            fleet.trains[back.train].route[call]: call
            for call in range(back.first + 1, back.last)
            if fleet.can_turn(back.train, call)
        }
        for call in range(out.first + 1, out.last):
            if (station := fleet.trains[out.train].route[call]) in starts and fleet.can_turn(out.train, call):
                head, tail = out._replace(last=call), back._replace(first=starts[station])
                arrives = self._calls[n][call - out.first].comes
                leaves = self._calls[n + 1][tail.first - back.first].goes
                gain = self._weights[n] * (self._late[n] - max(0, arrives - fleet.due(head)))
                gain += self._gain_from(n + 1, leaves - max(arrives + fleet.turnround(head), fleet.depart(tail)))
                lost = self._without([out._replace(first=call), back._replace(last=tail.first)])
                yield _Shortcut(gain - lost, [*self._pieces[:n], head, tail, *self._pieces[n + 2 :]])
