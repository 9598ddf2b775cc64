"""The entry of the train that is to be fitted in. It keeps stays and running times, but has no clock times yet."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from railsim.core.errors import InputError, suggestion
from railsim.railway.compiling.explicit import train_spec
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits.links import unlinked
from railsim.railway.edits.stops import ListedStops
from railsim.railway.edits.trains import CutTrain, on_route
from railsim.railway.line import Hop
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import StopSpec, TrainSpec
from railsim.railway.spec.values import Span
from railsim.railway.spelling.days import Time
from railsim.railway.trains import Stop, Train

_NOWHERE = "the new train goes nowhere: from and to are the same."


class NewTrains:
    """Makes entries for a scenario's Spec. Each leaves at 00:00, until it is given its path."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.maker = TrainMaker(scenario.spec)

    def entry(self, like: str | None, category: str | None, origin: str | None, to: str | None) -> TrainSpec:
        """Return one like a train, perhaps over a part of its route or the other way; or else one of a class."""
        stations = self._scenario.station
        for name in (origin, to):
            if name is not None and name not in stations:
                raise InputError(f'no station "{name}".{suggestion(name, stations)}')
        if like is not None and category is None:
            model = self._scenario.named_train(like)
            entry = next(each for each in self.maker.spec.trains if each.id == (model.entry or model.id))
            return self._part(self._untimed(entry), origin, to)
        if like is not None or origin is None or to is None:
            raise InputError("name the train that the new one is to be like, or else where it runs from and to.")
        if origin == to:
            raise InputError(_NOWHERE)
        return self.of_class(category or "", origin, to)

    def returning(self, entry: TrainSpec) -> TrainSpec:
        """Return the same train the other way. Computed times are computed again, and written ones are mirrored.

        None of those is below its section's own running time for that way.
        """
        listed = ListedStops.of(entry, self.maker)
        route = listed.route[::-1]
        last = len(route) - 1
        stops = {last - call: stop for call, stop in listed.by_call.items() if 0 < call < last}
        least = [self.maker.line.links[hop].run or 0 for hop in pairwise(route)]
        back = replace(
            on_route(replace(entry, via=entry.via and entry.via[::-1]), route, self.maker),
            stops=listed.along(route, stops) if isinstance(entry.stops, tuple) else entry.stops,
            run=entry.run and tuple(map(max, entry.run[::-1], least)),
            accelerate=entry.accelerate[::-1] if isinstance(entry.accelerate, tuple) else entry.accelerate,
            brake=entry.brake[::-1] if isinstance(entry.brake, tuple) else entry.brake,
        )
        self.maker.train(back)  # which raises if it would stall that way
        return back

    def _untimed(self, entry: TrainSpec) -> TrainSpec:
        """Return the entry as one train, without its clock times, its tracks and its vehicle."""
        listed = ListedStops.of(entry, self.maker)
        depart = entry.start.time if entry.start and not entry.depart else entry.depart
        whole = self.maker.train(replace(entry, start=None, depart=depart))
        stops = {}
        for call, stop in listed.by_call.items():
            untimed = _without_times(stop, whole.stops[call], is_last=call + 1 == len(listed.route))
            says_nothing = untimed == StopSpec(at=stop.at, passes=True) and stop.at not in listed.pattern
            if call and not says_nothing:
                stops[call] = untimed
        single = replace(
            unlinked(entry),
            formed_by=None,
            depart=Time(0),
            arrive=None,
            track=None,
            stops=listed.along(listed.route, stops) if isinstance(entry.stops, tuple) else entry.stops,
            repeat=None,
            days=None,
            one_of=None,
            after=None,
            start=None,
        )
        return self._cut(single, listed.start, len(listed.route) - 1) if listed.start else single

    def _cut(self, entry: TrainSpec, first: int, last: int) -> TrainSpec:
        alone = replace(self.maker.spec, trains=(entry,), connections=())
        (part,) = CutTrain(entry.id, first, last).apply(alone).trains
        return replace(part, depart=Time(0), arrive=None)

    def _part(self, entry: TrainSpec, origin: str | None, to: str | None) -> TrainSpec:
        if origin is None and to is None:
            return entry
        train = self.maker.train(entry)
        for name in (origin, to):
            if name is not None and name not in train.route:
                raise InputError(f"{name} is not on the route of {entry.id}. For another route, give a class.")
        first = train.route.index(origin) if origin else 0
        last = train.route.index(to) if to else len(train.run)
        if first == last:
            raise InputError(_NOWHERE)
        if first > last:
            return self._part(self.returning(entry), train.route[first], train.route[last])
        if train.stops[first].must_pass:
            raise InputError(f"a train like {entry.id} could not start from {train.route[first]}.")
        return self._cut(entry, first, last)

    def of_class(self, category: str, origin: str, to: str) -> TrainSpec:
        """Return a train by the shortest route. If the file tells no running times for it, its class's trains do."""
        entry = TrainSpec(id="new", category=category or None, origin=origin, to=to, depart=Time(0))
        try:
            self.maker.train(entry)
        except InputError as error:
            refusal = InputError(*(cause.replace(entry.label, "the new train: ", 1) for cause in error.mistakes))
        else:
            return entry
        with suppress(InputError):  # a scenario that was changed in code may still know its file's classes
            known = self._scenario.make_train(category, origin, to)
            return replace(
                train_spec(known), id=entry.id, category=category if category in self.maker.classes else None
            )
        peers = [train for train in self._scenario.trains if train.category == category]
        if not peers:
            raise refusal
        return self.like_peers(entry, peers)

    def like_peers(self, entry: TrainSpec, peers: list[Train]) -> TrainSpec:
        """Return the entry with a route and running times as these trains have them."""
        route = _route_of(peers, entry.origin or "", entry.to or "")
        run, accelerate, brake = zip(*(_usual_times(peers, hop) for hop in pairwise(route)), strict=True)
        usual = Train(entry.id, tuple(map(Stop, route)), run, accelerate=accelerate, brake=brake)
        written = train_spec(usual)
        settings = self.maker.settings(entry)
        model = peers[0]
        return replace(
            entry,
            origin=None,
            to=None,
            route=written.route,
            run=run,
            accelerate=None if written.accelerate == settings.get("accelerate", 0) else written.accelerate,
            brake=None if written.brake == settings.get("brake", 0) else written.brake,
            weight=None if model.weight == settings.get("weight", 1) else model.weight,
            length=None if model.length == settings.get("length", 0) else model.length,
            color=None if settings.color else model.color,
            public=None if model.public else False,
        )


