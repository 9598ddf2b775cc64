"""From a published timetable to the text of a scenario, with a comment on each guess."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import counted
from railsim.importing.account import Account
from railsim.importing.audit import audit
from railsim.importing.closures import closures_of
from railsim.importing.given.line import GivenLine
from railsim.importing.given.paces import legs_of
from railsim.importing.given.reversals import Reversals
from railsim.importing.given.stop_costs import with_cheaper_stops
from railsim.importing.imported import PATHING, Imported, commented
from railsim.importing.inference.doubts import doubt_signals, in_order, without_implausible_legs
from railsim.importing.inference.leeway import Leeway, pace_of
from railsim.importing.inference.line import ImportedLine, guess_line
from railsim.importing.inference.network import SourceMap
from railsim.importing.inference.occupation import SharedTracks
from railsim.importing.inference.passing_places import with_passing_places
from railsim.importing.inference.same_trains import each_train_once
from railsim.importing.inference.topology import infer_network
from railsim.importing.inference.workings import Turn, going_straight_on, to_sidings
from railsim.importing.pathing import with_default_pathing, with_pathing
from railsim.importing.portions import FORMATION_GUESSES, Portions, what_is_linked
from railsim.importing.trains import StopCosts, named, of_this_day, train_of
from railsim.importing.transfers import connections_of
from railsim.importing.trips import Published, Trip
from railsim.railway.clock import span
from railsim.railway.compiling.explicit import explicit_spec
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec
from railsim.railway.spelling.values import Duration, seconds_in
from railsim.railway.trains import Train

_GUESSES = (
    "A timetable does not say where the loops, the double track and the signals are. Each `guess` is the least on "
    "which these trains run, so the real line may well have more. The headway is not from the timetable either."
)
_EARLY = 600  # seconds before a published arrival
_ROUNDS_OF_LOOPS = 2  # each may leave shorter sections in which trains pass each other
_CHEAPER_STOPS = "it starts and brakes faster than the line's defaults in places, to keep the published times"
_TRAIN_GUESSES = {  # what a train's comment says, and what the summary counts
    "it runs faster than printed in places, to make room": "shorter running times",
    "it runs slower than printed in places, as the line's limits demand": "longer running times",
    "its `depart` where the source has no time, for a long wait": "a time on the way",
    "each `dwell` on the way": "least stays",
    "`next`": "the next train",
    "`turnround`": "the turnround",
    "`siding`": "a siding",
    "its `pathing`, as it runs slowly for a meet": "more pathing time",
}


def assemble(
    published: Published, between: str | None, headway: Duration, line: str | Path | None, turnrounds: bool
) -> Imported:
    """Warnings are logged, and stand at the top of the text."""
    seconds, account = seconds_in(headway, "headway"), published.account
    if line and seconds:
        raise InputError("the line has its own headways: give either a line or a headway.")
    listed = published.trips
    published.trips, published.itineraries = each_train_once(list(without_implausible_legs(published)), account)
    _check_left(published, published.trips)
    given = GivenLine(Path(line), published) if line else None
    network = given.network if given else infer_network(published)
    trips = _on_the_given_line(given, account) if given else list(_routed(published, network))
    part = network.part(between, trips) if between else []
    trips = _cut(trips, part)
    if part and not given:
        account.keep_to(set(part))
    trips = list(of_this_day(sorted(trips, key=lambda trip: trip.depart), account))
    portions = Portions(named(trips, account), published, given.names if given else None)
    audit(listed, trips, portions.carried, given.names if given else None, account)
    trips = portions.trips
    _check_left(published, trips)
    _check_size(published, trips)
    start = part[0] if part else published.first or trips[0].stations[0]
    turns = portions.turns
    shared = portions.shared_tracks()
    if given:
        found = given.with_trains(trips)
    else:
        trips, found = _on_a_guessed_line(published, network, trips, turns, shared, start, seconds)
    usual_turnround = given.defaults.turnround if given else None
    if turnrounds:
        turns |= portions.guessed(trips, published.trips, usual_turnround)
    costs = _stop_costs(published, given)
    trains = portions.apply(_trains(trips, found, turns, shared, costs, usual_turnround), found, usual_turnround)
    pathing = _usual_pathing(trains, given)
    if pathing is not None:
        trains = tuple(with_pathing(train, leeway, pathing) for train, leeway in zip(trains, found.trains, strict=True))
    scenario = _scenario(published, part, found, list(zip(trips, trains, strict=True)), given)
    if duties := portions.duties(usual_turnround):
        scenario = replace(scenario, duties=duties)
    if given:
        from railsim.importing.given.fitting import fitted

        scenario = fitted(scenario, trips, given.limits(), account)
    guesses = {
        train.id: _guesses(
            train,
            as_published,
            trip,
            leeway,
            turns.get(trip.id) or portions.coupling_of(trip.id),
            usual_turnround,
            pathing,
        )
        + portions.guesses(train)
        for train, as_published, trip, leeway in zip(scenario.trains, trains, trips, found.trains, strict=True)
    }
    if given:
        for name in with_cheaper_stops(scenario, trips, costs, account):
            guesses[name].append(_CHEAPER_STOPS)
    return _written(published, scenario, found, {name: own for name, own in guesses.items() if own}, given, pathing)


def _usual_pathing(trains: Iterable[Train], given: GivenLine | None) -> int | None:
    """Return the line's own limit. Without one, there is a limit only if some train pays for a stop."""
    if given and given.defaults.pathing is not None:
        return given.defaults.pathing
    return PATHING if any(train.accelerate or train.brake for train in trains) else None


