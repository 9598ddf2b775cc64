"""The train that is to be fitted in. It keeps stays and running times, but no clock times."""

from dataclasses import replace
from itertools import pairwise

from railsim.core.errors import InputError, suggestion
from railsim.railway.line import Hop
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Stop, Train, with_times


def new_train(scenario: Scenario, like: str | None, category: str | None, origin: str | None, to: str | None) -> Train:
    """Like a train, perhaps over a part of its route or the other way; or of a class, by the shortest route."""
    if unknown := [name for name in (origin, to) if name is not None and name not in scenario.station]:
        raise InputError(f'no station "{unknown[0]}".{suggestion(unknown[0], scenario.station)}')
    if like is not None and category is None:
        return _part(scenario, _like(scenario.named_train(like)), origin, to)
    if like is not None or origin is None or to is None:
        raise InputError("name the train that the new one is to be like, or else where it runs from and to.")
    if origin == to:
        raise InputError("the new train goes nowhere: from and to are the same.")
    return _like(_of_class(scenario, category or "", origin, to))


def _like(train: Train) -> Train:
    train = train.unslowed or train

    def untimed(call: int, stop: Stop) -> Stop:
        stay = (
            stop.depart - stop.arrive if stop.depart is not None and stop.arrive is not None and not stop.passes else 0
        )
        inner = 0 < call < len(train.run)
        listed = inner and train.stands[call] and not max(stop.dwell, stay)
        return Stop(stop.station, max(stop.dwell, stay if inner else 0), listed=listed, must_pass=stop.must_pass)

    stops = [untimed(call, stop) for call, stop in enumerate(train.stops)]
    run = (train.run[0] + (train.start.done if train.start else 0), *train.run[1:])
    return replace(train, stops=tuple(stops), run=run, arrive=None, start=None, next=None, turnround=0, siding=False)


def _part(scenario: Scenario, train: Train, origin: str | None, to: str | None) -> Train:
    if origin is None and to is None:
        return train
    if aside := [name for name in (origin, to) if name is not None and name not in train.route]:
        raise InputError(f"{aside[0]} is not on the route of {train.id}. For another route, give a class.")
    first, last = train.route.index(origin) if origin else 0, train.route.index(to) if to else len(train.run)
    if first == last:
        raise InputError("the new train goes nowhere: from and to are the same.")
    if first > last:
        return _part(scenario, returning(scenario, train), train.route[first], train.route[last])
    if train.stops[first].must_pass:
        raise InputError(f"a train like {train.id} could not start from {train.route[first]}.")
    stops = Stop(train.route[first]), *train.stops[first + 1 : last], Stop(train.route[last])
    times = (own[first:last] for own in (train.run, train.accelerate, train.brake))
    return _timed_anew(scenario, train, with_times(train, stops, *times), mirrored=False)


def returning(scenario: Scenario, train: Train) -> Train:
    """The same train the other way. Computed times are computed again, and written ones mirrored."""
    if not train.id:  # it is of a class
        return _like(_of_class(scenario, train.category, train.route[-1], train.route[0]))
    stops = [Stop(train.route[-1]), *train.stops[-2:0:-1], Stop(train.route[0])]
    sketch = with_times(train, stops, train.run[::-1], train.accelerate[::-1], train.brake[::-1])
    return _timed_anew(scenario, train, sketch, mirrored=True)


def _timed_anew(scenario: Scenario, model: Train, sketch: Train, mirrored: bool) -> Train:
    """Where the model's times were computed, so were the stations that it could not start from."""
    if not scenario.make_train:
        return sketch
    stops = tuple(stop._replace(must_pass=False) for stop in sketch.stops) if model.task else sketch.stops
    return scenario.make_train.timed_anew(replace(sketch, stops=stops), mirrored)


def _of_class(scenario: Scenario, category: str, origin: str, to: str) -> Train:
    """As the scenario's file would give it. Where that tells no running times, those of the class's trains do."""
    peers = [train for train in scenario.trains if train.category == category]
    try:
        if scenario.make_train:
            return scenario.make_train(category, origin, to)
    except InputError:
        if not peers:
            raise
    if not peers:
        raise InputError(f'no class "{category}".{suggestion(category, (train.category for train in scenario.trains))}')
    route = _route_of(peers, origin, to)
    times = [_usual(peers, hop) for hop in pairwise(route)]
    return with_times(replace(peers[0], id="", start=None), list(map(Stop, route)), *zip(*times, strict=True))


def _route_of(peers: list[Train], origin: str, to: str) -> list[str]:
    import networkx

    graph = networkx.Graph()
    graph.add_weighted_edges_from(
        (*hop, time) for train in peers for hop, time in zip(train.hops, train.run, strict=True)
    )
    if origin not in graph or to not in graph or not networkx.has_path(graph, origin, to):
        raise InputError(f"nothing tells this class's running times from {origin} to {to}: name a train to be like.")
    return list(networkx.shortest_path(graph, origin, to, "weight"))


def _usual(peers: list[Train], hop: Hop) -> tuple[int, int, int]:
    """The middle one of their times on a section; in this direction, if any of them goes that way."""
    for way in (hop, hop[::-1]):
        own = [
            (t.run[n], t.stop_costs(n)[1], t.stop_costs(n + 1)[0])
            for t in peers
            for n in range(len(t.run))
            if t.hops[n] == way
        ]
        if own:
            break
    return sorted(own)[(len(own) - 1) // 2]