def _without_times(entry: StopSpec, stop: Stop, is_last: bool) -> StopSpec:
    """Where a stop has both its times, the stay between them becomes its least."""
    dwell = entry.dwell and Span(entry.dwell.least)
    if stop.depart is not None and stop.arrive is not None and not entry.is_passed and not is_last:
        stay = stop.depart - stop.arrive
        dwell = Span(stay) if stay > stop.dwell else dwell
    return replace(entry, arrive=None, depart=None, track=None, dwell=dwell)


def _route_of(peers: Sequence[Train], origin: str, to: str) -> list[str]:
    import networkx

    graph = networkx.Graph()
    for train in peers:
        graph.add_weighted_edges_from((*hop, time) for hop, time in zip(train.hops, train.run, strict=True))
    if origin not in graph or to not in graph or not networkx.has_path(graph, origin, to):
        raise InputError(f"nothing tells this class's running times from {origin} to {to}: name a train to be like.")
    return list(networkx.shortest_path(graph, origin, to, "weight"))


def _usual_times(peers: Sequence[Train], hop: Hop) -> tuple[int, int, int]:
    """Return the median of their times to run, accelerate and brake on a section: in this direction, if any goes so."""
    times: list[tuple[int, int, int]] = []
    for way in (hop, hop[::-1]):
        times = times or [
            (train.run[section], train.stop_costs(section)[1], train.stop_costs(section + 1)[0])
            for train in peers
            for section, own in enumerate(train.hops)
            if own == way
        ]
    return sorted(times)[(len(times) - 1) // 2]
