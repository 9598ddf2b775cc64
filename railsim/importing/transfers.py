"""A source's transfers, as connections between the imported trains."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railsim.importing.account import Account
from railsim.importing.trips import Side, Transfer, Trip, Waiting
from railsim.railway.connections import TimedCall, stopping_arrivals, stopping_departures
from railsim.railway.railway import USUAL_WAIT, Connection
from railsim.railway.trains import Train

_LONGEST = 1800  # seconds. A later departure is no timed transfer, unless the source names both trips


class _Call(NamedTuple):
    """An arrival or a departure of an imported train, with the trip that the source has for it."""

    trip: Trip
    timed: TimedCall

    def is_on(self, side: Side) -> bool:
        platform = self.trip.calls[self.timed.call].platform
        return self.trip.key in side.trips and (not side.platforms or platform in side.platforms)


class _Rule(NamedTuple):
    """A transfer, with the calls that it holds for, in order of time."""

    transfer: Transfer
    at: str
    arrivals: list[_Call]
    departures: list[_Call]

    def holds_for(self, arrival: _Call, departure: _Call) -> bool:
        return arrival.is_on(self.transfer.feeders) and departure.is_on(self.transfer.fed)


def connections_of(
    transfers: Sequence[Transfer],
    trains: Sequence[tuple[Trip, Train]],
    names: Mapping[str, str] | None,
    account: Account,
) -> list[Connection]:
    """Return the connections. For each pair of calls, the first transfer that holds for it decides.

    A transfer that should hold one of these trains, and gives no connection, is left out. `names` has a given line's
    stations.
    """
    found: dict[tuple[str, str, str, int], Connection] = {}
    earlier: dict[str, list[_Rule]] = {}  # by station
    for rule in _rules(transfers, trains, names):
        transfer = rule.transfer
        overruling = earlier.setdefault(rule.at, [])
        pairs = list(_pairs(rule)) if transfer.waiting is not Waiting.NOBODY else []
        for arrival, departure in pairs:
            waits_anyway = departure.timed.train.id == arrival.timed.train.next
            if not waits_anyway and not any(other.holds_for(arrival, departure) for other in overruling):
                connection = _connection(rule, arrival.timed, departure.timed)
                found[connection.feeder, connection.train, rule.at, connection.train_call] = connection
        if transfer.waiting is not Waiting.NOBODY and not pairs:
            kind = "link/links of a vehicle" if transfer.waiting is Waiting.VEHICLE else "timed transfer/transfers"
            account.leave_out(f"{kind} that joins/join no two of these trains in time", transfer.place)
        overruling.append(rule)
    return list(found.values())


def _rules(
    transfers: Sequence[Transfer], trains: Sequence[tuple[Trip, Train]], names: Mapping[str, str] | None
) -> Iterator[_Rule]:
    """Yield the transfers to any of these trains."""
    calls: dict[str, tuple[list[_Call], list[_Call]]] = {}
    for transfer in transfers:
        at = transfer.station if names is None else names.get(transfer.station, "")
        if at not in calls:
            arrivals = (_Call(trip, call) for trip, train in trains for call in stopping_arrivals(train, at))
            departures = (_Call(trip, call) for trip, train in trains for call in stopping_departures(train, at))
            calls[at] = sorted(arrivals, key=_time), sorted(departures, key=_time)
        if fed := [call for call in calls[at][1] if call.is_on(transfer.fed)]:
            yield _Rule(transfer, at, [call for call in calls[at][0] if call.is_on(transfer.feeders)], fed)


def _time(call: _Call) -> int:
    return call.timed.time


def _pairs(rule: _Rule) -> Iterator[tuple[_Call, _Call]]:
    """Each arrival feeds the first departure in each further direction, where passengers may get off and on."""
    transfer = rule.transfer
    is_for_passengers = transfer.waiting is Waiting.TIMED
    for arrival in rule.arrivals:
        arrives, feeder, call, _ = arrival.timed
        served = set() if transfer.outright else {*feeder.route[call - 1 : call + 2]}
        for departure in rule.departures:
            leaves, train, own_call, _ = departure.timed
            onward = train.route[own_call + 1]
            is_named = transfer.outright and arrival.trip.day == departure.trip.day
            is_in_time = transfer.change <= leaves - arrives and (is_named or leaves - arrives <= _LONGEST)
            can_change = not is_for_passengers or (feeder.stops[call].alights and train.stops[own_call].boards)
            if is_in_time and can_change and onward not in served and train is not feeder:
                served.add(onward)
                yield arrival, departure


def _connection(rule: _Rule, arrival: TimedCall, departure: TimedCall) -> Connection:
    wait = None if rule.transfer.waiting is Waiting.VEHICLE else USUAL_WAIT
    trains = arrival.train.id, departure.train.id
    return Connection(*trains, rule.at, rule.transfer.change, wait, feeder_call=arrival.nth, train_call=departure.nth)
