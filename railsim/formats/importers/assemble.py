"""From a published timetable to the text of a scenario, with a comment on each guess."""

import logging
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import networkx

from railsim.core.errors import InputError
from railsim.formats import limits
from railsim.formats.importers.inference.infrastructure import Infrastructure, infer
from railsim.formats.importers.inference.leeway import Leeway
from railsim.formats.importers.inference.topology import Topology, pieces
from railsim.formats.importers.trips import Published, Timing, unique
from railsim.formats.scenario.writer import scenario_text
from railsim.formats.values import duration
from railsim.railway.clock import clock
from railsim.railway.scenario import Scenario, Section, Station, Stop, Train, any_length
from railsim.results.verdict import listed


class _Journey(NamedTuple):
    id: str
    category: str
    calls: list[Timing]
    published: list[bool]


def assemble(published: Published, between: str | None, headway: str) -> str:
    topology, seconds = Topology(published), duration(headway)
    if len(published.trips) > limits.TRAINS or len(topology.graph) > limits.STATIONS:
        raise InputError(
            f"{published.source}: over the limit of {limits.TRAINS:,} trains or {limits.STATIONS:,} stations."
        )
    part = topology.part(between) if between else None
    journeys = _journeys(published, topology, set(part or topology.graph))
    used = networkx.Graph(hop for journey in journeys for hop in pairwise(call.station for call in journey.calls))
    stations, hops = _in_order(used, topology, published, part[0] if part else journeys[0].calls[0].station)
    sections = [
        Section(hop, False, seconds, round(topology.length(*hop), 2) if topology.by_km else None) for hop in hops
    ]
    fastest = _fastest(journeys)
    found = infer(lambda: [Leeway(j.id, j.calls, j.published, fastest) for j in journeys], sections, seconds)
    for name in stations:
        found.tracks[name] = min(limits.TRACKS, max(found.tracks[name], published.tracks.get(name, 1)))
    scenario = Scenario(
        published.name + (f", {part[0]} to {part[-1]}" if part else ""),
        tuple(Station(name, km, any_length(found.tracks[name])) for name, km in stations.items()),
        tuple(section._replace(double=section.ends in found.double) for section in sections),
        tuple(_train(journey, found.trains[journey.id]) for journey in journeys),
    )
    return scenario_text(replace(scenario, name=scenario.name[: limits.NAME]), _notes(published, scenario, found))


def _journeys(published: Published, topology: Topology, stations: set[str]) -> list[_Journey]:
    journeys, taken = [], set[str]()
    for trip in sorted(published.trips, key=lambda trip: trip.calls[0].depart or 0):
        calls, given = topology.routed(trip)
        for piece in pieces(calls, stations):
            own = calls[piece]
            if piece.stop < len(calls):  # it goes on, and does not stay at the edge
                own[-1] = own[-1]._replace(depart=own[-1].arrive)
            journeys.append(_Journey(unique(trip.id, taken), trip.category, own, given[piece]))
    if sum(3 * len(journey.calls) for journey in journeys) > limits.OPERATIONS:
        raise InputError(f"{published.source}: over the limit of {limits.OPERATIONS:,} operations.")
    return sorted(journeys, key=lambda journey: journey.calls[0].depart or 0)


def _in_order(
    used: Any, topology: Topology, published: Published, start: str
) -> tuple[dict[str, float | None], list[tuple[str, str]]]:
    """Stations with their kilometres, and sections, along the main line from one end and then along the branches."""
    stations: dict[str, float | None] = {}
    for component in networkx.connected_components(used):
        ends = [name for name in used if name in component and used.degree[name] == 1] or sorted(component)
        root = min(ends, key=lambda name: (published.position.get(name, 0), name != start))
        tree = networkx.bfs_tree(used, root)
        size = {name: len(networkx.descendants(tree, name)) for name in tree} if len(ends) > 2 else {}
        stations[root] = published.position.get(root, 0.0 if topology.by_km else None)
        for a, b in networkx.dfs_edges(
            tree, root, sort_neighbors=lambda names, s=size: sorted(names, key=lambda n: -s.get(n, 0))
        ):
            km = round((stations[a] or 0) + round(topology.length(a, b), 2), 2) if topology.by_km else None
            stations[b] = published.position.get(b, km)
    number = {name: n for n, name in enumerate(stations)}
    hops = [(a, b) if number[a] < number[b] else (b, a) for a, b in used.edges]
    return stations, sorted(hops, key=lambda hop: number[hop[1]])


def _fastest(journeys: list[_Journey]) -> dict[frozenset[str], int]:
    """The shortest published time on each section. Nothing, if times are given to the second: those are exact."""
    fastest: dict[frozenset[str], int] = {}
    for journey in journeys:
        for (a, b), given in zip(pairwise(journey.calls), pairwise(journey.published), strict=True):
            depart, arrive, key = a.depart or 0, b.arrive or 0, frozenset((a.station, b.station))
            if all(given) and (depart % 30 or arrive % 30):
                return {}
            if all(given) and arrive > depart:
                fastest[key] = min(arrive - depart, fastest.get(key, arrive - depart))
    return fastest


def _train(journey: _Journey, leeway: Leeway) -> Train:
    first, *calls, last = journey.calls
    stops = [Stop(first.station, depart=first.depart)]
    for call, given in zip(calls, journey.published[1:], strict=False):
        arrive = None if call.arrive == call.depart else call.arrive
        stops.append(Stop(call.station, 0, call.depart, arrive) if given else Stop(call.station))
    stops.append(Stop(last.station, (last.depart or 0) - (last.arrive or 0)))
    run = tuple(map(min, leeway.run, leeway.published_run))
    return Train(journey.id, tuple(stops), run, last.arrive, category=journey.category)


def _notes(published: Published, scenario: Scenario, found: Infrastructure) -> dict[Any, str]:
    notes: dict[Any, str] = {
        "": f"Imported from {published.source}. A timetable does not say where the loops and the double track are. "
        "Each `guess` is the least on which these trains run, so the real line may well have more. "
        "The headway is not from the timetable either."
    }
    for station in scenario.stations:
        crowded, count = found.crowded.get(station.name, []), len(station.tracks or ())
        if published.tracks.get(station.name) == count:
            continue
        note = "it is on double track" if count > 1 else "no trains meet here"
        if crowded:
            worst = max(crowded, key=lambda conflict: len(conflict.trains))
            more = f", and {len(crowded) - 1} more" * (len(crowded) > 1)
            note = f"{listed(list(worst.trains[:4]))} are here together at {clock(worst.start)}{more}"
        notes["station", station.name] = f"guess: {note}"
    for section in scenario.sections:
        count = found.double[section.ends]
        notes["section", section.ends] = "guess: " + (
            f"double track, for {count} crossing{'s' * (count > 1)}" if count else "single track"
        )
    for train in scenario.trains:
        if list(train.run) != found.trains[train.id].published_run:
            notes["train", train.id] = "guess: it runs faster than printed in places, to make room for another train"
    if found.following:
        first = found.following[0]
        warning = (
            f"{len(found.following)} times a train follows another into a section, first at {clock(first.start)} in "
            f"{first.place.name}. A section is one block, so these will wait. If it has signals, give it `blocks`."
        )
        notes[""] += "\n" + warning
        logging.getLogger("railsim").warning(warning)
    return notes
