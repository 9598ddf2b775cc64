"""The entries under `connections:`, as the pairs of trains that they stand for."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

from railsim.core import limits
from railsim.core.errors import suggestion
from railsim.core.words import shown
from railsim.formats.common.entries import Read
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.schema import ConnectionEntry
from railsim.railway.clock import span
from railsim.railway.connections import circle, planned_arrival
from railsim.railway.railway import Connection
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train

Entries = dict[Connection, Read[ConnectionEntry]]


def read_connections(
    entries: list[Read[ConnectionEntry]], network: NetworkReader, families: Mapping[str, list[Train]]
) -> Entries:
    """Each with the entry that makes it. `families` has the trains of each entry under `trains:`."""
    named = {train.id: [train] for trains in families.values() for train in trains} | dict(families)
    found: Entries = {}
    lines: dict[tuple[str, str, str], int] = {}
    for entry in entries:
        given = entry.value
        if entry.bad or not network.knows(entry, "at", [given.at]):
            continue
        feeders, fed = (_stopping(entry, key, name, named) for key, name in (("from", given.feeder), ("to", given.to)))
        pairs = list(_pairs(given, feeders, fed))
        if feeders and fed and not pairs and not (feeders[0].has_ranges or fed[0].has_ranges):
            change = "..".join(span(time) for time in given.change if time is not None)
            cause = f"no other train of {given.to} is planned to leave {change} after one arrives"
            entry.complain(f"it pairs no trains: {cause}.")
        if repeated := next((pair for pair in pairs if pair[:3] in lines), None):
            entry.complain(f"{repeated.feeder} feeds {repeated.train} there on line {lines[repeated[:3]]} too.")
        lines |= {pair[:3]: entry.line for pair in pairs}
        found |= dict.fromkeys(pairs, entry)
        if len(found) > limits.CONNECTIONS:
            entry.complain(f"over the limit of {limits.CONNECTIONS:,} connections.")
            break
    return found


def _stopping(entry: Read[ConnectionEntry], key: str, name: str, named: Mapping[str, list[Train]]) -> list[Train]:
    """The trains of a name, if they all stop at the station. There are none after a mistake."""
    at, arrives = entry.value.at, key == "from"
    if name not in named:
        if not any(name.startswith(f"{other}-") for other, trains in named.items() if not trains):
            entry.complain(f"{key}: no train {shown(name)}.{suggestion(name, named)}", key)
        return []
    for train in named[name]:
        if at not in (train.route[1:] if arrives else train.route[:-1]):
            entry.complain(f"{name} does not {'arrive at' if arrives else 'leave from'} {at}.", "at")
        elif not train.stands[train.route.index(at, arrives)]:
            entry.complain(f"{name} does not stop at {at}. Name that under its `stops`.", "at")
        else:
            continue
        return []
    return named[name]


def _pairs(given: ConnectionEntry, feeders: list[Train], fed: list[Train]) -> Iterator[Connection]:
    """Two trains that are named outright are a pair. Otherwise each arrival feeds the first departure that it can."""

    def leaves(train: Train) -> int:
        return train.alone[train.route.index(given.at)][1]

    (change, longest), fed = given.change, sorted(fed, key=leaves)
    outright = [train.id for train in (*feeders, *fed)] == [given.feeder, given.to]
    for feeder in feeders:
        arrives = planned_arrival(feeder, feeder.route.index(given.at, 1))
        first = 0 if outright else bisect_left(fed, arrives + change, key=leaves)
        train = next((train for train in fed[first : first + 2] if train is not feeder), None)
        if train and (outright or longest is None or leaves(train) <= arrives + longest):
            yield Connection(feeder.id, train.id, given.at, change, given.wait, longest)


def check_circle(scenario: Scenario, entries: Entries) -> None:
    """Complain if trains would wait for each other for ever."""
    if any(connection.wait is None for connection in entries) and (found := circle(scenario)):
        waits = "; ".join(f"{each.train} waits at {each.at} for {each.feeder}" for each in reversed(found))
        entries[found[-1]].complain(
            f"`wait: always` goes round in a circle: {waits}. Give one of them a limit.", "wait"
        )