def _scenario(
    published: Published, part: list[str], line: ImportedLine, trains: list[tuple[Trip, Train]], given: GivenLine | None
) -> Scenario:
    account = published.account
    name = published.name + (f", {part[0]} to {part[-1]}" if part else "")
    return Scenario(
        name=name[: limits.NAME],
        stations=tuple(line.stations),
        sections=tuple(line.sections),
        trains=tuple(train for _, train in trains),
        closures=tuple(closures_of([] if given else published.closed, line.sections, line.trains, account)),
        connections=tuple(connections_of(published.transfers, trains, given.names if given else None, account)),
        notation=published.notation._replace(miles=given.in_miles) if given else published.notation,
    )


def _on_a_guessed_line(
    published: Published,
    network: SourceMap,
    trips: list[Trip],
    turns: dict[str, Turn],
    shared: SharedTracks,
    start: str,
    headway: int,
) -> tuple[list[Trip], ImportedLine]:
    """The trips, through any loops that are guessed between their stations. A working timetable shows all there are.

    Such a loop goes before running far ahead of the published times, which is the last resort.
    """
    going_on = shared._replace(following={**going_straight_on(trips, turns), **shared.following})
    pace = pace_of(trips, published.working)
    strict = pace if published.working or not network.by_km else pace._replace(early=_EARLY)
    line = guess_line(published, network, trips, going_on, start, headway, strict)
    for _ in range(0 if published.working else _ROUNDS_OF_LOOPS):
        if not (larger := with_passing_places(network, line, published)):
            break
        network, trips = larger, [larger.routed(trip) for trip in trips]
        line = guess_line(published, network, trips, going_on, start, headway, strict)
    if not line.settled and strict != pace:
        line = guess_line(published, network, trips, going_on, start, headway, pace)
    doubt_signals(line.sections, published.account)
    return trips, line


def _on_the_given_line(given: GivenLine, account: Account) -> list[Trip]:
    trips = given.trips()
    stations = given.with_trains([]).stations
    if not any(station.sides for station in stations):
        return trips
    reversals = Reversals(stations, given.network, given.limits())
    return [reversals.made(trip, account) for trip in trips]


def _routed(published: Published, network: SourceMap) -> Iterator[Trip]:
    for trip in published.trips:
        if in_order(trip, routed := network.routed(trip), published.account):
            yield routed


def _cut(trips: Iterable[Trip], part: list[str]) -> list[Trip]:
    """To the part, if there is one."""
    if not (hops := {*pairwise(part), *pairwise(part[::-1])}):
        return list(trips)
    return [p for t in trips for p in t.along(n for n, hop in enumerate(pairwise(t.stations)) if hop in hops)]


def _check_left(published: Published, trips: list[Trip]) -> None:
    if not trips:
        raise InputError(*published.account.warnings(), f"{published.source}: no train is left to import.")


def _check_size(published: Published, trips: list[Trip]) -> None:
    if len(trips) > limits.TRAINS or len({name for trip in trips for name in trip.stations}) > limits.STATIONS:
        cause = f"over the limit of {limits.TRAINS:,} trains or {limits.STATIONS:,} stations"
        raise InputError(f"{published.source}: {cause}.")
    if sum(3 * len(trip.calls) for trip in trips) > limits.OPERATIONS:
        raise InputError(f"{published.source}: over the limit of {limits.OPERATIONS:,} operations.")


