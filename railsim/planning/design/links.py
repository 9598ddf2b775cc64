"""How the entries of a file hand their units on, and which of them do that in one pattern all day."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import networkx

from railsim.railway.compiling.services import Service
from railsim.railway.compiling.trains import with_departures
from railsim.railway.formations import UNIT, Link
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train


def services_of(scenario: Scenario) -> dict[str, Service]:
    """Return each entry under `trains:` with its trains, by its id."""
    services = {entry.id: Service(entry, []) for entry in with_departures(scenario.spec).trains}
    for train in scenario.trains:
        services[train.entry or train.id].trains.append(train)
    return services


def written_links(services: Mapping[str, Service]) -> list[tuple[str, str]]:
    """Return each two names of which the first hands units to the second, by `next` or by `formed_by`."""
    going_on = ((name, other) for name, (entry, _) in services.items() for other in entry.next_trains)
    coupling = ((other, name) for name, (entry, _) in services.items() for other in entry.formed_by or ())
    return list(dict.fromkeys((*going_on, *coupling)))


def written_duties(scenario: Scenario) -> Iterator[Link]:
    """Yield the links of the file's own duties. The others stand for portions, and hold only at the present times."""
    names = {entry.name for entry in scenario.spec.duties}
    for link in scenario.formations.links:
        if link.duty and (link.duty in names or not link.stands_for_a_portion):
            yield link


def irregular(scenario: Scenario) -> dict[str, str]:
    """Return the services whose vehicles go round in no one pattern, and all that are linked with those.

    Each has the name of the unit's duty that is the cause, or "" if that is a `next` or a `formed_by`.
    """
    services = services_of(scenario)
    entry_of = {train.id: name for name, service in services.items() for train in service.trains}
    links = written_links(services)
    graph: networkx.Graph[str] = networkx.Graph()
    graph.add_nodes_from(services)
    one_of = ((name, entry.one_of) for name, (entry, _) in services.items() if entry.one_of)
    edges = ((entry_of.get(one, one), entry_of.get(other, other)) for one, other in (*links, *one_of))
    graph.add_edges_from(edge for edge in edges if services.keys() >= set(edge))
    causes = dict.fromkeys(_with_uneven_links(services, links), "")
    for link in written_duties(scenario):
        repeats = (entry_of[name] for name in link[:2] if services[entry_of[name]].trains[1:])
        causes |= dict.fromkeys(repeats if link.kind == UNIT else (), link.duty)
    found: dict[str, str] = {}
    for group in networkx.connected_components(graph):
        if own := [cause for name, cause in causes.items() if name in group]:
            found |= dict.fromkeys(group, max(own))
    return found


def _with_uneven_links(services: Mapping[str, Service], links: Sequence[tuple[str, str]]) -> Iterator[str]:
    """Yield the entries with a link to one train, or to another interval, or that shares an end with a further one."""
    leaving = Counter(before for before, _ in links)
    coming = Counter(after for _, after in links)
    for before, after in links:
        if before in services and after in services:
            one = services[before]
            other = services[after]
            is_alone = leaving[before] == (len(one.entry.next_trains) or 1)
            is_alone = is_alone and coming[after] == (len(other.entry.formed_by or ()) or 1)
            if is_alone and _period(one.trains) == _period(other.trains):
                continue
        yield from (name for name in (before, after) if name in services)
    for name, (entry, _) in services.items():
        if entry.one_of and (leaving[name] or coming[name] or leaving[entry.one_of] or coming[entry.one_of]):
            yield name


def _period(trains: Sequence[Train]) -> int | None:
    return min((second.depart - first.depart for first, second in pairwise(trains)), default=None)
