"""What a dispatcher is to do, in sentences: how the day as it is now to run differs from its plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from railsim.core.words import listed
from railsim.railway.scenario import Scenario
from railsim.results.calls import Call
from railsim.results.meets import Hold, holds
from railsim.results.run import LineRun, Run, difference

_WORTH_SAYING = 60  # seconds of a wait, beyond what was planned there


class Cancelled(NamedTuple):
    """A train, or a part of one, that does not run."""

    train: str
    calls: Sequence[Call]  # of that part, as they were planned
    cost: int

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"train": self.train, "from": self.calls[0].station, "to": self.calls[-1].station}


class Action(NamedTuple):
    """A sentence of advice, and when it applies."""

    time: int
    text: str


def advice(planned: Run, run: Run, now: int, cancelled: Sequence[Cancelled]) -> list[Action]:
    """In order of time."""
    assert isinstance(planned, LineRun) and isinstance(run, LineRun)
    found = [
        *_cancellations(planned.subject, cancelled),
        *_vehicles(planned.subject, run),
        *_waits(planned, run, now),
        *_meets(planned, run),
        *_other_tracks(planned, run, now),
        *_connections(planned, run, now),
    ]
    return sorted((Action(max(now, time), text) for time, text in found), key=lambda action: action.time)


def _cancellations(old: Scenario, cancelled: Sequence[Cancelled]) -> Iterator[Action]:
    for train, calls, _ in cancelled:
        part = f" from {calls[0].station} to {calls[-1].station}" if len(calls) < len(old.train[train].route) else ""
        yield Action(calls[0].goes, f"{train} is cancelled{part}.")


def _vehicles(old: Scenario, run: LineRun) -> Iterator[Action]:
    """Each that does something else after a train than was planned."""
    clock = old.notation.clock
    for train in run.subject.trains:
        was, last = old.train.get(train.id), run.calls[train.id][-1]
        is_short = bool(was and was.route[-1] != train.route[-1])
        if train.next and (is_short or not was or was.next != train.next):
            works = f"works {train.next} from there at {clock(run.calls[train.next][0].goes)}"
            if is_short:
                yield Action(last.comes, f"{train.id} turns short at {last.station}, and its vehicle {works}.")
            else:
                yield Action(last.comes, f"The vehicle of {train.id} stays at {last.station}, and {works}.")
        elif not train.next and was and (is_short or was.next):
            yield Action(last.comes, f"{train.id} ends at {last.station}, and its vehicle stays there.")


def _by_place(run: LineRun) -> dict[tuple[str, str, bool], list[Hold]]:
    found: dict[tuple[str, str, bool], list[Hold]] = {}
    for hold in holds(run, run.subject):
        found.setdefault((hold.train, run.subject.train[hold.train].route[hold.call], hold.at_signal), []).append(hold)
    return found


def _waits(planned: LineRun, run: LineRun, now: int) -> Iterator[Action]:
    before = Counter({key: sum(hold.until - hold.since for hold in own) for key, own in _by_place(planned).items()})
    for key, own in _by_place(run).items():
        (train, station, on_its_way), until = key, max(hold.until for hold in own)
        if until > now and sum(hold.until - hold.since for hold in own) >= before[key] + _WORTH_SAYING:
            place = f"before {station}" if on_its_way else f"at {station}"
            causes = listed([*dict.fromkeys(map(_cause, own))])
            yield Action(
                own[0].since, f"{train} waits {place} until {run.subject.notation.clock(until)}, for {causes}."
            )


def _cause(hold: Hold) -> str:
    if hold.cause is None:
        return f"{hold.place} to open"
    return f"its connection from {hold.cause}" if hold.for_connection else hold.cause


def _meets(planned: LineRun, run: LineRun) -> Iterator[Action]:
    for meet in difference(planned, run).meets:
        if meet.before and meet.after and meet.time_after is not None:
            yield Action(meet.time_after, f"{meet.first} and {meet.second} meet at {meet.after}, not at {meet.before}.")


def _other_tracks(planned: LineRun, run: LineRun, now: int) -> Iterator[Action]:
    for train in run.subject.trains if run.subject.layout.detours else ():
        old = {call.station: call.line for call in planned.calls.get(train.id, ())}
        for call, hop in zip(run.calls[train.id], train.hops, strict=False):
            was = old.get(call.station, run.subject.section[hop].own_track(hop))
            if call.goes >= now and call.line != was and not run.subject.station[call.station].halt:
                yield Action(call.goes, f"{train.id} leaves {call.station} by track {call.line}.")


def _connections(planned: LineRun, run: LineRun, now: int) -> Iterator[Action]:
    kept = {each[:3] for each in planned.connections if each.kept}
    for connection, each in zip(run.subject.connections, run.connections, strict=True):
        leaves = run.calls[each.train][run.subject.calls_of(connection)[1]].goes
        if not each.kept and each[:3] in kept and leaves >= now:
            yield Action(leaves, f"{each.train} leaves {each.at} without its connection from {each.feeder}.")