def _stop_costs(published: Published, given: GivenLine | None) -> StopCosts:
    """The source's own, or else those of the line's defaults."""
    if not given:
        return lambda hop: published.stop_costs.get(hop, (0, 0))
    costs = {(given.names.get(a), given.names.get(b)): own for (a, b), own in published.stop_costs.items()}
    usual = given.stop_costs()
    return lambda hop: costs.get(hop, usual[hop])


def _trains(
    trips: list[Trip],
    line: ImportedLine,
    turns: dict[str, Turn],
    shared: SharedTracks,
    costs: StopCosts,
    usual_turnround: int | None,
) -> Iterator[Train]:
    sidings = to_sidings(turns, line, shared)
    for trip, leeway in zip(trips, line.trains, strict=True):
        train = train_of(trip, leeway, costs)
        if turn := turns.get(trip.id):
            stops = *train.stops[:-1], train.stops[-1]._replace(dwell=0)
            time = turn.turnround(trip, usual_turnround)
            train = replace(train, stops=stops, next=turn.next.id, turnround=time, siding=trip.id in sidings)
        yield train


def _guesses(
    train: Train,
    as_published: Train,
    trip: Trip,
    leeway: Leeway,
    turn: Turn | None,
    usual_turnround: int | None,
    usual_pathing: int | None,
) -> list[str]:
    """Return what is guessed about a train. `as_published` is the train before it was fitted to a given line."""
    gains = [sum(as_published.least[n] - train.least[n] for n in leg) / len(leg) for leg in legs_of(trip)]
    made = (
        any(map(int.__lt__, leeway.run, leeway.published_run)) or max(gains) >= 1,
        min(gains) < 0,
        any(stop.timed and not call.binds for stop, call in zip(train.stops[1:-1], trip.calls[1:], strict=False)),
        any(stop.dwell for stop in train.stops[1:-1]),
        turn and turn.guessed,
        turn and train.turnround != (0 if usual_turnround is None else turn.away + usual_turnround),
        train.siding and turn and not turn.away,
        train.pathing != usual_pathing,
    )
    return [text for text, guessed in zip(_TRAIN_GUESSES, made, strict=True) if guessed]


def _written(
    published: Published,
    scenario: Scenario,
    line: ImportedLine,
    guesses: dict[str, list[str]],
    given: GivenLine | None,
    pathing: int | None,
) -> Imported:
    account, count = published.account, Counter(guess for own in guesses.values() for guess in own)
    spec = explicit_spec(scenario)
    spec = _with_comments(given.as_written(spec) if given else spec, line, guesses)
    assumed = []
    if pathing is not None:
        spec = with_default_pathing(spec, pathing)
        if not given or given.defaults.pathing is None:
            assumed.append(f"that a train loses {span(pathing)} at most before a pass")
    about = given.credit if given else _GUESSES
    spec = commented(spec, "\n".join([f"Imported from {published.source}. {about}", *account.warnings()]))
    took = [counted(len(scenario.trains), "train/trains"), counted(len(scenario.stations), "station/stations")]
    took += what_is_linked(scenario, count["`next`"])
    if scenario.connections:
        took.append(counted(len(scenario.connections), "connection/connections"))
    if any(connection.wait for connection in scenario.connections):
        assumed.append("that a train waits 5m at most for a connection")
    kinds = {**_TRAIN_GUESSES, **FORMATION_GUESSES, _CHEAPER_STOPS: "faster starting and braking"}
    guessed = [f"{words} for {counted(count[key], 'train/trains')}" for key, words in kinds.items() if count[key]]
    if not given and not any(section.headway for section in scenario.sections):
        assumed.append("a headway of 0, which is too short for a real line")
    lists = {"Took": took, "Left out": account.left_out, "Guessed": [*line.guessed, *guessed, *assumed]}
    summary = [f"{title}: {'; '.join(items) or 'nothing'}." for title, items in lists.items()]
    account.say()
    return Imported.of(spec, summary)


def _with_comments(spec: Spec, line: ImportedLine, guesses: dict[str, list[str]]) -> Spec:
    of_trains = {train: f"guess: {'; '.join(own)}" for train, own in guesses.items()}
    return replace(
        spec,
        stations=tuple(commented(entry, line.notes.get(("station", entry.name))) for entry in spec.stations),
        sections=tuple(commented(entry, line.notes.get(("section", entry.between))) for entry in spec.sections),
        trains=tuple(commented(entry, of_trains.get(entry.id)) for entry in spec.trains),
    )
