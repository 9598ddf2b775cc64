"""The entries under `connections:`, as the pairs of trains that they stand for."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

from railsim.core import limits
from railsim.railway.clock import span
from railsim.railway.compiling.network import Line
from railsim.railway.compiling.services import Services
from railsim.railway.connections import circle, planned_arrival
from railsim.railway.railway import USUAL_WAIT, Connection, Railway
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ConnectionSpec, Spec
from railsim.railway.spec.values import ALWAYS, Span
from railsim.railway.trains import Train

Connections = dict[Connection, ConnectionSpec]  # each with the entry that makes it


def connections_of(spec: Spec, line: Line, services: Services) -> Connections:
    """Return a connection for each pair of trains."""
    if not spec.connections:
        return {}
    findings = line.findings
    named = {train.id: [train] for train in services.trains} | services.families()
    found: Connections = {}
    earlier: dict[tuple[str, str, str], ConnectionSpec] = {}  # by the feeder, the train and the station
    for entry in spec.connections:
        if entry.bad or not line.knows(entry, "at", [entry.at]):
            continue
        feeders = _stopping(entry, "from", named, services, findings)
        fed = _stopping(entry, "to", named, services, findings)
        pairs = list(_pairs(entry, feeders, fed))
        if feeders and fed and not pairs and not (feeders[0].has_ranges or fed[0].has_ranges):
            change = "..".join(span(time) for time in entry.change or Span(0) if time is not None)
            cause = f"no other train of {entry.to} is planned to leave {change} after one arrives"
            findings.complain(entry, f"it pairs no trains: {cause}.")
        for pair in pairs:
            if other := earlier.get((pair.feeder, pair.train, pair.at)):
                findings.complain(entry, f"{pair.feeder} feeds {pair.train} there on line {other.written.line} too.")
                break
        earlier |= {(pair.feeder, pair.train, pair.at): entry for pair in pairs}
        found |= dict.fromkeys(pairs, entry)
        if len(found) > limits.CONNECTIONS:
            findings.complain(entry, f"over the limit of {limits.CONNECTIONS:,} connections.")
            break
    return found


def _stopping(
    entry: ConnectionSpec, key: str, named: Mapping[str, list[Train]], services: Services, findings: Findings
) -> list[Train]:
    """Return the trains that a key names, if they all stop at the station. There are none after a mistake."""
    arrives = key == "from"
    name = entry.feeder if arrives else entry.to
    if name not in named:
        services.complain_of_unknown(entry, key, name)
        return []
    for train in named[name]:
        if entry.at not in (train.route[1:] if arrives else train.route[:-1]):
            findings.complain(entry, f"{name} does not {'arrive at' if arrives else 'leave from'} {entry.at}.", "at")
            return []
        if not train.stands[train.route.index(entry.at, 1 if arrives else 0)]:
            findings.complain(entry, f"{name} does not stop at {entry.at}. Name that under its `stops`.", "at")
            return []
    return named[name]


def _pairs(entry: ConnectionSpec, feeders: list[Train], fed: list[Train]) -> Iterator[Connection]:
    """Two trains that are named outright are a pair. Otherwise each arrival feeds the first departure that it can."""

    def leaves(train: Train) -> int:
        return train.alone[train.route.index(entry.at)][1]

    change, longest = entry.change or Span(0)
    wait = USUAL_WAIT if entry.wait is None else entry.wait
    limit = None if wait == ALWAYS else int(wait)
    fed = sorted(fed, key=leaves)
    outright = [train.id for train in (*feeders, *fed)] == [entry.feeder, entry.to]
    for feeder in feeders:
        arrives = planned_arrival(feeder, feeder.route.index(entry.at, 1))
        first = 0 if outright else bisect_left(fed, arrives + change, key=leaves)
        train = next((train for train in fed[first : first + 2] if train is not feeder), None)
        if train and (outright or longest is None or leaves(train) <= arrives + longest):
            yield Connection(feeder.id, train.id, entry.at, change, limit, longest)


def check_circle(railway: Railway, connections: Connections, findings: Findings) -> None:
    """Complain if trains would wait for each other for ever."""
    if any(connection.wait is None for connection in connections) and (found := circle(railway)):
        waits = "; ".join(f"{each.train} waits at {each.at} for {each.feeder}" for each in reversed(found))
        cause = f"`wait: always` goes round in a circle: {waits}. Give one of them a limit."
        findings.complain(connections[found[-1]], cause, "wait")
