"""From a published timetable to the text of a scenario, with a comment on each guess."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from railsim.core.errors import InputError
from railsim.formats import limits
from railsim.formats.importers.account import Account
from railsim.formats.importers.inference.doubts import in_order, without_implausible_legs
from railsim.formats.importers.inference.leeway import Leeway, least_stay
from railsim.formats.importers.inference.line import guess_line
from railsim.formats.importers.inference.network import Network
from railsim.formats.importers.inference.same_trains import each_train_once
from railsim.formats.importers.inference.topology import infer_network
from railsim.formats.importers.trips import Published, Timing, Trip, clean_name, unique
from railsim.formats.scenario.writer import scenario_text
from railsim.formats.values import duration
from railsim.railway.scenario import Scenario, Stop, Train

_GUESSES = (
    "A timetable does not say where the loops, the double track and the signals are. Each `guess` is the least on "
    "which these trains run, so the real line may well have more. The headway is not from the timetable either."
)


def assemble(published: Published, between: str | None, headway: str) -> str:
    seconds, account = duration(headway), published.account
    published.trips = each_train_once(list(without_implausible_legs(published)), account)
    network = infer_network(published)
    part = network.part(between) if between and published.trips else []
    trips = sorted(_on_the_line(published, network, part), key=lambda trip: trip.depart)
    trips = _named(list(_of_this_day(trips, account)))
    if part:
        account.keep_to(set(part))
    _check_size(published, trips)
    line = guess_line(published, network, trips, (part or trips[0].stations)[0], seconds)
    trains = [_train(trip, leeway) for trip, leeway in zip(trips, line.trains, strict=True)]
    name = published.name + (f", {part[0]} to {part[-1]}" if part else "")
    scenario = Scenario(name[: limits.NAME], tuple(line.stations), tuple(line.sections), tuple(trains))
    notes = line.notes | dict(_train_notes(trains, line.trains))
    notes[""] = "\n".join([f"Imported from {published.source}. {_GUESSES}", *account.warnings()])
    account.say()
    return scenario_text(scenario, notes)


def _on_the_line(published: Published, network: Network, part: list[str]) -> Iterator[Trip]:
    """The trips with all the stations that they pass, and cut to the part if there is one."""
    hops = {*pairwise(part), *pairwise(part[::-1])}
    for trip in published.trips:
        routed = network.routed(trip)
        if published.sections or in_order(trip, routed, published.account):
            legs = [n for n, hop in enumerate(pairwise(routed.stations)) if hop in hops]
            yield from routed.along(legs) if part else [routed]


def _of_this_day(trips: list[Trip], account: Account) -> Iterator[Trip]:
    begins = min((trip.depart for trip in trips if not trip.earlier), default=0)
    for trip in trips:
        if trip.earlier and trip.arrive < begins:
            account.leave_out("night train/trains that ends/end before this day's first", trip.id)
        else:
            yield trip


def _named(trips: list[Trip]) -> list[Trip]:
    """With distinct ids. A name that tells no train from another, such as a line's, gives way to the source's key."""
    count, taken = Counter(name for name, _ in {(trip.id, trip.key) for trip in trips}), set[str]()
    useless = 2 * len(count) <= count.total()

    def name(trip: Trip) -> str:
        shared = count[trip.id] > (3 if any(map(str.isdigit, trip.id)) else 1)
        return (clean_name(trip.key) if useless or shared else "") or trip.id

    return [trip._replace(id=unique(name(trip), taken)) for trip in trips]


def _check_size(published: Published, trips: list[Trip]) -> None:
    if not trips:
        raise InputError(*published.account.warnings(), f"{published.source}: no train is left to import.")
    if len(trips) > limits.TRAINS or len({name for trip in trips for name in trip.stations}) > limits.STATIONS:
        cause = f"over the limit of {limits.TRAINS:,} trains or {limits.STATIONS:,} stations"
        raise InputError(f"{published.source}: {cause}.")
    if sum(3 * len(trip.calls) for trip in trips) > limits.OPERATIONS:
        raise InputError(f"{published.source}: over the limit of {limits.OPERATIONS:,} operations.")


def _train(trip: Trip, leeway: Leeway) -> Train:
    first, *calls, last = trip.calls
    stay = (last.depart or 0) - (last.arrive or 0)
    stops = Stop(first.station, depart=first.depart), *map(_stop, calls), Stop(last.station, stay)
    run = tuple(map(min, leeway.run, leeway.published_run))
    return Train(trip.id, stops, run, last.arrive, category=trip.category, color=trip.color)


def _stop(call: Timing) -> Stop:
    if not call.binds:
        return Stop(call.station, listed=not call.passes)
    arrive = None if call.arrive == call.depart else call.arrive
    return Stop(call.station, least_stay(call), call.depart, arrive, call.passes)


def _train_notes(trains: list[Train], leeways: list[Leeway]) -> Iterator[tuple[Any, str]]:
    for train, leeway in zip(trains, leeways, strict=True):
        guesses = {
            "it runs faster than printed in places, to make room": any(
                map(int.__lt__, leeway.run, leeway.published_run)
            ),
            "each `dwell` on the way": any(stop.dwell for stop in train.stops[1:-1]),
        }
        if any(guesses.values()):
            yield ("train", train.id), "guess: " + "; ".join(text for text, made in guesses.items() if made)
